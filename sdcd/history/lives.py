"""Tell the lives of labels apart: a label that its members have left, and that returns, is new."""

from typing import NamedTuple

import numpy as np

from sdcd.history.labels import StateLabels
from sdcd.threads import together

CARRIES = 0.4  # a group goes on only if more than this share of its members do
LEAST_SHARE = 0.2  # fewer of a community's members, or of a snapshot's nodes, are strays
FALSE_BREAKS = 0.1  # of a life, that we allow chance to feign in a whole network


class Membership(NamedTuple):
    """Numbers of members, by cell. A node is one from the first state of its stay to the last."""

    stayed: np.ndarray  # from the cell before
    joined: np.ndarray
    leaving: np.ndarray  # before the next cell

    @classmethod
    def of(cls, labels: StateLabels) -> "Membership":
        """Count them."""
        n_cells = len(labels.cells.size)
        joined, leaving = (np.bincount(x, minlength=n_cells) for x in labels.cells_of_stays)
        return cls(np.cumsum(joined - leaving) - (joined - leaving), joined, leaving)


def lives(labels: StateLabels) -> np.ndarray:
    """Number the lives of labels that last through time, from 0 in order of first appearance.

    A life goes on from one snapshot in which its label is seen to the next if some member stays.
    Across a silence, more members must stay than are seen elsewhere meanwhile.

    Returns
    -------
    ndarray of shape (S,)
        Each state's life.
    """
    begins, cells, stays = _begins_a_life(labels), labels.cells, labels.stays
    life_of_cell = np.cumsum(begins, dtype=np.int32) - 1
    first_life, last_life = life_of_cell[labels.cells_of_stays]
    # Only the stay of an absentee can reach from one life into the next.
    cut = stays.states_of(np.flatnonzero(first_life != last_life))
    life_of_cut = life_of_cell[cells.find(labels.label[cut], labels.snapshot[cut])]

    births = cells.snapshot[begins]
    first_founder = np.full(len(births), len(labels))
    for states, life in ((stays.start, first_life), (cut, life_of_cut)):
        is_founder = labels.snapshot[states] == births[life]
        np.minimum.at(first_founder, life[is_founder], states[is_founder])
    names = np.argsort(np.lexsort((first_founder, births))).astype(np.int32)
    life = np.repeat(names[first_life], stays.length)
    life[cut] = names[life_of_cut]
    return life


def count_lives(labels: StateLabels) -> int:
    """Return the number of lives, without numbering the states."""
    return int(_begins_a_life(labels).sum())


def roots(parents: np.ndarray) -> np.ndarray:
    """Follow each item's parents up to the one that is its own."""
    for _ in range(len(parents).bit_length()):  # each pass doubles the reach
        parents = parents[parents]
    return parents


def _begins_a_life(labels: StateLabels) -> np.ndarray:
    """Mark the cells that do not continue the one before."""
    stays, cells = together(lambda: labels.stays, lambda: labels.cells, len(labels))
    arrivals = np.flatnonzero(stays.is_arrival)
    next_cell = cells.find(stays.community[arrivals - 1], stays.first[arrivals])
    lost = np.bincount(next_cell, minlength=len(cells.size) + 1)[:-1]
    lost[1:] *= cells.snapshot[1:] - cells.snapshot[:-1] > 1  # they count only across a silence
    return Membership.of(labels).stayed <= lost
