"""Tell communities from their inner structure, such as circles of friends in a class.

In real networks both are statistically significant, so likelihood alone would keep dividing.
Groups are joined where that raises the modularity, first at resolution 1 and then afresh at the
resolution that this coarse partition implies under Newman's equivalence with the planted-partition
model: gamma = (within - between) / log(within / between). Iterating further drifts ever finer.
"""

import numpy as np
from scipy.special import exprel

from sdcd.tracking.auto.blocks import Blocks, block_gain, diagonal_sums, join_pair
from sdcd.tracking.auto.tempering import Temper

_PASSES = 3
_PLANTED_SHARE = 0.2


def join_subdivisions(windows: Blocks, temper: Temper, fewest: int) -> np.ndarray:
    """Return the (new, old) 0/1 matrix of groups, given counts for a few windows of time."""
    pooled = windows.pooled()
    groups = np.eye(pooled.observed.shape[-1])
    within, between = (rates[:, None, None] for rates in pooled.planted_rates())
    rates = np.where(groups > 0, within, between)
    planted_gain = (pooled.observed * np.log(rates) - pooled.expected * (rates - 1)).sum() / 2
    if planted_gain <= _PLANTED_SHARE * block_gain(pooled.observed, pooled.expected).sum():
        return groups  # the structure is not one of density, as in a cycle of flows

    usual, resolution = np.log(within / between), np.ones_like(within)
    for _ in range(_PASSES):
        previous, groups = groups, _join_greedily(windows, usual, resolution, temper, fewest)
        if len(groups) in (1, len(previous), groups.shape[1]):
            break
        within, between = (rates[:, None, None] for rates in pooled.grouped(groups).planted_rates())
        resolution = between * exprel(np.log(within / between))
    return groups


def _join_greedily(
    windows: Blocks, usual: np.ndarray, resolution: np.ndarray, temper: Temper, fewest: int
) -> np.ndarray:
    groups = np.eye(windows.observed.shape[-1])
    # Where the model is seen to fit, its communities need only differ in density to count.
    fits = temper.independent and temper.n_snapshots > 4
    while len(groups) > fewest:
        current = windows.grouped(groups)
        pooled = current.pooled()
        attraction, by_window = (_attraction(x, usual, resolution) for x in (pooled, current))
        separation, background, full = _separation(pooled, usual)
        close = separation < (full / 4 if fits else np.maximum(full / 2, background - np.log(2)))
        # A group without inner ties, such as hubs that reach everyone, is no community.
        loose = diagonal_sums(attraction < temper.total)
        # Communities that merge or split are clearly two for a while, and wholly one for another.
        separation, _, full = _separation(current, usual)
        two = ((by_window < -2 * temper.total) & (separation > full / 2)).any(axis=0)
        one = ((by_window > 2 * temper.total) & (separation < full / 8)).any(axis=0)
        eligible = np.triu(close & (loose | ((attraction > 0) & ~(two & one))), 1)
        if not eligible.any():
            break
        per_pair = attraction / (pooled.expected.sum(axis=0) + 1)
        groups = join_pair(groups, np.where(eligible, per_pair, -np.inf))
    return groups


def _attraction(blocks: Blocks, usual: np.ndarray, resolution: np.ndarray) -> np.ndarray:
    """Return the log-likelihood ratio of each block's being within a community, not between two."""
    ratio = (usual * (blocks.observed - resolution * blocks.expected)).sum(axis=-3)
    return (ratio + ratio.swapaxes(-1, -2)) / 2


def _separation(blocks: Blocks, usual: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each pair's separation from each other and from the rest, and the usual one.

    Small communities have low degrees, which inflates the rate between them. The separation
    log(rate_aa rate_bb / rate_ab^2) / 2 does not depend on degrees.
    """
    logs = np.log((blocks.observed + 0.5) / (blocks.expected + 0.5))
    weights = usual * (blocks.observed.sum(axis=(-1, -2), keepdims=True) + 1)
    weights /= np.abs(weights).sum(axis=-3, keepdims=True)
    separation = (weights * (diagonal_sums(logs) - logs - logs.swapaxes(-1, -2)) / 2).sum(axis=-3)
    others = blocks.expected.sum(axis=-3) * (1 - np.eye(logs.shape[-1])) + 1e-9
    from_rest = (separation * others).sum(axis=-1) / others.sum(axis=-1)
    background = (from_rest[..., :, None] + from_rest[..., None, :]) / 2
    return separation, background, (weights * usual).sum(axis=-3)
