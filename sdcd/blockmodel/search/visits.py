"""Tell passing visits from changes of community.

A chain has no memory of home. Many round trips therefore mean that the evidence for them is
overrated: a pupil at lunch with another class has not joined it.
"""

import numpy as np

from sdcd.blockmodel.inference.fit import SWEEPS, Fit
from sdcd.blockmodel.inference.weights import Noise
from sdcd.blockmodel.model.contraction import largest_overlaps

_PERSISTENT = 1.25
_MANY = 0.15  # returns, as a share of all moves
_COST = 16  # of a move, times its usual one, in the evidence of single snapshots


def without_visits(fit: Fit, static: Fit, lasting: np.ndarray, noise: Noise) -> Fit:
    """Make moves dearer, if returns hold a greater share of them than all moves do of the score."""
    persistence = noise.persistence.max()
    if not _PERSISTENT < persistence < _COST:
        return fit
    bars = [bar for each in (fit, static) if (bar := _without_returns(each, lasting)) < each.score]
    if not bars:
        return fit
    terms = fit.terms._replace(stickiness=_COST / persistence)
    settled = Fit.of_labels(terms, lasting).refined(SWEEPS)
    if settled.score < min(bars):
        return fit
    rival = Fit.of_labels(terms, fit.labels).refined(SWEEPS)
    return settled if settled.score >= _without_returns(rival, lasting) else rival


def _without_returns(fit: Fit, lasting: np.ndarray) -> float:
    """Return the score, less the share that its returns may account for, if they are many."""
    states, share = fit.terms.states, share_of_returns(fit, lasting)
    if share <= _MANY:
        return fit.score
    # A few returns among few moves justify little.
    per_node = share * len(states.moves(fit.labels)) / states.n_nodes
    return (1 - min(share, per_node)) * fit.score


def share_of_returns(fit: Fit, lasting: np.ndarray) -> float:
    """Return the share of moves that lead back to a node's ``lasting`` group, beyond chance."""
    states, stays = fit.terms.states, fit.by_label.stays
    labels, groups = stays.community, lasting[stays.start]
    # A community is a group's home if more of its states come from that group than from any other.
    largest = largest_overlaps(labels, groups, stays.length)
    is_home = largest[labels] == groups
    times_home = np.cumsum(is_home) - is_home
    moves = np.flatnonzero(stays.is_arrival)
    was_home = times_home[moves] > times_home[~stays.is_arrival][stays.node[moves]]
    away = moves[was_home & ~is_home[moves - 1]]
    shares = np.bincount(groups, stays.length) / len(states) * states.n_sides
    host = fit.chain.entry[states.side[stays.start[away]], stays.first[away], labels[away - 1]]
    by_chance = np.minimum(shares[groups[away]] / (1 + 1e-9 - host), 1).sum()
    returns = np.count_nonzero(is_home[away])
    return float(returns - by_chance - np.sqrt(returns)) / max(len(moves), 1)
