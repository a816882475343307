"""Times as text, written no more finely than they need."""

from collections.abc import Sequence
from typing import Any

import numpy as np

FULL_DATES = ("D", "m", "s", "ms", "us")


def time_texts(times: np.ndarray, units: Sequence[str] = ("Y", "M", *FULL_DATES)) -> list[str]:
    """Write numbers, or write dates in the first of numpy's ``units`` that suits them all."""
    if times.dtype.kind in "iu":
        return list(map(str, times.tolist()))
    if times.dtype.kind != "M":
        texts = [f"{time:.12g}" for time in times.tolist()]
        return texts if len(set(texts)) == len(texts) else list(map(repr, times.tolist()))
    unit: Any = next((unit for unit in units if (times.astype(f"M8[{unit}]") == times).all()), "ns")
    return [stamp.replace("T", " ") for stamp in np.datetime_as_string(times, unit).tolist()]


def time_text(time: Any) -> str:
    """Write one time by itself: a number as it is, and a date in full."""
    if not isinstance(time, np.datetime64):
        return str(time)
    return time_texts(np.array([time]), FULL_DATES)[0]
