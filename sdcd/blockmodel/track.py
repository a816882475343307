"""``smoothing="auto"``, from a plan to communities."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sdcd.blockmodel.compiled import interruptible
from sdcd.blockmodel.confidence import confidence, over_nodes
from sdcd.blockmodel.fit import Fit, best_of
from sdcd.blockmodel.given import fit_count, follow_counts
from sdcd.blockmodel.known import spread
from sdcd.blockmodel.model import Terms
from sdcd.blockmodel.patterns import MOST_PAIRED, find_patterns, needs_pairs, with_pair_rates
from sdcd.blockmodel.search import Search
from sdcd.blockmodel.starts import geodesic_start
from sdcd.blockmodel.states import States
from sdcd.blockmodel.steer import rescaled, with_stickiness
from sdcd.blockmodel.weights import edge_dispersion, measure_noise, weighted_states
from sdcd.tracking.heldout import track_by_held_out
from sdcd.tracking.plan import Communities, Plan
from sdcd.warning import option, warn

_FEW = 8  # communities, below which a pattern is worth looking for


class Answer(NamedTuple):
    """The best fit, with each state's label and confidence."""

    fit: Fit
    labels: np.ndarray
    confidence: np.ndarray
    is_doubtful: bool  # whether chance would explain the communities as well
    learned: dict[str, Any]  # what a live update needs beside the labels; plain numbers only


@interruptible()
def track_auto(plan: Plan, rng: np.random.Generator) -> tuple[list[Communities], dict[str, Any]]:
    """Return the rows' communities and, for a coclustering, the columns'; and `Answer.learned`."""
    if plan.method.overlapping and plan.counts is not None:
        return [track_by_held_out(plan, rng)], {}
    fit, labels, sure, doubtful, learned = answer(plan, terms_of(plan), rng)
    states = fit.terms.states
    table = np.append(labels, -1)[states.index]
    if plan.method.overlapping:
        counts = [max(len(np.unique(row[row >= 0])), 1) for row in table]
        return [track_by_held_out(replace(plan, counts=np.array(counts)), rng)], {}
    sure = over_nodes(fit, sure)
    if (known := fit.terms.known) is not None:  # they are in their group even without an edge
        nodes = np.flatnonzero(known >= 0)
        table[:, nodes] = np.where(
            plan.network.rows.present[:, nodes], table[:, nodes].max(axis=0), -1
        )
    sides = (slice(plan.network.rows.size), slice(plan.network.rows.size, None))[: states.n_sides]
    return [Communities(table[:, x], None, None, sure[:, x], doubtful) for x in sides], learned


def terms_of(plan: Plan) -> Terms:
    """Lay the network out, with its edges taken as independent and its known groups."""
    states, known = weighted_states(plan.network, len(plan.sides) > 1), None
    if plan.known is not None and (groups := plan.known[plan.network.rows.kept]).max() >= 0:
        known = np.full(states.index.shape[1], -1)
        known[np.flatnonzero(groups >= 0)] = np.unique(groups[groups >= 0], return_inverse=True)[1]
    return Terms(states, 1 / edge_dispersion(states), known=known)


def answer(plan: Plan, terms: Terms, rng: np.random.Generator, *starts: np.ndarray) -> Answer:
    """Search, from any further ``starts`` too, and then meet the plan's counts and scale."""
    if 1 < terms.n_groups <= MOST_PAIRED:
        starts = *starts, spread(terms)
    search = Search(terms, rng)
    fit = search.run(*starts)
    if plan.counts is None:
        fit = _with_geodesics(plan, search, fit)
        if plan.resolution != 1:
            search.rivals.clear()
            fit = _at_resolution(plan, fit, rng)
        k = min(max(fit.most_at_once, plan.k_range[0]), plan.largest_k)
        is_free = k == fit.most_at_once and not plan.column_count
    else:
        k, is_free = plan.largest_k, False
    fit, labels = (fit, fit.labels) if is_free else fit_count(plan, search, fit, k)
    if labels is not fit.labels:
        held = fit.beliefs["share"] * (fit.beliefs["label"] == labels[:, None])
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
    return Answer(fit, labels, sure, is_doubtful, learned)


def _with_geodesics(plan: Plan, search: Search, fit: Fit) -> Fit:
    """Try the geodesic where it earns its cost, or where the user named a method."""
    states, k = search.terms.states, fit.most_at_once
    if plan.method_is_given and states.n_sides == 1 and 1 < k <= MOST_PAIRED:
        fit = best_of(fit, search.refine(geodesic_start(plan, states, k, search.rng)).settled())
    # Two sides, or layers that divide the nodes in different ways, need rates between pairs.
    is_mixed = states.n_sides == 2 or np.count_nonzero(states.signs > 0) > 1
    return find_patterns(plan, search, fit) if k == 1 or (is_mixed and k < _FEW) else fit


def _at_resolution(plan: Plan, fit: Fit, rng: np.random.Generator) -> Fit:
    if needs_pairs(fit):
        warn(
            "resolution has no effect here, since the communities are a pattern of flows or "
            f"coclusters, and not of density; give {option('n_communities')} instead"
        )
        return fit
    labels = rescaled(fit, plan.resolution, rng)
    fit = Fit.of_labels(fit.terms, labels, labels.max() < MOST_PAIRED, fit.chain.rate)
    # Without rates between pairs, the parts of a community would drift together again.
    return fit.settled() if fit.paired else fit.refined(1)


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
