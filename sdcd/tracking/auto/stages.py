"""The stages of ``smoothing="auto"``, in order."""

import logging
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sdcd.tracking.auto.chain import Paths
from sdcd.tracking.auto.channels import Channels
from sdcd.tracking.auto.damping import damped_channels
from sdcd.tracking.auto.episodes import merged_episodes
from sdcd.tracking.auto.heldout import track_by_held_out
from sdcd.tracking.auto.lapses import without_lapses
from sdcd.tracking.auto.merging import merge_communities
from sdcd.tracking.auto.refinement import Model, refine
from sdcd.tracking.auto.search import TRIAL_ROUNDS, Search
from sdcd.tracking.auto.starts import Start, method_start
from sdcd.tracking.auto.visits import mostly_visits
from sdcd.tracking.plan import Communities, Plan

logger = logging.getLogger(__name__)

_CAUTIONS = (2, 4, 8, 16)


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
    with_repeats = damped_channels(plan.network, two_sided=len(plan.sides) > 1)
    search = Search(plan, with_repeats)
    start, model = search.run(rng)
    if search.channels is not with_repeats and model.has_structure:
        cleaned = without_lapses(with_repeats, model)
        if cleaned is not with_repeats:
            logger.info("Set aside the stray edges of nodes that were away, and began again")
            with_repeats, search = cleaned, Search(plan, cleaned)
            start, model = search.run(rng)
    channels = search.channels
    doubtful = not model.has_structure
    if not doubtful:
        # Damping repeats lends weight to stray edges, which blurs when two communities are one.
        damped = channels is not with_repeats
        counted = refine(with_repeats, model.paths, model.sides, 0) if damped else model
        beliefs = _finalize(channels, model, _groups_in_time(plan, counted)).beliefs
        labels = beliefs.argmax(axis=1)
    else:
        start, model = _without_structure(plan, channels, start, rng)
        paths = model.paths.grouped(_groups_in_time(plan, model))
        labels = paths.beliefs.argmax(axis=1)
        beliefs = refine(channels, paths, model.sides, TRIAL_ROUNDS).paths.beliefs
    confidence = np.take_along_axis(beliefs, labels[:, None], axis=1)[:, 0]
    found = []
    for side, embedding in enumerate(start.embeddings):
        nodes = channels.sides == side
        own = np.where(channels.present[:, nodes], labels[:, nodes], -1)
        found.append(Communities(own, embedding, None, confidence[:, nodes], doubtful))
    return found


def _without_structure(
    plan: Plan, channels: Channels, start: Start, rng: np.random.Generator
) -> tuple[Start, Model]:
    """Divide, as little as is allowed, a network in which labels do not repay their description.

    There, each round of EM shrinks the beliefs towards uniform and forgets more of the start. The
    paper's geodesic, corrected once, keeps what signal there is; later rounds say how little.
    """
    k = plan.k_range[0] if plan.counts is None else plan.largest_k
    if k > 1 or plan.column_count:
        start = method_start(plan, k, "geodesic", rng)
    else:
        labels = np.broadcast_to(channels.sides, start.labels.shape)
        start = replace(start, labels=labels, sides=np.arange(len(plan.sides)))
    paths = Paths.of_labels(start.labels, len(start.sides))
    return start, refine(channels, paths, start.sides, max_rounds=1)


def _groups_in_time(plan: Plan, model: Model) -> np.ndarray:
    """Return the (T, K, K) merges that hold for a while, as the data or the given counts say."""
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
    return groups


def _finalize(channels: Channels, model: Model, groups: np.ndarray) -> Paths:
    """Apply the merges, then doubt the evidence more until moves are no longer mere visits."""
    alive = groups.sum(axis=2) > 0
    if not alive.all():
        model = refine(channels, model.paths.grouped(groups), model.sides, TRIAL_ROUNDS, alive)
    paths = model.paths
    for caution in () if model.temper.independent else _CAUTIONS:
        if not mostly_visits(paths.beliefs):
            break
        paths = refine(channels, paths, model.sides, 2, alive, caution).paths
    return paths
