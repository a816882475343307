"""How much less a network says than independent Poisson edges would.

Real contacts cluster and repeat. Taken at face value they make every accident look like a
community, so log-likelihoods are divided by the overdispersion of the model's residuals and by
their integrated autocorrelation time.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from sdcd.tracking.auto.blocks import Blocks
from sdcd.tracking.auto.channels import Channels

_SAMPLE_VALUES = 1000  # nodes times communities whose residuals are followed through time


@dataclass(frozen=True)
class Temper:
    """The two factors; ``persistence`` is 1 for snapshots that are independent given the model."""

    dispersion: float
    persistence: float
    n_snapshots: int

    @property
    def total(self) -> float:
        """What log-likelihoods are divided by."""
        return self.dispersion * self.persistence

    @property
    def cautious(self) -> float:
        """The same, for judging labels, which hide up to half of any noise that persists."""
        return self.dispersion * min(2 * self.persistence - 1, self.n_snapshots)

    @property
    def independent(self) -> bool:
        """Whether the residuals are as good as independent from one snapshot to the next."""
        return self.persistence < 1.25


def estimate_temper(
    channels: Channels, beliefs: np.ndarray, neighbours: np.ndarray, blocks: Blocks
) -> Temper:
    """Regress where each node's edges go on its own community, and measure what is left."""
    degrees, k = channels.degrees, beliefs.shape[1]
    stubs = beliefs * degrees[:, None]
    overlaps = (stubs @ beliefs.swapaxes(1, 2)).astype(np.float64)
    purity = np.einsum("taa->t", overlaps)
    ridge = (1e-5 * purity + 1e-9)[:, None, None] * np.eye(k)
    profiles = np.linalg.solve((overlaps + ridge)[:, None], blocks.observed)

    # The variance of one edge's far end, were edges drawn independently: E[q^2] - E[q]^2.
    volumes = np.maximum(stubs.sum(axis=2, dtype=np.float64), 1e-20)
    squares = stubs @ np.square(beliefs).swapaxes(1, 2) / volumes[:, :, None]
    reach = blocks.observed / volumes[:, None, :, None]
    second = reach @ squares[:, None]
    first = reach @ (overlaps / volumes[:, :, None])[:, None]
    variance = np.maximum(second - first**2, 0)
    # Pearson's weights: rare destinations weigh most in the evidence too.
    pooled = blocks.observed.sum(axis=0) / volumes.sum(axis=0)[:, None]
    weights = 1 / (pooled + 0.1 * pooled.mean())

    stride = max(1, beliefs.shape[2] // max(_SAMPLE_VALUES // k, 250))
    own, own_degrees = beliefs[:, None, :, ::stride], degrees[:, None, None, ::stride]
    residuals = neighbours[..., ::stride] - (
        profiles.swapaxes(2, 3).astype(np.float32) @ own * own_degrees
    )
    scale = weights.swapaxes(1, 2).astype(np.float32) @ own
    residuals *= np.sqrt(scale / np.maximum(own_degrees, 1e-20))

    members = (own * (own_degrees > 0)).sum(axis=3)
    free = 1 - k / np.maximum(np.count_nonzero(degrees, axis=1), k)
    expected = np.einsum("t,tca,tcab->", free, members, variance * weights)
    # Where the communities leave nothing to vary, the edges' own dispersion takes over.
    anchor = 0.01 * float(members.sum()) + 1e-3
    found = float(np.square(residuals).sum(dtype=np.float64))
    dispersion = (found + anchor * channels.dispersion) / (expected + anchor)
    # No node may weigh more than a typical one, or a few ill-fitting hubs would set the temper.
    power = np.square(residuals).sum(axis=(0, 1, 2))
    residuals /= np.sqrt(np.maximum(power / (np.median(power) + 1e-20), 1))
    persistence = _autocorrelation_time(
        residuals.reshape(len(residuals), -1), anchor * channels.dispersion
    )
    # Labels fitted to these very edges make the residuals look calmer than the edges are.
    return Temper(max(float(dispersion), float(channels.dispersion)), persistence, len(beliefs))


def _autocorrelation_time(series: np.ndarray, anchor: float) -> float:
    """Return 1 + 2 * (sum of autocorrelations), up to the lag at which it is most clearly high."""
    length = len(series)
    spectrum = fft.rfft(series, fft.next_fast_len(2 * length), axis=0)
    power = (spectrum.real**2 + spectrum.imag**2).sum(axis=1, dtype=np.float64)
    covariance = fft.irfft(power, fft.next_fast_len(2 * length))[:length]
    times = 1 + 2 * np.cumsum(covariance[1:]) / (covariance[0] + 0.01 * anchor)
    errors = np.sqrt(8 * np.arange(1, length) / length / series.shape[1])
    return float(np.max(times / (1 + errors), initial=1.0))
