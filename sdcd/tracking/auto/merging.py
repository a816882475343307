"""Decide which communities are really one."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from sdcd.tracking.auto.blocks import TINY, Blocks, block_gain, block_score
from sdcd.tracking.auto.refinement import Model


def merge_communities(
    model: Model, fewest: np.ndarray, most: np.ndarray, snapshots: slice = slice(None)
) -> np.ndarray:
    """Merge pairs greedily, and return the (new, old) 0/1 matrix of groups.

    Each side keeps between ``fewest`` and ``most`` communities. Within those bounds a pair merges
    if telling it apart does not repay its description, or if it is a mere subdivision.
    """
    groups = np.eye(len(model.sides))
    pooled, prices = model.blocks.pooled(snapshots), _PathPrices.of(model)
    while True:
        sides = model.sides[groups.argmax(axis=1)]
        counts = np.bincount(sides, minlength=len(most))
        excess = counts > most
        open_sides = excess if excess.any() else counts > fewest
        eligible = np.triu((sides[:, None] == sides) & open_sides[sides], 1)
        blocks = pooled.grouped(groups)
        losses = _merge_losses(blocks, model.temper.total) - prices.savings(groups)
        if not excess.any():
            eligible &= (losses < 0) | (_subdivisions(blocks) if not sides.any() else False)
        if not eligible.any():
            return groups
        first, second = np.unravel_index(np.where(eligible, losses, np.inf).argmin(), losses.shape)
        groups[first] += groups[second]
        groups = np.delete(groups, second, axis=0)


def _merge_losses(blocks: Blocks, temper: float) -> np.ndarray:
    """Return, for each pair, the block score that merging it would lose."""
    counts = (blocks.observed, blocks.expected)
    apart = block_score(*counts, temper)
    # [a, b, x]: the loss in merging rows a and b at column x. Columns mirror rows.
    rows = apart[:, :, None] + apart[:, None]
    rows -= block_score(*(x[:, :, None] + x[:, None] for x in counts), temper)
    rows = rows.sum(axis=0)
    outside = rows.sum(axis=2) - np.einsum("aba->ab", rows) - np.einsum("abb->ab", rows)
    inside = _corner_sums(apart) - block_score(*map(_corner_sums, counts), temper)
    return 2 * outside + inside.sum(axis=0)


def _corner_sums(values: np.ndarray) -> np.ndarray:
    diagonal = np.einsum("caa->ca", values)
    return diagonal[:, :, None] + diagonal[:, None] + values + values.swapaxes(1, 2)


def _subdivisions(blocks: Blocks) -> np.ndarray:
    """Mark the pairs whose ties look more like those within communities than between them.

    Real communities have significant inner structure, such as circles of friends in a class.
    The rule applies only where one rate within and one between explain most of the network.
    """
    observed, expected = blocks.observed, blocks.expected
    inside, between = (rates[:, None, None] for rates in blocks.planted_rates())
    rates = np.where(np.eye(observed.shape[1], dtype=bool), inside, between)
    planted_gain = (observed * np.log(rates) - expected * (rates - 1)).sum() / 2
    if planted_gain < block_gain(observed, expected).sum() / 2:
        return np.zeros(observed.shape[1:], dtype=bool)
    usual = np.log(inside / between)
    like_inside = (observed * usual - expected * (inside - between)).sum(axis=0)
    # Small communities have low degrees, which inflates the rate between them; this ratio of
    # rates does not depend on degrees.
    logs = np.log((observed + 0.5) / (expected + 0.5))
    diagonal = np.einsum("caa->ca", logs)
    contrast = (diagonal[:, :, None] + diagonal[:, None] - logs - logs.swapaxes(1, 2)) / 2
    weights = usual * observed.sum(axis=(1, 2), keepdims=True)
    return (like_inside + like_inside.T > 0) & ((weights * (contrast - usual / 2)).sum(axis=0) < 0)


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
        return xlogy(joint, joint) - own[:, None] - own + pairs + pairs.T
