"""Text files: their comments, their padding and their rows."""

import codecs
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import dropwhile, islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from sdcd.io.limits import check_memory
from sdcd.io.tables.header import is_usual_header, is_value
from sdcd.io.tables.records import SAMPLE_ROWS, Batch, Sheet, top_rows, trimmed
from sdcd.io.tables.separators import SPACE, choose_delimiter, split_sample
from sdcd.warning import warn

# The space after the mark keeps a node such as #python from being a comment.
_COMMENT = r"[ \t]*[#%]+(?: .*)?$"
_DATE_AND_CLOCK = r"(\d[-/.]\d\d?[-/.]\d+) (?=\d\d?:\d\d)"
_QUOTED = rb'"(?:[^"]++|"")*+"'
_HEAD_BYTES, _CACHED = 1 << 18, 1 << 17
_BLOCK_BYTES = 1 << 20  # no row may be longer


def split_text(text: bytes, delimiter: str | None) -> Sheet:
    """Return the rows of UTF-8 text; their notes hold the delimiter and opening comments."""
    text = with_plain_lines(text)
    if declared := re.match(rb'"?sep=(.)"?[,;\t]*(?=\n)', text):  # Excel's hint
        delimiter, text = delimiter or declared[1].decode(), text[declared.end() :]
    text, header = _without_dictionaries(text if text.endswith(b"\n") else text + b"\n")
    head = text[: text.find(b"\n", _HEAD_BYTES) + 1 or None].decode().split("\n")
    is_marked = re.compile(_COMMENT).match
    body = dropwhile(is_marked, filter(str.strip, head))
    # A marked line that closes a quote is the end of a cell.
    unmarked = (line for line in body if not is_marked(line) or line.count('"') % 2)
    sample = list(islice(unmarked, SAMPLE_ROWS))
    delimiter = choose_delimiter(delimiter, sample)
    rows = split_sample(sample, delimiter)
    names = {cell for row in rows for cell in row}

    def is_comment(line: str) -> bool:
        return bool(is_marked(line)) and not _is_row(line, delimiter, rows, names)

    n_opening = head.index(sample[0]) if sample else len(head)
    if not any(map(is_usual_header, rows)):
        filled = (at for at, line in enumerate(head) if line.strip() and not is_comment(line))
        n_opening = next(filled, n_opening)
    opening = [line for line in head[:n_opening] if line.strip()]
    if opening:
        text = text[len("\n".join(head[:n_opening]).encode()) + 1 :]
        header = split_sample([opening[-1].lstrip("#% ")], delimiter)[0]
    first_line = n_opening + 1 if opening else 1

    text = _without_comments(text, delimiter, is_comment, first_line)
    text = _without_padding(text, delimiter)
    if delimiter == SPACE and _has_split_dates(sample):
        text = re.sub(_DATE_AND_CLOCK.encode(), rb"\1T", text)
    width = Counter(map(len, rows)).most_common(1)[0][0]
    batches = list(trimmed(_read_rows(text, delimiter, width, first_line))) if sample else []
    comments = [line for line in opening + sample[:1] if line[0] in "#%"]
    return Sheet(
        list(top_rows(batches).values()),
        batches,
        spaced=delimiter == SPACE,
        last_comment=header,
        notes={"delimiter": delimiter, "comments": comments},
    )


def with_plain_lines(text: bytes) -> bytes:
    """Return UTF-8 text with Unix line ends, and without the marks of a file's start and end."""
    if b"\xef" in text:  # files joined end to end have byte-order marks in the middle too
        text = text.replace(codecs.BOM_UTF8, b"")
    if b"\r" in text:
        has_lone_returns = _count_bytes(text, b"\r") > _count_bytes(text, b"\r\n")
        text = re.sub(rb"\r\n?", b"\n", text) if has_lone_returns else text.replace(b"\r", b"")
    return text.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def _count_bytes(text: bytes, wanted: bytes) -> int:
    """Count a byte, or a pair of bytes. `bytes.count` takes a third of the time of parsing."""
    characters, count = np.frombuffer(text, np.uint8), 0
    for start in range(0, len(text), _CACHED):
        last = characters[start + len(wanted) - 1 :][:_CACHED]
        first = characters[start:][: len(last)]
        count += int(np.count_nonzero((first == wanted[0]) & (last == wanted[-1])))
    return count


