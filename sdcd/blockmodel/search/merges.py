"""Merge pairs of communities, for all of the time or part of it.

Each pair is weighed by the score of certain labels, with all else held fixed. That only proposes:
the search keeps a proposal if it scores higher once it is refined.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from sdcd.blockmodel.inference.beliefs import count_degrees
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.inference.known import conform
from sdcd.blockmodel.model.contraction import contract
from sdcd.blockmodel.model.score import TINY, unstructured
from sdcd.blockmodel.model.states import Edges, States, compact
from sdcd.blockmodel.search.bonds import bond, contrast
from sdcd.blockmodel.search.paths import Paths, pair_keys
from sdcd.compiled import kernel
from sdcd.history.lives import lives
from sdcd.threads import in_parts, thread_map, together

_PARTNERS = 2  # by edges, that each community is tried with
_ROUNDS = 4
_NEVER = 1e9
_BLOCK = 40_000  # pairs x snapshots that are weighed at a time, to stay in the cache


class Proposal(NamedTuple):
    """Labels to try, and what their new pairs gain by bonds, which a fit's score leaves out."""

    labels: np.ndarray
    bonds: float = 0.0


class Pairs(NamedTuple):
    """P pairs of communities a < b, and what it would gain to make each of them one."""

    a: np.ndarray
    b: np.ndarray
    members: np.ndarray  # (T, K) with those that are away for a while
    always: np.ndarray  # (T, P) each snapshot's gain, if they are one throughout
    when: np.ndarray  # (T, P) the best snapshots in which to be one
    best: np.ndarray  # (P,) the gain of those
    bonds: np.ndarray  # (T, P) what they gain, as two, by rates of their own within and between

    def join(self, states: States, labels: np.ndarray, when: np.ndarray) -> np.ndarray:
        """Relabel where the (T, P) mask says. At each joining or parting, the larger goes on."""
        names = np.tile(np.arange(self.members.shape[1], dtype=np.int32), (len(when), 1))
        _name_pairs(self.a, self.b, np.ascontiguousarray(when), self.members, names)
        return compact(names.T.take(states.cells(labels)))

    def top(self, gains: np.ndarray, eligible: np.ndarray, most: int | None = None) -> np.ndarray:
        """Mark the eligible pairs that gain most, with no community in two of them."""
        order = np.flatnonzero(eligible)[np.argsort(-gains[eligible], kind="stable")]
        order = order[matching(self.a[order], self.b[order], self.members.shape[1])]
        return np.bincount(order[:most], minlength=len(gains)) > 0


def merge(fit: Fit) -> Proposal | None:
    """Propose labels in which communities are one whenever that seems to gain, if any does."""
    states, labels, among = fit.terms.states, fit.by_life.label, None
    for _ in range(_ROUNDS):
        if among is not None:
            labels = lives(states.labelled(labels))
        pairs = weigh(fit, labels, among=among)
        gains = pairs.best > 1
        if not (chosen := pairs.top(pairs.best, gains)).any():
            break
        # The next round is for those that had to wait for another pair.
        among = np.isin(np.arange(labels.max() + 1), [pairs.a[gains], pairs.b[gains]])[labels]
        labels = pairs.join(states, labels, pairs.when & chosen)
        if (gains == chosen).all():
            break
    return None if among is None else Proposal(labels)


