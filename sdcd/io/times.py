"""What a time column means: plain numbers, Unix times or dates."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sdcd.io.cells import is_numeric, refuse_rows, to_numbers
from sdcd.io.dates import ORDERS, to_dates
from sdcd.io.names import plain

# Each unit in microseconds, and its name.
_UNITS = {
    "s": (1e6, "seconds"),
    "ms": (1e3, "milliseconds"),
    "us": (1.0, "microseconds"),
    "ns": (1e-3, "nanoseconds"),
}
_SMALLEST_UNIX_TIME = 1e8  # March 1973 in seconds; each finer unit starts 1000 times higher
_LATEST_MICROSECOND = 2.5e17  # short of the year 10000
_PACKED_DATES = {6: "%Y%m", 8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_SPREADSHEET_1970 = 25_569
_SAMPLE_ROWS = 1000


class Times(NamedTuple):
    """The time of every row."""

    values: np.ndarray  # numbers, or datetime64[us] in UTC
    meaning: str
    unit: float | None = None  # microseconds per unit of the column, if it held Unix times


def parse_times(
    column: pd.Series, time_format: str | None = None, decimal: str | None = None
) -> Times:
    """Read a time column; see `read_edges` for the formats."""
    formats = ("number", *_UNITS, *ORDERS)
    if time_format is not None and time_format not in formats and "%" not in time_format:
        raise ValueError(
            f"time_format={time_format!r} is unknown; use one of {', '.join(formats)}, or a "
            "pattern such as %d/%m/%Y"
        )
    if column.dtype.kind == "M":
        refuse_rows(column, column.isna().to_numpy(), "is not a date")
        dates = pd.DatetimeIndex(column)
        return Times((dates.tz_convert(None) if dates.tz else dates).to_numpy("M8[us]"), "dates")
    if time_format in ORDERS or "%" in (time_format or ""):
        return Times(*to_dates(column, time_format))
    if time_format is None and not is_numeric(column):
        sample = to_numbers(column.iloc[:: len(column) // _SAMPLE_ROWS + 1], decimal or ".")
        other = to_numbers(column.iloc[:: len(column) // _SAMPLE_ROWS + 1], decimal or ",")
        if np.mean(np.isnan(sample) & np.isnan(other)) > 0.5:
            return Times(*to_dates(column, None))

    numbers = to_numbers(column, decimal)
    refuse_rows(column, ~np.isfinite(numbers), "is not a number, as the other times are")
    if numbers.dtype.kind == "f" and np.abs(numbers).max() < 2**53 and not (numbers % 1).any():
        numbers = numbers.astype(np.int64)
    if time_format is None:
        if (packed := _packed_dates(column, numbers)) is not None:
            return packed
        if plain(column.name) in ("date", "datetime") and np.all(abs(numbers - 40_000) < 20_000):
            # A spreadsheet that loses a date's format shows the days since the end of 1899.
            seconds = np.round((numbers - _SPREADSHEET_1970) * 86_400)
            return Times(_from_unix(seconds, "s").values, "spreadsheet day numbers")
        time_format = _guess_unit(column, numbers)
    return (
        Times(numbers, "numbers") if time_format == "number" else _from_unix(numbers, time_format)
    )


def _from_unix(numbers: np.ndarray, unit: str) -> Times:
    """Read numbers as time since 1970."""
    scale, name = _UNITS[unit]
    if (largest := np.abs(numbers).max()) * scale > _LATEST_MICROSECOND:
        raise ValueError(
            f"the time {largest} is too large for Unix {name}; name its unit, as in "
            "time_format='ms', or pass time_format='number'"
        )
    if numbers.dtype.kind == "f":
        microseconds = np.round(numbers * scale).astype(np.int64)
    else:
        microseconds = numbers * int(scale) if scale >= 1 else numbers // round(1 / scale)
    return Times(microseconds.view("M8[us]"), f"Unix {name}", scale)


def _guess_unit(column: pd.Series, numbers: np.ndarray) -> str:
    sizes = np.abs(numbers)
    thresholds = _SMALLEST_UNIX_TIME * 1000.0 ** np.arange(len(_UNITS))
    rank = int(np.searchsorted(thresholds, np.quantile(sizes, 0.5, method="lower"), side="right"))
    if 0 < rank < len(_UNITS):
        problem = "is far larger than the other times, as if in another unit"
        refuse_rows(column, sizes >= 3 * thresholds[rank], problem, "pass time_format='number'")
    if rank > 1:
        problem = "is far smaller than the other times, as if in another unit"
        unit = list(_UNITS)[rank - 1]
        if (sizes < thresholds[rank - 1] / 10).any() and numbers.min() > 0:
            refuse_rows(
                column, sizes < thresholds[rank - 1] / 10, problem, f"pass time_format={unit!r}"
            )
    return ["number", *_UNITS][rank]


def _packed_dates(column: pd.Series, numbers: np.ndarray) -> Times | None:
    """Recognise 20200314 and its like, if every number is such a date."""
    low, high = str(numbers.min()), str(numbers.max())
    pattern = _PACKED_DATES.get(len(low))
    if not (pattern and len(low) == len(high) and "1800" <= low[:4] <= high[:4] <= "2100"):
        return None
    try:
        return Times(*to_dates(pd.Series(numbers, column.index), pattern))
    except ValueError:
        return None
