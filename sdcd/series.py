"""A table with a time series in each column, as a network of correlations."""

import os
from collections.abc import Hashable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io.formats import numpy_files
from sdcd.io.formats.detection import TABLE, detect
from sdcd.io.paths import expand_home
from sdcd.io.tables.arrow import ArrowStream, read_parquet, read_stream
from sdcd.io.tables.cells import refuse_rows, to_numbers
from sdcd.io.tables.columns import find_column
from sdcd.io.tables.decoding import read_bytes
from sdcd.io.tables.header import Top, find_header, is_value
from sdcd.io.tables.missing import is_missing
from sdcd.io.tables.names import role_of
from sdcd.io.tables.reading import open_sheets
from sdcd.io.tables.records import build_table
from sdcd.io.times.parsing import parse_times
from sdcd.io.times.snapshots import coarsest
from sdcd.memory import room_for
from sdcd.network import TemporalNetwork
from sdcd.network.series import LEAST_SAMPLES, Series
from sdcd.warning import option, warn

_LAYOUT = "give a table with a row for each time and a column for each node"
_NAMELESS = ("column 1", "Unnamed: 0")  # a saved index, as we and as pandas read it


def read_series(
    table: Any,
    window: int = 50,
    step: int | None = None,
    *,
    time: Hashable | None = None,
    time_format: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> TemporalNetwork:
    """Read time series into snapshots of their correlations.

    The edge between two nodes weighs r = cov(x, y) / (sd(x) sd(y)), over the rows of a window in
    which both have a value. A node is absent from a window in which it is constant or lacks over
    half of its values. The network keeps the series, so the default tracker can tell a change
    from the drift of slow signals and overlapping windows.

    Parameters
    ----------
    table : path, DataFrame, Arrow table or array
        A row for each time and a column for each node. A file is text, xlsx, Parquet or npy.
    window : int
        The rows in a snapshot. Rows after the last whole window are in none.
    step : int, optional
        The rows from one window's start to the next. By default, windows do not overlap.
    time : str or int, optional
        The column of times, by name or counted from 1, or ``""`` for none. By default it is a
        first column of dates, or one with a name such as ``time``, or else a DataFrame's index.
    time_format, decimal, delimiter, encoding, sheet : str, optional
        As in `read_edges`.

    Returns
    -------
    TemporalNetwork
        Nodes are in the order of the columns. Times are those of the windows' first rows.

    Examples
    --------
    >>> import numpy as np
    >>> from sdcd import read_series
    >>> signals = np.random.default_rng(0).standard_normal((200, 12))
    >>> read_series(signals, window=50, step=25)
    TemporalNetwork(signed, 12 nodes, 7 snapshots)
    """
    step = window if step is None else step
    for name, value, least in (("window", window, LEAST_SAMPLES), ("step", step, 1)):
        if not isinstance(value, Integral) or value < least:
            raise ValueError(f"{option(name, value)} must be a number of rows, {least} or more")
    frame = _as_frame(table, delimiter, encoding, sheet)
    if len(frame) < window:
        raise ValueError(
            f"there are {len(frame):,} rows, too few for {option('window', window)}; pass a "
            f"shorter one, or {_LAYOUT}"
        )
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(f"two columns are called {twice!r}; give each its own name")
    stamps, frame = _split_times(frame, time, decimal)
    times = parse_times(stamps, time_format, decimal).values
    refuse_rows(stamps, pd.Index(times).duplicated(), "is the time of an earlier row too")
    order = np.argsort(times)
    samples = {name: _samples(column, decimal)[order] for name, column in frame.items()}
    nodes = [name for name, values in samples.items() if pd.Series(values).nunique() > 1]
    if len(nodes) < 2:
        raise ValueError(f"fewer than two columns vary; {_LAYOUT}")
    if flat := [name for name in samples if name not in set(nodes)]:
        warn(f"left out {len(flat):,} constant or empty column(s): {str(flat[:10])[1:-1]}")

    starts = np.arange(0, len(frame) - window + 1, step)
    series = Series(np.column_stack([samples[name] for name in nodes]), starts, int(window))
    what = f"The correlations of {len(nodes):,} columns in {len(starts):,} windows"
    with room_for(what, 12 * len(starts) * len(nodes) ** 2, f"pass a longer {option('step')}"):
        times = coarsest(times[order][starts])
        network = TemporalNetwork._of_correlations(series.correlations(), times, nodes)
    network._series = series
    return network


def _as_frame(
    table: Any, delimiter: str | None, encoding: str | None, sheet: str | None
) -> pd.DataFrame:
    if isinstance(table, str | os.PathLike):
        data = read_bytes(expand_home(table))
        if (kind := detect(data, os.fspath(table))) == "npy":
            table = numpy_files.read(data)[""]
        elif kind != TABLE:
            raise ValueError(f"series are not read from {kind} files; save them as CSV or npy")
        elif (sheets := open_sheets(data, delimiter, encoding, sheet)) is None:
            table = read_parquet(data)
        elif len(sheets) > 1:
            choices = " or ".join(option("sheet", each.name) for each in sheets)
            raise ValueError(f"the series could be on several sheets; choose {choices}")
        else:
            return build_table(sheets[0], find_top=_find_header)
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, ArrowStream):
        return read_stream(table).reset_index(drop=True)
    if np.ndim(table) != 2 and not isinstance(table, dict):
        raise ValueError(f"this {type(table).__name__} is not a table; {_LAYOUT}")
    return pd.DataFrame(table)


