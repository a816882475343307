"""CSV files in which no text turns into a spreadsheet formula."""

import os
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.atomic import atomic_path

# Text that already starts with apostrophes gets one more, so that the escape can be undone.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_PLAIN = r'^[0-9A-Za-z][^,"\r\n]*$'  # text that needs neither an escape nor quotes
_TEXT = pa.large_string()
_NOT_TEXT = "biufcmM"  # numpy's kinds


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table atomically as UTF-8, with an apostrophe before text like ``=1+1``."""
    write_cells(list(frame), [[as_cells(column) for _, column in frame.items()]], path)


def write_cells(
    header: Sequence[Hashable], blocks: Iterable[Sequence[pa.Array]], path: str | os.PathLike[str]
) -> None:
    """Write a table atomically from blocks of rows, whose columns come from `as_cells`."""
    comma, newline, nothing = (pa.scalar(text, _TEXT) for text in (",", "\n", ""))
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        file.write(",".join(map(_cell, header)).encode() + b"\n")
        for columns in blocks:
            if not columns or not len(columns[0]):
                continue
            # A row of one empty cell would read as a blank line.
            blank = '""' if len(columns) == 1 else ""
            options = {"null_handling": "replace", "null_replacement": blank}
            rows = pc.binary_join_element_wise(*columns, comma, **options)
            lines = pc.binary_join_element_wise(rows, nothing, newline)
            _, offsets, text = lines.buffers()  # the lines lie end to end
            file.write(text[: np.frombuffer(offsets, np.int64)[len(lines)]])


def as_cells(values: Any) -> pa.Array:
    """Return a column as it stands in a file, with numbers and dates as pandas writes them."""
    column = pd.Series(values, copy=False)
    if column.dtype.kind in "iu":
        return _as_text(column)
    if column.dtype.kind not in _NOT_TEXT:
        return _text_cells(column)
    # Formatting is slow, and most values repeat. Floats go by their bits, as -0.0 equals 0.0.
    if column.dtype in (np.float32, np.float64):
        codes, bits = pd.factorize(column.to_numpy().view(f"i{column.dtype.itemsize}"))
        distinct = bits.view(column.dtype)
    else:
        codes, distinct = pd.factorize(column)
    texts = pd.Series(distinct).to_csv(header=False, index=False).splitlines()
    return pa.array(texts, _TEXT).take(pa.array(codes, mask=column.isna().to_numpy()))


def read_csv(path: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read what `write_csv` wrote. Only empty cells are missing, so ``NA`` stays text.

    ``options`` go to `pandas.read_csv`; ``dtype={"node": str}`` keeps ``007`` from becoming 7.
    """
    defaults: dict[str, Any] = {"keep_default_na": False, "na_values": [""]}
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        defaults["float_precision"] = "round_trip"  # later versions read floats exactly anyway
    return _unescaped(pd.read_csv(path, **(defaults | options)))


def _as_text(column: pd.Series) -> pa.Array:
    cells = pa.array(column).cast(_TEXT)
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells


def _text_cells(column: pd.Series) -> pa.Array:
    if not isinstance(column.dtype, pd.StringDtype):
        values, is_given = column.to_numpy(object), column.notna().to_numpy()
        texts = np.full(len(values), None, object)
        texts[is_given] = list(map(str, values[is_given]))
        cells = pa.array(texts, _TEXT)
    else:
        cells = _as_text(column)
    is_other = pc.invert(pc.match_substring_regex(cells, _PLAIN).fill_null(True))
    others = column[is_other.to_numpy(zero_copy_only=False)].to_numpy(object)
    return pc.replace_with_mask(
        cells, is_other, pa.array([_cell(x) or None for x in others], _TEXT)
    )


def _cell(value: Any) -> str:
    text = str(value)
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text) and not isinstance(value, int | float):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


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
