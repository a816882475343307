"""Fit a number of communities that the user gave."""

from itertools import pairwise

import numpy as np

from sdcd.blockmodel.inference.fit import Fit, best_of
from sdcd.blockmodel.inference.known import conform, spread
from sdcd.blockmodel.model.states import compact
from sdcd.blockmodel.search.bisection import PATIENT, STEPS, bisect
from sdcd.blockmodel.search.driver import Search
from sdcd.blockmodel.search.geodesic import geodesic_start
from sdcd.blockmodel.search.pairs import closest_pairs, gains_by_label
from sdcd.blockmodel.search.patterns import MOST_PAIRED
from sdcd.tracking.plan import Plan


def fit_count(plan: Plan, search: Search, free: Fit, k: int) -> tuple[Fit, np.ndarray]:
    """Return the best fit with k communities, and its labels, given the best with any number.

    Where no such fit repays its description, each sweep forgets more of its start. The labels are
    then the start's, corrected once, and the fit's beliefs say how little they are worth.
    """
    states, always = search.terms.states, np.ones(len(search.terms.states.clock), bool)
    shared = plan.side_k(k, states.n_sides == 2) == k  # whether both sides can have the same labels
    matches = shared and free.most_at_once == k
    if matches and free.is_near_certain and not plan.method_is_given:
        return free, free.labels
    search.rivals.clear()
    starts, fits = [], [free] if matches else []
    if shared and np.ptp(free.labels):
        for labels in free.labels, search.unmerged:
            labels = _split_up(free, _merged_down(free, labels, k, always), k, search.rng)
            starts.append((labels, k <= MOST_PAIRED))
    if plan.method_is_given or not starts or k <= MOST_PAIRED:
        paired = k <= MOST_PAIRED or not shared
        starts.append((geodesic_start(plan, states, k, search.rng), paired))
    if 1 < search.terms.n_groups == k and shared:
        starts.append((spread(search.terms), False))
    fits += [search.refine(*start).settled() for start in starts]
    complete = [fit for fit in fits if fit.most_at_once == k and fit.score > 0]
    if complete or k == 1:
        best = best_of(*(complete or fits))
        return best, best.labels
    start = Fit.of_labels(search.terms, *starts[0 if free.score > 0 else -1])
    once = start.swept()
    return once.settled(), once.labels if once.most_at_once == k else start.labels


def follow_counts(fit: Fit, labels: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Merge communities in each stretch of time that is to have fewer than the most."""
    for start, stop in pairwise(np.flatnonzero(np.diff(counts, prepend=0, append=0))):
        during = np.zeros(len(counts), bool)
        during[start:stop] = True
        labels = _merged_down(fit, labels, counts[start], during)
    return labels


def _merged_down(fit: Fit, labels: np.ndarray, most: int, during: np.ndarray) -> np.ndarray:
    """Merge at the least loss, in the snapshots marked ``during``, until they hold ``most``."""
    terms, labels = fit.terms, compact(conform(fit.terms, labels))
    is_during = during[terms.states.snapshot]
    while (n_spare := len(np.unique(labels[is_during])) - most) > 0:
        kept, merged = closest_pairs(terms, np.where(is_during, labels, -1))
        if not len(kept):  # only known groups are left
            break
        names = np.arange(labels.max() + 1, dtype=np.int32)
        names[merged] = kept
        apart = during @ gains_by_label(terms, fit.rates, labels, len(names))
        together = during @ gains_by_label(terms, fit.rates, names[labels], len(names))
        # Half at a time, since each merge changes what the next would lose.
        waiting = np.argsort(apart[kept] + apart[merged] - together[kept])[(n_spare + 1) // 2 :]
        names[merged[waiting]] = merged[waiting]
        labels = compact(np.where(is_during, names[labels], labels))
    return labels


def _split_up(fit: Fit, labels: np.ndarray, fewest: int, rng: np.random.Generator) -> np.ndarray:
    """Split at the least loss, until there are ``fewest`` communities or none will divide."""
    terms, labels = fit.terms, compact(labels)
    while (k := int(labels.max()) + 1) < fewest:
        halves = bisect(terms, labels, rng, n_steps=PATIENT if k == 1 else STEPS)
        divides = np.flatnonzero(np.bincount(halves, minlength=2 * k).reshape(k, 2).all(axis=1))
        if not len(divides):
            break
        whole = gains_by_label(terms, fit.rates, labels, k).sum(axis=0)
        apart = (
            gains_by_label(terms, fit.rates, halves, 2 * k).sum(axis=0).reshape(k, 2).sum(axis=1)
        )
        chosen = divides[np.argsort((whole - apart)[divides])[: (fewest - k + 1) // 2]]
        labels = compact(np.where(np.isin(labels, chosen), halves, 2 * labels))
    return labels
