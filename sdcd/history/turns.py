"""Tell apart groups that take turns, as shifts do. Never seen together, they may share a label."""

import numpy as np
from scipy import sparse
from scipy.special import bdtr

from sdcd.history.labels import StateLabels
from sdcd.history.lives import CARRIES, FALSE_BREAKS, LEAST_SHARE, Membership, lives, roots


def apart_if_taking_turns(labels: StateLabels) -> StateLabels:
    """Give a life of its own to each group that is seen while the others of its life rest.

    Such a group begins where strangers have taken a cell over. It stands apart if few of the
    resting members join it when they return, and few nodes ever cross between the two.
    """
    members = Membership.of(labels)
    is_taken_over = _is_taken_over(labels, members)
    if not is_taken_over.any():
        return labels
    own, cell = np.arange(len(is_taken_over)), labels.cells.find(labels.label, labels.snapshot)
    later = 1 + np.flatnonzero(labels.node[1:] == labels.node[:-1])
    source, target = cell[later - 1], cell[later]
    stays = labels.label[later - 1] == labels.label[later]
    parent = np.where(members.stayed, _main_sources(source[stays], target[stays], len(own)), own)

    group = roots(np.where(is_taken_over, own, parent))  # each goes by its first cell
    ends = group[np.array([source, target])]
    crosses, returns = stays & (ends[0] != ends[1]), stays & (source < ends[1])
    n_steps, n_crossings, n_returns = (
        np.bincount(groups.ravel(), minlength=len(own))
        for groups in (ends, ends[:, crosses], ends[1, returns])
    )
    is_apart = (n_crossings < LEAST_SHARE * n_steps) & (n_returns < LEAST_SHARE * members.stayed)
    group = roots(np.where(is_taken_over & is_apart, own, parent))
    return labels.relabelled(lives(labels.relabelled(group[cell])))


def _main_sources(source: np.ndarray, target: np.ndarray, n_cells: int) -> np.ndarray:
    """Return for each cell the one from which most steps lead to it, or else the one before."""
    steps = sparse.csr_array((np.ones(len(source)), (target, source)), (n_cells, n_cells))
    return np.where(np.diff(steps.indptr), np.ravel(steps.argmax(axis=1)), np.arange(n_cells) - 1)


def _is_taken_over(labels: StateLabels, members: Membership) -> np.ndarray:
    """Mark the cells that show far fewer of the members than both their size and habit imply."""
    cells = labels.cells
    life, n_seen = cells.community, cells.size - members.joined
    usual = np.bincount(life, n_seen) / np.bincount(life, members.stayed).clip(1)
    presence = np.minimum(usual[life], cells.size / (members.stayed + members.joined))
    is_taken_over = n_seen < CARRIES * presence * members.stayed
    chance = bdtr(*(x[is_taken_over] for x in (n_seen, members.stayed, presence)))
    is_taken_over[is_taken_over] = chance * len(life) < FALSE_BREAKS
    return is_taken_over
