"""``smoothing="auto"``, from a plan to communities."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sdcd.blockmodel.inference.confidence import confidence
from sdcd.blockmodel.inference.fit import Fit, best_of
from sdcd.blockmodel.inference.known import spread
from sdcd.blockmodel.inference.weights import measure_noise
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.model.score import Terms
from sdcd.blockmodel.model.states import States
from sdcd.blockmodel.search.background import components, with_background
from sdcd.blockmodel.search.correlations import are_chance_correlations
from sdcd.blockmodel.search.driver import Search
from sdcd.blockmodel.search.faint import with_faint_communities
from sdcd.blockmodel.search.geodesic import geodesic_start
from sdcd.blockmodel.search.patterns import (
    MOST_PAIRED,
    dense_groups,
    find_patterns,
    needs_pairs,
    with_pair_rates,
)
from sdcd.blockmodel.search.prune import pruned
from sdcd.blockmodel.steering.counts import fit_count, follow_counts
from sdcd.blockmodel.steering.scale import rescaled, with_stickiness
from sdcd.compiled import interruptible
from sdcd.history.labels import StateLabels
from sdcd.history.lives import with_lasting_ids
from sdcd.tracking.heldout import track_by_held_out
from sdcd.tracking.plan import Communities, Followed, Plan
from sdcd.warning import option, warn

_FEW = 8  # communities, below which a pattern is worth looking for
_REASSIGNED = 0.5  # the confidence of a state whose community was dissolved


class Answer(NamedTuple):
    """The best fit, with each state's label, or -1 for the background, and its confidence."""

    fit: Fit
    labels: np.ndarray
    confidence: np.ndarray
    is_doubtful: bool  # whether chance would explain the communities as well
    learned: dict[str, Any]  # what a live update needs beside the labels; plain numbers only


@interruptible()
def track_auto(
    plan: Plan, rng: np.random.Generator
) -> tuple[Sequence[Communities | Followed], dict[str, Any]]:
    """Return the rows' communities and, for a coclustering, the columns'; and `Answer.learned`."""
    if plan.method.overlapping and plan.counts is not None:
        return [track_by_held_out(plan, rng)], {}
    layout = Layout.of(plan)
    found = answer(plan, layout.terms, rng)
    sides, clock = lasting_sides(plan, layout, found), layout.given.clock
    if plan.method.overlapping:
        counts = np.bincount(sides[0].placed.cells.snapshot, minlength=len(clock)).clip(1)
        return [track_by_held_out(replace(plan, counts=counts), rng)], {}
    learned = found.learned | {"rate": found.fit.chain.rate / layout.step}
    return [Followed(side, clock, learned["rate"], found.is_doubtful) for side in sides], learned


def lasting_sides(plan: Plan, layout: Layout, found: Answer) -> list[StateLabels]:
    """Give an id to each life of a label, on each side, and the next one to the background.

    Nodes are numbered as in the user's network.
    """
    given, n_rows = layout.given, plan.network.rows.size
    labels = layout.spread(found.labels, -1)
    confidence = layout.spread(found.confidence.astype(np.float32), 0) * (labels >= 0)
    known = layout.terms.known
    of_groups = [] if known is None else found.labels[known[layout.terms.states.node] >= 0]
    sides = []
    for side in range(given.n_sides):
        own = given.labelled(labels, confidence)
        own = own.subset(given.side == side) if given.n_sides > 1 else own
        nodes = np.flatnonzero(plan.network.side(side > 0).kept)[own.node - side * n_rows]
        sides.append(replace(with_lasting_ids(own, of_groups), node=nodes, step=layout.step))
    return sides


