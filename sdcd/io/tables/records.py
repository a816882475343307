"""From the rows of a text file or a sheet to columns of text with line numbers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.tables.cells import bytes_of, skip_advice
from sdcd.io.tables.header import Top, find_header
from sdcd.warning import warn

SAMPLE_ROWS = 200
_BATCH_ROWS = 5_000


class NoRows(ValueError):
    """A file holds nothing but blank lines and comments."""


class Batch(NamedTuple):
    """Some rows, as an Arrow array of lists of text, and the line on which each starts."""

    rows: pa.Array
    lines: np.ndarray


class Places(tuple[str, ...]):
    """Skipped rows. pandas copies a table's ``attrs`` deeply at every step, which this spares."""

    def __deepcopy__(self, memo: object) -> "Places":
        return self


def in_batches(numbered_rows: Iterable[tuple[int, list[str]]]) -> Iterator[Batch]:
    """Pack (line, cells) pairs into batches."""
    remaining = iter(numbered_rows)
    while pairs := list(islice(remaining, _BATCH_ROWS)):
        lines, rows = zip(*pairs, strict=True)
        yield Batch(pa.array(rows, pa.list_(pa.large_string())), np.array(lines))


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
    return (batch for batch in map(_trim, batches) if len(batch.lines))


def build_table(
    sheet: Sheet, skip: bool = False, find_top: Callable[..., Top] = find_header
) -> pd.DataFrame:
    """Return trimmed text cells, indexed by line. Without a header, columns are 1, 2, ...

    With ``skip``, rows of the wrong length are left out, and listed in ``attrs["skipped"]``.
    """
    cleaned = iter(sheet.batches)
    first = next(cleaned, None)
    if first is None:
        raise NoRows("the file has no rows; it needs one per edge: source, target and time")
    sample = first.rows[:SAMPLE_ROWS].to_pylist()
    header, width, start, title = find_top(
        sample, first.lines.tolist(), sheet.last_comment, sheet.spaced
    )

    pieces: list[list[pa.Array]] = []
    lines, short, skipped = [], [], list[str]()
    for batch in chain([Batch(first.rows[start:], first.lines[start:])], cleaned):
        faults = _wrong_lengths(batch, width, allow_short_rows=not sheet.spaced)
        if faults and not skip:
            is_usual = not pieces and len(faults) > max(1, len(batch.lines) / 2)
            advice = "most rows are like it, so check the header" if is_usual else skip_advice()
            raise ValueError(
                f"{next(iter(faults.values()))}; mend or delete it (a cell that holds the "
                f"separator needs double quotes, and a comment starts with '# '); {advice}"
            )
        if faults:
            skipped += faults.values()
            kept = np.delete(np.arange(len(batch.lines)), list(faults))
            batch = Batch(batch.rows.take(kept), batch.lines[kept])
        pieces.append(to_columns(batch, width))
        lines.append(_as_index(batch.lines))
        short.append(batch.lines[pc.list_value_length(batch.rows).to_numpy() < width])
    columns = [pa.chunked_array(chunks) for chunks in zip(*pieces, strict=True)]
    table = pd.DataFrame(
        dict(enumerate(map(pd.arrays.ArrowExtensionArray, columns), 1)), copy=False
    )
    table.index = lines[0].append(lines[1:]).rename("line")
    if header:
        table.columns = [name or f"column {n}" for n, name in enumerate(header, 1)]
        table = _without_repeated_header(table, header)
    table.attrs.update(sheet.notes, title_lines=title, skipped=Places(skipped))
    if len(short_lines := np.concatenate(short)):
        warn(
            f"{len(short_lines):,} row(s) have fewer than {width} cells, the first on line "
            f"{short_lines[0]}; their last cells were taken to be empty"
        )
    return table


def _as_index(lines: np.ndarray) -> pd.Index:
    """Hold consecutive lines as a range, which takes no memory."""
    is_range = len(lines) and lines[-1] - lines[0] == len(lines) - 1
    return pd.RangeIndex(lines[0], lines[-1] + 1) if is_range else pd.Index(lines)


def _trim(batch: Batch) -> Batch:
    cells = batch.rows.flatten().cast(pa.large_string())
    # As signed bytes, all that could be part of a space are at most the plain one.
    if bytes_of(cells).view(np.int8).min(initial=127) <= ord(" "):
        cells = pc.utf8_trim_whitespace(cells)
    offsets = batch.rows.offsets.to_numpy() - batch.rows.offsets[0].as_py()
    characters = np.frombuffer(cells.buffers()[1], np.int64)[cells.offset :]  # before each cell
    filled = np.diff(characters[offsets]) > 0
    rows = pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), cells)
    return Batch(rows if filled.all() else rows.filter(filled), batch.lines[filled])


def _wrong_lengths(batch: Batch, width: int, allow_short_rows: bool) -> dict[int, str]:
    lengths, faults = pc.list_value_length(batch.rows).to_numpy(), {}
    for at in np.flatnonzero(lengths != width if not allow_short_rows else lengths > width):
        row = batch.rows[at].as_py()
        if len(row) < width or any(row[width:]):
            faults[int(at)] = (
                f"line {batch.lines[at]} has {len(row)} cells where {width} are expected: "
                f"{str(row)[:100]}"
            )
    return faults


def to_columns(batch: Batch, width: int) -> list[pa.Array]:
    """Return the first columns, with empty cells where a row is short."""
    lengths = pc.list_value_length(batch.rows).to_numpy()
    cells, starts = batch.rows.flatten(), np.cumsum(lengths) - lengths
    if lengths.min(initial=width) >= width:
        return [cells.take(starts + column) for column in range(width)]
    return [
        cells.take(pa.array(starts + column, mask=column >= lengths)).fill_null("")
        for column in range(width)
    ]


def _without_repeated_header(table: pd.DataFrame, header: list[str]) -> pd.DataFrame:
    """Files joined end to end repeat their header."""
    repeated = np.ones(len(table), bool)
    for at, name in enumerate(header):
        repeated &= (table.iloc[:, at] == name).to_numpy(bool)
        if not repeated.any():
            return table
    warn(f"line {table.index[repeated][0]} repeats the header; skipped")
    return table[~repeated]
