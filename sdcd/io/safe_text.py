"""CSV files in which no text turns into a spreadsheet formula."""

import csv
import os
import re
from collections.abc import Hashable, Iterable, Sequence
from io import StringIO
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io.atomic import atomic_path

# Text that already starts with apostrophes gets one more, so that the escape can be undone.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")
_NOT_TEXT = "biufcmM"  # numpy's kinds


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table atomically as UTF-8, with an apostrophe before text like ``=1+1``."""
    write_cells(list(frame), [[as_cells(column) for _, column in frame.items()]], path)


def write_cells(
    header: Sequence[Hashable], blocks: Iterable[Sequence[np.ndarray]], path: str | os.PathLike[str]
) -> None:
    """Write a table atomically from blocks of rows, whose columns come from `as_cells`."""
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        for columns in chain([[[_escape(name)] for name in header]], blocks):
            text = _as_csv(columns, csv.QUOTE_MINIMAL)
            # Older Pythons leave a lone carriage return bare, where it would start a new row.
            file.write(_as_csv(columns, csv.QUOTE_ALL) if "\r" in text else text)


def as_cells(values: Any) -> np.ndarray:
    """Return a column's escaped text, or its numbers and dates as pandas writes them."""
    column = pd.Series(values, copy=False)
    if column.dtype.kind not in _NOT_TEXT:
        cells = np.fromiter(map(_escape, column.to_numpy(object)), object, len(column))
    else:
        # Formatting is slow, and most values repeat. Floats go by their bits, as -0.0 equals 0.0.
        is_float = column.dtype in (np.float32, np.float64)
        keys = column.to_numpy().view(f"i{column.dtype.itemsize}") if is_float else column
        codes = pd.factorize(keys, use_na_sentinel=False)[0]
        distinct = column[~pd.Series(codes).duplicated().to_numpy()]
        cells = distinct.astype(str).to_numpy(object)[codes]
    return np.where(column.isna(), "", cells)


def read_csv(path: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read what `write_csv` wrote. Only empty cells are missing, so ``NA`` stays text.

    ``options`` go to `pandas.read_csv`; ``dtype={"node": str}`` keeps ``007`` from becoming 7.
    """
    defaults: dict[str, Any] = {"keep_default_na": False, "na_values": [""]}
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        defaults["float_precision"] = "round_trip"  # later versions read floats exactly anyway
    return _unescaped(pd.read_csv(path, **(defaults | options)))


def _as_csv(columns: Sequence[Any], quoting: Any) -> str:
    text = StringIO()
    csv.writer(text, lineterminator="\n", quoting=quoting).writerows(zip(*columns, strict=True))
    return text.getvalue()


def _escape(value: Any) -> str:
    text = str(value)
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text) and not isinstance(value, int | float):
        return f"'{text}"
    return text


def _unescape(value: Any) -> Any:
    is_escaped = isinstance(value, str) and value.startswith("'") and _FORMULA.match(value)
    return value[1:] if is_escaped else value


def _unescaped(frame: pd.DataFrame) -> pd.DataFrame:
    for name, column in frame.items():
        if column.dtype.kind in _NOT_TEXT:
            continue
        if any(_unescape(value) is not value for value in column.dropna().unique()):
            frame[name] = column.map(_unescape, na_action="ignore")
    return frame.rename(columns=_unescape)
