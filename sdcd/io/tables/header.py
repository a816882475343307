"""Telling a file's title, header and first edge apart."""

import re
from collections import Counter
from typing import NamedTuple

from sdcd.io.tables.names import FALLBACK_NAMES, LABEL_NAMES, count_roles, find_label_columns, plain
from sdcd.warning import warn

_NUMBER_OR_DATE = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d[-+\d.,:/\seETZ]*(?i:[ap]m|utc)?")
_NAMED_MONTH = re.compile(
    r"(?i)(\w+,? )?(\d+\w*[ -])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*[ ,.-]+\d.*"
)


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


def find_header(rows: list[list[str]], lines: list[int], last_comment: list[str] | None) -> Top:
    """Find the header among the first rows or, failing that, in the comment just above them."""
    is_header = is_usual_header if any(map(is_usual_header, rows)) else _is_label_header
    for at, row in enumerate(rows):
        if not is_header(row):
            continue
        edges = [line for line, above in zip(lines, rows[:at], strict=False) if _fits(above, row)]
        if not edges:
            if _has_row_numbers(rows[at + 1 :], len(row)):
                warn(
                    f"the header on line {lines[at]} is one cell short, so the first column was "
                    "taken to number the rows, as in R's write.table"
                )
                row = ["", *row]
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


def _has_row_numbers(rows: list[list[str]], n_names: int) -> bool:
    return len(rows) > 1 and all(
        len(row) == n_names + 1 and row[-1] and row[0] == str(number)
        for number, row in enumerate(rows, 1)
    )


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
