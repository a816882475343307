"""Reading the chosen columns' cells, and refusing or skipping the rows that cannot be read."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sdcd.io.tables import cells
from sdcd.io.tables.edge_table import EdgeTable
from sdcd.io.tables.lists import unfold_lists
from sdcd.io.tables.missing import is_missing
from sdcd.io.tables.spelling import refuse_damaged_names
from sdcd.io.times.intervals import EXCLUSIVE_END, OPEN_END, OPEN_START, Intervals, parse_intervals
from sdcd.io.times.parsing import Times, parse_times
from sdcd.io.times.spells import ENDLESS
from sdcd.io.times.timesets import unfold_timesets
from sdcd.warning import option, warn

_NODES = ("source", "target", "node")
_NAMING = (*_NODES, "group", "view")
_WORDS = ("NA", "NaN", "nan", "None", "null", "Null")  # marks of a missing value that may be names


class Values(NamedTuple):
    """The rows that could be read."""

    names: dict[str, pd.Series]  # by role
    times: Times
    intervals: Intervals | None  # None without a column of ends
    weights: np.ndarray | None
    n_skipped: int
    files: np.ndarray | None  # each row's file, if several were stacked


def read_values(table: EdgeTable, options: Mapping[str, Any]) -> Values:
    """Read the rows, and empty the table, whose text is most of the memory in use."""
    unfolded = unfold_lists(unfold_timesets(table, options))
    rows = unfolded.rows
    table.rows = unfolded.rows = pd.DataFrame()
    values, rows, skipped = cells.without_bad_rows(
        rows, lambda kept: _read(kept, unfolded, options), options["bad_rows"] == "skip"
    )
    if n_skipped := sum(count for count, _ in skipped):
        kinds = "; ".join(f"{count:,} like {first}" for count, first in skipped)
        warn(f"skipped {n_skipped:,} bad row(s) of {n_skipped + len(rows):,}: {kinds}")
    _warn_of_missing_names(rows, values.names)
    if values.intervals is not None and unfolded.read_as is None:
        _warn_of_shared_bounds(values.names, values.intervals)
    return values._replace(n_skipped=n_skipped)


def _read(rows: pd.DataFrame, table: EdgeTable, options: Mapping[str, Any]) -> Values:
    column = {role: rows.iloc[:, at] for role, at in table.positions.items()}
    time_format, decimal, intervals = options["time_format"], options["decimal"], None
    clock = options["clock"]
    if table.file_times is not None:
        times = table.file_times._replace(values=table.file_times.values[rows.index.codes[0]])
    elif table.read_as is not None:
        times = table.read_as._replace(values=column["time"].to_numpy())
        if "end" in column:
            marks = (rows[x].to_numpy(bool) for x in (OPEN_START, OPEN_END, ENDLESS) if x in rows)
            intervals = Intervals(times, column["end"].to_numpy(), *marks)
    elif "end" in column:
        intervals = parse_intervals(column["time"], column["end"], time_format, decimal, clock)
        times = intervals.starts
    else:
        times = parse_times(column["time"], time_format, decimal, clock)
        guessed = options["time"] is None and column["time"].name == 3 and "weight" not in column
        if guessed and times.values.dtype.kind == "f":
            warn(
                "column 3 was read as the time, but its fractions could be weights; if it is the "
                f"time, say so with {option('time', 3)}"
            )
    names = {role: column[role] for role in _NAMING if role in column}
    for named in names.values():
        cells.refuse_blanks(named)
    if table.nodes is None:  # a graph file declares its nodes
        shared = () if table.bipartite else ("source", "target")
        refuse_damaged_names([names[role] for role in names if role in shared])
        for role in (role for role in names if role not in shared):
            refuse_damaged_names([names[role]])
    files = (
        rows.index.codes[0] if rows.index.names[0] == "file" and rows.index.nlevels > 1 else None
    )
    return Values(names, times, intervals, _signed_weights(column, decimal), 0, files)


def _warn_of_missing_names(rows: pd.DataFrame, names: dict[str, pd.Series]) -> None:
    """NA can be a node, but hardly in a table that writes it in its other columns too."""
    used = [column.name for column in names.values()]
    others = [rows.iloc[:, at] for at, name in enumerate(rows.columns) if name not in used]
    for role, column in names.items():
        for mark, count in column[is_missing(column)].astype(str).value_counts().items():
            is_word = role in _NODES and mark in _WORDS
            if is_word and not any(cells.count_text(other, mark) for other in others):
                continue
            if not mark.startswith("#"):  # a spreadsheet's error gets a note of its own
                warn(
                    f"{mark!r} was read as a name in {count:,} row(s) of column {column.name!r}; "
                    "if it means missing, delete those rows"
                )


def _warn_of_shared_bounds(names: dict[str, pd.Series], intervals: Intervals) -> None:
    """Where one spell of an edge starts as another ends, the end is probably not meant to count."""
    starts, ends = intervals.starts.values, intervals.ends
    closed = (starts < ends) & ~np.logical_or(intervals.open_end, intervals.endless)
    if not closed.any():
        return
    edges = pd.DataFrame({role: pd.factorize(column)[0] for role, column in names.items()})
    ending = edges.assign(time=ends)[closed].drop_duplicates()
    seams = edges.assign(time=starts, row=np.arange(len(edges))).merge(ending)["row"]
    if len(seams):
        first = cells.where(next(iter(names.values())), seams.min())
        warn(
            f"{len(seams):,} row(s) start just as the same edge's earlier row ends, and both count "
            f"at that time (the first is {first}); if ends are not included, call their column "
            f"{EXCLUSIVE_END!r}"
        )


def _signed_weights(column: dict[str, pd.Series], decimal: str | None) -> np.ndarray | None:
    weights = cells.to_weights(column["weight"], decimal) if "weight" in column else None
    if "sign" not in column:
        return weights
    signs = cells.to_signs(column["sign"], decimal)
    if weights is None:
        return signs.astype(float)
    cells.refuse_rows(
        column["weight"], (weights < 0) & (signs > 0), "contradicts the positive sign"
    )
    return np.abs(weights) * signs