def _read_rows(text: bytes, delimiter: str, width: int, first_line: int) -> Iterator[Batch]:
    """Arrow reads rows of one width at a time, and hands back the others."""
    n_lines = _count_bytes(text, b"\n")
    check_memory(n_rows=n_lines)
    if not delimiter.isascii():  # Arrow takes a single byte
        text = _sub_unquoted(re.escape(delimiter.encode()), lambda _: b"\x1f", text, delimiter)
        delimiter = "\x1f"
    odd_rows: list[csv.InvalidRow] = []
    try:
        columns = _read_columns(text, delimiter, width, odd_rows)
    except pa.ArrowInvalid as error:
        _check_quotes(text, delimiter, first_line)
        raise ValueError(f"a row is too long to be an edge ({error}); mend it") from error
    n_rows = len(columns[0]) + len(odd_rows)
    lines = np.arange(first_line, first_line + n_rows)
    odd_places = [row.number - 1 for row in odd_rows]
    if n_rows < n_lines or text[text.rfind(b"\n", 0, -1) + 1 :].count(b'"') % 2:
        _check_quotes(text, delimiter, first_line)
        n_breaks = np.zeros(n_rows, int)  # within each row's cells
        is_even = np.isin(np.arange(n_rows), odd_places, invert=True)
        n_breaks[is_even] = sum(pc.count_substring(x, "\n").to_numpy() for x in columns)
        n_breaks[odd_places] = [row.text.count("\n") for row in odd_rows]
        lines += n_breaks.cumsum() - n_breaks
    yield Batch(columns, np.delete(lines, odd_places) if odd_rows else lines)

    by_width = defaultdict(list)
    for row in odd_rows:
        by_width[row.actual_columns].append(row)
    for other_width, rows in by_width.items():
        text = "".join(f"{row.text}\n" for row in rows).encode()
        columns = _read_columns(text, delimiter, other_width, [])
        yield Batch(columns, lines[[row.number - 1 for row in rows]])


