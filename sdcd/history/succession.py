"""An id follows its members: where most of them change at once, it goes where most of them go."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtrc

from sdcd.history.labels import StateLabels
from sdcd.history.lives import CARRIES, FALSE_BREAKS, Membership, lives, roots
from sdcd.history.matching import best_matching
from sdcd.history.turns import apart_if_taking_turns


def with_lasting_ids(labels: StateLabels, unbroken: ArrayLike = ()) -> StateLabels:
    """Give an id to each community, and the next one to the background, labelled -1.

    The labels in ``unbroken`` have one id each, whatever their members do.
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
        life = _following_members(apart_if_taking_turns(placed.relabelled(life)))
    if placed is labels:
        return labels.relabelled(life)
    ids = np.full(len(labels), life.max() + 1, np.int32)
    ids[is_placed] = life
    return replace(labels, label=ids, background=int(life.max()) + 1)


def _following_members(labels: StateLabels) -> np.ndarray:
    """Cut the lives into pieces at their breaks, and join each piece to its successor."""
    cells, members = labels.cells, Membership.of(labels)
    is_first = (members.stayed == 0) | _breaks(labels, members)
    earlier, later = _successions(labels, members, is_first)
    if not len(later) and not members.stayed[is_first].any():
        return labels.label
    first_piece = np.arange(np.count_nonzero(is_first))
    first_piece[later] = earlier
    of_cell = roots(first_piece)[np.cumsum(is_first) - 1]
    return lives(labels.relabelled(of_cell[cells.find(labels.label, labels.snapshot)]))


def _breaks(labels: StateLabels, members: Membership) -> np.ndarray:
    """Mark the cells where half or more of the members have left or are new, beyond turnover.

    The usual turnover is the life's own at other times or, if that is more, the share of all
    members who go out of sight for good just then, or first come into it.
    """
    cells, stays = labels.cells, labels.stays
    inner = np.flatnonzero(members.stayed)
    stayed, life = members.stayed[inner], cells.community[inner]
    elapsed = cells.snapshot[inner] - cells.snapshot[inner - 1]  # turnover goes on in a silence
    n_snapshots = int(cells.snapshot.max()) + 1
    present = np.bincount(cells.snapshot, members.stayed + members.joined).clip(1)
    vanishing = np.bincount(stays.last[stays.is_final], minlength=n_snapshots) / present
    appearing = np.bincount(stays.first[~stays.is_arrival], minlength=n_snapshots) / present

    is_break = np.zeros(len(cells.size), bool)
    # A few who vanish one snapshot after all the others are no community of their own.
    n_moved = np.bincount(labels.cells_of_stays[1], ~stays.is_final, len(cells.size))[inner - 1]
    are_stragglers = (np.append(members.stayed, 0)[inner + 1] == 0) & (n_moved < stayed)
    for changed, of_all in (
        (members.leaving[inner - 1] * ~are_stragglers, vanishing[cells.snapshot[inner - 1]]),
        (members.joined[inner], appearing[cells.snapshot[inner]]),
    ):
        size = stayed + changed
        changed_else, size_else = (np.bincount(life, x)[life] - x for x in (changed, size))
        usual = 1 - (1 - np.maximum(changed_else / (size_else + 1), of_all)) ** elapsed
        tested = changed >= stayed
        chance = bdtrc(changed[tested] - 1, size[tested], usual[tested])
        is_break[inner[tested]] |= chance * len(inner) < FALSE_BREAKS
    return is_break


def _successions(labels: StateLabels, members: Membership, is_first: np.ndarray) -> np.ndarray:
    """Pair pieces that end with later ones that begin, so that most members keep their id.

    Enough of the last members must be enough of the first ones. The other parts of a merge or a
    split do not count against that, so the largest keeps the id however many there are.
    """
    cells, stays = labels.cells, labels.stays
    piece_of_cell, first = np.cumsum(is_first) - 1, np.flatnonzero(is_first)
    last, n_pieces = np.append(first[1:], len(is_first)) - 1, len(first)
    begins, ends = cells.snapshot[first], cells.snapshot[last]
    entered, exited = piece_of_cell[labels.cells_of_stays]

    # A piece's first members are those seen nowhere else since it began; likewise its last.
    arrivals = np.flatnonzero(stays.is_arrival)
    seen_before, seen_after = stays.first - 1, stays.last + 1
    seen_before[arrivals] = stays.last[arrivals - 1]
    seen_after[arrivals - 1] = stays.first[arrivals]
    stayed = members.stayed[first]
    n_first = stayed + np.bincount(entered, seen_before < begins[entered], n_pieces)
    n_last = np.roll(stayed, -1) + np.bincount(exited, seen_after > ends[exited], n_pieces)

    handed = arrivals[ends[exited[arrivals - 1]] < begins[entered[arrivals]]]
    # Those who stay through a break pass to the next piece of the same life.
    kept = np.arange(n_pieces).repeat(stayed)
    sources, targets = np.append(exited[handed - 1], kept - 1), np.append(entered[handed], kept)
    pairs, shared = np.unique(sources * n_pieces + targets, return_counts=True)
    earlier, later = np.divmod(pairs, n_pieces)

    split_off = shared * (2 * shared > n_first[later])
    merged = shared * (2 * shared > n_last[earlier])
    of_last = n_last[earlier] - np.bincount(earlier, split_off)[earlier] + split_off
    of_first = n_first[later] - np.bincount(later, merged)[later] + merged
    carries = shared > CARRIES * np.maximum(of_last, of_first)
    return best_matching(earlier[carries], later[carries], shared[carries])
