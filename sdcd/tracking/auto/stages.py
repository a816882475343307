"""The stages of ``smoothing="auto"``, in order."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from sdcd.tracking.auto.chain import Paths
from sdcd.tracking.auto.channels import Channels
from sdcd.tracking.auto.episodes import merged_episodes
from sdcd.tracking.auto.heldout import track_by_held_out
from sdcd.tracking.auto.merging import merge_communities
from sdcd.tracking.auto.refinement import Model, refine
from sdcd.tracking.auto.search import TRIAL_ROUNDS, Search
from sdcd.tracking.auto.starts import Start, method_start
from sdcd.tracking.plan import Communities, Plan


def track_auto(plan: Plan, rng: np.random.Generator) -> list[Communities]:
    """Return the rows' communities and, for a coclustering method, the columns'."""
    if not plan.method.overlapping:
        return _track_partitions(plan, rng)
    if plan.counts is None:
        labels = _track_partitions(plan, rng)[0].labels
        counts = [max(len(np.unique(row[row >= 0])), 1) for row in labels]
        plan = replace(plan, counts=np.array(counts))
    return [track_by_held_out(plan, rng)]


def _track_partitions(plan: Plan, rng: np.random.Generator) -> list[Communities]:
    channels = Channels.of(plan.network, two_sided=len(plan.sides) > 1)
    start, model = Search(plan, channels).run(rng)
    if plan.counts is not None and not model.has_structure:
        start, model = _near_threshold(plan, channels, rng)
    beliefs = _vary_in_time(plan, channels, model).beliefs
    found = []
    for side, embedding in enumerate(start.embeddings):
        own = beliefs
        if len(plan.sides) > 1:
            own = beliefs[:, model.sides == side][..., channels.sides == side]
        labels = np.where(plan.network.side(bool(side)).present, own.argmax(axis=1), -1)
        found.append(Communities(labels, embedding, confidence=own.max(axis=1)))
    return found


def _near_threshold(plan: Plan, channels: Channels, rng: np.random.Generator) -> tuple[Start, Model]:
    """Divide a network in which the model finds too little to pay for the labels.

    There, each round of EM shrinks the beliefs towards uniform and forgets more of the start. The
    paper's geodesic, corrected once, keeps what signal there is.
    """
    start = method_start(plan, plan.largest_k, "geodesic", rng)
    paths = Paths.of_labels(start.labels, len(start.sides))
    return start, refine(channels, paths, start.sides, max_rounds=1)


def _vary_in_time(plan: Plan, channels: Channels, model: Model) -> Paths:
    """Merge communities for a part of the time, as the data or the given counts say."""
    k = len(model.sides)
    if plan.counts is None:
        groups = merged_episodes(model)
        groups[np.einsum("taa->t", groups) < plan.k_range[0]] = np.eye(k)
    else:
        groups = np.tile(np.eye(k), (len(plan.counts), 1, 1))
        for first, stop in pairwise(np.flatnonzero(np.diff(plan.counts, prepend=0, append=0))):
            wanted = np.array([plan.side_k(plan.counts[first], side) for side in plan.sides])
            if wanted.sum() < k:
                merged = merge_communities(model, wanted, wanted, slice(first, stop))
                groups[first:stop] = 0
                groups[first:stop, merged.argmax(axis=1)] = merged
    alive = groups.any(axis=2)
    if alive.all():
        return model.paths
    return refine(channels, model.paths.grouped(groups), model.sides, TRIAL_ROUNDS, alive).paths
