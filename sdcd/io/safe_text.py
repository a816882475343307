"""CSV files in which no text turns into a spreadsheet formula."""

import csv
import os
import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from sdcd.io.atomic import atomic_path

# Text that already starts with apostrophes gets one more, so that the escape can be undone.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table atomically as UTF-8, with an apostrophe before text like ``=1+1``."""
    safe = _map_text(frame, _escape)
    # Before Python 3.13, the csv module does not quote a lone carriage return.
    has_return = any("\r" in str(v) for name in _text_columns(safe) for v in safe[name].unique())
    quoting = csv.QUOTE_NONNUMERIC if has_return else csv.QUOTE_MINIMAL
    with atomic_path(path) as temporary:
        safe.to_csv(temporary, index=False, lineterminator="\n", quoting=quoting)


def read_csv(path: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read what `write_csv` wrote. Only empty cells are missing, so ``NA`` stays text.

    ``options`` go to `pandas.read_csv`; ``dtype={"node": str}`` keeps ``007`` from becoming 7.
    """
    defaults: dict[str, Any] = {"keep_default_na": False, "na_values": [""]}
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        defaults["float_precision"] = "round_trip"  # later versions read floats exactly anyway
    return _map_text(pd.read_csv(path, **(defaults | options)), _unescape)


def _escape(value: Any) -> Any:
    text = str(value)
    is_formula = _FORMULA.match(text) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula and not isinstance(value, int | float) else value


def _unescape(value: Any) -> Any:
    is_escaped = isinstance(value, str) and value.startswith("'") and _FORMULA.match(value)
    return value[1:] if is_escaped else value


def _text_columns(frame: pd.DataFrame) -> list[Any]:
    return [name for name in frame if frame[name].dtype.kind not in "biufcmM"]


def _map_text(frame: pd.DataFrame, change: Callable[[Any], Any]) -> pd.DataFrame:
    result = frame.copy(deep=False)
    for name in _text_columns(frame):
        if any(change(value) is not value for value in frame[name].dropna().unique()):
            result[name] = frame[name].map(change, na_action="ignore")
    return result.rename(columns=change)
