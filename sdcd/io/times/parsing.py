"""What a time column means: plain numbers, durations, Unix times or dates."""

from datetime import tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from sdcd.io.tables.cells import as_text, is_numeric, refuse_rows, sample_of, to_numbers
from sdcd.io.tables.missing import is_missing
from sdcd.io.tables.names import plain
from sdcd.io.times.dates import ORDERS, Dates, to_dates
from sdcd.io.times.durations import DURATION, holds_durations, to_seconds
from sdcd.io.times.seasons import are_packed_seasons, with_seasons_as_years
from sdcd.io.times.weeks import are_weeks, week_pattern
from sdcd.network.zones import OWN_CLOCK, UTC, Clock, Zone, to_local
from sdcd.warning import option

# Each unit in microseconds, and its name.
UNIX_UNITS = {
    "s": (1e6, "seconds"),
    "ms": (1e3, "milliseconds"),
    "us": (1.0, "microseconds"),
    "ns": (1e-3, "nanoseconds"),
}
_SMALLEST_UNIX_TIME = 1e8  # March 1973 in seconds; each finer unit starts 1000 times higher
_LATEST_MICROSECOND = 2.5e17  # short of the year 10000
_PACKED_DATES = {digits: "%Y%m%d%H%M%S"[: digits - 2] for digits in (6, 8, 10, 12, 14)}
_SPREADSHEET_1970 = 25_569
_SAMPLE_ROWS = 1000
IN_UTC = ", shown in UTC"

# Where times come from: a column; or, for whole snapshots, the file, its name or its turn.
COLUMN, CONTENT, NAME, TURN = "column", "content", "name", "turn"


class Times(NamedTuple):
    """The time of every row."""

    values: np.ndarray  # numbers, or datetime64[us] as the zone's clocks show them
    meaning: str  # only for people to read
    time_format: str | None = None  # under which other rows are read as these were
    origin: str = COLUMN
    zone: Zone | None = None  # None if the times state none

    def followed(self, clock: Clock) -> Clock:
        """Return the clock for further times, after these were read on ``clock``."""
        if self.zone is None:
            return clock
        return clock._replace(zone=self.zone, earlier=np.append(clock.earlier, self.values))


def parse_times(
    column: pd.Series,
    time_format: str | None = None,
    decimal: str | None = None,
    clock: Clock = OWN_CLOCK,
) -> Times:
    """Read a time column; see `read_edges` for the formats."""
    formats = ("number", DURATION, *UNIX_UNITS, *ORDERS)
    if time_format is not None and time_format not in formats and "%" not in str(time_format):
        raise ValueError(
            f"{option('time_format', time_format)} is unknown; use one of {', '.join(formats)}, "
            "or a pattern such as %d/%m/%Y"
        )
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    refuse_rows(column, is_missing(column), "marks a missing value")
    if column.dtype.kind == "M":
        stamps = pd.DatetimeIndex(pa.array(column).to_pandas())
        instants = (stamps.tz_convert(None) if stamps.tz else stamps).to_numpy("M8[us]")
        written = stamps.tz_localize(None).to_numpy("M8[us]") if stamps.tz else np.datetime64("NaT")
        return _on_clock(Dates(instants, written - instants), clock, stamps.tz)
    may_last = time_format in (None, "number") or column.dtype.kind == "m"
    if time_format == DURATION or (may_last and holds_durations(column)):
        seconds = to_seconds(column, are_durations=time_format is not None)
        return Times(_whole(seconds), "durations, in seconds", DURATION)
    if time_format is None and not is_numeric(column):
        time_format = week_pattern(column)
    if time_format in ORDERS or "%" in (time_format or ""):
        return _on_clock(to_dates(column, time_format), clock)
    if time_format in (None, "number"):
        column = with_seasons_as_years(column, are_numbers=time_format == "number")
    if time_format is None and not is_numeric(column):
        point, comma = (to_numbers(sample_of(column), decimal or mark) for mark in ".,")
        if np.mean(np.isnan(point) & np.isnan(comma)) > 0.5:
            return _on_clock(to_dates(column, None), clock)

    numbers = to_numbers(column, decimal)
    refuse_rows(column, ~np.isfinite(numbers), "is not a number, as the other times are")
    refuse_rows(column, np.abs(numbers) >= 2.0**63, "is too large for a time")
    numbers = _whole(numbers)
    if time_format is None and numbers.dtype.kind == "f" and _could_be_months(column):
        return Times(numbers, "numbers")  # without a format, so that later rows are checked too
    if time_format is None:
        if (packed := _packed_dates(column, numbers)) is not None:
            return packed
        if plain(column.name) in ("date", "datetime") and np.all(abs(numbers - 40_000) < 20_000):
            # A spreadsheet that loses a date's format shows the days since the end of 1899.
            seconds = np.round((numbers - _SPREADSHEET_1970) * 86_400)
            return Times(_from_unix(seconds, "s").values, "spreadsheet day numbers")
        time_format = _guess_unit(column, numbers)
    if time_format == "number":
        return Times(numbers, "numbers", time_format)
    times = _from_unix(numbers, time_format)
    if clock.zone in (None, UTC):
        return times
    local = to_local(times.values, np.zeros(len(numbers), "m8[us]"), clock)
    return times._replace(values=local.values, zone=local.zone)


