"""Rows that last from a start to an end."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sdcd.io import limits
from sdcd.io.tables.cells import BadRows, refuse_rows
from sdcd.io.times.parsing import Times, parse_times
from sdcd.io.times.snapshots import FEW_TIMES, MOST_CHOSEN, Snapshots, coarsest, sorted_distinct
from sdcd.io.times.windows import Window, cut, fit_to_times, round_windows, window_starts
from sdcd.warning import option

# Columns that GEXF's reader adds, to mark the bounds that are not themselves included.
OPEN_START, OPEN_END = "\0open start", "\0open end"


class Intervals(NamedTuple):
    """The bounds of every row."""

    starts: Times
    ends: np.ndarray
    open_start: np.ndarray | bool = False
    open_end: np.ndarray | bool = False
    endless: np.ndarray | bool = False  # the end was left empty


def parse_intervals(
    start: pd.Series, end: pd.Series, time_format: str | None, decimal: str | None
) -> Intervals:
    """Read both columns. An empty end, or one in the year 9999, becomes the last time of all."""
    has_end = ~end.isna().to_numpy(bool)
    if end.dtype.kind not in "iufMm":
        text = end.astype("string").str.strip().fillna("")
        has_end &= ~((text == "") | text.str.match(r"9999\D|.*\D9999\b")).to_numpy(bool)
    elif end.dtype.kind == "M":
        has_end &= (end.dt.year != 9999).fillna(False).to_numpy(bool)
    rows = np.flatnonzero(has_end)
    try:
        if start.dtype == end.dtype or not len(rows):
            # As one column, so that both get the same unit, and the same order of day and month.
            joined = pd.concat([start, end[has_end]]) if len(rows) else start
            both = parse_times(joined.rename(start.name), time_format, decimal)
            starts, given = (
                both._replace(values=both.values[: len(start)]),
                both.values[len(start) :],
            )
        else:
            starts = parse_times(start, time_format, decimal)
            given = parse_times(end[has_end], time_format, decimal).values
    except BadRows as error:
        in_start, in_end = np.zeros(len(start), bool), np.zeros(len(end), bool)
        if error.column == start.name:
            in_start = error.bad[: len(start)]
        refuse_rows(start, in_start, error.problem, error.remedy)
        in_end[rows] = error.bad[-len(rows) :]
        refuse_rows(end, in_end, error.problem, error.remedy)
        raise
    if (given.dtype.kind == "M") != (starts.values.dtype.kind == "M"):
        raise ValueError(f"write the column {end.name!r} as {start.name!r} writes its times")
    values = np.concatenate([starts.values, given])
    ends = np.full(len(start), values.max())
    ends[rows] = given
    refuse_rows(end, ends < starts.values, f"is before its {start.name!r}")
    return Intervals(starts._replace(values=values[: len(start)]), ends, endless=~has_end)


def spread(
    intervals: Intervals, window: Window | None, n_nodes: int, n_views: int, keep_distinct: bool
) -> tuple[Snapshots, np.ndarray]:
    """Put each row in every window that it touches.

    Return the snapshots of the copies, and the row that each is a copy of.
    """
    starts, ends = intervals.starts.values, intervals.ends
    distinct = sorted_distinct(np.concatenate([starts, ends]))
    allowed = limits.max_snapshots(n_nodes, n_views)
    few, grid = min(FEW_TIMES, allowed), None

    def suggestion(most: int) -> Window:
        bounds = distinct[[0, -1]]
        return next(w for w in round_windows(distinct) if np.ptp(cut(bounds, w)[0]) < most)

    if window is not None:
        window = fit_to_times(intervals.starts._replace(values=distinct), window)
    elif not keep_distinct and distinct.dtype.kind == "i" and np.ptp(distinct) < few:
        distinct, grid = np.arange(distinct[0], distinct[-1] + 1), Window(1, "number", "1")
    elif not keep_distinct and len(distinct) > few:
        window = suggestion(min(MOST_CHOSEN, allowed))
    numbers, opening = (
        (np.arange(len(distinct)), distinct) if window is None else cut(distinct, window)
    )
    name, n_windows = window.name if window else None, int(numbers[-1] - numbers[0]) + 1

    def refuse(excess: str, most: int) -> ValueError:
        longer = suggestion(max(min(most, MOST_CHOSEN, allowed), 2)).name
        return ValueError(
            f"{option('window', name) if name else 'this'} {excess}; try {option('window', longer)}"
        )

    if n_windows > limits.MAX_WINDOWS:
        excess = f"{n_windows:,} windows, and the limit is {limits.MAX_WINDOWS:,}"
        raise refuse(f"cuts the times into {excess}", allowed)
    at_start, at_end = np.searchsorted(distinct, starts), np.searchsorted(distinct, ends)
    places = (numbers - numbers[0]).astype(np.int64)
    first = places[at_start] + (intervals.open_start & (window is None))
    last = places[at_end] - (intervals.open_end & (opening[at_end] == ends))
    lengths = np.maximum(last - first + 1, 0)
    first, last = np.where(lengths, first, 0), np.where(lengths, last, -1)
    steps = np.bincount(first, minlength=n_windows + 1) - np.bincount(
        last + 1, minlength=n_windows + 1
    )
    filled = np.flatnonzero(np.cumsum(steps))
    if len(filled) > allowed:
        excess = f"{len(filled):,} snapshots, and the limit for {n_nodes:,} nodes is {allowed:,}"
        raise refuse(f"gives {excess}", allowed)
    if (total := int(lengths.sum())) > (most := limits.max_spread()):
        excess = f"spreads the intervals into {total:,} edges, and the limit is {most:,}"
        raise refuse(excess, len(filled) * most // (2 * total))
    if not total:
        raise ValueError("no edge lasts for any time; mend the intervals")
    rows = np.repeat(np.arange(len(starts)), lengths)
    offsets = np.searchsorted(filled, first) - (np.cumsum(lengths) - lengths)
    times = (
        distinct[filled] if window is None else window_starts(distinct, window, filled + numbers[0])
    )
    n_empty = n_windows - len(filled) if window else 0
    if grid := window or grid:
        grid = grid._replace(first_time=distinct[0])
    return Snapshots(offsets[rows] + np.arange(total), coarsest(times), name, n_empty, grid), rows


def touched(spells: pd.DataFrame, snapshots: Snapshots) -> tuple[np.ndarray, np.ndarray]:
    """Return the first snapshot that each spell touches, and the one after its last."""
    start, end, times = spells["start"].to_numpy(), spells["end"].to_numpy(), snapshots.times
    before, through = (np.searchsorted(times, start, side) for side in ("left", "right"))
    first = np.where(spells.get(OPEN_START, False), through, before)
    if snapshots.window is not None:
        first = np.maximum(through - 1, 0)
    before, through = (np.searchsorted(times, end, side) for side in ("left", "right"))
    return first, np.maximum(np.where(spells.get(OPEN_END, False), before, through), first)
