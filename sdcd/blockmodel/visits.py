"""Tell passing visits from changes of community.

A chain has no memory of home. Many round trips therefore mean that the evidence for them is
overrated: a pupil at lunch with another class has not joined it.
"""

import numpy as np

from sdcd.blockmodel.fit import SWEEPS, Fit, best_of
from sdcd.blockmodel.weights import Noise

_PERSISTENT = 1.25
_MANY = 0.075  # returns, as a share of all moves
_COST = 16  # of a move, times its usual one, in the evidence of single snapshots


def without_visits(fit: Fit, static: Fit, lasting: np.ndarray, noise: Noise) -> Fit:
    """Make moves dearer, if returns hold a greater share of them than all moves do of the score."""
    persistence = noise.persistence.max()
    if not _PERSISTENT < persistence < _COST:
        return fit
    bars = [(1 - r) * each.score for each in (fit, static) if (r := share_of_returns(each)) > _MANY]
    if not bars:
        return fit
    terms = fit.terms._replace(stickiness=_COST / persistence)
    settled = Fit.of_labels(terms, lasting).refined(SWEEPS)
    if settled.score < min(bars):
        return fit
    return best_of(settled, Fit.of_labels(terms, fit.labels).refined(SWEEPS))


def share_of_returns(fit: Fit) -> float:
    """Return the share of moves that lead back to a node's main community, beyond chance."""
    states, labels, k = fit.terms.states, fit.labels, fit.n_labels
    stays = np.unique(states.node * np.int64(k) + labels, return_inverse=True, return_counts=True)
    longest = np.maximum.reduceat(stays[2][stays[1]] * k + labels, states.first[:-1])
    homes = (longest % k)[states.node]
    at_home = np.flatnonzero(labels == homes)
    arrival = at_home[np.searchsorted(at_home, states.first[:-1])][states.node]
    moves = states.moves(labels)
    away = moves[(moves > arrival[moves]) & (labels[moves - 1] != homes[moves])]
    home, host = (
        fit.chain.entry[states.side[away], states.snapshot[away], x]
        for x in (homes[away], labels[away - 1])
    )
    by_chance = np.minimum(home / (1 + 1e-9 - host), 1).sum()
    returns = np.sum(labels[away] == homes[away])
    return float(returns - by_chance - np.sqrt(returns)) / max(len(moves), 1)
