"""Structure that is not one of density: flows, coclusters, and groups that differ in their ties.

Here each pair of communities has its own rate, at a cost of k^2, and the geodesic supplies starts.
"""

import logging

import numpy as np

from sdcd.blockmodel.fit import Fit
from sdcd.blockmodel.merges import merge_alike
from sdcd.blockmodel.search import Search
from sdcd.blockmodel.starts import geodesic_start
from sdcd.tracking.plan import Plan

logger = logging.getLogger(__name__)

MOST_PAIRED = 24  # communities on a side
_COUNTS = (3, 5, 8, 12, 18, MOST_PAIRED)
# Free rates can fit any detail, so a more elaborate fit must score higher by this factor.
_CLEARLY = 1.15


def find_patterns(plan: Plan, search: Search, fit: Fit) -> Fit:
    """Try geodesics with ever more communities, for as long as they score clearly higher."""
    states, found = search.terms.states, fit.most_at_once
    for k in (min(k, plan.largest_k) for k in _COUNTS if k > found):
        logger.info("Looking for a pattern of %d communities", k)
        trial = search.refine(geodesic_start(plan, states, k, search.rng), paired=True).settled()
        for side in range(1 if plan.column_count else states.n_sides):
            while trial.score > 0 and len(np.unique(trial.labels[states.side == side])) > 2:
                fewer = search.refine(merge_alike(trial, side), True, trial.chain.rate)
                if trial.score > fewer.score + trial.score / (3 * k):
                    break
                trial = fewer
        if trial.score <= _CLEARLY * max(fit.score, 0) or not search.is_significant(trial):
            break
        fit = trial.settled()
        if fit.most_at_once < k and len(np.unique(fit.labels)) < states.n_sides * k - 1:
            break
    return fit


def with_pair_rates(search: Search, fit: Fit) -> Fit:
    """Refine with a rate for each pair, if the communities are few and that scores higher."""
    if fit.paired or not 1 < len(np.unique(fit.labels)) <= MOST_PAIRED or search.is_plain(fit):
        return fit
    trial = Fit.of_labels(fit.terms, fit.labels, True, fit.chain.rate)
    if trial.rates.factors.std() < 0.01:
        return fit
    trial = trial.refined(4)
    return trial if trial.score > fit.score else fit
