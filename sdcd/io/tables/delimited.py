"""Text files: their separator and their comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.limits import check_memory
from sdcd.io.tables.header import is_usual_header, is_value
from sdcd.io.tables.records import SAMPLE_ROWS, Sheet, trimmed
from sdcd.io.tables.splitting import SPACE, Lines, split_cells, split_lines
from sdcd.warning import option, warn

_DELIMITERS = ("\t", ";", "|", ",", SPACE)
_DELIMITER_NAMES = {"tab": "\t", r"\t": "\t", "space": SPACE}
# The space after the mark keeps a node such as #python from being a comment.
_COMMENT = r"^\s*[#%]+( |$)"
_DATE_AND_CLOCK = r"(\d[-/.]\d\d?[-/.]\d+) (?=\d\d?:\d\d)"
_CHUNK_BYTES = 1 << 20


def split_text(text: bytes, delimiter: str | None) -> Sheet:
    """Return the rows of UTF-8 text; their notes hold the delimiter and opening comments."""
    check_memory(n_rows=text.count(b"\n"))
    if declared := re.match(rb'"?sep=(.)"?[,;\t]*(?=\n)', text):  # Excel's hint
        delimiter, text = delimiter or declared[1].decode(), text[declared.end() :]
    text, header = _without_dictionaries(text)
    head = text[: text.find(b"\n", 1 << 18) + 1 or None].decode().split("\n")
    filled = [line for line in head if line.strip()]
    sample = [line for line in filled if not re.match(_COMMENT, line)][:SAMPLE_ROWS]
    opening = filled[: filled.index(sample[0])] if sample else filled

    delimiter = _DELIMITER_NAMES.get(delimiter, delimiter) if delimiter else _sniff(sample)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ValueError(
            f"{option('delimiter', delimiter)} must be one character, 'tab' or 'space'"
        )
    if delimiter == SPACE and _has_split_dates(sample):
        text = re.sub(_DATE_AND_CLOCK.encode(), rb"\1T", text)
    batches = trimmed(split_cells(_lines(text, len(opening)), delimiter))
    first = list(islice(batches, 1))
    comments = [line for line in opening + sample[:1] if line[0] in "#%"]
    return Sheet(
        first[0].rows[:SAMPLE_ROWS].to_pylist() if first else [],
        chain(first, batches),
        spaced=delimiter == SPACE,
        last_comment=_cells(opening[-1].lstrip("#% "), delimiter) if opening else header,
        notes={"delimiter": delimiter, "comments": comments},
    )


def _without_dictionaries(text: bytes) -> tuple[bytes, list[str] | None]:
    """Keep only the weight of ``a b {'weight': 2}``, as networkx writes it; name the columns."""
    if not re.match(rb"\S+ \S+ \{('.*)?\}(\n|$)", text):
        return text, None
    text = re.sub(rb"(?m) \{.*?'weight': (?:np\.\w+\()?([^,})]+).*\}$", rb" \1", text)
    return re.sub(rb"(?m) \{.*\}$", b" 1", text), ["source", "target", "weight"]


def _cells(line: str, delimiter: str) -> list[str]:
    line = " ".join(line.split()) if delimiter == SPACE else line
    row = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def _sniff(sample: list[str]) -> str:
    """Choose the delimiter that reveals a known header or else, most rows of one width."""

    def merit(delimiter: str) -> tuple[bool, ...]:
        rows = [_cells(line, delimiter) for line in sample] or [[]]
        width, count = Counter(map(len, reversed(rows))).most_common(1)[0]
        regular = count >= len(rows) / 2
        is_known = width > 1 and any(map(is_usual_header, rows))
        # The separator of a list inside a cell may be regular too, but the header lacks it.
        is_in_header = len(rows[0]) == width and delimiter != SPACE
        return is_known, regular and width > 2, width > 1, is_in_header

    best = max(_DELIMITERS, key=merit)
    if best == SPACE and (
        pair := next((d for d in _DELIMITERS[:-1] if _joins_two(d, sample)), None)
    ):
        return pair
    # KONECT's lists mix tabs and spaces between plain numbers.
    numeric = all(
        is_value(cell) and not re.search("[:/]|.-", cell) for s in sample for cell in s.split()
    )
    mixed = any(re.search(r"\d +-?\d", line) for line in sample)
    return SPACE if best == "\t" and numeric and mixed else best


def _joins_two(delimiter: str, sample: list[str]) -> bool:
    """Tell whether each line is two names with spaces in them, as in ``Ann Lee,Bo Chan``."""
    if not sample or any(len(_cells(line, delimiter)) != 2 for line in sample):
        return False
    if delimiter == "\t":  # a tab may be just another space between numbers
        return not all(any(map(is_value, line.split())) for line in sample)
    return not all(re.search(r"\d,\d", line) for line in sample)


def _has_split_dates(sample: list[str]) -> bool:
    """Tell whether the space in ``2020-03-14 15:09`` lies within a cell."""
    joined = [re.sub(_DATE_AND_CLOCK, r"\1T", line) for line in sample]
    headers = [row for row in map(str.split, sample) if is_usual_header(row)]
    return joined != sample and all(len(row) == len(joined[-1].split()) for row in headers)


def _lines(text: bytes, n_opening_comments: int) -> Iterator[Lines]:
    """Yield chunks of lines with their numbers. Comments become blank lines."""
    start, line, comments = 0, 1, []
    while start < len(text):
        end = text.find(b"\n", start + _CHUNK_BYTES)
        end = len(text) if end < 0 else end
        chunk = text[start:end]
        numbers = np.arange(line, line + chunk.count(b"\n") + 1)
        if b"#" in chunk or b"%" in chunk:
            lines = split_lines(chunk)
            is_comment = pc.match_substring_regex(lines, _COMMENT)
            if own := numbers[np.asarray(is_comment)].tolist():
                comments += own
                chunk = "\n".join(pc.if_else(is_comment, "", lines).to_numpy(False)).encode()
        yield chunk, numbers
        start, line = end + 1, line + len(numbers)
    if later := comments[n_opening_comments:]:
        warn(f"skipped {len(later):,} comment(s), the first on line {later[0]}")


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
                f"edge; to make it a comment, put a space after the {mark}"
            )
