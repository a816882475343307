"""Reading one column as text or numbers, and reporting the rows that cannot be read."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.warning import option, warn

_PLACES = ("line", "edge", "file", "distinct time")  # what the index of a table can count
TEXT = pd.ArrowDtype(pa.large_string())
_SIGN_WORDS = {"+": "1", "pos": "1", "positive": "1", "-": "-1", "neg": "-1", "negative": "-1"}
_MINUS = "\N{MINUS SIGN}"
_GROUP_MARKS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_OTHER_MARK = {".": ",", ",": "."}

_Result = TypeVar("_Result")
_Rows = TypeVar("_Rows", pd.Series, pd.DataFrame)


class BadRows(ValueError):
    """Some rows cannot be read, and the others may be."""

    bad: np.ndarray
    column: Hashable
    first: str  # the first of them, and its fault
    problem: str
    remedy: str


def skip_advice() -> str:
    """Return the remedy for any bad row."""
    return f"to leave out all bad rows, pass {option('bad_rows', 'skip')}"


def where(column: pd.Series, position: int) -> str:
    """Name a row as its file does."""
    place, unit, file = column.index[position], column.index.names[-1], ""
    if column.index.names[0] == "file" and column.index.nlevels == 2:
        file, place = f"{place[0]!r}, ", place[1]
    return f"{file}{unit if unit in _PLACES else 'row'} {place}"


def refuse_rows(column: pd.Series, bad: np.ndarray, problem: str, remedy: str = "") -> None:
    """Raise `BadRows`, naming the first bad row and counting the others, if there are any."""
    positions = np.flatnonzero(bad)
    if not len(positions):
        return
    value = column.iloc[positions[0]]
    is_empty = (pd.api.types.is_scalar(value) and pd.isna(value)) or not str(value).strip()
    fault = "is empty" if is_empty else f"holds {str(value)[:60]!r}, which {problem}"
    more = ""
    if len(positions) > 1:
        more = f" ({len(positions):,} bad rows; the next is {where(column, positions[1])})"
    advice = "mend or delete the row"
    if len(positions) == len(column) > 1:
        more, advice = " (every row is bad)", "check that this is the right column"
    if remedy and not is_empty:
        advice += f", or {remedy}"
    first = f"{where(column, positions[0])}: column {column.name!r} {fault}"
    error = BadRows(f"{first}{more}; {advice}")
    error.bad, error.column, error.first = np.asarray(bad), column.name, first
    error.problem, error.remedy = problem, remedy
    raise error


def without_bad_rows(
    rows: pd.DataFrame, read: Callable[[pd.DataFrame], _Result], skip: bool
) -> tuple[_Result, pd.DataFrame, list[tuple[int, str]]]:
    """Read the rows. With ``skip``, leave out the bad ones; return the rest, and all skipped."""
    skipped = list(rows.attrs.get("skipped", []))
    while True:
        try:
            return read(rows), rows, skipped
        except BadRows as error:
            if error.bad.all():
                raise
            if not skip:
                raise ValueError(f"{error}; {skip_advice()}") from None
            rows = rows[~error.bad]
            skipped.append((int(error.bad.sum()), error.first))


def refuse_blanks(column: pd.Series) -> None:
    """Refuse the rows in which a column of names holds none."""
    if column.dtype == TEXT:
        text = as_text(column)
        blank = np.asarray(pc.or_(pc.equal(pc.binary_length(text), 0), pc.utf8_is_space(text)))
    elif column.dtype.kind == "f":  # Arrow tells NaN from null
        blank = np.isnan(column.to_numpy(float, na_value=np.nan))
    else:
        try:
            codes, names = pd.factorize(column)
        except (TypeError, NotImplementedError) as error:
            raise ValueError(
                f"column {column.name!r} holds lists or the like; give each edge a row of its own"
            ) from error
        is_blank = [isinstance(name, str) and not name.strip() for name in names.tolist()]
        blank = np.array([*is_blank, True])[codes]
    refuse_rows(column, blank, "is not a name")


def sample_of(rows: _Rows, size: int = 1000) -> _Rows:
    """Return about so many rows, spread evenly."""
    return rows.iloc[:: len(rows) // size + 1]


def count_text(column: pd.Series, text: str) -> int:
    """Count the cells of a text file's column that hold just this."""
    return int((column == text).sum()) if column.dtype == TEXT else 0


def is_numeric(column: pd.Series) -> bool:
    """Tell whether a column's type is a numeric one."""
    return column.dtype.kind in "biuf"


