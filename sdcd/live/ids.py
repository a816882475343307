"""Give a window's communities the ids under which they have been shown."""

import numpy as np
from scipy import sparse

from sdcd.history.labels import StateLabels
from sdcd.history.matching import best_matching

_LEAST_CLAIM = 0.2  # of both a community's members and an id's; fewer are strays


def inherited_ids(lives: StateLabels, shown: np.ndarray, t: int, is_known: np.ndarray) -> np.ndarray:
    """Return the id of each life, or -1, so that most nodes keep the one that they were shown with.

    A node counts for the life that it was in before snapshot t, if it was seen. So a community
    whose members scatter at t takes its id along.

    Parameters
    ----------
    lives : StateLabels
        Of the window that ends with t.
    shown : ndarray of shape (S,)
        The last id of each state's node, or -1.
    t : int
    is_known : ndarray of shape (S,)
        Whether the node is in a known group, which keeps its id whatever the others do.
    """
    is_last = np.diff(lives.node, append=-1) != 0
    is_first = np.diff(lives.node, prepend=-1) != 0
    voters = np.flatnonzero(is_last) - ((lives.snapshot == t) & ~is_first)[is_last]
    voters = voters[(shown[voters] >= 0) & (lives.label[voters] != lives.background)]
    ids = np.full(lives.label.max() + 1, -1)
    if len(voters):
        pairs = shown[voters], lives.label[voters]
        weights = np.where(is_known[voters], 1 / _LEAST_CLAIM * len(voters), 1)
        votes = sparse.csr_array((weights, pairs)).tocoo()
        of_id, of_life = (np.bincount(x) for x in pairs)
        is_claim = votes.data >= _LEAST_CLAIM * np.maximum(of_id[votes.row], of_life[votes.col])
        kept, heirs = best_matching(votes.row[is_claim], votes.col[is_claim], votes.data[is_claim])
        ids[heirs] = kept
    return ids