def _find_header(rows: list[list[str]], lines: list[int], *more: Any) -> Top:
    """An atlas numbers its regions. Distinct whole numbers above fractions are such names."""
    names, below = rows[0][1:], [cell for row in rows[1:] for cell in row[1:]]
    is_numbered = all(map(str.isdecimal, names)) and len(set(names)) == len(names) > 1
    if is_numbered and (not is_value(rows[0][0]) or not all(map(str.isdecimal, below))):
        return Top(rows[0], len(rows[0]), 1, [])
    return find_header(rows, lines, *more)


def _split_times(
    frame: pd.DataFrame, time: Hashable | None, decimal: str | None
) -> tuple[pd.Series, pd.DataFrame]:
    """Return the rows' times, and the other columns."""
    if time is None:
        likely = (name for at, name in enumerate(frame) if _is_time(frame[name], at, decimal))
        time = next(likely, "")
    if time != "":
        name = frame.columns[find_column(frame, time, "time")]
        return frame[name], frame.drop(columns=name)
    if frame.index.name == "line":  # a line without any value, as of a censored scan, takes time
        lines = frame.index
        frame = frame.reindex(range(lines[0], lines[-1] + 1, np.diff(lines).min()))
    if frame.index.name == "line" or isinstance(frame.index, pd.MultiIndex):
        return pd.Series(np.arange(len(frame))), frame
    return frame.index.to_series(name=frame.index.name or "index"), frame


def _is_time(column: pd.Series, position: int, decimal: str | None) -> bool:
    """A share may be called T, but its prices go both up and down."""
    is_named = role_of(column.name) == "time" or column.name in _NAMELESS
    if column.dtype.kind in "mM":
        return True
    if not (is_named or position == 0):
        return False
    numbers = pd.Series(to_numbers(column, decimal)).dropna()
    if numbers.empty:  # it holds dates, or nothing
        return not is_missing(column).all()
    return is_named and (numbers.is_monotonic_increasing or numbers.is_monotonic_decreasing)


def _samples(column: pd.Series, decimal: str | None) -> np.ndarray:
    is_gap = is_missing(column)
    values = np.full(len(column), np.nan)
    values[~is_gap] = to_numbers(column[~is_gap], decimal)
    refuse_rows(column, ~np.isfinite(values) & ~is_gap, "is not a finite number")
    return values
