"""From the rows of a text file or a sheet to a table: its header, its width, its line numbers."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.names import count_roles

SAMPLE_ROWS = 200
_BATCH_ROWS = 20_000
# A number or a date, as against a name.
_VALUE = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d[-+\d.,:/\seETZ]*|(?=.*\b\d{4}\b).*[a-z]{3}.*\d.*")


class Batch(NamedTuple):
    """Some rows, as an Arrow array of lists of text, and the line on which each starts."""

    rows: pa.Array
    lines: np.ndarray


def in_batches(numbered_rows: Iterable[tuple[int, list[str]]]) -> Iterator[Batch]:
    """Pack (line, cells) pairs into batches."""
    remaining = iter(numbered_rows)
    while pairs := list(islice(remaining, _BATCH_ROWS)):
        lines, rows = zip(*pairs, strict=True)
        yield Batch(pa.array(rows, pa.list_(pa.large_string())), np.array(lines))


def is_value(cell: str) -> bool:
    """Tell whether a cell holds a number or a date."""
    return _VALUE.fullmatch(cell) is not None


def is_usual_header(row: list[str]) -> bool:
    """Tell whether a row names columns that we know. ``i j 5`` is an edge between i and j."""
    return count_roles(row) >= (3 if any(map(is_value, row)) else 2)


def build_table(
    batches: Iterable[Batch], *, allow_short_rows: bool, last_comment: list[str] | None = None
) -> pd.DataFrame:
    """Return trimmed text cells, indexed by line. Without a header, columns are 1, 2, ..."""
    cleaned = (batch for batch in map(_trim, batches) if len(batch.lines))
    first = next(cleaned, None)
    if first is None:
        raise ValueError("the file has no rows; it needs one per edge: source, target and time")
    sample = first.rows[:SAMPLE_ROWS].to_pylist()
    header, start = _find_header(sample, first.lines)
    width = len(header) if header else _usual_width(sample[start:])
    if not header and last_comment and len(last_comment) == width and is_usual_header(last_comment):
        header = last_comment
    title = first.lines[: start - (header is not None and header is not last_comment)].tolist()

    pieces, lines, short = [], [], []
    for batch in chain([Batch(first.rows[start:], first.lines[start:])], cleaned):
        pieces.append(_to_columns(batch, width, allow_short_rows))
        lines.append(batch.lines)
        short.append(batch.lines[pc.list_value_length(batch.rows).to_numpy() < width])
    columns = [pa.chunked_array(chunks) for chunks in zip(*pieces, strict=True)]
    table = pd.DataFrame(
        dict(enumerate(map(pd.arrays.ArrowExtensionArray, columns), 1)), copy=False
    )
    table.index = pd.Index(np.concatenate(lines), name="line")
    if header:
        table.columns = [name or f"column {n}" for n, name in enumerate(header, 1)]
        table = _without_repeated_header(table, header)
    table.attrs["title_lines"] = title
    if len(short_lines := np.concatenate(short)):
        warnings.warn(
            f"{len(short_lines):,} row(s) have fewer than {width} cells, the first on line "
            f"{short_lines[0]}; their last cells were taken to be empty",
            stacklevel=2,
        )
    return table


def _trim(batch: Batch) -> Batch:
    """Strip the spaces around cells, and drop rows in which every cell is empty."""
    cells = pc.utf8_trim_whitespace(batch.rows.flatten()).cast(pa.large_string())
    offsets = batch.rows.offsets.to_numpy() - batch.rows.offsets[0].as_py()
    characters = np.concatenate([[0], np.cumsum(pc.binary_length(cells).to_numpy())])
    filled = np.diff(characters[offsets]) > 0
    rows = pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), cells)
    return Batch(rows if filled.all() else rows.filter(filled), batch.lines[filled])


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(map(len, rows))
    return max(widths, key=lambda width: (widths[width], width))


def _find_header(rows: list[list[str]], lines: np.ndarray) -> tuple[list[str] | None, int]:
    """Return the header, if there is one, and the position of the first row of data."""
    shapes = [tuple(is_value(cell) for cell in row if cell) for row in rows]
    typical = Counter(reversed(shapes)).most_common(1)[0][0]
    first_data = shapes.index(typical)
    named = [at for at, row in enumerate(rows) if is_usual_header(row)]
    if named and (named[0] <= first_data or first_data == 0 == sum(typical)):
        return rows[named[0]], named[0] + 1
    if named and count_roles(rows[named[0]]) >= 3:
        raise ValueError(
            f"line {lines[first_data]} looks like an edge, but the header comes later, on line "
            f"{lines[named[0]]}; move the header to the top"
        )
    width = len(typical)
    for at, (row, shape) in enumerate(zip(rows, shapes, strict=True)):
        if any(shape) and not (at < first_data and _is_title(row, shape, width)):
            above = at - 1
            if at and not any(shapes[above]) and len(shapes[above]) >= max(len(shape), 2):
                return rows[above], at
            return None, at
    return rows[first_data], first_data + 1


def _is_title(row: list[str], shape: tuple[bool, ...], width: int) -> bool:
    """Tell a title that holds a number from a faulty first edge, which has to be reported."""
    if row[0].startswith(("#", "%")):
        return len(shape) != width
    return len(shape) != width and not shape[0] and (len(shape) == 1 or len(shape) > width + 1)


def _to_columns(batch: Batch, width: int, allow_short_rows: bool) -> list[pa.Array]:
    lengths = pc.list_value_length(batch.rows).to_numpy()
    for at in np.flatnonzero(lengths != width if not allow_short_rows else lengths > width):
        row = batch.rows[at].as_py()
        if len(row) < width or any(row[width:]):
            raise ValueError(
                f"line {batch.lines[at]} has {len(row)} cells where {width} are expected: "
                f"{str(row)[:100]}; mend or delete it (a cell that holds the separator needs "
                "double quotes, and a comment starts with '# ')"
            )
    cells, starts = batch.rows.flatten(), np.cumsum(lengths) - lengths
    return [
        cells.take(pa.array(starts + column, mask=column >= lengths)).fill_null("")
        for column in range(width)
    ]


def _without_repeated_header(table: pd.DataFrame, header: list[str]) -> pd.DataFrame:
    """Files joined end to end repeat their header."""
    same = [(table.iloc[:, at] == name).to_numpy(bool) for at, name in enumerate(header)]
    repeated = np.logical_and.reduce(same)
    if not repeated.any():
        return table
    warnings.warn(f"line {table.index[repeated][0]} repeats the header; skipped", stacklevel=2)
    return table[~repeated]
