"""Find the stretches of time in which two communities are one: before a split, after a merge."""

from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import connected_components

from sdcd.tracking.auto.blocks import TINY, sum_windows
from sdcd.tracking.auto.refinement import Model

# A pair that is apart shows at least this share of its usual contrast. A lull is not a merge, so
# the contrast must all but vanish, unless it stays low for a large part of all that is observed.
_BRIEFLY, _LASTINGLY = 0.25, 0.7
_LARGE_PART = 1 / 3
_LEAST_MEMBERS = 1.5
_MOST_LIVES = 3  # a label that returns more often stands for one recurring group


def merged_episodes(model: Model) -> np.ndarray:
    """Return a (T, K, K) 0/1 array that sends each community to the one it is part of, if any."""
    n_snapshots, k = model.paths.beliefs.shape[:2]
    pairs = [(a, b) for a, b in combinations(range(k), 2) if model.sides[a] == model.sides[b]]
    groups = np.tile(np.eye(k), (n_snapshots, 1, 1))
    if not pairs:
        return groups
    strengths = _strengths(model)
    score, information = np.transpose(
        [_contrast(model, strengths, *pair) for pair in pairs], (1, 2, 0)
    )
    # Where one of a pair is empty the other holds them all already, so no change is to be paid for.
    members = model.paths.beliefs.sum(axis=2)
    inhabited = (members > _LEAST_MEMBERS)[:, pairs].all(axis=2)
    prices = inhabited * np.log(score.size)
    # The log-likelihood ratio of no contrast against that share of the usual one.
    brief, lasting = (
        _best_states(share**2 / 2 * information - share * score, prices)
        for share in (_BRIEFLY, _LASTINGLY)
    )
    is_lasting = (information * lasting).sum(axis=0) > _LARGE_PART * information.sum(axis=0)
    is_lasting |= ~inhabited.all(axis=0)  # an idle label readily takes half of some community
    merged = np.where(is_lasting, lasting, brief) & inhabited
    sizes = members.sum(axis=0)
    for t in np.flatnonzero(merged.any(axis=1)):
        links = np.zeros((k, k))
        links[tuple(np.array(pairs)[merged[t]].T)] = 1
        component = connected_components(links, directed=False)[1]
        leaders = ((component[:, None] == component) * (sizes + 1)).argmax(axis=1)
        groups[t] = np.arange(k)[:, None] == leaders
    # A lone node is no community, unless its side has nothing larger.
    largest = (members[:, None] * (model.sides[:, None] == model.sides)).max(axis=2)
    return groups * ((members > _LEAST_MEMBERS) | (members >= largest))[:, None]


def separate_lives(model: Model) -> np.ndarray:
    """Return a (T, new, K) 0/1 array that renames a label each time it fills again after emptying.

    Otherwise its first life would vouch for whatever it holds later, however slight that is.
    """
    inhabited = model.paths.beliefs.sum(axis=2) > _LEAST_MEMBERS
    arrivals = np.diff(inhabited.astype(int), axis=0, prepend=0) > 0
    lives = np.maximum(np.cumsum(arrivals, axis=0) - 1, 0)
    lives *= lives[-1] < _MOST_LIVES
    counts = lives[-1] + 1
    names = lives + np.cumsum(counts) - counts
    return (names[:, None] == np.arange(counts.sum())[:, None]).astype(np.float64)


def _strengths(model: Model) -> np.ndarray:
    """Return (2, T, K): how much of its usual pattern each community shows, and would show."""
    blocks, pooled = model.blocks, model.blocks.pooled()
    pattern = (pooled.observed + TINY) / (pooled.expected + TINY) - 1
    terms = [(blocks.observed - blocks.expected) * pattern, blocks.expected * pattern**2]
    return np.sum(terms, axis=(2, 4))


def _contrast(model: Model, strengths: np.ndarray, a: int, b: int) -> np.ndarray:
    """Return each snapshot's score and information about the contrast between a and b.

    The contrast is measured along the direction in which the two differ over all time, in units
    of its usual size: score / information is near 1 while they are apart, and near 0 while one.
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
    # Weighting by the score itself gives the level of the windows in which they do differ.
    clear = np.maximum(sum_windows(score), 0)
    level = clear @ (clear / (sum_windows(information) + 1)) / (clear.sum() + TINY)
    # When all communities blur together, as at a school's lunch, no two of them have merged.
    shown, usual = np.delete(strengths, [a, b], axis=2).sum(axis=2) + model.temper.total
    level = level * np.clip(shown / usual, 0, 1)
    return np.array([level * score, level**2 * information])


def _best_states(support: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """Viterbi's algorithm for on or off in each column of (T, n), at a price for each change."""
    lead = np.empty_like(support)  # of the best path that ends on, over the best that ends off
    carried = np.zeros(support.shape[1])
    for t, gain in enumerate(support):
        lead[t] = carried + gain
        carried = np.clip(lead[t], -prices[t], prices[t])
    states = np.empty(support.shape, dtype=bool)
    state = lead[-1] > 0
    for t in range(len(support) - 1, -1, -1):
        states[t] = state = np.where(np.abs(lead[t]) > prices[t], lead[t] > 0, state)
    always = (states | (prices == 0)).all(axis=0)
    return states & ~always  # whether a pair is always one has been settled before