def _read_columns(
    text: bytes, delimiter: str, width: int, odd_rows: list[csv.InvalidRow]
) -> list[pa.ChunkedArray]:
    """Return the rows of this width as columns of text, and add the others to ``odd_rows``."""

    def set_aside(row: csv.InvalidRow) -> str:
        odd_rows.append(row)
        return "skip"

    names = list(map(str, range(width)))
    block_size = _BLOCK_BYTES * min(1 + width // 100, 100)  # a matrix's columns would be crumbs
    return csv.read_csv(
        pa.BufferReader(text),
        # Only on one thread does Arrow number the rows.
        csv.ReadOptions(column_names=names, use_threads=False, block_size=block_size),
        csv.ParseOptions(
            delimiter=delimiter,
            newlines_in_values=b'"' in text,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False),
    ).columns


def _check_quotes(text: bytes, delimiter: str, first_line: int) -> None:
    """Arrow lets a stray quote swallow the rows up to the next one."""
    end = re.escape(delimiter.encode()) + rb"\n"
    cell = rb'(?:%b *|"[^"\n]*+"[^%b]*+|(?!")[^%b]*+)[%b]' % (_QUOTED, end, end, end)
    sound = re.match(rb"(?:%b)*+" % cell, text)
    if sound and sound.end() < len(text):
        line = first_line + text.count(b"\n", 0, sound.end())
        raise ValueError(
            f"line {line} opens a double quote that does not close at the end of its cell; "
            'quote the whole cell, and write a quote inside it as ""'
        )


def _sub_unquoted(
    pattern: bytes, replace: Callable[[re.Match[bytes]], bytes], text: bytes, delimiter: str
) -> bytes:
    """Replace a pattern wherever it lies outside the quoted cells."""
    quoted = rb"(?:^|(?<=%b)|(?<= ))(%b)" % (re.escape(delimiter.encode()), _QUOTED)
    return re.sub(rb"(?m)%b|%b" % (quoted, pattern), lambda x: x[1] or replace(x), text)


def _without_padding(text: bytes, delimiter: str) -> bytes:
    """Drop the spaces that Arrow would take for cells, or that would hide an opening quote."""
    if delimiter == SPACE:
        text = text.replace(b"\t", b" ").lstrip(b" ")
        if any(_count_bytes(text, padding) for padding in (b"  ", b" \n", b"\n ")):
            return _sub_unquoted(rb'[^"]++', _squeezed, text, delimiter)
    elif b" " in text and b'"' in text and _count_bytes(text, b' "'):
        padding = rb'(?:^|(?<=%b)) +(?=")' % re.escape(delimiter.encode())
        return _sub_unquoted(padding, lambda _: b"", text, delimiter)
    return text


def _squeezed(unquoted: re.Match[bytes]) -> bytes:
    text = unquoted[0]
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    return text.replace(b" \n", b"\n").replace(b"\n ", b"\n")


def _without_comments(
    text: bytes, delimiter: str, is_comment: Callable[[str], bool], first_line: int
) -> bytes:
    """Make blank lines of the comments among the rows."""
    comment, starts = _COMMENT.encode(), []
    if not ((b"#" in text or b"%" in text) and re.search(rb"(?m)\n" + comment, text)):
        return text

    def blank(line: re.Match[bytes]) -> bytes:
        if not is_comment(line[0].decode()):
            return line[0]
        starts.append(line.start())
        return b""

    kept = _sub_unquoted(b"^" + comment, blank, text, delimiter)
    if starts:
        line = first_line + text.count(b"\n", 0, starts[0])
        warn(f"skipped {len(starts):,} comment(s), the first on line {line}")
    return kept


def _is_row(line: str, delimiter: str, sample: list[list[str]], names: set[str]) -> bool:
    """Tell whether a marked line is a row, as ``# 1 Club,a,2020`` is, and not one put aside."""
    first, *others = split_sample([line], delimiter)[0]
    if first in names:
        return delimiter != SPACE and len(others) + 1 == len(sample[-1])
    unmarked = first.lstrip("#% ")
    if delimiter == SPACE or unmarked in names or (is_value(unmarked) and is_value(sample[-1][0])):
        return False
    shape = list(map(is_value, others))
    return any(shape == list(map(is_value, row[1:])) for row in sample[len(sample) // 2 :])


def _without_dictionaries(text: bytes) -> tuple[bytes, list[str] | None]:
    """Keep only the weight of ``a b {'weight': 2}``, as networkx writes it; name the columns."""
    if not re.match(rb"\S+ \S+ \{('.*)?\}(\n|$)", text):
        return text, None
    text = re.sub(rb"(?m) \{.*?'weight': (?:np\.\w+\()?([^,})]+).*\}$", rb" \1", text)
    return re.sub(rb"(?m) \{.*\}$", b" 1", text), ["source", "target", "weight"]


def _has_split_dates(sample: list[str]) -> bool:
    """Tell whether the space in ``2020-03-14 15:09`` lies within a cell."""
    joined = [re.sub(_DATE_AND_CLOCK, r"\1T", line) for line in sample]
    headers = [row for row in map(str.split, sample) if is_usual_header(row)]
    return joined != sample and all(len(row) == len(joined[-1].split()) for row in headers)


def warn_of_marked_rows(table: pd.DataFrame) -> None:
    """A mark that only the first column ever shows is more likely a comment than a hashtag."""
    first, *others = (pa.array(table.iloc[:, at]) for at in range(min(3, table.shape[1])))
    for mark in "#%":
        marked = pc.starts_with(first, mark)
        if pc.any(marked).as_py() and not any(
            pc.any(pc.starts_with(o, mark)).as_py() for o in others
        ):
            warn(
                f"line {table.index[np.asarray(marked)][0]} starts with {mark} and was read as an "
                "edge; if it is a comment, delete it"
            )
