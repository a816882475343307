"""Fit a number of communities that the user gave."""

from itertools import pairwise

import numpy as np

from sdcd.blockmodel.inference.fit import Fit, best_of
from sdcd.blockmodel.inference.known import spread
from sdcd.blockmodel.search.driver import Search
from sdcd.blockmodel.search.geodesic import geodesic_start
from sdcd.blockmodel.search.merges import merge_down
from sdcd.blockmodel.search.patterns import MOST_PAIRED, with_pair_rates
from sdcd.blockmodel.search.splits import split_up
from sdcd.tracking.plan import Plan


def fit_count(plan: Plan, search: Search, free: Fit, k: int) -> tuple[Fit, np.ndarray]:
    """Return the best fit with k communities, and its labels, given the best with any number.

    Where no such fit repays its description, each sweep forgets more of its start. The labels are
    then the start's, corrected once, and the fit's beliefs say how little they are worth.
    """
    states, always = search.terms.states, np.ones(len(search.terms.states.clock), bool)
    shared = plan.side_k(k, states.n_sides == 2) == k  # whether both sides can have the same labels
    matches = shared and free.most_at_once == k
    search.rivals.clear()
    starts, fits = [], [with_pair_rates(search, free)] if matches else []
    decided = matches and search.is_plain(free)
    if shared and np.ptp(free.labels) and not decided:
        for labels in free.labels, search.lasting:
            labels = split_up(free, merge_down(free, labels, k, always), k, search.rng)
            starts.append((labels, k <= MOST_PAIRED))
    if plan.method_is_given or (not decided and (not starts or k <= MOST_PAIRED)):
        paired = k <= MOST_PAIRED or not shared
        starts.append((geodesic_start(plan, states, k, search.rng), paired))
    if 1 < search.terms.n_groups == k and shared:
        starts.append((spread(search.terms), False))
    fits += [search.refine(*start).settled() for start in starts]
    complete = [fit for fit in fits if fit.most_at_once == k and fit.score > 0]
    if complete or k == 1:
        best = best_of(*(complete or fits))
        return best, best.labels
    if decided:
        return free, free.labels
    start = Fit.of_labels(search.terms, *starts[0 if free.score > 0 else -1])
    once = start.swept()
    return once.settled(), once.labels if once.most_at_once == k else start.labels


def follow_counts(fit: Fit, labels: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Merge communities in each stretch of time that is to have fewer than the most."""
    for start, stop in pairwise(np.flatnonzero(np.diff(counts, prepend=0, append=0))):
        during = np.zeros(len(counts), bool)
        during[start:stop] = True
        labels = merge_down(fit, labels, counts[start], during)
    return labels
