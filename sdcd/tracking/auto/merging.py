"""Decide which communities are really one."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from sdcd.tracking.auto.blocks import TINY, Blocks, block_gain, block_score
from sdcd.tracking.auto.refinement import Model

_CONFUSED = 0.05


def merge_communities(
    model: Model, fewest: np.ndarray, most: np.ndarray, snapshots: slice = slice(None)
) -> np.ndarray:
    """Merge pairs greedily, and return the (new, old) 0/1 matrix of groups.

    Each side keeps between ``fewest`` and ``most`` communities. Within those bounds a pair merges
    if telling it apart does not repay its description, or if it is a mere subdivision.
    """
    groups = np.eye(len(model.sides))
    stretch = Blocks(model.blocks.observed[snapshots], model.blocks.expected[snapshots])
    all_windows, prices, temper = stretch.windows(), _PathPrices.of(model), model.temper.total
    while True:
        sides = model.sides[groups.argmax(axis=1)]
        counts = np.bincount(sides, minlength=len(most))
        excess = counts > most
        open_sides = excess if excess.any() else counts > fewest
        eligible = np.triu((sides[:, None] == sides) & open_sides[sides], 1)
        if not eligible.any():
            return groups
        windows = all_windows.grouped(groups)
        losses = np.maximum(
            _merge_losses(windows.pooled(), temper), _merge_losses(windows, temper).sum(axis=0)
        )
        losses -= prices.savings(groups)
        if not excess.any():
            eligible &= (losses < 0) | (_subdivisions(windows, temper) if not sides.any() else False)
        if not eligible.any():
            return groups
        groups = _join(groups, int(np.where(eligible, losses, np.inf).argmin()))


def most_confused(model: Model, fewest: np.ndarray) -> np.ndarray:
    """Return the groups that merge the pair with the most nodes in doubt, if it has many."""
    beliefs, groups = model.paths.beliefs, np.eye(len(model.sides))
    overlaps = (beliefs @ beliefs.swapaxes(1, 2)).sum(axis=0)
    sizes = overlaps.sum(axis=1) + TINY
    mergeable = (np.bincount(model.sides) > fewest)[model.sides]
    doubt = np.triu(overlaps / np.minimum(sizes[:, None], sizes), 1) * mergeable
    if doubt.max() < _CONFUSED:
        return groups
    return _join(groups, int(doubt.argmax()))


def _join(groups: np.ndarray, pair: int) -> np.ndarray:
    first, second = divmod(pair, len(groups))
    groups[first] += groups[second]
    return np.delete(groups, second, axis=0)


def _merge_losses(blocks: Blocks, temper: float) -> np.ndarray:
    """Return, for each pair, the block score that merging it would lose."""

    def stacked(values: np.ndarray) -> np.ndarray:
        return values[..., :, None, :] + values[..., None, :, :]

    def corners(values: np.ndarray) -> np.ndarray:
        return _diagonal_sums(values) + values + values.swapaxes(-1, -2)

    observed, expected = blocks.observed, blocks.expected
    apart = block_score(observed, expected, temper)
    # [a, b, x]: the loss in merging rows a and b at column x. Columns mirror rows.
    rows = stacked(apart) - block_score(stacked(observed), stacked(expected), temper)
    outside = rows.sum(axis=-1) - np.einsum("...aba->...ab", rows) - np.einsum("...abb->...ab", rows)
    inside = corners(apart) - block_score(corners(observed), corners(expected), temper)
    return (2 * outside + inside).sum(axis=-3)


def _diagonal_sums(values: np.ndarray) -> np.ndarray:
    diagonal = np.einsum("...aa->...a", values)
    return diagonal[..., :, None] + diagonal[..., None, :]


def _subdivisions(windows: Blocks, temper: float) -> np.ndarray:
    """Mark the pairs whose ties look more like those within communities than between them.

    Real communities have significant inner structure, such as circles of friends in a class.
    The rule applies only where one rate within and one between explain much of the network, and
    spares a pair that is clearly two in some window of time.
    """
    pooled = windows.pooled()
    inside, between = (rates[:, None, None] for rates in pooled.planted_rates())
    rates = np.where(np.eye(pooled.observed.shape[1], dtype=bool), inside, between)
    planted_gain = (pooled.observed * np.log(rates) - pooled.expected * (rates - 1)).sum() / 2
    if planted_gain < block_gain(pooled.observed, pooled.expected).sum() / 5:
        return np.zeros(rates.shape[1:], dtype=bool)
    usual = np.log(inside / between)
    weights = usual * pooled.observed.sum(axis=(1, 2), keepdims=True)

    def tied(blocks: Blocks, margin: float) -> np.ndarray:
        like_inside = (blocks.observed * usual - blocks.expected * (inside - between)).sum(axis=-3)
        mutual = (like_inside + like_inside.swapaxes(-1, -2)) / 2 > -margin
        # A group without inner ties, such as hubs that reach everyone, is no community.
        loose = _diagonal_sums(like_inside < temper)
        # Small communities have low degrees, which inflates the rate between them; this ratio of
        # rates does not depend on degrees.
        logs = np.log((blocks.observed + 0.5) / (blocks.expected + 0.5))
        contrast = (_diagonal_sums(logs) - logs - logs.swapaxes(-1, -2)) / 2
        faint = (weights * (contrast - usual / 2)).sum(axis=-3) < 0
        return (mutual | loose) & faint if not margin else mutual | loose | faint

    return tied(pooled, 0) & tied(windows, temper).all(axis=0)


@dataclass(frozen=True)
class _PathPrices:
    """The divergence of the paths, shared out among pairs; exactly so for two communities."""

    sizes: np.ndarray  # (K,) at the first snapshot
    pairs: np.ndarray  # (K, K) the price of switches, less the posterior's entropy

    @classmethod
    def of(cls, model: Model) -> "_PathPrices":
        beliefs, moves = model.paths.beliefs, model.paths.moves
        off_diagonal = 1 - np.eye(len(model.sides))
        sizes = beliefs[0].sum(axis=1, dtype=np.float64)
        totals = np.bincount(model.sides, sizes)
        initial = xlogy(totals, totals).sum() - xlogy(sizes, sizes).sum()
        flows = moves.sum(axis=0) * off_diagonal
        switches = flows * (1 + np.log((moves.sum(axis=(0, 2))[:, None] + 1) / (flows + TINY)))
        doubt = (beliefs @ beliefs.swapaxes(1, 2)).sum(axis=0, dtype=np.float64) * off_diagonal
        surplus = initial + switches.sum() - model.paths.divergence
        # What is left over is entropy, or else switches that came cheaply in bursts.
        weights = doubt + flows + TINY * off_diagonal
        return cls(sizes, switches - surplus * weights / max(weights.sum(), TINY))

    def savings(self, groups: np.ndarray) -> np.ndarray:
        sizes, pairs = groups @ self.sizes, groups @ self.pairs @ groups.T
        joint, own = sizes[:, None] + sizes, xlogy(sizes, sizes)
        return np.maximum(xlogy(joint, joint) - own[:, None] - own + pairs + pairs.T, 0)
