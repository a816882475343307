"""Time series, whose correlations in windows are the snapshots of a network."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

LEAST_SAMPLES = 3  # two always correlate perfectly
_ROUNDING = 1e-12  # of a sum of squares, which is all the variance that a constant shows


class Series(NamedTuple):
    """The samples of each node, and the windows over them."""

    values: np.ndarray  # samples by nodes; NaN where one is missing
    starts: np.ndarray  # each window's first sample
    window: int

    def correlations(self) -> Iterator[np.ndarray]:
        """Yield Pearson's r in each window; NaN for a pair with too few samples, or a constant."""
        for start in self.starts:
            samples = self.values[start : start + self.window]
            is_known = ~np.isnan(samples)
            samples = np.nan_to_num(samples - np.fmax.reduce(samples))  # a constant becomes 0
            # Entry (i, j) sums i's samples over the rows in which j has one. Without gaps, one
            # column stands for all j.
            known = (is_known[:, :1] if is_known.all() else is_known).astype(float)
            counts, sums, squares = known.T @ known, samples.T @ known, (samples**2).T @ known
            variances = squares - sums**2 / counts.clip(1)
            is_enough = counts >= max(LEAST_SAMPLES, self.window / 2)
            spreads = np.sqrt(
                np.where(is_enough & (variances > _ROUNDING * squares), variances, np.nan)
            )
            yield (samples.T @ samples - sums * sums.T / counts.clip(1)) / (spreads * spreads.T)

    def surrogate(self, rng: np.random.Generator) -> "Series":
        """Return stationary series with the same spectra, cross-correlations and gaps.

        Each frequency is turned by one random phase in all columns (Prichard and Theiler, 1994).
        """
        spectra = np.fft.rfft(self._filled(), axis=0)
        turns = np.exp(2j * np.pi * rng.random(len(spectra)))
        turns[0] = 1
        if len(self.values) % 2 == 0:  # the highest frequency has no phase but its sign
            turns[-1] = np.sign(turns[-1].real)
        return self._with_gaps(np.fft.irfft(spectra * turns[:, None], len(self.values), axis=0))

    def innovations(self) -> "Series":
        """Return x_t - a x_(t-1), where a is the nodes' mean autocorrelation at a lag of 1."""
        values = self._filled()
        values = values - values.mean(axis=0)
        memory = np.mean((values[1:] * values[:-1]).sum(axis=0) / (values**2).sum(axis=0))
        return self._with_gaps(np.pad(values[1:] - memory * values[:-1], ((1, 0), (0, 0))))

    def _filled(self) -> np.ndarray:
        """A straight line across a gap keeps a slow signal slow."""
        return pd.DataFrame(self.values).interpolate(limit_direction="both").to_numpy()

    def _with_gaps(self, values: np.ndarray) -> "Series":
        return self._replace(values=np.where(np.isnan(self.values), np.nan, values))
