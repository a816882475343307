"""Tell passing visits from changes of community.

A chain has no memory of home. Many round trips therefore mean that the evidence for them is
overrated: a pupil at lunch with another class has not joined it.
"""

import numpy as np
from scipy import sparse

from sdcd.blockmodel.inference.fit import SWEEPS, Fit
from sdcd.blockmodel.inference.weights import Noise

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
    states, labels = fit.terms.states, fit.labels
    # A community is a group's home if more of its states come from that group than from any other.
    overlaps = sparse.csr_array((np.ones(len(states)), (labels, lasting)))
    is_home = np.ravel(overlaps.argmax(axis=1))[labels] == lasting
    times_home = np.append(0, np.cumsum(is_home))
    moves = states.moves(labels)
    was_home = times_home[moves] > times_home[states.first[states.node[moves]]]
    away = moves[was_home & ~is_home[moves - 1]]
    shares = np.bincount(lasting) / len(states) * states.n_sides
    host = fit.chain.entry[states.side[away], states.snapshot[away], labels[away - 1]]
    by_chance = np.minimum(shares[lasting[away]] / (1 + 1e-9 - host), 1).sum()
    returns = np.count_nonzero(is_home[away])
    return float(returns - by_chance - np.sqrt(returns)) / max(len(moves), 1)
