"""Refine several starts, and keep the one that explains the network best."""

import logging
from dataclasses import replace

import numpy as np

from sdcd.tracking.auto.blocks import TINY, block_gain
from sdcd.tracking.auto.chain import Paths
from sdcd.tracking.auto.channels import Channels
from sdcd.tracking.auto.damping import damp_repeats
from sdcd.tracking.auto.episodes import separate_lives
from sdcd.tracking.auto.merging import merge_communities, most_confused
from sdcd.tracking.auto.pieces import piece_counts
from sdcd.tracking.auto.refinement import Model, refine
from sdcd.tracking.auto.starts import Start, method_start, piecewise_start
from sdcd.tracking.auto.visits import count_homecomings
from sdcd.tracking.plan import Plan

logger = logging.getLogger(__name__)

TRIAL_ROUNDS = 6
_FINAL_ROUNDS = 30
_CERTAIN = 0.998
_RESTLESS_TOLL = 0.3


class Search:
    """Tries starts from the simplest on, until the best leaves nothing for another to find."""

    def __init__(self, plan: Plan, channels: Channels) -> None:
        self.plan, self.channels = plan, channels
        least = plan.k_range[0] if plan.counts is None else plan.largest_k
        self._fewest, self._most = (
            np.array([plan.side_k(k, columns) for columns in plan.sides])
            for k in (least, plan.largest_k)
        )
        self._best: tuple[Start, Model] | None = None
        self._confirmed = False

    def run(self, rng: np.random.Generator) -> tuple[Start, Model]:
        """Return the winning start and its refined model."""
        plan, free = self.plan, self.plan.counts is None
        first = piecewise_start(plan, self.channels, 1, plan.largest_k, rng, spare=free)
        if not (model := self._consider(first)).temper.independent:
            # Scores on the damped edges cannot be compared with this one, so begin again.
            self.channels, self._best = damp_repeats(self.channels), None
            self._consider(piecewise_start(plan, self.channels, 1, plan.largest_k, rng, spare=free))
            # Later starts ask for as many communities as the best has, so none may be lost here.
            if len(model.sides) > len(self._model.sides):
                labels = model.paths.beliefs.argmax(axis=1)
                self._consider(replace(first, labels=labels, sides=model.sides))
        channels = self.channels
        for smoothing in ("geodesic", "aggregate"):
            if not self._finished() or (plan.method_is_given and smoothing == "geodesic"):
                k = min(max(self._count(), 2), plan.largest_k)
                self._consider(method_start(plan, k, smoothing, rng))
        if not (free or self._finished()):
            self._consider(piecewise_start(plan, channels, 1, plan.largest_k, rng, spare=True))
        previous = None
        for n_pieces in piece_counts(len(channels.times)):
            if self._finished():
                break
            most = min(plan.largest_k, 2 * self._count() + 8)
            model = self._consider(piecewise_start(plan, channels, n_pieces, most, rng))
            if previous is not None and _lead(model, previous) < 0 and self._model.has_structure:
                break
            previous = model
        assert self._best is not None
        start, model = self._best
        logger.info("Kept the best start (%s)", start.name)
        if free and (lives := separate_lives(model)).shape[1] > len(model.sides):
            sides = model.sides[lives.any(axis=0).argmax(axis=1)]
            model = self._settle(model.paths.grouped(lives), sides, TRIAL_ROUNDS)
        if not model.settled:
            model = self._settle(model.paths, model.sides, _FINAL_ROUNDS)
        return start, model

    @property
    def _model(self) -> Model:
        assert self._best is not None
        return self._best[1]

    def _count(self) -> int:
        return int(np.count_nonzero(self._model.sides == 0))

    def _consider(self, start: Start) -> Model:
        paths = Paths.of_labels(start.labels, len(start.sides))
        model = self._settle(paths, start.sides, TRIAL_ROUNDS)
        logger.info("Refined a start (%s): %d communities", start.name, len(model.sides))
        lead = np.inf if self._best is None else _lead(model, self._model)
        logger.debug("Score %.0f, a lead of %.0f, at %s", model.score(), lead, model.temper)
        self._confirmed = abs(lead) < 0.01 * model.score() or (self._confirmed and lead < 0)
        if lead > 0:
            self._best = start, model
        return model

    def _settle(self, paths: Paths, sides: np.ndarray, max_rounds: int) -> Model:
        """Refine and merge in turn, until nothing merges."""
        model = refine(self.channels, paths, sides, max_rounds)
        while True:
            groups = merge_communities(model, self._fewest, self._most)
            # The price of doubtful paths is only estimated there, so such a pair gets a trial.
            on_trial = len(groups) == len(model.sides)
            if on_trial:
                groups = most_confused(model, self._fewest)
            if len(groups) == len(model.sides):
                return model
            sides = model.sides[groups.argmax(axis=1)]
            merged = refine(self.channels, model.paths.grouped(groups), sides, max_rounds)
            if on_trial and _lead(merged, model) < 0:
                return model
            model = merged

    def _finished(self) -> bool:
        model = self._model
        if not model.has_structure or not model.temper.independent:
            return False
        # A stretch of time that the labels do not explain shows as a dip in the gain per edge.
        gains = block_gain(model.blocks.observed, model.blocks.expected).sum(axis=(1, 2, 3))
        weights = self.channels.degrees.sum(axis=1)
        usual = weights * gains.sum() / weights.sum()
        noise = np.sqrt(2 * np.maximum(usual, 0) * model.temper.total)
        if (gains + TINY < np.maximum(0.4 * usual, 0.8 * usual - 4 * noise)).any():
            return False
        return self._confirmed or bool(model.paths.beliefs.max(axis=1).mean() > _CERTAIN)


def _lead(model: Model, rival: Model) -> float:
    """Return by how much a model is better than its rival."""
    if model.has_structure != rival.has_structure:
        return np.inf if model.has_structure else -np.inf
    # What a worse model leaves unexplained looks like noise to it, so the lower temper is fairer.
    temper = min(model.temper.cautious, rival.temper.cautious)
    scores = model.score(temper), rival.score(temper)
    # Sending crowds away and home again fits any break in routine; it must gain a lot to count.
    trips = [count_homecomings(each.paths.beliefs) for each in (model, rival)]
    restless = max(trips) > 2 * min(trips) + model.paths.beliefs.shape[2] / 4
    toll = restless * _RESTLESS_TOLL * max(min(scores), 0) * np.sign(trips[0] - trips[1])
    return float(scores[0] - scores[1] - toll)
