"""Tell apart groups that take turns, as shifts do. Never seen together, they may share a label."""

import numpy as np
from scipy import sparse
from scipy.special import bdtr

from sdcd.history.labels import StateLabels
from sdcd.history.lives import CARRIES, FALSE_BREAKS, LEAST_SHARE, Membership, lives, roots


def apart_if_taking_turns(labels: StateLabels) -> StateLabels:
    """Number lives anew, with one for each group that is seen while the others of its life rest.

    A cell goes with the one in which most of its members were last seen, unless strangers have
    taken it over, whom the members do not join when they return, and who do not join the members.
    """
    members = Membership.of(labels)
    is_taken_over = _is_taken_over(labels, members)
    if not is_taken_over.any():
        return labels
    n_cells, cell = len(is_taken_over), labels.cells.find(labels.label, labels.snapshot)
    later = 1 + np.flatnonzero(labels.node[1:] == labels.node[:-1])
    steps, stays = cell[[later, later - 1]], labels.label[later] == labels.label[later - 1]
    sources = sparse.csr_array((np.ones(stays.sum()), steps[:, stays]), (n_cells, n_cells))
    own = np.arange(n_cells)
    parent = np.where(np.diff(sources.indptr), np.ravel(sources.argmax(axis=1)), own - 1)
    parent[members.stayed == 0] = own[members.stayed == 0]

    groups = roots(np.where(is_taken_over, own, parent))[steps]
    n_steps, n_crossings, n_returned = (
        np.bincount(x.ravel(), minlength=n_cells)
        for x in (
            groups,
            groups[:, stays & (groups[0] != groups[1])],
            groups[0, stays & (steps[1] < groups[0])],  # of the members who were away as it began
        )
    )
    is_apart = (n_crossings < LEAST_SHARE * n_steps) & (n_returned < LEAST_SHARE * members.stayed)
    is_apart &= is_taken_over
    return labels.relabelled(lives(labels.relabelled(roots(np.where(is_apart, own, parent))[cell])))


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
