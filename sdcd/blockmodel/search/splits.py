"""Split communities, for all of the time or part of it: halve each, and merge back what is one."""

import numpy as np

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.states import compact
from sdcd.blockmodel.search.bisection import LASTING, bisect
from sdcd.blockmodel.search.merges import Pairs, Proposal, weigh

_CLOSE = 4  # times their gain; halves whose bond is worth that much are closely tied
_ALIKE = 0.8  # the correlation of two halvings


def split(fit: Fit, rng: np.random.Generator, memory: float = LASTING) -> Proposal | None:
    """Propose labels in which communities are two whenever that seems to gain, if any does."""
    states, labels = fit.terms.states, compact(fit.labels)
    halves = bisect(fit.terms, labels, rng, memory)
    if not np.ptp(fit.labels):  # there are no rates yet to judge by
        return Proposal(halves)
    pairs = weigh_halves(fit, halves)
    gains = pairs.best - pairs.always.sum(axis=0)
    whole = gains <= 1
    # Closely tied halves are two only if there is one way to halve them, unlike four equal teams.
    if (is_close := ~whole & (_CLOSE * gains <= (pairs.bonds * ~pairs.when).sum(axis=0))).any():
        pair = pairs.a.searchsorted(2 * labels).clip(0, len(whole) - 1)
        is_apart = ~pairs.when[states.snapshot, pair]
        n_apart = np.bincount(labels, is_apart).clip(1)
        for _ in range(2):
            is_same = bisect(fit.terms, labels, rng, memory) == halves
            agreement = np.bincount(labels, is_apart * (2 * is_same - 1)) / n_apart
            whole |= is_close & (np.abs(agreement[pairs.a // 2]) < _ALIKE)
    if whole.all():
        return None
    when = pairs.when | whole
    return Proposal(pairs.join(states, halves, when), float(pairs.bonds[~when].sum()))


def split_up(fit: Fit, labels: np.ndarray, fewest: int, rng: np.random.Generator) -> np.ndarray:
    """Split at the least loss, until there are ``fewest`` communities or none will divide."""
    labels, k = compact(labels), 0
    while k < (k := labels.max() + 1) < fewest:
        halves = bisect(fit.terms, labels, rng)
        pairs = weigh_halves(fit, halves)
        divides = np.minimum(*(pairs.members[:, x].sum(axis=0) for x in (pairs.a, pairs.b))) > 0
        chosen = pairs.top(-pairs.always.sum(axis=0), divides, (fewest - k + 1) // 2)
        labels = pairs.join(fit.terms.states, halves, np.tile(~chosen, (len(pairs.when), 1)))
    return labels


def weigh_halves(fit: Fit, halves: np.ndarray) -> Pairs:
    """Weigh the halves of each community as a pair."""
    first = np.arange(0, halves.max(), 2)
    return weigh(fit, halves, (first, first + 1), nearby=False)
