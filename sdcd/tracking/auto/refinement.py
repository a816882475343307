"""Variational EM: alternate the nodes' chains with the block rates and the switching rate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdcd.tracking.auto.blocks import Blocks, block_score, evidence
from sdcd.tracking.auto.chain import Paths, Prior, forward_backward
from sdcd.tracking.auto.channels import Channels
from sdcd.tracking.auto.tempering import Temper, estimate_temper

_SETTLED = 5e-4  # the share of belief that still moves in a round
_FORBIDDEN = -1e30


@dataclass(frozen=True)
class Model:
    """A refined solution. ``sides`` holds 1 for each community of columns, else 0."""

    paths: Paths
    sides: np.ndarray
    blocks: Blocks
    temper: Temper
    settled: bool

    @cached_property
    def has_structure(self) -> bool:
        """Whether the communities repay their description."""
        return len(self.sides) > self.sides.max() + 1 and self.score() > 0

    def score(self, temper: float | None = None) -> float:
        """Return a lower bound on the tempered log evidence, over a model with no communities."""
        temper = temper or self.temper.cautious
        null = self.blocks.grouped(np.eye(self.sides.max() + 1)[:, self.sides])
        return _best_score(self.blocks, temper) - _best_score(null, temper) - self.paths.divergence


def _best_score(blocks: Blocks, temper: float) -> float:
    """Give each block one rate, or one per window of time, whichever scores higher."""
    pooled, windows = blocks.pooled(), blocks.windows()
    steady = block_score(pooled.observed, pooled.expected, temper)
    varying = block_score(windows.observed, windows.expected, temper).sum(axis=0)
    return float(np.maximum(steady, varying).sum())


def refine(
    channels: Channels,
    paths: Paths,
    sides: np.ndarray,
    max_rounds: int,
    alive: np.ndarray | None = None,
    caution: float = 1.0,
) -> Model:
    """Run EM until the beliefs settle.

    ``alive`` is a (T, K) mask of where communities may exist. ``caution`` weakens the evidence
    beyond what the temper does.
    """
    settled = False
    for remaining in range(max_rounds, -1, -1):
        beliefs = paths.beliefs
        neighbours = channels.neighbours(beliefs)
        blocks = Blocks.count(channels, beliefs, neighbours)
        temper = estimate_temper(channels, beliefs, neighbours, blocks)
        if settled or not remaining:
            break
        support = evidence(channels, beliefs, neighbours, blocks.rates(temper.total))
        del neighbours
        support /= np.float32(temper.total * caution)
        if sides.any():
            support[:, sides[:, None] != channels.sides] = _FORBIDDEN
        if alive is not None:
            support[~alive] = _FORBIDDEN
        paths = forward_backward(support, Prior.estimate(paths, channels.gaps, sides))
        settled = np.abs(paths.beliefs - beliefs).sum() / 2 < _SETTLED * beliefs[:, 0].size
    return Model(paths, sides, blocks, temper, bool(settled))
