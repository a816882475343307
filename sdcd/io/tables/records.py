"""From the rows of a text file or a sheet to columns of text with line numbers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.tables.cells import bytes_of, skip_advice
from sdcd.io.tables.header import Top, find_header
from sdcd.warning import warn

SAMPLE_ROWS = 200


class NoRows(ValueError):
    """A file holds nothing but blank lines and comments."""


class Batch(NamedTuple):
    """The rows that have one number of cells, and the line on which each starts."""

    columns: list[pa.ChunkedArray]
    lines: np.ndarray

    def where(self, is_kept: np.ndarray) -> "Batch":
        """Return some of the rows."""
        if is_kept.all():
            return self
        return Batch([column.filter(is_kept) for column in self.columns], self.lines[is_kept])

    def first_rows(self, count: int) -> list[tuple[int, list[str]]]:
        """Return (line, cells) pairs."""
        rows = zip(*(column[:count].to_pylist() for column in self.columns), strict=True)
        return list(zip(self.lines[:count].tolist(), map(list, rows), strict=True))


@dataclass
class Sheet:
    """The rows of a text file or a worksheet, before it is known what they hold."""

    top: list[list[str]]  # the first of them
    batches: Iterable[Batch]  # all of them, to be read once
    name: str | None = None  # of a worksheet
    spaced: bool = False  # spaces separate the cells, so none can be empty
    last_comment: list[str] | None = None
    notes: dict[str, Any] = field(default_factory=dict)  # the table's ``attrs``


def trimmed(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Strip the spaces around cells, and drop rows in which every cell is empty."""
    for columns, lines in batches:
        columns = [
            pc.utf8_trim_whitespace(column) if any(map(_may_be_padded, column.chunks)) else column
            for column in columns
        ]
        if (is_filled := _is_filled(columns, len(lines))).any():
            yield Batch(columns, lines).where(is_filled)


def top_rows(batches: list[Batch]) -> dict[int, list[str]]:
    """Return the first rows, by line."""
    numbered = sorted(pair for batch in batches for pair in batch.first_rows(SAMPLE_ROWS))
    return dict(numbered[:SAMPLE_ROWS])


def joined(batches: list[Batch], width: int) -> Batch:
    """Return the first columns of all rows in order, with empty cells where a row is short."""
    padded = []
    for columns, lines in batches:
        blank = pa.repeat(pa.scalar("", pa.large_string()), len(lines) * (len(columns) < width))
        padded.append([*columns, *[pa.chunked_array([blank])] * width][:width])
    if len(batches) == 1:
        return Batch(padded[0], batches[0].lines)
    lines = np.concatenate([batch.lines for batch in batches])
    order = np.argsort(lines, kind="stable")
    columns = [pa.chunked_array(parts).take(order) for parts in zip(*padded, strict=True)]
    return Batch(columns, lines[order])


def build_table(
    sheet: Sheet, skip: bool = False, find_top: Callable[..., Top] = find_header
) -> pd.DataFrame:
    """Return trimmed text cells, indexed by line. Without a header, columns are 1, 2, ...

    With ``skip``, rows of the wrong length are left out. ``attrs["skipped"]`` lists such kinds of
    bad row, each as their number and the first of them.
    """
    batches = list(sheet.batches)
    if not (top := top_rows(batches)):
        raise NoRows("the file has no rows; it needs one per edge: source, target and time")
    header, width, start, title = find_top(
        list(top.values()), list(top), sheet.last_comment, sheet.spaced
    )
    last_above = [0, *top][start]
    fitting, misfits = [], []
    for columns, lines in batches:
        n_above = np.searchsorted(lines, last_above, "right")
        batch = Batch([column[n_above:] for column in columns], lines[n_above:])
        is_bad = _is_filled(batch.columns[width:], len(batch.lines))
        is_bad |= sheet.spaced and len(columns) < width
        if is_bad.any():
            misfits.append(batch.where(is_bad))
        fitting.append(batch.where(~is_bad))
    fitting = [batch for batch in fitting if len(batch.lines)] or fitting[:1]
    columns, lines = joined(fitting, width)
    skipped = []
    if misfits:
        n_bad = sum(len(batch.lines) for batch in misfits)
        line, row = min(batch.first_rows(1)[0] for batch in misfits)
        fault = f"line {line} has {len(row)} cells where {width} are expected: {str(row)[:100]}"
        if not skip:
            is_usual = n_bad > max(1, len(lines))
            advice = "most rows are like it, so check the header" if is_usual else skip_advice()
            raise ValueError(
                f"{fault}; mend or delete it (a cell that holds the separator needs double "
                f"quotes, and a comment starts with '# '); {advice}"
            )
        skipped.append((n_bad, fault))
    table = pd.DataFrame(
        dict(enumerate(map(pd.arrays.ArrowExtensionArray, columns), 1)), copy=False
    )
    table.index = pd.Index(lines, name="line")
    if header:
        table.columns = [name or f"column {n}" for n, name in enumerate(header, 1)]
        table = _without_repeated_header(table, header)
    table.attrs.update(sheet.notes, title_lines=title, skipped=skipped)
    if short := [x.lines for x in fitting if len(x.columns) < width and len(x.lines)]:
        warn(
            f"{sum(map(len, short)):,} row(s) have fewer than {width} cells, the first on line "
            f"{min(lines[0] for lines in short)}; their last cells were taken to be empty"
        )
    return table


def _may_be_padded(cells: pa.Array) -> bool:
    """As signed bytes, all that could be part of a space are at most the plain one."""
    characters = bytes_of(cells).view(np.int8)
    if characters.min(initial=127) > ord(" "):
        return False
    bounds = np.frombuffer(cells.buffers()[1], np.int64, len(cells) + 1, 8 * cells.offset)
    edges = (characters.take(bounds - bounds[0] - side, mode="clip") for side in (0, 1))
    return any(edge.min() <= ord(" ") for edge in edges)


def _is_filled(columns: list[pa.ChunkedArray], n_rows: int) -> np.ndarray:
    """Tell which rows have anything in these columns."""
    is_filled = np.zeros(n_rows, bool)
    for column in columns:
        if not is_filled.all():
            is_filled |= pc.binary_length(column).to_numpy() > 0
    return is_filled


def _without_repeated_header(table: pd.DataFrame, header: list[str]) -> pd.DataFrame:
    """Files joined end to end repeat their header."""
    repeated = np.ones(len(table), bool)
    for at, name in enumerate(header):
        repeated &= (table.iloc[:, at] == name).to_numpy(bool)
        if not repeated.any():
            return table
    warn(f"line {table.index[repeated][0]} repeats the header; skipped")
    return table[~repeated]
