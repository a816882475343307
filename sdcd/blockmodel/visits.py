"""Tell passing visits from changes of community."""

import numpy as np

from sdcd.blockmodel.fit import Fit

_RETURNS = 1 / 8  # of all moves; the trips that they end then make up a quarter


def is_restless(fit: Fit) -> bool:
    """Tell whether nodes return to their main community far more often than their chains would.

    A chain has no memory of home. Many round trips therefore mean that the evidence for them is
    overrated: a pupil at lunch with another class has not joined it.
    """
    states, labels, k = fit.terms.states, fit.labels, fit.chain.entry.shape[2]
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
    return bool(np.sum(labels[away] == homes[away]) - by_chance > _RETURNS * len(moves) + 2)
