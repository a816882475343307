"""Descriptions go to other people, so they give no number that belongs to a single node."""

from math import ceil, floor, log10

import numpy as np

CROWD = 5  # a number is told only of so many members of a community
_LEAST_STEP = 5  # times the least difference between a column's numbers


def is_number(value: float | str) -> bool:
    """Tell amounts and codes, even those read as categories such as ``$52,000``, from words."""
    return not isinstance(value, str) or any(map(str.isdigit, value))


def _rounding_step(low: float, high: float, least_difference: float) -> float:
    """Return the 1, 2 or 5 times a power of ten to which a range's ends are rounded."""
    least = max((high - low) / 4, _LEAST_STEP * least_difference)
    power = 10.0 ** floor(log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def discreet_range(ends: np.ndarray, holders: np.ndarray, least_difference: float) -> list[float]:
    """Round outwards each end of a range that few members have."""
    low, high = ends.tolist()
    step = _rounding_step(low, high, least_difference)
    if holders[0] < CROWD:
        low = min(low, floor(low / step) * step)
    if holders[1] < CROWD:
        high = max(high, ceil(high / step) * step)
    return [low, high] if low < high else [low - step, high + step]
