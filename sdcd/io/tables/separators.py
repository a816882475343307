"""Telling which character separates the cells of a text file."""

import csv
import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from sdcd.io.tables.header import is_usual_header, is_value
from sdcd.warning import option

SPACE = " "  # as a delimiter, any run of spaces and tabs
_DELIMITERS = ("\t", ";", ",", "|", SPACE)  # the earlier wins a tie
_NAMES = {"tab": "\t", r"\t": "\t", "space": SPACE}
# A tab, or a comma or semicolon as neither prose nor a number has it.
_TIGHT = re.compile(r"\t|[^\d\s][,;]\S|\S[,;][^\d\s]|\d;\d")
_DECIMAL_COMMAS = re.compile(r"([^, |]+[ |]+){2,}(-?\d++,\d++[ |]*)+")


class _Merit(NamedTuple):
    """What speaks for a delimiter, the weightiest first."""

    shows_header: bool
    is_between_cells: bool
    gives_three_columns: bool  # or more, in most rows
    gives_two_columns: bool
    is_in_first_row: bool  # unlike the separator of a list inside a cell, if that is a header
    shows_value: bool


def choose_delimiter(given: str | None, sample: list[str]) -> str:
    """Return the delimiter that the user named or else, the one that these lines suggest."""
    delimiter = _NAMES.get(given, given) if given else _likeliest(sample)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ValueError(
            f"{option('delimiter', delimiter)} must be one character, 'tab' or 'space'"
        )
    return delimiter


def split_sample(lines: list[str], delimiter: str) -> list[list[str]]:
    """Return the rows before any stray quote, or else an empty one."""
    if delimiter == SPACE:
        lines = [" ".join(line.split()) for line in lines]
    else:
        lines = [re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', line) for line in lines]
    rows, ended = [], (f"{line}\n" for line in lines)
    with suppress(csv.Error):
        for row in csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True):
            rows.append([cell.strip() for cell in row] or [""])
    return rows or [[""]]


def _likeliest(sample: list[str]) -> str:
    splits = {delimiter: split_sample(sample, delimiter) for delimiter in _DELIMITERS}
    merits = {delimiter: _merit(delimiter, rows, sample) for delimiter, rows in splits.items()}
    best = max(merits, key=merits.__getitem__)
    merit, spaced = merits[best], splits[SPACE]
    if best == SPACE or not (merit.is_in_first_row or merit.shows_header):
        best = next((x for x in _DELIMITERS[:-1] if _joins_two(x, splits[x], sample)), best)
    is_spaced = len(set(map(len, spaced))) == 1 and all(any(map(is_value, x)) for x in spaced)
    if best == "|" and is_spaced and not (merits[best].shows_header or merits[best].shows_value):
        return SPACE  # TP53|7157 MDM2|4193 2020
    # KONECT's lists mix tabs and spaces between plain numbers.
    numeric = all(is_value(x) and not re.search("[:/]|.-", x) for row in spaced for x in row)
    mixed = any(re.search(r"\d +-?\d", line) for line in sample)
    return SPACE if best == "\t" and numeric and mixed else best


def _merit(delimiter: str, rows: list[list[str]], sample: list[str]) -> _Merit:
    width, count = Counter(map(len, reversed(rows))).most_common(1)[0]
    is_regular = width > 1 and count >= len(rows) / 2
    # Prose has words such as "from" and "to" as well, but among the file's real separators.
    headers = [row for row in rows if len(row) > 1 and is_usual_header(row)]
    headers = [row for row in headers if not any(map(_TIGHT.search, row))]
    if delimiter == SPACE and re.search(r"[\t,;|]", "".join(sample[len(sample) // 2 :])):
        headers = [row for row in headers if row is rows[0] and "|" not in row[0]]
        headers = [row for row in headers if is_regular and len(row) <= width + 1]
    if delimiter in ("|", SPACE):
        hides_another = [any(map(_TIGHT.search, row)) for row in rows]
        has_clean_header = len(rows[0]) == width and not hides_another[0]
        is_within_cells = 3 * sum(hides_another) >= len(rows) and not has_clean_header
    else:
        is_within_cells = delimiter == "," and all(map(_DECIMAL_COMMAS.fullmatch, sample[-3:]))
    return _Merit(
        shows_header=width > 1 and bool(headers),
        is_between_cells=width > 1 and not is_within_cells,
        gives_three_columns=is_regular and width > 2,
        gives_two_columns=width > 1,
        is_in_first_row=len(rows[0]) == width and delimiter != SPACE,
        shows_value=any(map(_is_plain_value, rows[-1])),
    )


def _is_plain_value(cell: str) -> bool:
    return is_value(cell) and not re.search(r",|^\d+ \d+$", cell)


def _joins_two(delimiter: str, rows: list[list[str]], sample: list[str]) -> bool:
    """Tell whether each line is two cells with spaces in them, as in ``Ann Lee,Bo Chan``."""
    if any(len(row) != 2 for row in rows):
        return False
    if delimiter == "\t":  # a tab may be just another space between numbers
        return not all(any(map(is_value, line.split())) for line in sample)
    return not all(re.search(r"\d,\d", line) for line in sample)
