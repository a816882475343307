"""The times of files that hold one snapshot each, from the dates or numbers in their names."""

import calendar
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from sdcd.io.files import natural_key
from sdcd.io.tables.cells import BadRows
from sdcd.io.times.dates import ORDERS
from sdcd.io.times.parsing import NAME, TURN, Times, parse_times
from sdcd.io.times.weeks import are_weeks, names_weeks
from sdcd.warning import option, warn

_MONTHS = [name.lower() for name in calendar.month_name[1:]]
_MONTH = rf"(?<![a-z])({'|'.join(f'{name[:3]}(?:{name[3:]})?' for name in _MONTHS)})(?![a-z])"
_YEAR, _TWO, _GAP = r"((?:1[6-9]|2[01])\d\d)", r"(\d\d?)", r"[-_./ ]"
_CLOCK = r"(?:[t_ -](\d\d)[-_:.h]?(\d\d)(?:[-_:.m]?(\d\d))?)?"
# The fullest first. A pattern's groups are the parts of the day, then those of the clock.
_DATES = (
    (f"{_YEAR}{_GAP}{_TWO}{_GAP}{_TWO}{_CLOCK}", 3),
    (rf"{_YEAR}(\d\d)(\d\d){_CLOCK}", 3),
    (f"{_TWO}{_GAP}{_TWO}{_GAP}{_YEAR}{_CLOCK}", 3),
    (f"{_TWO}{_GAP}?{_MONTH}{_GAP}?{_YEAR}", 3),
    (f"{_MONTH}{_GAP}?{_TWO}{_GAP}{_YEAR}", 3),
    (f"{_YEAR}{_GAP}?{_MONTH}{_GAP}?{_TWO}", 3),
    (f"{_MONTH}{_GAP}?{_YEAR}", 2),
    (f"{_YEAR}{_GAP}?{_MONTH}", 2),
    (f"{_YEAR}{_GAP}?(q[1-4])", 2),
    (f"{_YEAR}{_GAP}{_TWO}", 2),  # a month or a season
    (rf"(0[1-9]|1[0-2]){_GAP}{_YEAR}", 2),
)
_NUMBER = r"(?:(?<![^_=/ ])-)?\d+(?:\.\d+)?"
_SUFFIXES = re.compile(r"(\.[a-z][a-z\d]{0,6})?(\.(gz|bz2|xz|zst))?$")


def times_from_names(names: Sequence[str], time_format: str | None) -> Times:
    """Return a distinct time for each name: its date, else its number, else its place in order."""
    if len(names) == 1:
        return Times(np.zeros(1, int), "none, so the file is one snapshot", origin=TURN)
    if (times := times_in_names(names, time_format)) is not None:
        return times._replace(meaning=f"{times.meaning} from the names", origin=NAME)
    stems, order = _own_parts(names), list(range(len(names)))
    if all(re.search(r"\d", stem) for stem in stems):
        order.sort(key=lambda at: natural_key(stems[at]))
    warn(
        f"no one date or number tells the names apart, so the snapshots are evenly spaced, from "
        f"{names[order[0]]!r} to {names[order[-1]]!r}; to order them otherwise, number them"
    )
    return Times(np.argsort(order), "the order of the names", origin=TURN)


def times_in_names(names: Sequence[str], time_format: str | None) -> Times | None:
    """Return the dates or numbers that tell the names apart, if there are any."""
    stems = _own_parts(names)
    return _dates(stems, names, time_format) or _numbers(stems, names, time_format)


def without_suffixes(name: str) -> str:
    """Return ``day3`` for ``day3.csv`` and for ``day3.csv.gz``."""
    return _SUFFIXES.sub("", name)


def _own_parts(names: Sequence[str]) -> list[str]:
    """Drop the suffixes, and the folders that all share."""
    paths = [name.replace("\\", "/").split("/") for name in names]
    shared = 0
    while all(len(path) > shared + 1 and path[shared] == paths[0][shared] for path in paths):
        shared += 1
    parts = ["/".join(path[shared:]).lower() for path in paths]
    stems = list(map(without_suffixes, parts))
    return stems if len(set(stems)) == len(stems) else parts


def _column(cells: list[str], names: Sequence[str]) -> pd.Series:
    title = "week" if all(map(names_weeks, _own_parts(names))) else "name"
    return pd.Series(cells, pd.Index(map(repr, names), name="file"), name=title)


def _dates(stems: list[str], names: Sequence[str], time_format: str | None) -> Times | None:
    if time_format and "%" in time_format:
        # In UTC, or the earlier names' times would depend on the zones of later ones.
        found = pd.to_datetime(
            list(names), format=time_format, exact=False, errors="coerce", utc=True
        ).tz_localize(None)
        if found.hasnans:
            raise ValueError(
                f"{names[found.isna().argmax()]!r} does not match "
                f"{option('time_format', time_format)}"
            )
        return _distinct(parse_times(pd.Series(found)), names)
    if time_format not in (None, *ORDERS):
        return None
    for pattern, n_parts in _DATES:
        matches = [m for stem in stems if (m := re.search(rf"(?<!\d){pattern}(?!\d)", stem))]
        if len(matches) < len(stems) or len({match[0] for match in matches}) == 1:
            continue
        texts = [
            " ".join(m.groups()[:n_parts]) + " " + ":".join(filter(None, m.groups()[n_parts:]))
            for m in matches
        ]
        column = _column([x.strip() for x in texts], names)
        if time_format is None and are_weeks(column, column.name):
            continue  # weeks go by their numbers, as those with a W do
        try:
            times = parse_times(column, time_format or None)
        except BadRows:
            continue
        return _distinct(times, names)
    months = [m[0][:3] for stem in stems if (m := re.search(_MONTH, stem))]
    if len(set(months)) == len(stems) and not re.search(r"\d", "".join(stems)):
        return Times(np.array([[x[:3] for x in _MONTHS].index(m) + 1 for m in months]), "months")
    return None


def _distinct(times: Times, names: Sequence[str]) -> Times:
    order = np.argsort(times.values, kind="stable")
    if (same := np.flatnonzero(times.values[order][1:] == times.values[order][:-1])).size:
        one, other = (names[order[same[0] + step]] for step in (0, 1))
        raise ValueError(
            f"{one!r} and {other!r} have the same date; join them, leave one out, or rename them"
        )
    return times


def _numbers(stems: list[str], names: Sequence[str], time_format: str | None) -> Times | None:
    numbers = [re.findall(_NUMBER, stem) for stem in stems]
    if len(set(map(len, numbers))) > 1:
        return None
    varying = [list(cells) for cells in zip(*numbers, strict=True) if len(set(cells)) > 1]
    if len(varying) > 1 and all(_rise_together(varying[0], cells) for cells in varying[1:]):
        varying = varying[:1]  # as in 1990-1994, 1995-1999
    if len(varying) != 1 or len(set(map(float, varying[0]))) < len(stems):
        return None
    return parse_times(_column(varying[0], names), time_format, ".")


def _rise_together(some: list[str], others: list[str]) -> bool:
    return bool((np.argsort(np.array(some, float)) == np.argsort(np.array(others, float))).all())
