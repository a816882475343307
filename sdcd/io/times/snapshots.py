"""Grouping the rows' times into snapshots."""

from typing import NamedTuple

import numpy as np

from sdcd.io import limits
from sdcd.io.times.parsing import Times
from sdcd.io.times.windows import Window, cut, fit_to_times, round_windows
from sdcd.warning import option

FEW_TIMES, _FEW_FULL_TIMES, MOST_CHOSEN = 100, 1000, 120
_SAMPLE_TIMES = 10_000


class Snapshots(NamedTuple):
    """The snapshot of every row, and the time at which each snapshot starts."""

    of_row: np.ndarray
    times: np.ndarray
    window: str | None
    n_empty: int
    grid: Window | None = None  # cuts later times as these were cut


def make_snapshots(
    times: Times, window: Window | None, n_nodes: int, keep_distinct: bool = False
) -> Snapshots:
    """Group rows by the given window, by their distinct times if those are few, or by our own."""
    if window is not None:
        window = fit_to_times(times, window)
    values, distinct = times.values, sorted_distinct(times.values)
    # With more snapshots than this, the average node has less than one edge in each.
    filled = 2 * len(values) // n_nodes
    few = np.clip(filled, FEW_TIMES, _FEW_FULL_TIMES)
    if window is None and (keep_distinct or len(distinct) <= few):
        limits.check_snapshots(len(distinct), "pass a window that joins some")
        return Snapshots(_latest_of(distinct, values), coarsest(distinct), None, 0)

    def suggestion() -> Window:
        return _choose(distinct, int(np.clip(filled, 10, MOST_CHOSEN)))

    window = window or suggestion()
    numbers, starts = cut(distinct, window)
    is_first = np.concatenate([[True], numbers[1:] != numbers[:-1]])
    n_snapshots, n_windows = int(is_first.sum()), int(numbers[-1] - numbers[0]) + 1
    if excess := limits.excess_of(n_windows, n_snapshots):
        raise ValueError(
            f"{option('window', window.name)} {excess}; try {option('window', suggestion().name)}"
        )
    of_row = _latest_of(distinct[is_first], values)
    starts, grid = coarsest(starts[is_first]), window._replace(first_time=distinct[0])
    return Snapshots(of_row, starts, window.name, n_windows - n_snapshots, grid)


def _latest_of(starts: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Return the number of the last start at or before each time, in as few bytes as it needs."""
    return np.searchsorted(starts[1:], times, "right").astype(np.min_scalar_type(-len(starts)))


def sorted_distinct(times: np.ndarray) -> np.ndarray:
    """Return the distinct times. numpy sorts integers several times faster than dates."""
    ordered = np.sort(times.view(np.int64) if times.dtype.kind == "M" else times).view(times.dtype)
    return ordered[np.concatenate([[True], ordered[1:] != ordered[:-1]])]


def _choose(times: np.ndarray, most: int) -> Window:
    """Return the shortest round window that gives at most so many snapshots."""

    def suits(window: Window, some: np.ndarray) -> bool:
        numbers, _ = cut(some, window)
        return bool(
            numbers[-1] - numbers[0] < limits.MAX_WINDOWS
            and np.count_nonzero(np.diff(numbers)) < most
        )

    # A window that is too short for a sample is too short for all, which is slow to find out.
    sample = times[:: len(times) // _SAMPLE_TIMES + 1]
    return next(w for w in round_windows(times) if suits(w, sample) and suits(w, times))


def coarsest(times: np.ndarray) -> np.ndarray:
    """Store dates in whole seconds where that loses nothing."""
    if times.dtype.kind == "M" and (times.astype("M8[s]") == times).all():
        return times.astype("M8[s]")
    return times
