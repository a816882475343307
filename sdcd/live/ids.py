"""From the communities of a window's fit to the ids that are shown for its newest snapshot."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdcd.history.changes import merges_and_splits
from sdcd.history.labels import StateLabels
from sdcd.history.lives import CARRIES, LEAST_SHARE
from sdcd.history.matching import best_matching


class Latest(NamedTuple):
    """What a window's fit says of each of its nodes, at the node's last state."""

    node: np.ndarray
    snapshot: np.ndarray
    life: np.ndarray  # -1 in the background
    confidence: np.ndarray
    life_before: np.ndarray  # before the newest snapshot, if it had one then

    @classmethod
    def of(cls, lives: StateLabels, t: int) -> "Latest":
        """Read the lives of the window that ends with snapshot t."""
        assert lives.confidence is not None
        life = np.where(lives.label == lives.background, -1, lives.label)
        last = np.flatnonzero(np.diff(lives.node, append=-1) != 0)
        before = last - ((lives.snapshot[last] == t) & (np.diff(last, prepend=-1) > 1))
        life_before = np.where(life[before] < 0, life[last], life[before])
        return cls(
            lives.node[last], lives.snapshot[last], life[last], lives.confidence[last], life_before
        )


def going_on_as_shown(lives: StateLabels, earlier: np.ndarray) -> StateLabels:
    """Let the same part live through each merge and split as in the ids that were shown.

    ``earlier`` is the id that each state was shown with, or -1.
    """
    labels, is_busy = lives.label.copy(), np.zeros(lives.label.max() + 1, bool)
    for change in merges_and_splits(lives) if len(lives.placed) else ():
        part, whole = change.parts[0], change.whole
        assert whole is not None
        is_joint = (lives.snapshot >= change.snapshot) == change.is_ending
        of_whole = earlier[(labels == whole) & is_joint & (earlier >= 0)]
        if not len(of_whole) or is_busy[part]:
            continue
        in_part, in_rest = ((labels == life) & ~is_joint for life in (part, whole))
        has_its_id = earlier == np.bincount(of_whole).argmax()
        if has_its_id[in_part].sum() > has_its_id[in_rest].sum():
            labels[in_part], labels[in_rest] = whole, part
            is_busy[[part, whole]] = True
    return lives.relabelled(labels)


def inherited_ids(
    lives: StateLabels, earlier: np.ndarray, latest: Latest, shown: np.ndarray, is_known: np.ndarray
) -> np.ndarray:
    """Match lives with ids, so that most nodes keep theirs. Return each life's id, or -1.

    A node counts for the life that it was in before the newest snapshot. So a community whose
    members scatter takes its id along. The lives and ids that are left, such as those that have
    ended, are matched by their states.

    Parameters
    ----------
    lives : StateLabels
    earlier : ndarray
        The id that each of those states was shown with, or -1.
    latest : Latest
    shown : ndarray
        Each node's last community, or -1.
    is_known : ndarray
        Whether the node is in a known group, which keeps its id whatever the others do.
    """
    ids = np.full(lives.label.max() + 2, -1)  # the last is for the life -1
    votes = (shown >= 0) & (latest.life_before >= 0)
    weights = np.where(is_known[votes], len(shown) / LEAST_SHARE, 1)
    _match(ids, shown[votes], latest.life_before[votes], weights)
    votes = (earlier >= 0) & (lives.label != lives.background)
    _match(ids, earlier[votes], lives.label[votes], np.ones(votes.sum()))
    return ids


def _match(ids: np.ndarray, old: np.ndarray, life: np.ndarray, weights: np.ndarray) -> None:
    """Give lives that have no id the unused ``old`` ids with which they share most."""
    if not len(old):
        return
    votes = sparse.csr_array((weights, (old, life))).tocoo()
    smaller, larger = np.sort([np.bincount(old)[votes.row], np.bincount(life)[votes.col]], axis=0)
    is_claim = (votes.data > CARRIES * smaller) & (votes.data >= LEAST_SHARE * larger)
    is_claim &= (ids[votes.col] < 0) & ~np.isin(votes.row, ids)
    kept, heirs = best_matching(votes.row[is_claim], votes.col[is_claim], votes.data[is_claim])
    ids[heirs] = kept


def without_unfounded_changes(
    ids: np.ndarray, life: np.ndarray, shown: np.ndarray, has_news: np.ndarray
) -> np.ndarray:
    """Let nodes that would change together do so only if at least half of them have news.

    Otherwise the search has merely come out another way on the same edges. A newcomer whose life
    has no id then joins the others of that life. All arrays are by node, and -1 stands for none.
    """
    changing = np.flatnonzero((shown >= 0) & (ids != shown))
    party = np.unique([shown[changing], life[changing]], axis=1, return_inverse=True)[1].ravel()
    is_founded = 2 * np.bincount(party, has_news[changing]) >= np.bincount(party)
    staying = changing[~is_founded[party]]
    if not len(staying):
        return ids
    ids, is_old = ids.copy(), (shown >= 0) & (life >= 0)
    ids[staying] = shown[staying]
    shape = life.max() + 2, ids.max() + 2
    votes = sparse.csr_array((np.ones(is_old.sum()), (life[is_old], ids[is_old] + 1)), shape)
    is_newcomer = (ids < 0) & (shown < 0)
    ids[is_newcomer] = np.ravel(votes.argmax(axis=1))[life[is_newcomer]] - 1
    return ids
