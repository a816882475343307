"""Refine several starts, and keep the one that explains the network best."""

import logging
from dataclasses import dataclass, field

import numpy as np

from sdcd.tracking.auto.blocks import TINY, block_gain
from sdcd.tracking.auto.chain import Paths
from sdcd.tracking.auto.channels import Channels
from sdcd.tracking.auto.episodes import merged_episodes
from sdcd.tracking.auto.merging import merge_communities
from sdcd.tracking.auto.refinement import Model, refine
from sdcd.tracking.auto.starts import Start, method_start, piecewise_start
from sdcd.tracking.plan import Communities, Plan

logger = logging.getLogger(__name__)

_TRIAL_ROUNDS = 6
_FINAL_ROUNDS = 30
_PIECE_FACTOR = 3


def track_auto(plan: Plan, rng: np.random.Generator) -> list[Communities]:
    """Return the rows' communities and, for a coclustering method, the columns'."""
    channels = Channels.of(plan.network, two_sided=len(plan.sides) > 1)
    search = _Search(plan, channels)
    start, model = search.run(rng)
    logger.info("Kept the start from %s", start.name)
    if not model.settled:
        model = search.settle(model.paths, model.sides, _FINAL_ROUNDS)
    paths = _vary_in_time(plan, channels, model)

    found = []
    for side, embedding in enumerate(start.embeddings):
        beliefs = paths.beliefs
        if len(plan.sides) > 1:
            beliefs = beliefs[:, model.sides == side][..., channels.sides == side]
        labels = np.where(plan.network.side(bool(side)).present, beliefs.argmax(axis=1), -1)
        found.append(Communities(labels, embedding, confidence=beliefs.max(axis=1)))
    return found


@dataclass
class _Search:
    plan: Plan
    channels: Channels
    best: tuple[Start, Model] = field(init=False)
    n_tried: int = 0
    confirmed: bool = False

    def run(self, rng: np.random.Generator) -> tuple[Start, Model]:
        plan, channels = self.plan, self.channels
        self.consider(piecewise_start(plan, channels, 1, rng, spare=plan.counts is None))
        for smoothing in ("geodesic", "aggregate"):
            if not self.finished() or (plan.method_is_given and smoothing == "geodesic"):
                k = np.count_nonzero(self.best[1].sides == 0)
                self.consider(method_start(plan, min(max(k, 2), plan.largest_k), smoothing, rng))
        if plan.counts is not None and not self.finished():
            self.consider(piecewise_start(plan, channels, 1, rng, spare=True))
        n_pieces, previous = 1, None
        while n_pieces < len(channels.times) and not self.finished():
            n_pieces = min(n_pieces * _PIECE_FACTOR, len(channels.times))
            model = self.consider(piecewise_start(plan, channels, n_pieces, rng))
            if previous is not None and _lead(model, previous) < 0 and self.has_structure():
                break
            previous = model
        return self.best

    def consider(self, start: Start) -> Model:
        paths = Paths.of_labels(start.labels, len(start.sides))
        model = self.settle(paths, start.sides, _TRIAL_ROUNDS)
        lead = _lead(model, self.best[1]) if self.n_tried else np.inf
        score = model.score(model.temper.total)
        logger.info(
            "Start from %s: %d communities, score %.0f", start.name, len(model.sides), score
        )
        logger.debug("%s %s %d", model.temper, lead, len(start.sides))
        agrees = abs(lead) < 0.01 * abs(score)
        self.confirmed = agrees or (self.confirmed and lead < 0)
        self.n_tried += 1
        if lead > 0:
            self.best = start, model
        return model

    def settle(self, paths: Paths, sides: np.ndarray, max_rounds: int) -> Model:
        """Refine and merge in turn, until nothing merges."""
        plan = self.plan
        fewest, most = (
            np.array([plan.side_k(k, columns) for columns in plan.sides])
            for k in (plan.k_range[0] if plan.counts is None else plan.largest_k, plan.largest_k)
        )
        while True:
            model = refine(self.channels, paths, sides, max_rounds)
            groups = merge_communities(model, fewest, most)
            if len(groups) == len(sides):
                return model
            paths, sides = model.paths.grouped(groups), sides[groups.argmax(axis=1)]

    def has_structure(self) -> bool:
        model = self.best[1]
        return len(model.sides) > len(self.plan.sides) and model.score(model.temper.total) > 0

    def finished(self) -> bool:
        """Tell whether the best model leaves nothing that another start could find."""
        model = self.best[1]
        if not self.has_structure() or model.temper.persistence > 1.25:
            return False
        gains = block_gain(model.blocks.observed, model.blocks.expected).sum(axis=(1, 2, 3))
        weights = self.channels.degrees.sum(axis=1)
        usual = gains.sum() / weights.sum()
        even = (gains + TINY >= 0.4 * usual * weights).all()
        return bool(even and (self.confirmed or model.paths.beliefs.max(axis=1).mean() > 0.998))


def _lead(model: Model, rival: Model) -> float:
    # What a worse model leaves unexplained looks like noise to it, so the lower temper is fairer.
    temper = min(model.temper.total, rival.temper.total)
    return model.score(temper) - rival.score(temper)


def _vary_in_time(plan: Plan, channels: Channels, model: Model) -> Paths:
    """Merge communities for a part of the time, as the data or the given counts say."""
    k = len(model.sides)
    if plan.counts is None:
        groups = merged_episodes(model)
        groups[np.einsum("taa->t", groups[:, :, :]) < plan.k_range[0]] = np.eye(k)
    else:
        groups = np.tile(np.eye(k), (len(plan.counts), 1, 1))
        edges = np.flatnonzero(np.diff(plan.counts, prepend=0, append=0))
        for first, stop in zip(edges[:-1], edges[1:], strict=True):
            wanted = np.array([plan.side_k(plan.counts[first], side) for side in plan.sides])
            if wanted.sum() < k:
                merged = merge_communities(model, wanted, wanted, slice(first, stop))
                groups[first:stop] = 0
                groups[first:stop, merged.argmax(axis=1)] = merged
    alive = groups.any(axis=2)
    if alive.all():
        return model.paths
    return refine(channels, model.paths.grouped(groups), model.sides, _TRIAL_ROUNDS, alive).paths
