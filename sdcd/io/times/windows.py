"""Windows of time: numbers, durations and calendar units."""

import datetime
import re
from collections.abc import Iterator
from itertools import count
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sdcd.io.times.durations import DURATION
from sdcd.io.times.parsing import UNIX_UNITS, Times
from sdcd.warning import option, warn

_SECOND, _DAY = 10**6, 86_400 * 10**6
# Spellings of each unit, with its length in microseconds or in calendar months.
_SPELLINGS = {
    "ms millisecond": (1000, "duration"),
    "s sec second": (_SECOND, "duration"),
    "min minute": (60 * _SECOND, "duration"),
    "h hr hour": (3600 * _SECOND, "duration"),
    "d day": (_DAY, "duration"),
    "w wk week": (7 * _DAY, "weeks"),
    "mo month": (1, "months"),
    "quarter": (3, "months"),
    "y yr year": (12, "months"),
}
_UNITS = {name: unit for names, unit in _SPELLINGS.items() for name in names.split()}
_ROUND_DURATIONS = (
    "1ms 10ms 100ms 1s 10s 1min 5min 10min 30min 1h 3h 6h day week month quarter year"
)


class Window(NamedTuple):
    """A window's length, in plain numbers, microseconds (duration, weeks) or months."""

    size: float
    kind: str
    name: str
    first_time: Any = None  # of an earlier reading, whose grid this window then keeps

    @property
    def counts_hours(self) -> bool:
        """Whether it is so short that an hour which the clocks repeat would spoil it."""
        return self.kind == "duration" and self.size <= 3600 * _SECOND


def parse_window(window: Any) -> Window:
    """Read a number, a duration such as ``"10min"`` or a calendar unit such as ``"month"``."""
    if isinstance(window, datetime.timedelta | np.timedelta64):
        window = f"{pd.Timedelta(window).total_seconds():f}".rstrip("0").rstrip(".") + "s"
    name = str(window).strip()
    match = re.fullmatch(r"(\d*\.?\d+(?:e[+-]?\d+)?)?\s*([a-z]*)", name.lower())
    if match and name and (isinstance(window, str | Real)) and 1e-18 < float(match[1] or 1) < 1e18:
        number, unit = float(match[1] or 1), match[2]
        if not unit:
            return Window(int(number) if number.is_integer() else number, "number", name)
        if unit == "m":
            raise ValueError(
                f"{option('window', name)} could be minutes or months; write min or month"
            )
        length, kind = _UNITS.get(unit) or _UNITS.get(unit.removesuffix("s"), (0, ""))
        size = number * length
        if 1 <= size < 1e18 and (kind != "months" or size.is_integer()):
            return Window(round(size), kind, name)
    raise ValueError(
        f"{option('window', name)} is not a positive number, a duration (30s, 10min, 2h, 7d) or a "
        "calendar unit (week, month, quarter, year)"
    )


def fit_to_times(times: Times, window: Window) -> Window:
    """Express a window in the times' own terms: plain numbers, or real time."""
    values = times.values
    if window.first_time is not None or (values.dtype.kind == "M") != (window.kind == "number"):
        return window
    if window.kind == "number":
        if times.time_format not in UNIX_UNITS:
            raise ValueError(
                f"the times are dates, so {option('window', window.name)} needs a unit, as in "
                f"{option('window', window.name + 'd')} or {option('window', 'month')}"
            )
        microseconds, unit = UNIX_UNITS[times.time_format]
        size = int(np.clip(round(window.size * microseconds), 1, 1e18))
        return Window(size, "duration", f"{window.name} {unit}")
    if times.time_format == DURATION and window.kind != "months":
        return Window(_tidy(window.size / _SECOND), "seconds", window.name)
    are_years = values.dtype.kind == "i" and values.min() >= 1000 and values.max() < 3000
    if window.kind == "months" and are_years and window.size % 12 == 0:
        return Window(int(window.size) // 12, "number", window.name)
    if window.kind != "months" and np.ptp(values) * _SECOND >= window.size:
        warn(
            "the times are plain numbers, taken as seconds to suit "
            f"{option('window', window.name)}; if they are not, name their unit, as in "
            f"{option('time_format', 'ms')}"
        )
        return Window(_tidy(window.size / _SECOND), "seconds", window.name)
    raise ValueError(
        f"the times are plain numbers ({values.min()} to {values.max()}), so "
        f"{option('window', window.name)} does not apply; give the window as a number, or name "
        f"the times' unit, as in {option('time_format', 's')}"
    )


def _tidy(number: float) -> float:
    return int(number) if number.is_integer() else number


def cut(times: np.ndarray, window: Window) -> tuple[np.ndarray, np.ndarray]:
    """Return the number and the start of the window that holds each of the sorted times."""
    origin, step = _grid(times, window)
    if times.dtype.kind == "M":
        numbers = ((times.astype("M8[M]") if window.kind == "months" else times) - origin) // step
    elif times.dtype.kind == "i" and isinstance(step, int):
        numbers = (times - origin) // step
    else:  # rounding keeps 0.3 from falling just short of three windows of 0.1
        numbers = np.floor(np.round((times - origin) / step, 9))
    return numbers, window_starts(times, window, numbers)


def window_starts(times: np.ndarray, window: Window, numbers: np.ndarray) -> np.ndarray:
    """Return the starts of the windows that `cut` numbers so, for the same sorted times."""
    origin, step = _grid(times, window)
    starts = origin + numbers * step
    return np.round(starts, 9 - int(np.log10(step))) if starts.dtype.kind == "f" else starts


def _grid(times: np.ndarray, window: Window) -> tuple[Any, Any]:
    first = times[0] if window.first_time is None else window.first_time
    if times.dtype.kind != "M":
        return first if window.kind == "number" else 0, window.size
    if window.kind == "months":
        return first.astype("M8[Y]"), np.timedelta64(int(window.size), "M")
    origin = first.astype("M8[D]")
    if window.kind == "weeks":
        origin = np.busday_offset(origin, 0, roll="backward", weekmask="Mon")
    return origin, np.timedelta64(int(window.size), "us")


def round_windows(times: np.ndarray) -> Iterator[Window]:
    """Yield ever longer windows of round lengths, without end, for the sorted distinct times."""
    if times.dtype.kind == "M":
        yield from map(parse_window, _ROUND_DURATIONS.split())
        yield from (
            parse_window(f"{step * 10**power}y") for power in count() for step in (2, 5, 10)
        )
    else:
        start = int(np.floor(np.log10(np.diff(times).min(initial=np.ptp(times) or 1))))
        sizes = (float(f"{step}e{power}") for power in count(start) for step in (1, 2, 5))
        yield from (Window(_tidy(size), "number", str(_tidy(size))) for size in sizes)
