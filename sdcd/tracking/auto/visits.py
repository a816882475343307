"""Keep passing visits from being taken for changes of community."""

import numpy as np

_SHORT = 1 / 6  # of the sequence
_LEAST_VISITS = 3
_VISIT_SHARE = 0.25  # of all moves
_SETTLED_SHARE = 0.85  # of the time, spent in a node's main community


def mostly_visits(beliefs: np.ndarray) -> bool:
    """Tell whether nodes keep a home, yet many of their moves are short round trips.

    A Markov chain that seldom moves hardly ever returns at once. Many such trips mean that the
    evidence for them is overrated: a pupil at lunch with another class has not joined it.
    """
    labels = beliefs.argmax(axis=1)
    if beliefs.sum(axis=0).max(axis=0).mean() < _SETTLED_SHARE * len(labels):
        return False
    node, step = np.nonzero((labels[1:] != labels[:-1]).T)
    returns = labels[step[:-1], node[:-1]] == labels[step[1:] + 1, node[1:]]
    quick = (node[:-1] == node[1:]) & (np.diff(step) <= _SHORT * len(labels))
    visits = int(np.count_nonzero(returns & quick))
    return visits >= _LEAST_VISITS and 2 * visits > _VISIT_SHARE * len(step)


def count_homecomings(beliefs: np.ndarray) -> int:
    """Count the times that a node returns to its main community, however long it was away."""
    at_home = beliefs.argmax(axis=1) == beliefs.sum(axis=0).argmax(axis=0)
    stays = at_home[0] + np.count_nonzero(at_home[1:] & ~at_home[:-1], axis=0)
    return int(np.maximum(stays - 1, 0).sum())
