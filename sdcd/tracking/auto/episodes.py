"""Find the stretches of time in which two communities are one: before a split, after a merge."""

from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import connected_components

from sdcd.tracking.auto.blocks import TINY
from sdcd.tracking.auto.refinement import Model

_DISTINCT = 0.25  # a pair's contrast while apart is at least this share of its usual best


def merged_episodes(model: Model) -> np.ndarray:
    """Return a (T, K, K) 0/1 array that sends each community to the one it is part of."""
    n_snapshots, k = model.paths.beliefs.shape[:2]
    pairs = [(a, b) for a, b in combinations(range(k), 2) if model.sides[a] == model.sides[b]]
    groups = np.tile(np.eye(k), (n_snapshots, 1, 1))
    if not pairs:
        return groups
    strengths = _strengths(model)
    support = np.transpose([_support_for_one(model, strengths, a, b) for a, b in pairs])
    merged = _best_states(support, np.log(n_snapshots * len(pairs)))
    sizes = model.paths.beliefs.sum(axis=(0, 2))
    for t in np.flatnonzero(merged.any(axis=1)):
        links = np.zeros((k, k))
        links[tuple(np.array(pairs)[merged[t]].T)] = 1
        component = connected_components(links, directed=False)[1]
        leaders = ((component[:, None] == component) * (sizes + 1)).argmax(axis=1)
        groups[t] = np.arange(k)[:, None] == leaders
    return groups


def _strengths(model: Model) -> np.ndarray:
    """Return (2, T, K): how much of its usual pattern each community shows, and would show."""
    blocks, pooled = model.blocks, model.blocks.pooled()
    pattern = (pooled.observed + TINY) / (pooled.expected + TINY) - 1
    terms = [(blocks.observed - blocks.expected) * pattern, blocks.expected * pattern**2]
    return np.sum(terms, axis=(2, 4))


def _support_for_one(model: Model, strengths: np.ndarray, a: int, b: int) -> np.ndarray:
    """Return each snapshot's log-likelihood ratio of no contrast between a and b against some.

    The contrast is measured along the direction in which the two differ over all time.
    """
    observed, expected = (x[:, :, [a, b]] for x in (model.blocks.observed, model.blocks.expected))

    def merged(values: np.ndarray) -> np.ndarray:
        totals = values.sum(axis=2, keepdims=True)
        totals[..., [a, b]] = totals[..., [a, b]].sum(axis=-1, keepdims=True)
        return totals

    mean = expected * merged(observed) / (merged(expected) + TINY)
    direction = (observed - mean).sum(axis=0) / (mean.sum(axis=0) + TINY)
    # Centred, so that a snapshot in which one of the two is silent says nothing.
    direction = direction - merged(mean * direction) / (merged(mean) + TINY)
    weights = np.full(observed.shape[-1], 1 / model.temper.total)
    weights[[a, b]] /= 2  # these rows hold both ends of the pair's own edges
    score = ((observed - mean) * direction * weights).sum(axis=(1, 2, 3))
    information = (mean * direction**2 * weights).sum(axis=(1, 2, 3))
    # Weighting by the score itself gives the level of the snapshots in which they do differ.
    clear = np.maximum(score, 0)
    level = _DISTINCT * (clear @ (score / (information + 1))) / (clear.sum() + TINY)
    # When all communities blur together, as at a school's lunch, no two of them have merged.
    shown, usual = np.delete(strengths, [a, b], axis=2).sum(axis=2) + model.temper.total
    level = level * np.clip(shown / usual, 0, 1)
    return level**2 / 2 * information - level * score


def _best_states(support: np.ndarray, price: float) -> np.ndarray:
    """Viterbi's algorithm for on or off in each column of (T, n), at a price for each change."""
    lead = np.empty_like(support)  # of the best path that ends on, over the best that ends off
    carried = np.zeros(support.shape[1])
    for t, gain in enumerate(support):
        lead[t] = carried + gain
        carried = np.clip(lead[t], -price, price)
    states = np.empty(support.shape, dtype=bool)
    state = lead[-1] > 0
    for t in range(len(support) - 1, -1, -1):
        states[t] = state = np.where(np.abs(lead[t]) > price, lead[t] > 0, state)
    return states & ~states.all(axis=0)  # whether a pair is always one has been settled before