def answer(
    plan: Plan, terms: Terms, rng: np.random.Generator, *starts: np.ndarray, geodesics: bool = True
) -> Answer:
    """Search, from any further ``starts`` too, and then meet the plan's counts and scale."""
    if 1 < terms.n_groups <= MOST_PAIRED:
        starts = *starts, spread(terms)
    search = Search(terms, rng)
    fit = search.run(*starts)
    if plan.counts is None:
        fit = _with_geodesics(plan, search, fit) if geodesics else fit
        if terms.n_groups < 2 and are_chance_correlations(plan.network.source):
            fit = search.whole()
        if plan.resolution != 1:
            search.rivals.clear()
            fit = _at_resolution(plan, fit, rng)
        k = min(max(fit.most_at_once, plan.k_range[0]), plan.largest_k)
        is_free = k == fit.most_at_once and not plan.column_count
    else:
        k, is_free = plan.largest_k, False
    fit, labels = (fit, fit.labels) if is_free else fit_count(plan, search, fit, k)
    may_be_faint = plan.resolution == 1 and not needs_pairs(fit) and (plan.is_free or not is_free)
    faint = with_faint_communities(search, fit, None if is_free else k) if may_be_faint else None
    if faint is not None:
        fit, labels, sure = faint, faint.labels, faint.certainty
    elif labels is not fit.labels:
        beliefs = fit.beliefs
        held = beliefs["share"] * (beliefs["label"] == labels[:, None])
        sure = np.minimum(held.sum(axis=1), confidence(fit, search.rivals))
    else:
        fit, sure = _polished(search, fit, k)
        labels = fit.labels
    learned, is_doubtful = _learned(terms.states, search, fit), fit.score <= 0
    if plan.stickiness != 1 and labels is fit.labels:
        fit = with_stickiness(fit, plan.stickiness)
        labels, sure = fit.labels, fit.certainty
    if plan.counts is not None and np.ptp(plan.counts):
        labels = follow_counts(fit, labels, plan.counts)
    if plan.is_free and not learned["paired"] and faint is None:
        labels, sure = _only_communities(fit, sure, rng)
    return Answer(fit, labels, sure, is_doubtful, learned)


def _only_communities(
    fit: Fit, sure: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Dissolve what does not pay, and put stretches without structure in the background."""
    states, known = fit.terms.states, fit.terms.known
    if not np.ptp(fit.labels):
        # A random graph has one giant component. Several large ones are communities.
        component = components(states)
        largest = np.bincount(component).max()
        is_divided = known is None and np.log(len(component)) <= largest <= len(component) / 2
        return component[states.node] if is_divided else fit.labels, sure
    labels = pruned(fit)
    sure = np.where(labels == fit.labels, sure, _REASSIGNED)
    if known is None and not needs_pairs(fit):
        with_background(fit, labels, sure, rng)
    return labels, sure


def _with_geodesics(plan: Plan, search: Search, fit: Fit) -> Fit:
    """Try the geodesic where it earns its cost, or where the user named a method."""
    states, k = search.terms.states, fit.most_at_once
    if plan.method_is_given and states.n_sides == 1 and 1 < k <= MOST_PAIRED:
        fit = best_of(fit, search.refine(geodesic_start(plan, states, k, search.rng)).settled())
    # Two sides, or layers that divide the nodes in different ways, need rates between pairs.
    is_mixed = states.n_sides == 2 or np.count_nonzero(states.signs > 0) > 1
    may_have_pattern = dense_groups(fit) == 1 or (is_mixed and k < _FEW)
    return find_patterns(plan, search, fit) if may_have_pattern else fit


def _at_resolution(plan: Plan, fit: Fit, rng: np.random.Generator) -> Fit:
    if needs_pairs(fit):
        warn(
            "resolution has no effect here, since the communities are a pattern of flows or "
            f"coclusters, and not of density; give {option('n_communities')} instead"
        )
        return fit
    return rescaled(fit, plan.resolution, rng)


def _polished(search: Search, fit: Fit, k: int) -> tuple[Fit, np.ndarray]:
    """Sharpen a fit without changing its count, and return its confidence."""
    if fit.paired and (better := search.reweigh(fit)).most_at_once == k:
        fit = better.settled()
    sure, paired = confidence(fit, search.rivals), with_pair_rates(search, fit)
    if paired.most_at_once != k:
        return fit, sure
    return paired, np.minimum(np.where(sure < fit.certainty, sure, 1), paired.certainty)


def _learned(raw: States, search: Search, fit: Fit) -> dict[str, Any]:
    # An update sees one snapshot, so it cannot discount repeats; they count as noise instead.
    noise = search.noise
    if fit.terms.states is not raw:
        noise = measure_noise(raw, fit.labels, fit.partners)
    return {
        "rate": fit.chain.rate,
        "stays": float(raw.wait.sum()),
        "resolution": search.resolution,
        "stickiness": fit.terms.stickiness,
        "paired": needs_pairs(fit),
        "noise": dict(
            zip(raw.layer_names, (1 / (noise.trust * noise.edges)).tolist(), strict=True)
        ),
    }
