"""From the communities of a window's fit to the ids that are shown for its newest snapshot."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdcd.history.labels import StateLabels
from sdcd.history.matching import best_matching

_LEAST_CLAIM = 0.2  # of both a community's members and an id's; fewer are strays
import os
PATIENCE = float(os.environ.get("P", 3))
DATED = int(os.environ.get("D", 3))
PLAIN = float(os.environ.get("Q", 0.5))


class Latest(NamedTuple):
    """What a window's fit says of each of its nodes, at the node's last state."""

    node: np.ndarray
    snapshot: np.ndarray
    life: np.ndarray  # -1 in the background
    confidence: np.ndarray
    life_before: np.ndarray  # its last one before the newest snapshot, if it was seen
    has_just_moved: np.ndarray

    @classmethod
    def of(cls, lives: StateLabels, t: int) -> "Latest":
        """Read the lives of the window that ends with snapshot t."""
        assert lives.confidence is not None
        life = np.where(lives.label == lives.background, -1, lives.label)
        last = np.flatnonzero(np.diff(lives.node, append=-1) != 0)
        n_states = np.diff(last, prepend=-1)
        before = last - ((lives.snapshot[last] == t) & (n_states > 1))
        earlier = last - np.minimum(n_states - 1, DATED)
        return cls(
            lives.node[last],
            lives.snapshot[last],
            life[last],
            lives.confidence[last],
            np.where(life[before] < 0, life[last], life[before]),
            life[earlier] != life[last],
        )


def inherited_ids(latest: Latest, shown: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    """Return the id of each life, or -1, so that most nodes keep the one that they were shown with.

    A node counts for the life that it was in before the newest snapshot. So a community whose
    members scatter takes its id along.

    Parameters
    ----------
    latest : Latest
    shown : ndarray
        Each node's last community, or -1.
    is_known : ndarray
        Whether the node is in a known group, which keeps its id whatever the others do.
    """
    ids = np.full(max(latest.life.max(), latest.life_before.max()) + 1, -1)
    voters = np.flatnonzero((shown >= 0) & (latest.life_before >= 0))
    if len(voters):
        pairs = shown[voters], latest.life_before[voters]
        weights = np.where(is_known[voters], len(voters) / _LEAST_CLAIM, 1)
        votes = sparse.csr_array((weights, pairs)).tocoo()
        of_id, of_life = (np.bincount(x) for x in pairs)
        is_claim = votes.data >= _LEAST_CLAIM * np.maximum(of_id[votes.row], of_life[votes.col])
        kept, heirs = best_matching(votes.row[is_claim], votes.col[is_claim], votes.data[is_claim])
        ids[heirs] = kept
    return ids


def held_back(latest: Latest, ids: np.ndarray, shown: np.ndarray, dissent: np.ndarray, t) -> np.ndarray:
    proposed = np.append(ids, -1)[latest.life]
    differs = (shown >= 0) & (latest.life >= 0) & (proposed != shown) & (latest.snapshot >= t - 1)
    is_held = np.zeros(len(shown), bool)
    _, block = np.unique([shown[differs], latest.life[differs]], axis=1, return_inverse=True)
    is_move = (proposed >= 0) & np.isin(shown, ids)
    needed = np.where(is_move, PLAIN, PATIENCE)
    needed = np.where(latest.has_just_moved, 0.5, needed)
    is_held[differs] = (np.bincount(block, (dissent - needed)[differs]) < 0)[block]
    return is_held
