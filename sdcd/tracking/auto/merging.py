"""Decide which communities are really one."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from sdcd.tracking.auto.blocks import TINY, Blocks, block_score, diagonal_sums, join_pair
from sdcd.tracking.auto.refinement import Model
from sdcd.tracking.auto.subdivisions import join_subdivisions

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
    if not model.sides.any():
        groups = join_subdivisions(all_windows, model.temper, int(fewest[0]))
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
        gains = np.where(eligible, prices.savings(groups) - losses, -np.inf)
        if gains.max() < 0 and not excess.any():
            return groups
        groups = join_pair(groups, gains)


def most_confused(model: Model, fewest: np.ndarray) -> np.ndarray:
    """Return the groups that merge the pair with the most nodes in doubt, if it has many."""
    beliefs, groups = model.paths.beliefs, np.eye(len(model.sides))
    overlaps = (beliefs @ beliefs.swapaxes(1, 2)).sum(axis=0)
    sizes = overlaps.sum(axis=1) + TINY
    mergeable = (np.bincount(model.sides) > fewest)[model.sides]
    doubt = np.triu(overlaps / np.minimum(sizes[:, None], sizes), 1) * mergeable
    if doubt.max() < _CONFUSED:
        return groups
    return join_pair(groups, doubt)


def _merge_losses(blocks: Blocks, temper: float) -> np.ndarray:
    """Return, for each pair, the block score that merging it would lose."""

    def stacked(values: np.ndarray) -> np.ndarray:
        return values[..., :, None, :] + values[..., None, :, :]

    def corners(values: np.ndarray) -> np.ndarray:
        return diagonal_sums(values) + values + values.swapaxes(-1, -2)

    observed, expected = blocks.observed, blocks.expected
    apart = block_score(observed, expected, temper)
    # [a, b, x]: the loss in merging rows a and b at column x. Columns mirror rows.
    rows = stacked(apart) - block_score(stacked(observed), stacked(expected), temper)
    outside = (
        rows.sum(axis=-1) - np.einsum("...aba->...ab", rows) - np.einsum("...abb->...ab", rows)
    )
    inside = corners(apart) - block_score(corners(observed), corners(expected), temper)
    return (2 * outside + inside).sum(axis=-3)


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
