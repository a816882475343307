"""What a merge or a split would gain in the newest snapshot: the sign that a review is needed."""

from dataclasses import replace

import numpy as np
from scipy.special import xlogy

from sdcd.blockmodel.model.objective import TINY
from sdcd.blockmodel.model.states import compact
from sdcd.blockmodel.search.bisection import bisect
from sdcd.blockmodel.search.pairs import closest_pairs, gains_by_label
from sdcd.blockmodel.update import Update


def pressure(found: Update, rng: np.random.Generator) -> float:
    """Return the most that a merge or a split seems to gain."""
    fit, terms = found.fit, found.newest
    labels = compact(fit.labels[found.last[found.last >= 0]])
    if not labels.any():
        return 0.0
    k = int(labels.max()) + 1
    rates = replace(fit.rates, outside=fit.rates.outside[-1:], level=fit.rates.level[-1:])
    halves, joined = bisect(terms, labels, rng), np.arange(k, dtype=np.int32)
    kept, merged = closest_pairs(terms, labels)
    joined[merged] = kept
    as_they_are = gains_by_label(terms, rates, labels, k)[0]
    by_merge = gains_by_label(terms, rates, joined[labels], k)[0] - np.bincount(
        joined, as_they_are, k
    )
    by_split = gains_by_label(terms, rates, halves, 2 * k).reshape(k, 2).sum(axis=1) - as_they_are
    # A split must also say who goes where, and pay for a new life.
    sizes = np.bincount(halves, minlength=2 * k).reshape(k, 2)
    by_split += xlogy(sizes, sizes / (sizes.sum(axis=1, keepdims=True) + TINY)).sum(axis=1)
    burst_price = 2 * np.log(2 * k + 1)  # of naming who is left, and who is joined
    return float(max(max(by_merge.max(), by_split.max() - fit.terms.life_price) - burst_price, 0))