def _on_clock(dates: Dates, clock: Clock, named: tzinfo | None = None) -> Times:
    values, zone, are_moved = to_local(dates.instants, dates.offsets, clock, named)
    meaning = dates.meaning
    if zone is not None:
        meaning += f", shown in {zone.name}" if are_moved else ", in their own time zone"
    return Times(values, meaning, dates.time_format, zone=zone)


def _whole(numbers: np.ndarray) -> np.ndarray:
    if numbers.dtype.kind == "f" and np.abs(numbers).max() < 2**53 and not (numbers % 1).any():
        return numbers.astype(np.int64)
    return numbers


def _could_be_months(column: pd.Series) -> bool:
    """Tell whether all cells are like 2020.1. Refuse them where, as numbers, they would mislead."""
    sample = as_text(sample_of(column)).to_pandas()
    if not sample.str.fullmatch(r"\d{1,4}\.[1-9]\d?").all():
        return False
    cells = as_text(column.drop_duplicates()).to_pandas()
    are_months = cells.str.fullmatch(r"\d{4}\.([1-9]|1[0-2])").all()
    late = cells[cells.str.contains(r"\.1\d$" if are_months else r"\.10$")]
    if len(late) and (are_months or cells.str.contains(r"\.\d$").any()):
        raise ValueError(
            f"column {column.name!r} holds {late.iloc[0]}, and as numbers, .10 equals .1 and .11 "
            f"comes before .2; pass {option('time_format', '%Y.%m')} for months that are kept as "
            f"text, or {option('time_format', 'number')} for decimals"
        )
    return True


def _from_unix(numbers: np.ndarray, unit: str) -> Times:
    """Read numbers as time since 1970."""
    scale, name = UNIX_UNITS[unit]
    if (largest := np.abs(numbers).max()) * scale > _LATEST_MICROSECOND:
        finer = next(
            x for x, (size, _) in UNIX_UNITS.items() if largest * size <= _LATEST_MICROSECOND
        )
        raise ValueError(
            f"the time {largest} is too large for Unix {name}; name its unit, which is "
            f"{option('time_format', finer)} or finer, or pass {option('time_format', 'number')}"
        )
    if numbers.dtype.kind == "f":
        microseconds = np.round(numbers * scale).astype(np.int64)
    else:
        microseconds = numbers * int(scale) if scale >= 1 else numbers // round(1 / scale)
    return Times(microseconds.view("M8[us]"), f"Unix {name}", unit, zone=UTC)


def _guess_unit(column: pd.Series, numbers: np.ndarray) -> str:
    sizes = np.abs(numbers)
    if sizes.max() < _SMALLEST_UNIX_TIME:
        return "number"
    thresholds = _SMALLEST_UNIX_TIME * 1000.0 ** np.arange(len(UNIX_UNITS))
    rank = int(np.searchsorted(thresholds, np.quantile(sizes, 0.5, method="lower"), side="right"))
    if 0 < rank < len(UNIX_UNITS):
        problem = "is far larger than the other times, as if in another unit"
        refuse_rows(
            column,
            sizes >= 3 * thresholds[rank],
            problem,
            f"pass {option('time_format', 'number')}",
        )
    if rank > 0:
        # Times that run through 1970 are small too, but they do not stand apart as these do: a
        # coarser unit, or the 0 or -1 that stands for a missing time.
        small = sizes < thresholds[rank - 1] / 10
        apart = numbers.min() >= -1 and (small | (sizes >= thresholds[rank - 1])).all()
        if apart or (rank > 1 and numbers.min() > 0):
            problem = "is far smaller than the other times, as if missing or in another unit"
            refuse_rows(
                column, small, problem, f"pass {option('time_format', list(UNIX_UNITS)[rank - 1])}"
            )
    return ["number", *UNIX_UNITS][rank]


def _packed_dates(column: pd.Series, numbers: np.ndarray) -> Times | None:
    """Recognise 20200314 and its like, if most of the numbers are such dates."""
    sample = np.unique(numbers[:: len(numbers) // _SAMPLE_ROWS + 1])
    digits = len(str(int(sample[len(sample) // 2])))
    if digits not in _PACKED_DATES or np.isnat(_unpack(sample, digits)).mean() >= 0.5:
        return None
    codes, distinct = pd.factorize(numbers)
    if digits == 6 and are_packed_seasons(distinct, column.name):
        return None
    if digits == 6 and are_weeks(map(str, distinct), column.name):
        return None
    dates, pattern = _unpack(distinct, digits)[codes], _PACKED_DATES[digits]
    problem = f"is not a date like the others ({pattern})"
    refuse_rows(column, np.isnat(dates), problem, f"pass {option('time_format', 'number')}")
    return Times(dates, f"dates as {pattern}", pattern)


def _unpack(numbers: np.ndarray, digits: int) -> np.ndarray:
    years = numbers // 10 ** (digits - 4)
    fits = (years >= 1800) & (years <= 2100) & (numbers % 1 == 0)
    text = np.where(fits, numbers, 0).astype(np.int64).astype(str)
    return pd.to_datetime(text, format=_PACKED_DATES[digits], errors="coerce").to_numpy("M8[us]")
