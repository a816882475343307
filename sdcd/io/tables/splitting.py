"""Cutting lines into cells: with Arrow while each line is a whole row, else with `csv`."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.tables.records import Batch, in_batches

SPACE = " "  # as a delimiter, any run of spaces and tabs
Lines = tuple[bytes, np.ndarray]  # consecutive lines without the last line end, and their numbers

_CUT = "\x1f"  # ASCII's unit separator


def split_cells(chunks: Iterator[Lines], delimiter: str) -> Iterator[Batch]:
    """Yield the rows of each chunk of lines."""
    for text, numbers in chunks:
        if b'"' not in text:
            yield Batch(_split_plain(text, delimiter), numbers)
        elif _are_whole_rows(lines := split_lines(text), delimiter):
            yield Batch(_split_quoted(lines, delimiter), numbers)
        else:
            # A cell may now run on into the next chunk, so one reader takes all the rest.
            rest = chain([lines], (split_lines(later) for later, _ in chunks))
            yield from in_batches(_numbered_rows(rest, int(numbers[0]), delimiter))


def split_lines(text: bytes) -> pa.Array:
    """Return the lines of UTF-8 text."""
    return _cut(text, b"\n")[0]


def _cut(text: bytes, marks: bytes) -> tuple[pa.Array, np.ndarray]:
    """Return the pieces between any of some ASCII marks, and the mark after each but the last.

    Arrow's own splitting searches for a pattern, and takes several times as long.
    """
    characters = np.frombuffer(text, np.uint8)
    is_mark = characters == marks[0]
    for mark in marks[1:]:
        is_mark |= characters == mark
    ends, data = np.flatnonzero(is_mark), text.translate(None, marks)
    offsets = np.concatenate([[0], ends - np.arange(len(ends)), [len(data)]], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.large_string(), len(ends) + 1, buffers), characters[ends]


def _split_plain(text: bytes, delimiter: str) -> pa.Array:
    if delimiter == SPACE:
        return pc.ascii_split_whitespace(pc.utf8_trim_whitespace(split_lines(text)))
    if not delimiter.isascii():
        return pc.split_pattern(split_lines(text), delimiter)
    cells, marks = _cut(text, b"\n" + delimiter.encode())
    offsets = np.concatenate([[0], np.flatnonzero(marks == ord("\n")) + 1, [len(cells)]])
    return pa.ListArray.from_arrays(offsets.astype(np.int32), cells)


def _are_whole_rows(lines: pa.Array, delimiter: str) -> bool:
    if delimiter == SPACE or not delimiter.isascii():
        return False
    between = re.escape(delimiter)
    cell = f'( *"([^"{_CUT}]|"")*" *|[^"{_CUT}{between}]*)'
    return pc.all(pc.match_substring_regex(lines, f"^{cell}({between}{cell})*$")).as_py()


def _split_quoted(lines: pa.Array, delimiter: str) -> pa.Array:
    """In whole rows, a delimiter ends a cell if an even number of quotes comes before it."""
    _, offsets, data = lines.buffers()
    starts = np.frombuffer(offsets, np.int64, len(lines) + 1)
    characters = np.frombuffer(data, np.uint8, starts[-1]).copy()
    is_quote = characters == ord('"')
    characters[(characters == ord(delimiter)) & ~np.logical_xor.accumulate(is_quote)] = ord(_CUT)
    # All quotes go but the second of each "", which seems to open right after one has closed.
    quotes = np.flatnonzero(is_quote)
    reopening = quotes[2::2][quotes[2::2] == quotes[1:-1:2] + 1]
    opens_line = starts[np.searchsorted(starts, reopening)] == reopening  # no line ends are stored
    is_quote[reopening[~opens_line]] = False
    starts = starts - np.searchsorted(quotes[is_quote[quotes]], starts)
    buffers = [None, pa.py_buffer(starts), pa.py_buffer(characters[~is_quote])]
    return pc.split_pattern(pa.Array.from_buffers(lines.type, len(lines), buffers), _CUT)


def _numbered_rows(
    chunks: Iterator[pa.Array], first_line: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    lines = chain.from_iterable(chunk.to_pylist() for chunk in chunks)
    if delimiter == SPACE:
        lines = chain(line.replace("\t", " ").strip() for line in lines)
    ended = (f"{line}\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = first_line
    try:
        for row in reader:
            yield line, row
            line = first_line + reader.line_num
    except csv.Error as error:
        raise ValueError(
            f"line {line} opens a double quote that does not close at the end of its cell; "
            'quote the whole cell, and write a quote inside it as ""'
        ) from error
