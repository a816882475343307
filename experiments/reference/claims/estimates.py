"""Numbers with bootstrap intervals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

N_RESAMPLES = 1000


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval. A count or a single timing has none."""

    value: float
    interval: tuple[float, float] | None = None

    def __str__(self) -> str:
        ends = f" [{', '.join(map(_digits, self.interval))}]" if self.interval else ""
        is_count = self.interval is None and self.value == round(self.value)
        return (f"{self.value:.0f}" if is_count else _digits(self.value)) + ends


def bootstrap(statistic: Callable[..., float], *scores: np.ndarray) -> Estimate:
    """Return ``statistic(*scores)`` with its percentile interval.

    Each array has a row for each network and a column for each snapshot, and all are resampled
    together, so that differences stay paired. Rows are resampled if there are several. The
    snapshots of a single network depend on each other, so they are resampled in circular blocks.
    """
    is_shared = np.all([~np.isnan(array).all(axis=1) for array in scores], axis=0)
    stack = np.stack(scores)[:, is_shared]
    _, n_networks, n_snapshots = stack.shape
    value, rng = float(statistic(*stack)), np.random.default_rng(0)
    if n_networks > 1:
        draws = rng.integers(n_networks, size=(N_RESAMPLES, n_networks))
        values = [statistic(*stack[:, rows]) for rows in draws]
    elif n_snapshots > 1:
        length = round(n_snapshots**0.5)
        starts = rng.integers(n_snapshots, size=(N_RESAMPLES, -(-n_snapshots // length), 1))
        draws = (starts + np.arange(length)).reshape(N_RESAMPLES, -1)[:, :n_snapshots]
        values = [statistic(*stack[:, :, columns % n_snapshots]) for columns in draws]
    else:
        return Estimate(value)
    low, high = np.nanquantile(values, [0.025, 0.975])
    return Estimate(value, (float(low), float(high)))


def mean(scores: np.ndarray) -> Estimate:
    """Return the mean over networks and snapshots."""
    return bootstrap(np.nanmean, scores)


def median(scores: np.ndarray) -> Estimate:
    """Return the median over networks and snapshots."""
    return bootstrap(np.nanmedian, scores)


def median_gain(scores: np.ndarray, others: np.ndarray) -> Estimate:
    """Return the difference of two medians."""
    return bootstrap(lambda a, b: np.nanmedian(a) - np.nanmedian(b), scores, others)


def share(holds: np.ndarray, scores: np.ndarray) -> Estimate:
    """Return the share of the scored snapshots at which a condition holds."""
    return mean(np.where(np.isnan(scores), np.nan, holds))


def _digits(value: float) -> str:
    places = 0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 4 if _is_close(value) else 3
    return f"{round(value, places) + 0.0:.{places}f}"


def _is_close(value: float) -> bool:
    """Tell whether three decimals would pass the value off as 0 or 1."""
    return 0 < min(abs(value), abs(1 - value)) < 0.002
