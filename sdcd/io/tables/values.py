"""Reading the chosen columns' cells, and refusing or skipping the rows that cannot be read."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sdcd.io.tables import cells
from sdcd.io.tables.edge_table import EdgeTable
from sdcd.io.times.intervals import OPEN_END, OPEN_START, Intervals, parse_intervals
from sdcd.io.times.parsing import Times, parse_times
from sdcd.warning import option, warn

_NAMING = ("source", "target", "node", "group", "view")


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
    rows, table.rows = table.rows, pd.DataFrame()
    skipped = rows.attrs.get("skipped", [])
    reports, n_skipped = [f"{len(skipped):,} like {first}" for first in skipped[:1]], len(skipped)
    while True:
        try:
            values = _read(rows, table, options)
            break
        except cells.BadRows as error:
            if error.bad.all():
                raise
            if options["bad_rows"] != "skip":
                raise ValueError(f"{error}; {cells.skip_advice()}") from None
            rows, n_skipped = rows[~error.bad], n_skipped + int(error.bad.sum())
            reports.append(f"{error.bad.sum():,} like {error.first}")
    if reports:
        warn(f"skipped {n_skipped:,} bad row(s) of {n_skipped + len(rows):,}: {'; '.join(reports)}")
    _warn_of_missing_names(rows, values.names)
    return values._replace(n_skipped=n_skipped)


def _read(rows: pd.DataFrame, table: EdgeTable, options: Mapping[str, Any]) -> Values:
    column = {role: rows.iloc[:, at] for role, at in table.positions.items()}
    time_format = "number" if table.times_are_read else options["time_format"]
    decimal, intervals = options["decimal"], None
    if table.file_times is not None:
        times = table.file_times._replace(values=table.file_times.values[rows.index.codes[0]])
    elif "end" in column:
        intervals = parse_intervals(column["time"], column["end"], time_format, decimal)
        times = intervals.starts
        if OPEN_END in rows:
            starts, ends = (rows[name].to_numpy(bool) for name in (OPEN_START, OPEN_END))
            intervals = intervals._replace(open_start=starts, open_end=ends)
    else:
        times = parse_times(column["time"], time_format, decimal)
        guessed = options["time"] is None and column["time"].name == 3 and "weight" not in column
        if guessed and times.values.dtype.kind == "f":
            warn(
                "column 3 was read as the time, but its fractions could be weights; if it is the "
                f"time, say so with {option('time', 3)}"
            )
    names = {role: column[role] for role in _NAMING if role in column}
    for own in names.values():
        cells.refuse_blanks(own)
    files = (
        rows.index.codes[0] if rows.index.names[0] == "file" and rows.index.nlevels > 1 else None
    )
    return Values(names, times, intervals, _signed_weights(column, decimal), 0, files)


def _warn_of_missing_names(rows: pd.DataFrame, names: dict[str, pd.Series]) -> None:
    """NA can be a name, but hardly in a table that writes it in its other columns too."""
    used = [column.name for column in names.values()]
    others = [rows.iloc[:, at] for at, name in enumerate(rows.columns) if name not in used]
    for column in names.values() if others else []:
        if (count := cells.count_text(column, "NA")) and any(
            cells.count_text(x, "NA") for x in others
        ):
            warn(
                f"'NA' was read as a name in {count:,} row(s) of column {column.name!r}; if it "
                "means missing, as in R, delete those rows"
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
