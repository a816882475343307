"""Rows that last from a start to an end."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from sdcd.io import limits
from sdcd.io.tables.cells import BadRows, as_text, is_numeric, refuse_rows
from sdcd.io.tables.missing import is_missing
from sdcd.io.tables.names import plain
from sdcd.io.times.parsing import Times, parse_times
from sdcd.io.times.snapshots import FEW_TIMES, MOST_CHOSEN, Snapshots, coarsest, sorted_distinct
from sdcd.io.times.windows import Window, cut, fit_to_times, round_windows, window_starts
from sdcd.network.zones import Clock
from sdcd.warning import option

# Columns that `spells.unfold` adds, to mark the bounds that are not themselves included.
OPEN_START, OPEN_END = "\0open start", "\0open end"
EXCLUSIVE_END = "terminus"  # statnet's spells run up to it, but do not include it

_INFINITY = r"^\+?inf(inity)?$"
_YEAR_9999 = r"^9999[-/]|^9999\.\d+\.|[-/ a-z]9999\b|\.\d+\.9999\b"


class Intervals(NamedTuple):
    """The bounds of every row."""

    starts: Times
    ends: np.ndarray
    open_start: np.ndarray | bool = False
    open_end: np.ndarray | bool = False
    endless: np.ndarray | bool = False  # the end was left empty


def parse_intervals(
    start: pd.Series, end: pd.Series, time_format: str | None, decimal: str | None, clock: Clock
) -> Intervals:
    """Read both columns. An unbounded start or end becomes the first or the last time of all."""
    has_end, has_no_start = ~is_endless(end), is_startless(start)
    stand_ins = start[~has_no_start & ~is_missing(start)]
    if has_no_start.any() and len(stand_ins):  # any time will do until the first is known
        start = start.mask(has_no_start, stand_ins.iloc[0])
    rows = np.flatnonzero(has_end)
    try:
        if start.dtype == end.dtype or not len(rows):
            # As one column, so that both get the same unit, and the same order of day and month.
            joined = pd.concat([start, end[has_end]]) if len(rows) else start
            both = parse_times(joined.rename(start.name), time_format, decimal, clock)
            starts, given = (
                both._replace(values=both.values[: len(start)]),
                both.values[len(start) :],
            )
        else:
            starts = parse_times(start, time_format, decimal, clock)
            ends_read = parse_times(end[has_end], time_format, decimal, starts.followed(clock))
            starts, given = starts._replace(zone=ends_read.zone or starts.zone), ends_read.values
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
    values[np.flatnonzero(has_no_start)] = values.min()
    starts = starts._replace(values=values[: len(start)])
    ends = np.full(len(start), values.max())
    ends[rows] = given
    refuse_rows(end, ends < starts.values, f"is before its {start.name!r}")
    intervals = Intervals(starts, ends, endless=~has_end)
    if plain(end.name) == EXCLUSIVE_END:  # but a spell of no length is an event at its onset
        return intervals._replace(open_end=has_end & (ends > starts.values))
    return intervals


def is_endless(end: pd.Series) -> np.ndarray:
    """Tell which ends are missing, infinite, or in the year 9999."""
    if end.dtype.kind == "M":
        return is_missing(end) | (end.dt.year == 9999).fillna(False).to_numpy(bool)
    if end.dtype.kind == "m":
        return is_missing(end)
    if is_numeric(end):
        return is_missing(end) | np.isposinf(end.to_numpy(float, na_value=np.nan))
    return is_missing(end) | _matches(end, f"{_INFINITY}|{_YEAR_9999}")


def is_startless(start: pd.Series) -> np.ndarray:
    """Tell which starts are minus infinity."""
    if start.dtype.kind in "Mm":
        return np.zeros(len(start), bool)
    if is_numeric(start):
        return np.isneginf(start.to_numpy(float, na_value=np.nan))
    return _matches(start, r"^-inf(inity)?$")


def _matches(column: pd.Series, pattern: str) -> np.ndarray:
    return np.asarray(pc.match_substring_regex(as_text(column), pattern, ignore_case=True))


def spread(
    intervals: Intervals, window: Window | None, keep_distinct: bool
) -> tuple[Snapshots, np.ndarray]:
    """Put each row in every window that it touches.

    Return the snapshots of the copies, and the row that each is a copy of.
    """
    starts, ends = intervals.starts.values, intervals.ends
    distinct = sorted_distinct(np.concatenate([starts, ends]))
    grid = None

    def suggestion(most: int) -> Window:
        bounds = distinct[[0, -1]]
        return next(w for w in round_windows(distinct) if np.ptp(cut(bounds, w)[0]) < most)

    if window is not None:
        window = fit_to_times(intervals.starts._replace(values=distinct), window)
    elif not keep_distinct and distinct.dtype.kind == "i" and np.ptp(distinct) < FEW_TIMES:
        distinct, grid = np.arange(distinct[0], distinct[-1] + 1), Window(1, "number", "1")
    elif not keep_distinct and len(distinct) > FEW_TIMES:
        window = suggestion(MOST_CHOSEN)
    numbers, opening = (
        (np.arange(len(distinct)), distinct) if window is None else cut(distinct, window)
    )
    name, n_windows = window.name if window else None, int(numbers[-1] - numbers[0]) + 1

    def refuse(excess: str, most: int = MOST_CHOSEN) -> ValueError:
        longer = suggestion(max(min(most, MOST_CHOSEN), 2)).name
        return ValueError(
            f"{option('window', name) if name else 'this'} {excess}; try {option('window', longer)}"
        )

    if excess := limits.excess_of(n_windows):
        raise refuse(excess)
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
    if excess := limits.excess_of(n_windows, len(filled)):
        raise refuse(excess)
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
