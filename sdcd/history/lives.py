"""Tell the lives of labels apart: a label that its members have left, and that returns, is new."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sdcd.history.changes import merges_and_splits
from sdcd.history.labels import StateLabels
from sdcd.threads import together


def with_lasting_ids(labels: StateLabels, unbroken: ArrayLike = ()) -> StateLabels:
    """Give an id to each life of a label, and the next one to the background, labelled -1.

    The labels in ``unbroken`` have one life each, whatever their members do.
    """
    is_placed = labels.label >= 0
    if not is_placed.any():
        return replace(labels, label=np.zeros_like(labels.label), background=0)
    placed = labels if is_placed.all() else labels.subset(is_placed)
    life = lives(placed)
    if np.size(unbroken):
        first_life = np.full(placed.label.max() + 1, life.max())
        np.minimum.at(first_life, placed.label, life)
        life = np.where(np.isin(placed.label, unbroken), first_life[placed.label], life)
        life = np.unique(life, return_inverse=True)[1].astype(np.int32)
    else:
        by_life = placed.relabelled(life)
        for rename in (_with_larger_going_on, _with_successors_joined):
            if (renamed := rename(by_life)) is not None:
                life = lives(placed.relabelled(renamed))
                by_life = placed.relabelled(life)
    if placed is labels:
        return labels.relabelled(life)
    ids = np.full(len(labels), life.max() + 1)
    ids[is_placed] = life
    return replace(labels, label=ids, background=int(life.max()) + 1)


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


def _with_larger_going_on(labels: StateLabels) -> np.ndarray | None:
    """Rename where a merge brings more members than the whole keeps, or a split takes more.

    A community that scatters, with a few going to its neighbour, has not absorbed the neighbour.
    """
    stays, renamed, is_busy = labels.stays, None, np.zeros(labels.label.max() + 1, bool)
    for change in merges_and_splits(labels):
        (part, *others), whole, t = change.parts, change.whole, change.snapshot
        assert whole is not None
        if others or is_busy[[part, whole]].any():
            continue
        n_kept = np.count_nonzero(
            (stays.community == whole) & (stays.first < t) & (stays.last >= t)
        )
        ends = stays.last[change.members] + 1 if change.is_ending else stays.first[change.members]
        if np.count_nonzero(ends == t) > n_kept:
            renamed = labels.label.copy() if renamed is None else renamed
            renamed[(labels.label == whole) & ((labels.snapshot >= t) == change.is_ending)] = part
            is_busy[[part, whole]] = True
    return renamed


def _with_successors_joined(labels: StateLabels) -> np.ndarray | None:
    """Rename where most of a life's last members are most of a later one's first members.

    That is one group under two labels, and neither a death nor a birth.
    """
    stays, cells, bounds = labels.stays, labels.cells, labels.cells.bounds()
    begins = cells.snapshot[bounds[:-1]][stays.community]
    ends = cells.snapshot[bounds[1:] - 1][stays.community]
    arrivals = np.flatnonzero(stays.is_arrival)
    seen_before, seen_after = stays.first - 1, stays.last + 1
    seen_before[arrivals], seen_after[arrivals - 1] = (
        stays.last[arrivals - 1],
        stays.first[arrivals],
    )
    n_first = np.bincount(stays.community, seen_before < begins)
    n_last = np.bincount(stays.community, seen_after > ends)

    handed = arrivals[ends[arrivals - 1] < begins[arrivals]]
    pairs, n_shared = np.unique(stays.community[[handed - 1, handed]], axis=1, return_counts=True)
    pairs = pairs[:, 2 * n_shared > np.maximum(n_last[pairs[0]], n_first[pairs[1]])]
    if not pairs.size:
        return None
    names = np.arange(len(n_last), dtype=np.int32)
    for earlier, later in pairs.T:  # lives are numbered by birth, so a chain is followed in order
        names[later] = names[earlier]
    return names[labels.label]


def count_lives(labels: StateLabels) -> int:
    """Return the number of lives, without numbering the states."""
    return int(_begins_a_life(labels).sum())


def _begins_a_life(labels: StateLabels) -> np.ndarray:
    """Mark the cells that do not continue the one before."""
    stays, cells = together(lambda: labels.stays, lambda: labels.cells, len(labels))
    n_cells = len(cells.size)
    entered, exited = (np.bincount(own, minlength=n_cells) for own in labels.cells_of_stays)
    staying = np.cumsum(entered - exited) - (entered - exited)

    arrivals = np.flatnonzero(stays.is_arrival)
    next_cell = cells.find(stays.community[arrivals - 1], stays.first[arrivals])
    lost = np.bincount(next_cell, minlength=n_cells + 1)[:-1]
    lost[1:] *= cells.snapshot[1:] - cells.snapshot[:-1] > 1  # they count only across a silence
    return staying <= lost
