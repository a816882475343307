"""Whether a community that is no longer seen has ended, or only rests."""

from typing import NamedTuple

import numpy as np

from sdcd.history.labels import StateLabels

# With nothing else known, a silence of this many usual snapshots is as likely a rest as an end.
_USUAL_REST = 2.0
_LONG_REST = 0.18  # of the whole time; we allow that one community may rest so long
_ALIKE = 0.05  # of their length; silences that begin within that may share a cause
_BY_CHANCE = 5.0  # expected edges, below which a gap needs no explanation


class Silences(NamedTuple):
    """By community, about the snapshots after its last state."""

    is_end: np.ndarray  # the probability that it has ended
    longest_gap: np.ndarray  # in snapshots, between its own states


def judge_silences(labels: StateLabels, n_snapshots: int, turnover: float) -> Silences:
    """Compare each community's final silence with what it would do if it lived on.

    The odds against its end are the number of such silences to expect in a life as long as its
    own. A gap of length g, its own or another community's, vouches for a silence of length L by
    min(1, (g / L)^2); a thin snapshot adds little to a length. A silence that began with it
    may have the same cause, such as an outing, and counts as one more long rest. A small community
    may also miss snapshots by chance, or lose all its members to ``turnover`` at once and go on
    unrecognised.
    """
    cells = labels.cells
    n_ids = int(cells.community[-1]) + 1
    clock = np.append(0, np.cumsum(_fullness(labels, n_snapshots)))

    ids, first_cell, n_seen = np.unique(cells.community, return_index=True, return_counts=True)
    last_cell = first_cell + n_seen - 1
    first, end = cells.snapshot[first_cell], cells.snapshot[last_cell] + 1
    own_states = np.add.reduceat(cells.size, first_cell)
    edge_rate = own_states / (clock[end] - clock[first]) / 2  # its edges in a usual snapshot
    length = np.maximum(clock[-1] - clock[end], 1e-9)

    is_gap = (np.diff(cells.community) == 0) & (np.diff(cells.snapshot) > 1)
    owner = np.searchsorted(ids, cells.community[1:][is_gap])
    gap_start, gap_end = cells.snapshot[:-1][is_gap] + 1, cells.snapshot[1:][is_gap]
    gaps = clock[gap_end] - clock[gap_start]
    is_rest = edge_rate[owner] * gaps > _BY_CHANCE

    own_rests = np.bincount(owner, np.minimum(gaps / length[owner], 1) ** 2, len(ids))
    long_rest = _LONG_REST * clock[-1]
    shared = _together(length) * np.minimum(long_rest / length, 1) ** 2
    any_rest = (_vouch(np.append(gaps[is_rest], long_rest), length) + shared) / len(cells.size)
    missed = np.exp(-edge_rate * length)
    replaced = turnover ** cells.size[last_cell]
    against = (_USUAL_REST / length) ** 2 + own_rests + n_seen * (any_rest + missed + replaced)

    found = Silences(np.zeros(n_ids), np.zeros(n_ids, np.intp))
    found.is_end[ids] = 1 / (1 + against)
    np.maximum.at(found.longest_gap, ids[owner], gap_end - gap_start)
    return found


def _fullness(labels: StateLabels, n_snapshots: int) -> np.ndarray:
    """Say how near each snapshot comes to showing the usual share of the nodes then alive."""
    stays = labels.stays
    arrived = np.bincount(stays.first[~stays.is_arrival], minlength=n_snapshots + 1)
    gone = np.bincount(stays.last[stays.is_final] + 1, minlength=n_snapshots + 1)
    alive = np.cumsum(arrived - gone)[:-1]
    seen = np.bincount(labels.cells.snapshot, labels.cells.size, n_snapshots)
    shares = np.where(alive > 0, seen / alive.clip(1), 1)
    return np.minimum(shares / np.median(shares[seen > 0]), 1)


def _together(lengths: np.ndarray) -> np.ndarray:
    """Count for each final silence the others that began at about the same time."""
    ordered = np.sort(lengths)
    later, earlier = (np.searchsorted(ordered, x * lengths) for x in (1 - _ALIKE, 1 + _ALIKE))
    return earlier - later - 1


def _vouch(gaps: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Sum min(1, (gap / length)^2) over all gaps, for each length."""
    gaps = np.sort(gaps)
    n_shorter = np.searchsorted(gaps, lengths)
    squares = np.append(0, np.cumsum(gaps**2))
    return squares[n_shorter] / lengths**2 + len(gaps) - n_shorter