def as_text(column: pd.Series) -> pa.ChunkedArray:
    """Return a column as Arrow text, with missing cells empty."""
    if column.dtype == TEXT:
        text = pa.array(column)
    else:
        text = pc.utf8_trim_whitespace(pa.array(column.astype("string"), pa.large_string()))
    return pa.chunked_array(text if isinstance(text, pa.ChunkedArray) else [text]).fill_null("")


def bytes_of(text: pa.Array) -> np.ndarray:
    """Return the cells of large strings end to end, without a copy."""
    _, offsets, data = text.buffers()
    if not len(text) or data is None:
        return np.zeros(0, np.uint8)
    start, stop = np.frombuffer(offsets, np.int64)[[text.offset, text.offset + len(text)]]
    return np.frombuffer(data, np.uint8)[start:stop]


def holds_any(text: pa.ChunkedArray, *marks: bytes) -> bool:
    """Search all cells at once, which is far cheaper than cell by cell."""
    chunks = (bytes_of(chunk).tobytes() for chunk in text.chunks)
    return any(mark[:1] in chunk and mark in chunk for chunk in chunks for mark in marks)


def to_numbers(column: pd.Series, decimal: str | None = None) -> np.ndarray:
    """Return integers if all cells are, or else floats with NaN for what is not a number."""
    if column.dtype.kind in "iu" and not column.hasnans and column.max() < 2**63:
        return column.to_numpy(np.int64)
    if is_numeric(column):
        return column.to_numpy(float, na_value=np.nan)
    text = as_text(column)
    # Where semicolons separate the cells, 1.234 may well be more than a thousand.
    semicolons = column.attrs.get("delimiter") == ";"
    plain_types = [pa.int64()] + [pa.float64()] * (decimal != "," and not semicolons)
    for plain_type in plain_types:
        try:
            return text.cast(plain_type).to_numpy()
        except pa.ArrowInvalid:
            continue
    encoded = text.combine_chunks().dictionary_encode()
    distinct, codes = (
        pc.replace_substring(encoded.dictionary, _MINUS, "-"),
        encoded.indices.to_numpy(),
    )
    if decimal:
        return _with_mark(distinct, decimal)[codes]
    point, comma = _with_mark(distinct, ".")[codes], _with_mark(distinct, ",")[codes]
    failures = np.isnan(point).sum(), np.isnan(comma).sum()
    differ = np.abs(point - comma) > 0
    if failures[0] != failures[1] or not differ.any():
        return point if failures[0] <= failures[1] else comma
    at = int(np.argmax(differ))
    if semicolons and (np.abs(comma) <= np.abs(point))[differ].all():
        return comma
    raise ValueError(
        f"{where(column, at)}: {column.iloc[at]!r} in column {column.name!r} could be "
        f"{point[at]:g} or {comma[at]:g}; pass {option('decimal', '.')} or "
        f"{option('decimal', ',')} to name the decimal mark"
    )


def _with_mark(text: pa.Array, mark: str) -> np.ndarray:
    group = f"[{_OTHER_MARK[mark]}{_GROUP_MARKS}]"
    whole = rf"([1-9]\d{{0,2}}({group}\d{{3}})+|\d+)"
    valid = pc.match_substring_regex(
        text, rf"^[+-]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?$"
    )
    digits = pc.replace_substring(pc.replace_substring_regex(text, group, ""), mark, ".")
    return pc.if_else(valid, digits, "nan").cast(pa.float64()).to_numpy()


def to_weights(column: pd.Series, decimal: str | None) -> np.ndarray:
    """Return finite numbers."""
    weights = to_numbers(column, decimal).astype(float)
    refuse_rows(column, ~np.isfinite(weights), "is not a finite number")
    return weights


def to_signs(column: pd.Series, decimal: str | None) -> np.ndarray:
    """Return -1, 0 or 1 from numbers, from + and -, or from words."""
    words = as_text(column).to_pandas(types_mapper=pd.ArrowDtype).str.lower()
    numbers = words.str.replace(_MINUS, "-").replace(_SIGN_WORDS).set_axis(column.index)
    signs = np.sign(to_numbers(numbers.rename(column.name), decimal))
    refuse_rows(column, np.isnan(signs), "is not a sign such as +, -, 1 or -1")
    if signs.min() == 0:
        warn(
            f"{where(column, int(signs.argmin()))}: the sign 0 was read as no edge; if it means "
            "negative, write -1"
        )
    return signs
