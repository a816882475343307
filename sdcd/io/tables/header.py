"""Telling a file's title, header and first edge apart."""

import re
from collections import Counter
from typing import NamedTuple

from sdcd.io.tables.names import (
    FALLBACK_NAMES,
    LABEL_NAMES,
    count_roles,
    find_label_columns,
    plain,
    role_of,
)
from sdcd.warning import warn

_NUMBER_OR_DATE = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d[-+\d.,:/\seETZ]*(?i:[ap]m|utc)?")
_NAMED_MONTH = re.compile(
    r"(?i)\[?(\w+,? )?(\d+\w*[ /-])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"\w*[ ,./-]+\d.*"
)
_NEARLY_ALL = 0.9


class Top(NamedTuple):
    """What the first rows show."""

    header: list[str] | None
    width: int
    start: int  # the position of the first edge among the rows
    title_lines: list[int]


def is_value(cell: str) -> bool:
    """Tell whether a cell holds a number or a date, as against a name."""
    return bool(_NUMBER_OR_DATE.fullmatch(cell) or _NAMED_MONTH.fullmatch(cell))


def is_usual_header(row: list[str]) -> bool:
    """Tell whether a row names columns that we know. ``i j 5`` is an edge between i and j."""
    return count_roles(row) >= (3 if any(map(is_value, row)) else 2)


def find_header(
    rows: list[list[str]], lines: list[int], last_comment: list[str] | None, spaced: bool
) -> Top:
    """Find the header among the first rows or, failing that, in the comment just above them.

    ``spaced`` tells that spaces separate the cells, so that a title has several too.
    """
    is_header = is_usual_header if any(map(is_usual_header, rows)) else _is_label_header
    for at, row in enumerate(rows):
        if not is_header(row):
            continue
        edges = [line for line, above in zip(lines, rows[:at], strict=False) if _fits(above, row)]
        if not edges:
            row = _lengthened(row, rows[at + 1 :], lines[at]) or row
            return Top(row, len(row), at + 1, lines[:at])
        if count_roles(row) >= 3:
            raise ValueError(
                f"line {edges[0]} looks like an edge, but the header comes later, on line "
                f"{lines[at]}; move the header to the top"
            )
        break

    widths = Counter(_filled(row) for row in rows)
    usual = max(widths, key=lambda width: (widths[width], width))
    start = next((at for at, row in enumerate(rows) if _may_be_edge(row, usual)), None)
    if usual == 2 and not all(any(map(is_value, row)) for row in rows[1:] or rows):
        # Nothing tells a pair of names from a header.
        start = next(at for at, row in enumerate(rows) if _filled(row) == 2)
    if start is None:  # no times that we know, so the first full row has to be the header
        start = 1 + next(at for at, row in enumerate(rows) if _filled(row) >= usual)
    above = rows[start - 1] if start else []
    # pandas leaves the name of its index column empty.
    is_full = len(above) >= usual and _filled(above) >= max(2, usual - 1)
    if is_full and not any(map(is_value, above)):
        top = Top(above, len(above), start, lines[: start - 1])
    elif _may_be_short_header(above, spaced) and (
        header := _lengthened(above[: extent(above)], rows[start:], lines[start - 1])
    ):
        top = Top(header, len(header), start, lines[: start - 1])
    else:
        width = Counter(map(len, reversed(rows[start:] or rows))).most_common(1)[0][0]
        commented = last_comment and len(last_comment) == width and is_usual_header(last_comment)
        top = Top(last_comment if commented else None, width, start, lines[:start])
    counting = [str(number) for number in range(top.width)]
    if not top.header and top.width > 2 and rows[0] == counting:
        warn(
            f"line {lines[0]} was read as an edge; if {', '.join(counting)} are the names that "
            "pandas gave the columns, delete it"
        )
    for line, row in zip(top.title_lines, rows, strict=False):
        if not _is_marked(row):
            warn(f"skipped line {line} as a title: {' '.join(row)[:60]!r}")
    return top


def _is_label_header(row: list[str]) -> bool:
    """Tell whether a row names nodes with their communities, or with their groups."""
    names = set(map(plain, row))
    is_groups = all(names & set(FALLBACK_NAMES[role].split()) for role in ("node", "group"))
    is_labels = len(find_label_columns(row)) == len(LABEL_NAMES)
    return (is_labels or is_groups) and not any(map(is_value, row))


def _may_be_short_header(row: list[str], spaced: bool) -> bool:
    if spaced or _filled(row) < 3 or _is_marked(row) or any(map(is_value, row)):
        return False
    return count_roles(row) > 0 or not any(" " in cell for cell in row)


def _lengthened(header: list[str], rows: list[list[str]], line: int) -> list[str] | None:
    """Add the names that a header lacks, if nearly all rows have the same number of cells more."""
    longer = [row for row in rows if extent(row) > len(header)]
    if len(longer) < 2:
        return None
    width, count = Counter(map(len, longer)).most_common(1)[0]
    if count < _NEARLY_ALL * len(rows):
        return None
    is_one_short = max(map(extent, longer)) == len(header) + 1
    if is_one_short and _has_row_names(longer, header):
        warn(
            f"the header on line {line} is one cell short, so the first column was taken to "
            "number the rows, as in R's write.table"
        )
        return ["", *header]
    is_split_number = all(row[len(header)].isdecimal() for row in longer)
    if is_one_short and is_split_number and role_of(header[-1]) == "weight":
        return None  # the weight 1,5 between commas
    warn(
        f"the header on line {line} names {len(header)} of {width} columns, which were taken to be "
        f"the first, so that {header[-1]!r} starts with {longer[0][len(header) - 1][:30]!r}; if "
        "that is wrong, name every column"
    )
    return [*header, *[""] * (width - len(header))]


def _has_row_names(rows: list[list[str]], header: list[str]) -> bool:
    """R's row names are distinct. They count upwards, or else push the times one column on."""
    firsts = [row[0] for row in rows]
    if len(set(firsts)) < len(firsts):
        return False
    for at in (at for at, name in enumerate(header) if role_of(name) == "time"):
        in_place, pushed = (all(is_value(row[x]) for row in rows) for x in (at, at + 1))
        if in_place != pushed:
            return pushed
    return all(map(str.isdecimal, firsts)) and firsts == sorted(firsts, key=int)


def extent(row: list[str]) -> int:
    """Return the number of cells up to the last that is filled."""
    return next((len(row) - at for at, cell in enumerate(reversed(row)) if cell), 0)


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _is_marked(row: list[str]) -> bool:
    return row[0].startswith(("#", "%"))


def _fits(row: list[str], header: list[str]) -> bool:
    """Tell whether a row could be an edge under this header."""
    return 3 <= _filled(row) <= _filled(header) and any(map(is_value, row))


def _may_be_edge(row: list[str], width: int) -> bool:
    """A faulty first edge counts as one, so that it is reported and not skipped as a title."""
    if not any(map(is_value, row)):
        return False
    if _is_marked(row):
        return _filled(row) == width
    return is_value(row[0]) or min(2, width) <= _filled(row) <= width + 1