def merge_down(fit: Fit, labels: np.ndarray, most: int, during: np.ndarray) -> np.ndarray:
    """Merge at the least loss, in the snapshots marked ``during``, until they hold ``most``."""
    states, labels = fit.terms.states, compact(conform(fit.terms, labels))
    while (sizes := np.bincount(labels, during[states.snapshot])).astype(bool).sum() > most:
        # Communities with no edge between them must be able to pair too.
        by_size = np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :]
        pairs = weigh(fit, labels, (by_size[:-1], by_size[1:]))
        eligible = (sizes[pairs.a] > 0) & (sizes[pairs.b] > 0)
        if (allowed := eligible & (pairs.always[0] > -_NEVER / 2)).any():
            eligible = allowed
        chosen = pairs.top(during @ pairs.always, eligible, (len(by_size) - most + 1) // 2)
        labels = pairs.join(states, labels, during[:, None] & chosen)
    return labels


def merge_alike(fit: Fit, side: int) -> np.ndarray:
    """Merge the two communities of a side whose edges go to the most similar places."""
    own = np.unique(fit.labels[fit.terms.states.side == side])
    profiles = np.hstack(list(fit.counts.blocks))[own]

    def disorder(rows: np.ndarray) -> np.ndarray:
        return xlogy(rows.sum(axis=-1), rows.sum(axis=-1)) - xlogy(rows, rows).sum(axis=-1)

    a, b = np.triu_indices(len(own), 1)
    best = np.argmin(
        disorder(profiles[a] + profiles[b]) - disorder(profiles)[a] - disorder(profiles)[b]
    )
    return np.where(fit.labels == own[b[best]], own[a[best]], fit.labels)


def weigh(
    fit: Fit,
    labels: np.ndarray,
    pairs: tuple[np.ndarray, np.ndarray] | None = None,
    nearby: bool = True,
    among: np.ndarray | None = None,
) -> Pairs:
    """Weigh the given pairs of labels and, if ``nearby``, those that share most edges or nodes.

    With ``among``, only the communities of those states count, and only their edges are read.
    """
    terms, states, trust, known = fit.terms, fit.terms.states, fit.terms.trust, fit.terms.known
    labels = labels.astype(np.int32, copy=False)
    n_snapshots, k, cells = len(states.clock), int(labels.max()) + 1, states.cells(labels)
    is_read = np.ones(k, bool) if among is None else np.bincount(labels[among], minlength=k) > 0
    rows = cells if among is None else np.where(is_read[labels], cells, -1)
    graphs = [
        contract(states.edges, rows, states.by_channel(layer), labels)
        for layer in np.eye(len(trust))
    ]
    count = partial(count_degrees, states, labels, k)
    counted, paths = together(count, partial(Paths, terms, labels, k), len(states))
    volume, loops = counted
    found, every = [] if pairs is None else [pairs], np.arange(k)
    if nearby:
        degrees = 2 * states.by_layer(volume)
        sizes = (degrees / np.sqrt(degrees.sum(axis=1, keepdims=True) + TINY)).T.copy()
        for layer in np.flatnonzero(states.signs > 0):
            nearest = partial(_partners, graphs[layer], sizes[layer])
            partners = np.concatenate(in_parts(nearest, k, len(graphs[layer][1])))
            found.append((every.repeat(_PARTNERS), partners))
        found.append(paths.main_flows())
    a, b = np.concatenate(found, axis=1)
    a, b = np.divmod(np.unique(pair_keys(a, b, k)[(a != b) & is_read[a] & is_read[b]]), k)

    def weights(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.stack([_between(g, first, second, n_snapshots, k) for g in graphs], 2) * trust

    inside = weights(every, every) / 2
    apart = unstructured(terms, volume, loops)
    alone = fit.rates.within(inside, *apart)[1]
    always, bonds = np.empty((2, n_snapshots, len(a)))
    when, best = np.empty((len(a), n_snapshots), bool), np.empty(len(a))
    has_group = None if known is None else np.bincount(labels, known[states.node] >= 0) > 0

    def weigh_some(own: slice) -> None:
        x, y = a[own], b[own]
        joint = unstructured(terms, volume[:, x] + volume[:, y], loops[:, x] + loops[:, y])
        across = weights(x, y)
        gain = fit.rates.within(inside[:, x] + inside[:, y] + across, *joint)[1]
        gain -= alone[:, x] + alone[:, y]
        within = apart[0][:, x] + apart[0][:, y]
        between = (joint[0] - within).clip(0)
        differ = contrast(inside[:, x] + inside[:, y], within, across, between) @ (states.signs > 0)
        bonds[:, own] = bond(gain, differ, terms.life_price)
        gain -= bonds[:, own]
        entering, *steps = paths.savings(x, y)
        gain += entering
        if terms.past is not None:  # that is settled: two communities were two, two halves one
            gain[0] = -_NEVER if nearby else _NEVER
        if has_group is not None:
            gain[:, has_group[x] & has_group[y]] = -_NEVER
        steps = [terms.stickiness * step for step in steps]
        when[own], best[own] = viterbi(np.stack([gain, *steps], axis=2).swapaxes(0, 1).copy())
        always[:, own] = gain + steps[0]

    size = max(_BLOCK // n_snapshots, 1)
    blocks = [slice(start, start + size) for start in range(0, len(a), size)]
    thread_map(weigh_some, blocks, 10 * always.size)
    always[-1] += terms.life_price
    when[always.sum(axis=0) >= best] = True
    best = np.maximum(best, always.sum(axis=0))
    return Pairs(a, b, paths.belonging, always, when.T, best, bonds)


@kernel
def _name_pairs(
    firsts: np.ndarray, seconds: np.ndarray, when: np.ndarray, sizes: np.ndarray, names: np.ndarray
) -> None:
    """Write into the (T, K) ``names`` those of each pair that is one at some time."""
    for pair in range(len(firsts)):
        a, b, is_one = firsts[pair], seconds[pair], when[:, pair]
        if not is_one.any():
            continue
        main, minor, a_is_main = a, b, True
        for t in range(len(is_one)):
            if t and is_one[t - 1]:
                a_is_main = sizes[t, a] >= sizes[t, b]
            elif t and is_one[t] and a_is_main != (sizes[t - 1, a] >= sizes[t - 1, b]):
                main, minor = minor, main
            names[t, a] = main if is_one[t] or a_is_main else minor
            names[t, b] = main if is_one[t] or not a_is_main else minor


@kernel
def matching(first: np.ndarray, second: np.ndarray, k: int) -> np.ndarray:
    """Mark the pairs, taken in order, that share no member with one marked before."""
    busy, taken = np.zeros(k, np.bool_), np.zeros(len(first), np.bool_)
    for i in range(len(first)):
        if not (busy[first[i]] or busy[second[i]]):
            taken[i] = busy[first[i]] = busy[second[i]] = True
    return taken


@kernel
def _partners(graph: Edges, sizes: np.ndarray, start: int, stop: int) -> np.ndarray:
    """Return those to which each of some communities has most surplus weight; sizes are (K, T)."""
    (indptr, indices, weights), (k, n_snapshots) = graph, sizes.shape
    sums, met = np.zeros(k), np.empty(k, np.int64)
    found = np.empty((stop - start) * _PARTNERS, np.int64)
    for a in range(start, stop):
        used = 0
        for t in range(min(n_snapshots, indptr.size - 1 - a * n_snapshots)):
            for entry in range(indptr[0, a * n_snapshots + t], indptr[0, a * n_snapshots + t + 1]):
                b = indices[entry]
                half = sizes[a, t] * sizes[b, t] / 2  # of what the degrees would give
                if b != a and weights[entry] > half > 0:
                    if sums[b] == 0:
                        met[used], used = b, used + 1
                    sums[b] += weights[entry] * np.log(weights[entry] / half) + TINY
        for place in range((a - start) * _PARTNERS, (a - start + 1) * _PARTNERS):
            best = a
            for j in range(used):
                if sums[met[j]] > sums[best]:
                    best = met[j]
            found[place], sums[best] = best, 0
        for j in range(used):
            sums[met[j]] = 0
    return found


@kernel
def _between(graph: Edges, a: np.ndarray, b: np.ndarray, n_snapshots: int, k: int) -> np.ndarray:
    """Read the (T, P) weights of pairs, sorted by a, from a graph of cells by communities."""
    indptr, indices, weights = graph
    found, slot, start = np.zeros((n_snapshots, len(a))), np.full(k, -1), 0
    while start < len(a):
        stop, row = start, a[start] * n_snapshots
        while stop < len(a) and a[stop] == a[start]:
            slot[b[stop]], stop = stop, stop + 1
        for t in range(min(n_snapshots, indptr.size - 1 - row)):
            for entry in range(indptr[0, row + t], indptr[0, row + t + 1]):
                if slot[indices[entry]] >= start:
                    found[t, slot[indices[entry]]] = weights[entry]
        start = stop
    return found


@kernel
def viterbi(gains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Find when each pair is best one, given (P, T) gains of being, remaining, joining, parting."""
    n_pairs, n_snapshots, _ = gains.shape
    when, totals = np.zeros((n_pairs, n_snapshots), np.bool_), np.zeros(n_pairs)
    was_one = np.zeros((n_snapshots, 2), np.bool_)
    for p in range(n_pairs):
        apart, one = 0.0, gains[p, 0, 0]
        for t in range(1, n_snapshots):
            remain, join, part = one + gains[p, t, 1], apart + gains[p, t, 2], one + gains[p, t, 3]
            was_one[t, 0], was_one[t, 1] = part > apart, remain > join
            apart, one = max(apart, part), max(remain, join) + gains[p, t, 0]
        is_one, totals[p] = one > apart, max(one, apart)
        for t in range(n_snapshots - 1, -1, -1):
            when[p, t] = is_one
            is_one = was_one[t, 1 if is_one else 0]
    return when, totals
