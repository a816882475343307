"""Dates as people write them."""

import re
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.tables.cells import as_text, refuse_rows, where
from sdcd.warning import option, warn

# Days are matched after their punctuation has become single spaces.
_CLEAR = ("%Y %m %d", "%Y%m%d", "%Y %m", "%m %Y")
_CLEAR_BY_NAME = ("%d %b %Y", "%b %d %Y", "%Y %b %d", "%b %Y", "%d %b %y", "%b %d %y")
ORDERS = {"dmy": ("%d %m %Y", "%d %m %y"), "mdy": ("%m %d %Y", "%m %d %y"), "ymd": ("%y %m %d",)}
_DAY_AND_CLOCK = r"^(?P<day>.*?)(?:[\sT,_]+(?P<clock>\d{1,2}:\d{2}.*))?$"
_ORNAMENT = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\bat$")
_MONTH = re.compile(
    r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)\b"
)
_QUARTER = re.compile(r"(\d{4}) ?q([1-4])")
# dateutil would turn UTC+1 round, as POSIX does. A zone's name after its offset adds nothing.
_AROUND_OFFSET = re.compile(r"(?i)(?:utc|gmt)? ?([+-][\d:]+)(?: \([a-z ]+\))?$")
_ZONE = r"(?i)(z|utc|gmt|[+-][\d:]+|\))$"
_MICROSECONDS = "datetime64[us]"
IN_UTC = ", shown in UTC"


def to_dates(column: pd.Series, time_format: str | None) -> tuple[np.ndarray, str, str | None]:
    """Return UTC datetime64 values, a few words on how they were read, and any format needed."""
    text = as_text(column)
    if time_format and "%" in time_format:
        try:
            dates = _parse(*_with_weekday(text.to_pandas(), time_format))
        except (ValueError, re.error) as error:
            raise ValueError(
                f"{option('time_format', time_format)} is not a valid pattern: {error}"
            ) from error
        problem, remedy = f"does not match {option('time_format', time_format)}", ""
        if "%V" in time_format:
            from_zero = time_format.replace("%G", "%Y").replace("%V", "%W")
            remedy = f"pass {option('time_format', from_zero)} if weeks count from 0"
        refuse_rows(column, np.isnat(dates), problem, remedy)
        if "%y" in time_format:
            _warn_of_wrong_century(column, dates)
        return (
            dates,
            f"dates as {time_format}" + IN_UTC * ("%z" in time_format.lower()),
            time_format,
        )
    for zone in (None, "UTC"):
        try:
            dates = text.cast(pa.timestamp("us", zone)).to_numpy()
            return dates, "dates" + IN_UTC * bool(zone), None
        except pa.ArrowInvalid:
            continue

    # Even where every time differs, few days and few clock readings occur.
    parts = pc.extract_regex(text, _DAY_AND_CLOCK).combine_chunks()
    days, clocks = (
        pc.struct_field(parts, part).fill_null("").dictionary_encode() for part in (0, 1)
    )
    dates, order = _read_days(column, days, time_format)
    dates = dates + _read_clocks(clocks.dictionary.to_pylist())[clocks.indices.to_numpy()]
    remedy = (
        f"give a pattern, as in {option('time_format', '%d/%m/%Y %H:%M')}, or number the snapshots"
    )
    refuse_rows(column, np.isnat(dates), "is not a number or a date that we know", remedy)
    if not pc.all(pc.match_substring_regex(days.dictionary, r"\d{4}")).as_py():
        _warn_of_wrong_century(column, dates)
    has_zones = pc.any(pc.match_substring_regex(clocks.dictionary, _ZONE)).as_py()
    reading = f"dates in the order {order}" if order else "dates"
    return dates, reading + IN_UTC * has_zones, order


