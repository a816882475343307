"""Seasons and school years, such as 2008-09, which look like months."""

import re

import numpy as np
import pandas as pd

from sdcd.io.tables.cells import as_text, is_numeric, sample_of
from sdcd.io.tables.names import words
from sdcd.warning import option, warn

_SEASON = r"(\d{4}) ?[-/_ \N{EN DASH}] ?(\d\d?|\d{4})"
_MONTH = r"\d{4}[-/ ](0?[1-9]|1[0-2])"


def with_seasons_as_years(column: pd.Series, are_numbers: bool) -> pd.Series:
    """Write each season as its first year; return a column of other times as it is.

    With ``are_numbers``, the times are known not to be months.
    """
    if is_numeric(column) or not any(map(is_season, as_text(sample_of(column)).to_pylist())):
        return column
    codes, distinct = pd.factorize(as_text(column).to_pandas())
    if not (are_numbers or _are_seasons(list(distinct), column.name)):
        return column
    years = np.array([cell[:4] if is_season(cell) else cell for cell in distinct], object)
    return pd.Series(years[codes], column.index, name=column.name)


def are_packed_seasons(numbers: np.ndarray, name: object) -> bool:
    """Tell whether distinct numbers such as 200809 and 200910 are seasons, and not months."""
    named = set(words(name))
    if "month" in named or (len(numbers) == 1 and not named & {"season", "year"}):
        return False
    return bool(((numbers // 100 + 1) % 100 == numbers % 100).all())


def _are_seasons(cells: list[str], name: object) -> bool:
    """Among dates, one month in a year looks like a season. Among seasons, all do."""
    seasons = [cell for cell in cells if is_season(cell)]
    months = [cell for cell in cells if re.fullmatch(_MONTH, cell)]
    named = set(words(name))
    if "season" in named or not months:
        return True
    if "month" in named or not set(months) <= set(seasons):
        return False
    if "year" in named:
        return True
    if len(seasons) == 1 or len(seasons) <= len(cells) / 2:
        return False
    if len(months) == len(seasons):
        warn(
            f"{seasons[0]!r} and the like were read as seasons, each at its first year; if they "
            f"are months, pass {option('time_format', 'ymd')}"
        )
    return True


def is_season(cell: str) -> bool:
    """Tell whether a cell runs from one year into the next."""
    match = re.fullmatch(_SEASON, cell)
    return match is not None and str(int(match[1]) + 1).endswith(match[2])
