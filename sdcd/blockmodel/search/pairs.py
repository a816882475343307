"""Pairs of communities that could be one, and what any communities would gain."""

import numpy as np

from sdcd.blockmodel.inference.beliefs import count_labels
from sdcd.blockmodel.model.contraction import contract
from sdcd.blockmodel.model.objective import TINY, Rates, Terms, unstructured
from sdcd.blockmodel.model.states import weight_inside
from sdcd.blockmodel.search.starts import matching


def gains_by_label(terms: Terms, rates: Rates, labels: np.ndarray, k: int) -> np.ndarray:
    """Return the (T, k) log-likelihood that each label's inner edges gain, at given rates."""
    states = terms.states
    counts = count_labels(states, labels, k, weight_inside(states.edges, labels))
    inside = states.by_layer(counts.inside) * terms.trust
    return rates.within(inside, *unstructured(terms, counts.volume, counts.loops))[1]


def closest_pairs(terms: Terms, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pair the labels off, the most closely tied first; return the larger of each, and the smaller.

    States with the label -1 do not count. Two known groups are never a pair.
    """
    states, k = terms.states, int(labels.max()) + 1
    factors = states.by_channel(terms.trust * states.signs)
    indptr, b, weights = contract(states.edges, labels, factors, labels.clip(0))
    a = np.arange(k, dtype=np.int32).repeat(np.diff(indptr[0]))
    volume = np.bincount(a, np.abs(weights), k) + TINY
    order = np.argsort(-weights / np.sqrt(volume[a] * volume[b]), kind="stable")
    # Communities without an edge between them must be able to pair too: the smallest first.
    sizes = np.bincount(labels + 1)[1:]
    by_size = np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :]
    a, b = np.append(a[order], by_size[:-1]), np.append(b[order], by_size[1:])
    is_allowed = a != b
    if terms.known is not None:
        has_group = np.bincount(labels + 1, terms.known[states.node] >= 0)[1:] > 0
        is_allowed &= ~(has_group[a] & has_group[b])
    a, b = a[is_allowed], b[is_allowed]
    chosen = matching(a, b, k)
    a, b = a[chosen], b[chosen]
    return np.where(sizes[a] >= sizes[b], a, b), np.where(sizes[a] >= sizes[b], b, a)
