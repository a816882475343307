"""Text files: their separator, their comments and their quotes."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.header import is_usual_header, is_value
from sdcd.io.limits import check_memory
from sdcd.io.records import SAMPLE_ROWS, Batch, build_table, in_batches

_SPACE = " "  # stands for any run of spaces and tabs
_DELIMITERS = ("\t", ";", "|", ",", _SPACE)
_DELIMITER_NAMES = {"tab": "\t", r"\t": "\t", "space": _SPACE}
# The space after the mark keeps a node such as #python from being a comment.
_COMMENT = r"^\s*[#%]+( |$)"
_CHUNK_BYTES = 1 << 22

_Lines = Iterable[tuple[pa.Array, np.ndarray]]


def read_delimited(text: bytes, delimiter: str | None) -> pd.DataFrame:
    """Return the table in UTF-8 text; its ``attrs`` hold the delimiter and opening comments."""
    check_memory(n_rows=text.count(b"\n"))
    if declared := re.match(rb'"?sep=(.)"?[,;\t]*(?=\n)', text):  # Excel's hint
        delimiter, text = delimiter or declared[1].decode(), text[declared.end() :]
    head = text[: text.find(b"\n", 1 << 18) + 1 or None].decode().split("\n")
    filled = [line for line in head if line.strip()]
    sample = [line for line in filled if not re.match(_COMMENT, line)][:SAMPLE_ROWS]
    opening = filled[: filled.index(sample[0])] if sample else filled

    delimiter = _DELIMITER_NAMES.get(delimiter, delimiter) if delimiter else _sniff(sample)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ValueError(f"delimiter={delimiter!r} must be one character, 'tab' or 'space'")
    split = _split_quoted if b'"' in text else _split_plain
    table = build_table(
        split(_lines(text, len(opening)), delimiter),
        allow_short_rows=delimiter != _SPACE,
        last_comment=_cells(opening[-1].lstrip("#% "), delimiter) if opening else None,
    )
    table.attrs.update(
        delimiter=delimiter, comments=[s for s in opening + sample[:1] if s[0] in "#%"]
    )
    _warn_of_marked_rows(table)
    return table


def _cells(line: str, delimiter: str) -> list[str]:
    line = " ".join(line.split()) if delimiter == _SPACE else line
    row = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def _sniff(sample: list[str]) -> str:
    """Choose the delimiter that reveals a known header or else, most rows of one width."""

    def merit(delimiter: str) -> tuple[bool, bool, bool]:
        rows = [_cells(line, delimiter) for line in sample] or [[]]
        width, count = Counter(map(len, reversed(rows))).most_common(1)[0]
        regular = count >= len(rows) / 2
        return width > 1 and any(map(is_usual_header, rows)), regular and width > 2, width > 1

    best = max(_DELIMITERS, key=merit)
    # KONECT's lists mix tabs and spaces between plain numbers.
    numeric = all(
        is_value(cell) and not re.search("[:/]|.-", cell) for s in sample for cell in s.split()
    )
    mixed = any(re.search(r"\d +-?\d", line) for line in sample)
    return _SPACE if best == "\t" and numeric and mixed else best


def _lines(text: bytes, n_opening_comments: int) -> _Lines:
    """Yield chunks of lines with their numbers. Comments become blank lines."""
    start, line, comments = 0, 1, []
    while start < len(text):
        end = text.find(b"\n", start + _CHUNK_BYTES)
        end = len(text) if end < 0 else end
        lines = pc.split_pattern(pa.array([text[start:end]], pa.large_string()), "\n").flatten()
        numbers = np.arange(line, line + len(lines))
        is_comment = pc.match_substring_regex(lines, _COMMENT)
        comments.extend(numbers[np.asarray(is_comment)].tolist())
        yield pc.if_else(is_comment, "", lines), numbers
        start, line = end + 1, line + len(lines)
    if later := comments[n_opening_comments:]:
        warnings.warn(
            f"skipped {len(later):,} comment(s), the first on line {later[0]}", stacklevel=2
        )


def _split_plain(chunks: _Lines, delimiter: str) -> Iterator[Batch]:
    for lines, numbers in chunks:
        if delimiter == _SPACE:
            yield Batch(pc.ascii_split_whitespace(pc.utf8_trim_whitespace(lines)), numbers)
        else:
            yield Batch(pc.split_pattern(lines, delimiter), numbers)


def _split_quoted(chunks: _Lines, delimiter: str) -> Iterator[Batch]:
    lines = chain.from_iterable(chunk.to_pylist() for chunk, _ in chunks)
    if delimiter == _SPACE:
        lines = chain(line.replace("\t", " ").strip() for line in lines)
    ended = (f"{line}\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)

    def numbered_rows() -> Iterator[tuple[int, list[str]]]:
        line = 1
        try:
            for row in reader:
                yield line, row
                line = reader.line_num + 1
        except csv.Error as error:
            raise ValueError(
                f"line {line} opens a double quote that does not close at the end of its cell; "
                'quote the whole cell, and write a quote inside it as ""'
            ) from error

    return in_batches(numbered_rows())


def _warn_of_marked_rows(table: pd.DataFrame) -> None:
    """A mark that only the first column ever shows is more likely a comment than a hashtag."""
    first, *others = (pa.array(table.iloc[:, at]) for at in range(min(3, table.shape[1])))
    for mark in "#%":
        marked = pc.starts_with(first, mark)
        if pc.any(marked).as_py() and not any(
            pc.any(pc.starts_with(o, mark)).as_py() for o in others
        ):
            warnings.warn(
                f"line {table.index[np.asarray(marked)][0]} starts with {mark} and was read as an "
                f"edge; to make it a comment, put a space after the {mark}",
                stacklevel=2,
            )
