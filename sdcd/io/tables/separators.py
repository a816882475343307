"""Telling which character separates the cells of a text file."""

import csv
import re
from collections import Counter
from contextlib import suppress

from sdcd.io.tables.header import is_usual_header, is_value
from sdcd.warning import option

SPACE = " "  # as a delimiter, any run of spaces and tabs
_DELIMITERS = ("\t", ";", ",", "|", SPACE)  # the earlier wins a tie
_NAMES = {"tab": "\t", r"\t": "\t", "space": SPACE}
# A tab, or a comma or semicolon as neither prose nor a number has it.
_TIGHT = re.compile(r"\t|[^\d\s][,;]\S|\S[,;][^\d\s]|\d;\d")


def choose_delimiter(given: str | None, sample: list[str]) -> str:
    """Return the delimiter that the user named or else, the one that these lines suggest."""
    delimiter = _NAMES.get(given, given) if given else _likeliest(sample)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ValueError(
            f"{option('delimiter', delimiter)} must be one character, 'tab' or 'space'"
        )
    return delimiter


def split_sample(lines: list[str], delimiter: str) -> list[list[str]]:
    """Return at least one row. A wrong delimiter or a stray quote is no error here."""
    if delimiter == SPACE:
        lines = [" ".join(line.split()) for line in lines]
    rows = []
    with suppress(csv.Error):
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            rows.append([cell.strip() for cell in row] or [""])
    return rows or [[""]]


def _likeliest(sample: list[str]) -> str:
    """Choose the delimiter that reveals a known header or else, most rows of one width."""
    splits = {delimiter: split_sample(sample, delimiter) for delimiter in _DELIMITERS}

    def merit(delimiter: str) -> tuple[bool, ...]:
        rows = splits[delimiter]
        width, count = Counter(map(len, reversed(rows))).most_common(1)[0]
        is_regular = width > 1 and count >= len(rows) / 2
        # Prose has words such as "from" and "to" as well, but among the file's real separators.
        headers = [row for row in rows if is_usual_header(row) and not _hides_separator(row)]
        if delimiter == SPACE:
            headers = [row for row in headers if is_regular and len(row) <= width + 1]
        is_inside_cells = delimiter in ("|", SPACE) and all(map(_hides_separator, rows[-3:]))
        # The separator of a list inside a cell may be regular too, but the header lacks it.
        is_in_header = len(rows[0]) == width and delimiter != SPACE
        return (
            width > 1 and bool(headers),
            width > 1 and not is_inside_cells,
            is_regular and width > 2,
            width > 1,
            is_in_header,
            any(map(_is_plain_value, rows[-1])),
        )

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    best = max(merits, key=merits.__getitem__)
    is_known, *_, is_in_header, has_value = merits[best]
    if not is_in_header and (best == SPACE or not is_known):
        best = next((x for x in _DELIMITERS[:-1] if _joins_two(x, splits[x], sample)), best)
    spaced = splits[SPACE]
    is_spaced = len(set(map(len, spaced))) == 1 and all(any(map(is_value, x)) for x in spaced)
    if best == "|" and is_spaced and not (is_known or has_value):  # TP53|7157 MDM2|4193 2020
        return SPACE
    # KONECT's lists mix tabs and spaces between plain numbers.
    numeric = all(is_value(x) and not re.search("[:/]|.-", x) for row in spaced for x in row)
    mixed = any(re.search(r"\d +-?\d", line) for line in sample)
    return SPACE if best == "\t" and numeric and mixed else best


def _hides_separator(row: list[str]) -> bool:
    return any(map(_TIGHT.search, row))


def _is_plain_value(cell: str) -> bool:
    return is_value(cell) and not re.search(r",|^\d+ \d+$", cell)


def _joins_two(delimiter: str, rows: list[list[str]], sample: list[str]) -> bool:
    """Tell whether each line is two cells with spaces in them, as in ``Ann Lee,Bo Chan``."""
    if any(len(row) != 2 for row in rows):
        return False
    if delimiter == "\t":  # a tab may be just another space between numbers
        return not all(any(map(is_value, line.split())) for line in sample)
    return not all(re.search(r"\d,\d", line) for line in sample)