def _warn_of_wrong_century(column: pd.Series, dates: np.ndarray) -> None:
    """Two-digit years are read as 1969 to 2068, which puts older ones in the future."""
    if (latest := dates.max()) > np.datetime64("today") + np.timedelta64(366, "D"):
        at = int(dates.argmax())
        warn(
            f"{where(column, at)}: {column.iloc[at]!r} was read as {latest.astype('M8[D]')}; if "
            "that is the wrong century, write the years with four digits"
        )


def _with_weekday(text: pd.Series, pattern: str) -> tuple[pd.Series, str]:
    """A week without a day is no date to `strptime`, so add its first."""
    if not re.search("%[UVW]", pattern) or re.search("%[aAuwdj]", pattern):
        return text, pattern
    return text + (" 0" if "%U" in pattern else " 1"), f"{pattern} %w"


def _parse(text: pd.Series, pattern: str) -> np.ndarray:
    # pandas would read "now" and "today" under any pattern.
    dated = text.where(~text.isin(["now", "today"]), "")
    dates = pd.to_datetime(dated, format=pattern, errors="coerce", utc=True)
    return dates.dt.tz_localize(None).to_numpy(_MICROSECONDS)


def _read_days(
    column: pd.Series, days: pa.DictionaryArray, order: str | None
) -> tuple[np.ndarray, str | None]:
    written, codes = days.dictionary.to_pylist(), days.indices.to_numpy()
    words = (_MONTH.sub(r"\1", _ORNAMENT.sub("", day.lower())) for day in written)
    words = (re.sub(r"[\s,./-]+", " ", day).strip() for day in words)
    spaced = pd.Series([_QUARTER.sub(_first_month, day) for day in words], dtype=object)

    def read(patterns: tuple[str, ...], dates: np.ndarray) -> np.ndarray:
        dates = dates.copy()
        for pattern in patterns:
            # Without a fixed length, 202011 would pass for the first of January.
            unread = np.isnat(dates) & ((spaced.str.len() == 8).to_numpy() | (pattern != "%Y%m%d"))
            dates[unread] = _parse(spaced[unread], pattern)
        return dates

    clear = read(_CLEAR + _CLEAR_BY_NAME, np.full(len(spaced), "NaT", _MICROSECONDS))
    if not np.isnat(clear).any():
        return clear[codes], None
    dotted = all(re.fullmatch(r"\d+\. ?\d+\. ?\d{4}", day) for day in written)
    readings = {name: read(ORDERS[name], clear) for name in ([order] if order else ORDERS)}
    failures = {name: np.isnat(dates)[codes].sum() for name, dates in readings.items()}
    best, *rivals = (name for name in readings if failures[name] == min(failures.values()))
    for rival in [] if dotted else rivals:  # with dots, the day comes first by convention
        differ = np.abs(readings[best] - readings[rival]) > np.timedelta64(0, "us")
        if differ.any():
            at = int(np.argmax(differ[codes]))
            one, other = (readings[n][codes[at]].astype("M8[D]") for n in (best, rival))
            raise ValueError(
                f"{where(column, at)}: the date {column.iloc[at]!r} is ambiguous; name the order "
                f"of day, month and year: {option('time_format', best)} for {one}, or "
                f"{option('time_format', rival)} for {other}"
            )
    return readings[best][codes], best


def _first_month(quarter: re.Match[str]) -> str:
    return f"{quarter[1]} {3 * int(quarter[2]) - 2}"


def _read_clocks(clocks: list[str]) -> np.ndarray:
    """Return the time since midnight UTC."""
    clocks = [_AROUND_OFFSET.sub(r" \1", clock) for clock in clocks]
    stamps = pd.Series([f"2000-01-02 {clock}".strip() for clock in clocks], dtype=object)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Abbreviations such as EST mean different zones in different places.
        known = ~stamps.str.contains(r"(?i)\b(?!utc\b|gmt$|[ap]m\b)[a-z]{2,}")
        return _parse(stamps.where(known, ""), "mixed") - np.datetime64("2000-01-02", "us")
