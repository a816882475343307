"""Weeks of a year, such as 2020-05, which look like months."""

import re
from collections import Counter
from collections.abc import Iterable

import pandas as pd
import pyarrow.compute as pc

from sdcd.io.tables.cells import as_text, sample_of
from sdcd.io.tables.names import words
from sdcd.io.times.seasons import is_season
from sdcd.warning import option, warn

_WEEK = re.compile(r"(?P<year>\d{4})(?P<gap>[-/_ ]?[wW]|[-/_ ]|(?=\d\d$))(?P<week>\d\d?)")
_WEEK_WORDS = {"week", "weeks", "weekly", "wk", "kw", "yearweek", "isoweek", "epiweek"}
_OTHER_PERIODS = {"quarter", "semester", "trimester", "term", "half", "fortnight"}


def names_weeks(name: object) -> bool:
    """Tell whether the name of a column or a file says that it counts weeks."""
    return bool(_WEEK_WORDS & set(words(name)))


def are_weeks(cells: Iterable[str], name: object) -> bool:
    """Tell whether distinct cells are weeks: by a W, by their name, or by numbers beyond 12."""
    texts = list(cells)
    matches = [match for text in texts if (match := _WEEK.fullmatch(text))]
    if 2 * len(matches) <= len(texts):
        return False
    if all("w" in match["gap"].lower() for match in matches):
        return True
    if {"month", "season"} & set(words(name)):
        return False
    # One such number may be a slip among months, and one in each year the end of a period.
    beyond = Counter(m["year"] for m in matches if 12 < int(m["week"]) <= 53)
    has_late_weeks = max(beyond.values(), default=0) > 1
    are_seasons = 2 * sum(map(is_season, texts)) > len(texts)
    return names_weeks(name) or (has_late_weeks and not are_seasons)


def week_pattern(column: pd.Series) -> str | None:
    """Return the pattern that reads a column of text as ISO weeks, if it holds weeks."""
    sample = as_text(sample_of(column)).to_pylist()
    first = next((m for text in sample if (m := _WEEK.fullmatch(text)) and m["gap"]), None)
    if first is None:
        return None
    is_marked = "w" in first["gap"].lower()
    if not are_weeks(pc.unique(as_text(column)).to_pylist(), column.name):
        if _OTHER_PERIODS & set(words(column.name)) and not all(map(is_season, sample)):
            warn(
                f"{first[0]!r} and the like in column {column.name!r} were read as months; if "
                "they count other parts of a year, write each one's first day"
            )
        return None
    if not (is_marked or names_weeks(column.name)):
        warn(
            f"{first[0]!r} and the like were read as ISO weeks, since some go beyond 12; if they "
            f"are months, pass {option('time_format', 'ymd')}"
        )
    return f"%G{first['gap']}%V"
