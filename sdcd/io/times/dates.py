"""Dates as people and programs write them. pandas reads them; we settle what it would guess."""

import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.tables.cells import as_text, refuse_rows, where
from sdcd.warning import option, warn

# Days are matched after their punctuation has become single spaces.
_CLEAR = ("%Y %m %d", "%Y %m", "%m %Y")
ORDERS = {"dmy": ("%d %m %Y", "%d %m %y"), "mdy": ("%m %d %Y", "%m %d %y"), "ymd": ("%y %m %d",)}
# ctime, git and Twitter put the year after the clock, and Apache a colon before it.
_PARTS = (
    r"^\[?(?P<day>.*?)(?:[\sT,_:]+(?P<clock>\d\d?:\d\d[\d:.,]*(?:\pZ?[AaPp]\.?[Mm]\b\.?)?)"
    r"(?P<zone>.*?)(?P<year> \d{4})?(?P<late_zone> [+-]\d{4})?)?\]?$"
)
_OFFSET = r"(?i)(?:utc|gmt)?\s*([+-])(\d\d?):?([0-5]\d)?(?: ?[(\[][\w /+-]+[)\]]?| [a-z]+)?"
# Hours from UTC. CST is as mail defines it; others, such as IST, mean several zones.
_ZONES = {"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_ZONES |= {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NO_YEAR = rf"{_MONTH} \d\d?|\d\d? {_MONTH}"
_YEARS_PLANNED = 10  # how far ahead a two-digit year may lie


class Dates(NamedTuple):
    """A column of dates, before its zone is chosen."""

    instants: np.ndarray  # in UTC or, without an offset, as written
    offsets: np.ndarray  # from UTC; NaT where a row states none
    meaning: str = "dates"
    time_format: str | None = None


def to_dates(column: pd.Series, time_format: str | None) -> Dates:
    """Read text by a pattern, by an order of day and month, or as it comes."""
    text = as_text(column)
    if time_format and "%" in time_format:
        return _by_pattern(column, text, time_format)
    for zone in (None, "UTC"):
        with suppress(pa.ArrowInvalid):
            text[:1].cast(iso := pa.timestamp("us", zone))  # Arrow is slow to refuse many rows
            instants = text.cast(iso).to_numpy()
            if zone is None:
                return Dates(instants, np.full(len(text), "NaT", "m8[us]"))
            ends = pc.binary_slice(text.cast(pa.large_binary()), -6).cast(pa.large_string())
            return Dates(instants, _read_offsets(pc.ascii_ltrim(ends, "0123456789:.T ")))

    # Even where every time differs, few days, clock readings and zones occur.
    day, clock, zone, year, late_zone = pc.extract_regex(text, _PARTS).flatten()
    days, order = _read_days(column, _joined(day, year), time_format)
    clocks, codes = _distinct(clock)
    clocks = "2000-01-01 " + clocks.str.replace(",", ".").replace("", "00:00")
    dates = days + (_parse(clocks, "mixed") - np.datetime64("2000-01-01"))[codes]
    offsets = _read_offsets(zones := _joined(zone, late_zone))
    remedy = (
        f"give a pattern, as in {option('time_format', '%d/%m/%Y %H:%M')}, or number the snapshots"
    )
    refuse_rows(column, np.isnat(dates), "is not a number or a date that we know", remedy)
    is_unknown = np.isnat(offsets) & np.asarray(pc.not_equal(zones, ""))
    problem = "does not end in a clear time zone, such as +01:00"
    refuse_rows(column, is_unknown, problem, remedy)
    instants = np.where(np.isnat(offsets), dates, dates - offsets)
    return Dates(instants, offsets, f"dates in the order {order}" if order else "dates", order)


def _by_pattern(column: pd.Series, text: pa.ChunkedArray, pattern: str) -> Dates:
    cells, full_pattern, given = text.to_pandas(), pattern, option("time_format", pattern)
    if re.search("%[UVW]", pattern) and not re.search("%[aAuwdj]", pattern):
        # A week without a day is no date to `strptime`, so add its first.
        cells, full_pattern = cells + (" 0" if "%U" in pattern else " 1"), f"{pattern} %w"
    try:
        instants = _parse(cells, full_pattern)
    except (ValueError, re.error) as error:
        raise ValueError(f"{given} is not a valid pattern: {error}") from error
    from_zero = option("time_format", pattern.replace("%G", "%Y").replace("%V", "%W"))
    remedy = f"pass {from_zero} if weeks count from 0" if "%V" in pattern else ""
    refuse_rows(column, np.isnat(instants), f"does not match {given}", remedy)
    offsets = np.full(len(text), 0 if "%Z" in pattern else "NaT", "m8[us]")
    if "%z" in pattern:
        n_dashes = pattern.partition("%z")[0].count("-")
        found = pc.extract_regex(text, rf"^(?:[^-]*-){{{n_dashes}}}.*?(?P<zone>Z|[+-][\d:]+)")
        offsets = _read_offsets(found.flatten()[0])
    instants = _in_right_century(column, instants, "%y" in pattern)
    return Dates(instants, offsets, f"dates as {pattern}", pattern)


def _parse(cells: pd.Series, pattern: str) -> np.ndarray:
    # pandas would read "now" and "today" under any pattern.
    dated = cells.where(~cells.isin(["now", "today"]), "")
    dates = pd.to_datetime(dated, format=pattern, errors="coerce", utc=True)
    return dates.dt.tz_localize(None).to_numpy("M8[us]", copy=True)


def _joined(first: pa.ChunkedArray, second: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.binary_join_element_wise(first, second, pa.scalar("", first.type)).fill_null("")


def _distinct(text: Any) -> tuple[pd.Series, np.ndarray]:
    encoded = text.fill_null("").combine_chunks().dictionary_encode()
    return encoded.dictionary.to_pandas(), encoded.indices.to_numpy()


def _read_offsets(text: pa.ChunkedArray) -> np.ndarray:
    """Dateutil would turn UTC+1 round, as POSIX does, and knows only this machine's own zone."""
    zones, codes = _distinct(text)
    offsets = np.full(len(zones), "NaT", "m8[m]")
    for at, zone in enumerate(zones.str.strip()):
        if zone.upper() in _ZONES:
            offsets[at] = 60 * _ZONES[zone.upper()]
        elif (match := re.fullmatch(_OFFSET, zone)) and int(match[2]) < 24:
            offsets[at] = int(match[1] + "1") * (60 * int(match[2]) + int(match[3] or 0))
    return offsets.astype("m8[us]")[codes]


def _read_days(
    column: pd.Series, text: pa.ChunkedArray, order: str | None
) -> tuple[np.ndarray, str | None]:
    written, codes = _distinct(text)
    days = written.str.lower().str.replace(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*", "", regex=True)
    days = days.str.replace(r"[\s,./-]+", " ", regex=True).str.strip()
    days = days.str.replace(r" ?q([1-4])$", lambda q: f" {3 * int(q[1]) - 2}", regex=True)
    remedy = (
        f"add the year or, if that is it, pass a pattern such as {option('time_format', '%b-%y')}"
    )
    refuse_rows(column, days.str.fullmatch(_NO_YEAR).to_numpy(bool)[codes], "names no year", remedy)
    # Given only numbers, pandas would swap day and month row by row, to make them fit.
    dates = _parse(days.where(days.str.contains(r"[a-z]{3}|^\d{8}$"), ""), "mixed")
    dates[dates < np.datetime64("1000")] = "NaT"  # pandas supplies what is missing

    def filled(dates: np.ndarray, patterns: tuple[str, ...]) -> np.ndarray:
        for pattern in patterns:
            dates = np.where(np.isnat(dates), _parse(days.where(np.isnat(dates)), pattern), dates)
        return dates

    dates, best = filled(dates, _CLEAR), None
    if np.isnat(dates).any():
        readings = {name: filled(dates, ORDERS[name]) for name in ([order] if order else ORDERS)}
        is_dotted = written.str.fullmatch(r"\d+\. ?\d+\. ?\d{4}").all()
        best = _best_order(column, readings, codes, is_dotted)
        dates = readings[best]
    is_short = ~written.str.contains(r"\d{4}").to_numpy(bool)
    return _in_right_century(column, dates[codes], is_short[codes]), best


def _best_order(
    column: pd.Series, readings: dict[str, np.ndarray], codes: np.ndarray, is_dotted: bool
) -> str:
    failures = {name: np.isnat(dates)[codes].sum() for name, dates in readings.items()}
    best, *rivals = (name for name in readings if failures[name] == min(failures.values()))
    for rival in [] if is_dotted else rivals:  # with dots, the day comes first by convention
        differ = np.abs(readings[best] - readings[rival]) > np.timedelta64(0, "us")
        if differ.any():
            at = int(np.argmax(differ[codes]))
            one, other = (readings[n][codes[at]].astype("M8[D]") for n in (best, rival))
            raise ValueError(
                f"{where(column, at)}: the date {column.iloc[at]!r} is ambiguous; name the order "
                f"of day, month and year: {option('time_format', best)} for {one}, or "
                f"{option('time_format', rival)} for {other}"
            )
    return best


def _in_right_century(column: pd.Series, dates: np.ndarray, is_short: Any) -> np.ndarray:
    """Two-digit years that land far in the future are of the last century, if they fit there."""
    next_year = np.datetime64("today", "Y") + 1
    is_ahead = is_short & (dates >= next_year + 1)
    if not is_ahead.any() or np.isnat(dates).any():
        return dates
    if not (is_far := is_ahead & (dates >= next_year + _YEARS_PLANNED)).any():
        at = int(np.argmax(is_ahead))
        warn(
            f"{where(column, at)}: {column.iloc[at]!r} was read as {dates[at].astype('M8[D]')}; if "
            "that is the wrong century, write the years with four digits"
        )
        return dates
    moved = dates.copy()
    moved[is_ahead] = pd.DatetimeIndex(dates[is_ahead]) - pd.DateOffset(years=100)
    if not is_ahead.all() and np.ptp(moved.astype("M8[Y]")) >= np.ptp(dates.astype("M8[Y]")):
        refuse_rows(column, is_far, "could be of either century", "write years with four digits")
    return moved
