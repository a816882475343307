"""Structure that is not one of density: flows, coclusters, and groups that differ in their ties.

Here each pair of communities has its own rate, at a cost of k^2, and the geodesic supplies starts.
"""

import numpy as np

from sdcd.blockmodel.inference.fit import Fit, best_of
from sdcd.blockmodel.model.score import Rates
from sdcd.blockmodel.search.driver import Search
from sdcd.blockmodel.search.geodesic import geodesic_start
from sdcd.blockmodel.search.merges import merge_alike
from sdcd.tracking.plan import Plan

MOST_PAIRED = 24  # communities on a side
_COUNTS = (3, 5, 8, 12, 18, MOST_PAIRED)
# Free rates can fit any detail, so a more elaborate fit must score higher by this factor.
_CLEARLY = 1.15


def find_patterns(plan: Plan, search: Search, fit: Fit) -> Fit:
    """Try geodesics with ever more communities, for as long as they score clearly higher."""
    if search.suspects_structure and (pattern := _among_pieces(plan, search, fit)) is not None:
        return pattern
    states, found, bar = search.terms.states, dense_groups(fit), max(fit.score, 0)
    rows, n_moves = fit.labels, len(states.moves(fit.labels))
    for k in (min(k, plan.largest_k) for k in _COUNTS if k > found):
        search.progress(f"Looking for a pattern of {k} communities")
        full = search.refine(geodesic_start(plan, states, k, search.rng), paired=True).settled()
        # In real networks, free rates always find more detail within communities of density.
        is_simple = found == 1 or search.suspects_structure or search.leaves_only_noise(full)
        trial = _pruned(plan, search, full, k if is_simple else found)
        if max(full.score, trial.score) <= _CLEARLY * bar or not search.is_significant(trial):
            break
        if found > 1 and states.n_sides == 2 and len(states.moves(trial.labels)) > 2 * n_moves:
            # The start may have swapped two names for a while, which the rows' own labels undo.
            labels = np.where(states.side == 0, rows, rows.max() + 1 + trial.labels)
            trial = best_of(trial, search.refine(labels, paired=True).settled())
        if trial.score > _CLEARLY * fit.score:
            fit = trial.settled()
        bar = max(full.score, trial.score)
        if is_simple and max(_count(trial, 0), _count(trial, 1)) < k:
            break
    return fit


def _among_pieces(plan: Plan, search: Search, fit: Fit) -> Fit | None:
    """Look for a pattern among many small groups of density. Few large ones would blur it."""
    states = search.terms.states
    labels = search.sums.cluster(search.resolution, search.rng)
    if labels.max() >= min(MOST_PAIRED, plan.largest_k):
        return None
    full = search.refine(labels * states.n_sides + states.side, paired=True).settled()
    trial = _pruned(plan, search, full, full.most_at_once)
    is_found = trial.score > _CLEARLY * max(fit.score, 0) and search.is_significant(trial)
    return trial.settled() if is_found else None


def _pruned(plan: Plan, search: Search, fit: Fit, most_rows: int) -> Fit:
    """Merge communities that hold little of the score, and rows beyond ``most_rows``."""
    states, k = search.terms.states, fit.most_at_once
    for side in range(1 if plan.column_count else states.n_sides):
        while fit.score > 0 and (count := _count(fit, side)) > 2:
            fewer = search.refine(merge_alike(fit, side), True, fit.chain.rate)
            if fit.score - fewer.score > fit.score / (3 * k) and (side or count <= most_rows):
                break
            if _count(fewer, side) >= count:  # known groups part again
                break
            fit = fewer
    return fit


def _count(fit: Fit, side: int) -> int:
    return len(np.unique(fit.labels[fit.terms.states.side == side]))


def dense_groups(fit: Fit) -> int:
    """Count the communities at once, unless they avoid their own kind: a trace of some pattern."""
    states = fit.terms.states
    is_dense = (fit.rates.level * states.by_layer(states.totals) * states.signs).sum() > 0
    return fit.most_at_once if is_dense else 1


def needs_pairs(fit: Fit) -> bool:
    """Tell whether the rates between pairs hold much of a fit's score."""
    if not fit.paired:
        return False
    plain = Rates.estimate(fit.terms, fit.counts._replace(blocks=fit.counts.blocks[:, :0, :0]))
    return fit.rates.gain > 2 * plain.gain + 1


def with_pair_rates(search: Search, fit: Fit) -> Fit:
    """Refine with a rate for each pair, if the communities are few and that scores higher."""
    if fit.paired or fit.terms.stickiness > 1:
        return fit
    if not 1 < len(np.unique(fit.by_label.cells.community)) <= MOST_PAIRED or search.is_plain(fit):
        return fit
    trial = Fit.of_labels(fit.terms, fit.labels, True, fit.chain.rate)
    if trial.rates.factors.std() < 0.01:
        return fit
    trial = trial.refined(4)
    return trial if trial.score > fit.score else fit
