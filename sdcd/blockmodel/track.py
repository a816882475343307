"""``smoothing="auto"``, from a plan to communities."""

from dataclasses import replace

import numpy as np

from sdcd.blockmodel.compiled import interruptible
from sdcd.blockmodel.confidence import confidence, over_nodes
from sdcd.blockmodel.fit import Fit, best_of
from sdcd.blockmodel.given import fit_count, follow_counts
from sdcd.blockmodel.patterns import MOST_PAIRED, find_patterns, with_pair_rates
from sdcd.blockmodel.search import Search
from sdcd.blockmodel.starts import geodesic_start
from sdcd.blockmodel.weights import weighted_states
from sdcd.tracking.heldout import track_by_held_out
from sdcd.tracking.plan import Communities, Plan

_FEW = 8


@interruptible()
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
    search = Search(weighted_states(plan.network, len(plan.sides) > 1), rng)
    fit, states = search.run(), search.terms.states
    if plan.counts is None:
        fit = _with_geodesics(plan, search, fit)
        k = min(max(fit.most_at_once, plan.k_range[0]), plan.largest_k)
        is_free = k == fit.most_at_once and not plan.column_count
    else:
        k, is_free = plan.largest_k, False
    fit, labels = (fit, fit.labels) if is_free else fit_count(plan, search, fit, k)
    if labels is fit.labels and fit.paired and (better := search.reweigh(fit)).most_at_once == k:
        fit = better.settled()
        labels = fit.labels
    sure = confidence(fit, search.rivals)
    if labels is fit.labels:
        paired = with_pair_rates(search, fit)
        if paired is not fit and paired.most_at_once == k:
            sure = np.where(
                sure < fit.certainty, np.minimum(sure, paired.certainty), paired.certainty
            )
            fit, labels = paired, paired.labels
    if labels is not fit.labels:
        held = fit.beliefs["label"] == labels[:, None]
        sure = np.minimum((fit.beliefs["share"] * held).sum(axis=1), sure)
    if plan.counts is not None and np.ptp(plan.counts):
        labels = follow_counts(fit, labels, plan.counts)

    table, sure = np.append(labels, -1)[states.index], over_nodes(fit, sure)
    sides = (slice(plan.network.rows.size), slice(plan.network.rows.size, None))
    doubtful = fit.score <= 0
    return [
        Communities(table[:, x], None, None, sure[:, x], doubtful) for x in sides[: states.n_sides]
    ]


def _with_geodesics(plan: Plan, search: Search, fit: Fit) -> Fit:
    """Try the geodesic where it earns its cost, or where the user named a method."""
    states, k = search.terms.states, fit.most_at_once
    if plan.method_is_given and states.n_sides == 1 and 1 < k <= MOST_PAIRED:
        trial = search.refine(geodesic_start(plan, states, k, search.rng)).settled()
        fit = best_of(fit, trial)
    # Two sides, or layers that divide the nodes in different ways, need rates between pairs.
    is_mixed = states.n_sides == 2 or np.count_nonzero(states.signs > 0) > 1
    return find_patterns(plan, search, fit) if k == 1 or (is_mixed and k < _FEW) else fit
