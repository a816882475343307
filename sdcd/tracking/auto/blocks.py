"""The degree-corrected block model: its rates, its likelihood and its evidence about nodes.

In channel c of snapshot t, the expected weight between nodes i and j in communities a and b is
rate[t, c, a, b] * share[t, c] * degree[t, i] * degree[t, j] / (sum of degrees). A rate of 1 is
what the degrees alone would explain.
"""

from dataclasses import dataclass

import numpy as np

from sdcd.tracking.auto.channels import Channels

TINY = 1e-12
_WINDOWS = 6


@dataclass(frozen=True)
class Blocks:
    """The weight between communities, and what rates of 1 would give, both (..., C, K, K).

    Every edge is counted from both of its ends. ``temper`` is always the factor by which counts
    vary more than independent Poisson counts would.
    """

    observed: np.ndarray
    expected: np.ndarray

    @classmethod
    def count(cls, channels: Channels, beliefs: np.ndarray, neighbours: np.ndarray) -> "Blocks":
        """Count under (T, K, d) beliefs."""
        observed = beliefs[:, None] @ neighbours.swapaxes(2, 3)
        stubs = beliefs * channels.degrees[:, None]
        volumes = stubs.sum(axis=2, dtype=np.float64)
        pairs = volumes[:, :, None] * volumes[:, None] - stubs @ stubs.swapaxes(1, 2)
        scale = channels.shares / np.maximum(channels.degrees.sum(axis=1), TINY)[:, None]
        return cls(
            observed.astype(np.float64), scale[..., None, None] * np.maximum(pairs, 0)[:, None]
        )

    def pooled(self, snapshots: slice = slice(None)) -> "Blocks":
        """Sum over time."""
        return Blocks(self.observed[snapshots].sum(axis=0), self.expected[snapshots].sum(axis=0))

    def windows(self) -> "Blocks":
        """Sum over a few equal stretches of time, which show what holds only for a while."""
        return Blocks(sum_windows(self.observed), sum_windows(self.expected))

    def grouped(self, groups: np.ndarray) -> "Blocks":
        """Merge communities by a (new, old) 0/1 matrix."""
        return Blocks(groups @ self.observed @ groups.T, groups @ self.expected @ groups.T)

    def planted_rates(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each channel's one rate within communities and one between, from pooled counts."""
        inside = [np.einsum("caa->c", x) for x in (self.observed, self.expected)]
        totals = [x.sum(axis=(1, 2)) for x in (self.observed, self.expected)]
        between = [np.maximum(total - part, 0) for total, part in zip(totals, inside, strict=True)]
        return (inside[0] + 0.5) / (inside[1] + 0.5), (between[0] + 0.5) / (between[1] + 0.5)

    def rates(self, temper: float) -> np.ndarray:
        """Return the rates of each snapshot, shrunk towards the pooled ones.

        A gamma prior lets a block's rate vary in time only as far as it clearly does.
        """
        pooled = self.pooled()
        inside, between = pooled.planted_rates()
        diagonal = np.eye(self.observed.shape[-1])
        prior = inside[:, None, None] * diagonal + between[:, None, None] * (1 - diagonal)
        steady = (pooled.observed + temper) / (pooled.expected + temper / prior)

        mean, noise = self.expected * steady, temper * (1 + diagonal)
        power = (mean**2).sum(axis=0) + TINY
        excess = ((self.observed - mean) ** 2 - noise * mean).sum(axis=0)
        error = noise * np.sqrt(2 * power + noise * mean.sum(axis=0))
        looseness = np.maximum(excess - 2 * error, 0) / power / noise
        return steady * (1 + looseness * self.observed) / (1 + looseness * mean)


def sum_windows(values: np.ndarray) -> np.ndarray:
    """Sum the first axis over a few equal stretches."""
    return np.add.reduceat(values, np.unique(np.arange(_WINDOWS) * len(values) // _WINDOWS))


def diagonal_sums(values: np.ndarray) -> np.ndarray:
    """Return values[..., a, a] + values[..., b, b] for every pair."""
    diagonal = np.einsum("...aa->...a", values)
    return diagonal[..., :, None] + diagonal[..., None, :]


def join_pair(groups: np.ndarray, preference: np.ndarray) -> np.ndarray:
    """Join the two rows of a 0/1 matrix of groups whose pair is preferred most."""
    first, second = divmod(int(preference.argmax()), len(groups))
    joined = groups.copy()
    joined[first] += groups[second]
    return np.delete(joined, second, axis=0)


def block_gain(observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Return each block's Poisson log-likelihood at its own rate, over that at rate 1."""
    return (observed * np.log((observed + TINY) / (expected + TINY)) - observed + expected) / 2


def block_score(observed: np.ndarray, expected: np.ndarray, temper: float) -> np.ndarray:
    """Return each block's tempered gain, less the price of its half of a rate."""
    return block_gain(observed, expected) / temper - np.log1p(observed / temper) / 4


def evidence(
    channels: Channels, beliefs: np.ndarray, neighbours: np.ndarray, rates: np.ndarray
) -> np.ndarray:
    """Return the (T, K, d) log-likelihood of each node's edges, were it in each community."""
    n_snapshots, n_channels, k, size = neighbours.shape
    logs = np.log(rates).swapaxes(1, 2).reshape(n_snapshots, k, -1).astype(np.float32)
    total = np.maximum(channels.degrees.sum(axis=1), TINY)[:, None, None]
    pull = (np.einsum("tc,tcab->tab", channels.shares, rates) / total).astype(np.float32)
    own = pull @ (beliefs * channels.degrees[:, None])
    own -= own.sum(axis=2, keepdims=True)  # minus every other node: a node does not meet itself
    own *= channels.degrees[:, None]
    own += logs @ neighbours.reshape(n_snapshots, n_channels * k, size)
    return own
