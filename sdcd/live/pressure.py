"""What a merge or a split would gain in the newest snapshot: the sign that a review is needed."""

from dataclasses import replace

import numpy as np
from scipy.special import xlogy

from sdcd.blockmodel.inference.beliefs import count_labels
from sdcd.blockmodel.model.contraction import contract
from sdcd.blockmodel.model.score import TINY, Rates, Terms, unstructured
from sdcd.blockmodel.model.states import compact, weight_inside
from sdcd.blockmodel.search.bisection import bisect
from sdcd.blockmodel.search.merges import matching
from sdcd.blockmodel.update import Update


def pressure(found: Update, rng: np.random.Generator) -> float:
    """Return the most that a merge or a split seems to gain."""
    fit, terms = found.fit, found.newest
    labels = compact(fit.labels[found.last[found.last >= 0]])
    if not labels.any():
        return 0.0
    k = int(labels.max()) + 1
    rates = replace(fit.rates, outside=fit.rates.outside[-1:], level=fit.rates.level[-1:])
    halves, joined = bisect(terms, labels, rng), _joined_in_pairs(terms, labels, k)
    as_they_are = _likelihoods(terms, rates, labels, k)
    by_merge = _likelihoods(terms, rates, joined[labels], k) - np.bincount(joined, as_they_are, k)
    by_split = _likelihoods(terms, rates, halves, 2 * k).reshape(k, 2).sum(axis=1) - as_they_are
    # A split must also say who goes where, and pay for a new life.
    sizes = np.bincount(halves, minlength=2 * k).reshape(k, 2)
    by_split += xlogy(sizes, sizes / (sizes.sum(axis=1, keepdims=True) + TINY)).sum(axis=1)
    burst_price = 2 * np.log(2 * k + 1)  # of naming who is left, and who is joined
    return float(max(max(by_merge.max(), by_split.max() - fit.terms.life_price) - burst_price, 0))


def _likelihoods(terms: Terms, rates: Rates, labels: np.ndarray, k: int) -> np.ndarray:
    """Return what each of k groups would gain as a community of one snapshot."""
    states = terms.states
    counts = count_labels(states, labels, k, weight_inside(states.edges, labels))
    inside = states.by_layer(counts.inside) * terms.trust
    return rates.within(inside, *unstructured(terms, counts.volume, counts.loops))[1][0]


def _joined_in_pairs(terms: Terms, labels: np.ndarray, k: int) -> np.ndarray:
    """Name the communities so that the most closely tied pairs share a name."""
    states = terms.states
    factors = states.by_channel(terms.trust * states.signs)
    indptr, b, weights = contract(states.edges, labels, factors)
    a = np.arange(k, dtype=np.int32).repeat(np.diff(indptr[0]))
    volume = np.bincount(a, np.abs(weights), k) + TINY
    pairs = np.flatnonzero(a < b)
    a, b, weights = a[pairs], b[pairs], weights[pairs]
    order = np.argsort(-weights / np.sqrt(volume[a] * volume[b]), kind="stable")
    chosen = order[matching(a[order], b[order], k)]
    names = np.arange(k, dtype=np.int32)
    names[b[chosen]] = a[chosen]
    return names
