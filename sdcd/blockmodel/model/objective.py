"""The objective of one division into communities. ``docs/default-tracker.md`` has the formulas.

Edges. In a layer of snapshot t, the weight from i to j is Poisson with mean rate x d_i d_j / W,
where d are the degrees and W their sum. Between communities the rate is ``outside[t]``. Within a
community that holds the share s of the degrees it is ``outside[t] + level[t] / s``: an edge either
falls at random or stays inside, whatever the community's size. For a spell of time, the edges may
also ignore the communities.

Nodes. Each node's community is a Markov chain; see `chain`.

The objective is a lower bound on the log evidence, over that for no communities:

    trust x (expected log-likelihood ratio of the edges) - KL(beliefs, chains) - prices

The same model divides each community's own edges again, so the objective of a hierarchy is the sum
over its divisions.
"""

from dataclasses import dataclass, replace
from math import log
from typing import Any, NamedTuple

import numpy as np

from sdcd.blockmodel.model.states import States
from sdcd.compiled import kernel, step
from sdcd.history.labels import Stays

TINY = 1e-12
_SHAPES = np.array([0.5, 2, 8, 32, 128, 512, 1e7])  # the last allows no departure
_LEAST_RATE = 0.01  # within a community, as a share of the rate outside; keeps its log finite
_WEAKEST = 1 / 3  # of its usual strength, down to which a division lasts; see `clear_spells`
_TELLING_EDGES = 15  # of a member, from which a clear division can be told; see `telling_gain`


class Terms(NamedTuple):
    """What a score is computed from. Only scores on the same terms can be compared."""

    states: States
    trust: np.ndarray  # (L,) what a unit of weight is worth, in independent Poisson counts
    stickiness: float = 1.0  # a factor on the cost of every move
    known: np.ndarray | None = None  # each node's group from 0 without gaps, or -1
    repeats: float = 1.0  # the design effect of pairs that recur; see `surcharges`

    @property
    def life_price(self) -> float:
        """What a community costs: naming its birth and its end, and fitting its share."""
        n_snapshots = len(self.states.clock)
        return log(n_snapshots * (n_snapshots + 1) / 2) + log(len(self.states)) / 2

    @property
    def n_groups(self) -> int:
        """The number of known groups."""
        return 0 if self.known is None else int(self.known.max()) + 1


class Counts(NamedTuple):
    """Expected sums under the beliefs, by channel. An edge is counted from both of its ends."""

    inside: np.ndarray  # (T, K, C) the weight within each community
    volume: np.ndarray  # (T, K, C) its members' degrees
    loops: np.ndarray  # (T, K, C) the part of volume x volume that pairs a node with itself
    blocks: (
        np.ndarray
    )  # (C, K, K) the weight from one to another; (C, 0, 0) unless pairs have rates


@dataclass(frozen=True)
class Rates:
    """The edges' parameters, and the edges' part of the score, ``gain``.

    ``outside`` and ``level`` have shape (T, L), and ``inside`` (T, K, L). Where pairs of
    communities have rates of their own, ``factors`` (C, K, K) multiply them. ``gains`` is what
    the communities gain in each snapshot, which counts where the network ``is_divided``.
    """

    outside: np.ndarray
    level: np.ndarray
    inside: np.ndarray
    factors: np.ndarray
    gain: float
    is_divided: np.ndarray
    gains: np.ndarray

    @classmethod
    def estimate(cls, terms: Terms, counts: Counts) -> "Rates":
        """Fit the rate outside; the level then follows, since the degrees fix the total weight."""
        states, trust = terms.states, terms.trust
        observed = states.by_layer(counts.inside) * trust
        expected, shares = unstructured(terms, counts.volume, counts.loops)
        sums = states.layer_totals * trust, states.pairs * trust, observed, expected, shares
        (outside, level), gains = np.empty((2, *states.pairs.shape)), np.zeros(len(observed))
        _fit_outside(*sums, states.signs, np.empty((2, len(gains))), outside, level, gains)
        inside, by_community = _within(outside, level, observed, expected, shares)
        gains += by_community.sum(axis=1)
        if counts.blocks.size:
            always = np.ones(len(gains), bool)
            rates = cls(outside, level, inside, counts.blocks, float(gains.sum()), always, gains)
            return rates._with_pairs(terms, counts, expected)
        is_divided, gain = best_spells(gains, terms.stickiness * terms.life_price)
        return cls(outside, level, inside, counts.blocks, gain, is_divided, gains)

    def within(
        self, observed: np.ndarray, expected: np.ndarray, shares: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the (T, K, L) rates within any K groups, and their (T, K) log-likelihoods."""
        assert len(observed) == len(self.outside), "a kernel does not broadcast"
        return _within(self.outside, self.level, np.ascontiguousarray(observed), expected, shares)

    def _with_pairs(self, terms: Terms, counts: Counts, expected: np.ndarray) -> "Rates":
        """Give each pair of communities a factor, as flows and coclusters need."""
        states, volume = terms.states, counts.volume
        scale = states.by_channel(self.outside * terms.trust) * states.per_total
        mean = (volume * scale[:, None]).T @ volume[..., states.mirror].transpose(2, 0, 1)
        found = counts.blocks * states.by_channel(terms.trust)[:, None, None]
        same = np.eye(mean.shape[1], dtype=bool)
        # The product of volumes also pairs a node in doubt with itself.
        mean *= (found[:, ~same].sum(axis=1) / (mean[:, ~same].sum(axis=1) + TINY))[:, None, None]
        within = states.by_channel((self.inside * expected).sum(axis=0))
        mean[:, same] = within.T * 2 / states.directions
        found, mean = (x.reshape(len(x), -1).T for x in (found, mean))
        factors, pair_gains = vary(found, mean)
        gain = self.gain + pair_gains.sum() / 2
        weights = states.totals.sum(axis=1)
        gains = self.gains + (gain - self.gain) * weights / weights.sum()
        factors = factors.T.reshape(counts.blocks.shape)
        return replace(self, factors=factors, gain=float(gain), gains=gains)


def unstructured(
    terms: Terms, volume: np.ndarray, loops: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the (T, K, L) trusted weight within groups at a rate of 1, and the groups' shares."""
    states, (expected, shares) = terms.states, np.zeros((2, *volume.shape[:2], len(terms.trust)))
    sums = np.ascontiguousarray(volume), np.ascontiguousarray(loops)
    _expect(*sums, states.mirror, states.per_total, states.pairs, states.sizes, expected, shares)
    expected *= terms.trust
    return expected, shares


@kernel
def _expect(
    volume: np.ndarray,
    loops: np.ndarray,
    mirror: np.ndarray,
    per_total: np.ndarray,
    pairs: np.ndarray,
    sizes: np.ndarray,
    expected: np.ndarray,
    shares: np.ndarray,
) -> None:
    n_snapshots, k, n_layers = expected.shape
    directions = len(mirror) // n_layers
    for t in range(n_snapshots):
        for layer in range(n_layers):
            # A group that is smaller than a node would draw in any neighbour of a stray belief.
            least, total = 1 / max(sizes[t], 1), pairs[t, layer] + TINY
            for a in range(k):
                weight = 0.0
                for c in range(layer * directions, (layer + 1) * directions):
                    product = volume[t, a, c] * volume[t, a, mirror[c]] - loops[t, a, c]
                    weight += max(product, 0.0) * per_total[t, c] / 2
                expected[t, a, layer] = weight
                shares[t, a, layer] = max(np.sqrt(weight / total), least)


@kernel
def _fit_outside(
    totals: np.ndarray,
    pairs: np.ndarray,
    observed: np.ndarray,
    expected: np.ndarray,
    shares: np.ndarray,
    signs: np.ndarray,
    scratch: np.ndarray,
    outside: np.ndarray,
    level: np.ndarray,
    gains: np.ndarray,
) -> None:
    """Write ``outside`` and ``level``, and add what the rate outside gains over a single rate.

    The rate is steady but for departures, which are priced as in `vary`.
    """
    (n_snapshots, k, n_layers), crossing, apart = observed.shape, scratch[0], scratch[1]
    for layer in range(n_layers):
        all_crossing = all_apart = 0.0
        for t in range(n_snapshots):
            inside = by_chance = by_share = 0.0
            for a in range(k):
                inside += observed[t, a, layer]
                by_chance += expected[t, a, layer]
                by_share += expected[t, a, layer] / shares[t, a, layer]
            crossing[t] = max(totals[t, layer] - inside, 0.0)
            apart[t] = max(pairs[t, layer] - by_chance, 0.0)
            all_crossing, all_apart = all_crossing + crossing[t], all_apart + apart[t]
            outside[t, layer], level[t, layer] = by_chance, by_share  # until they are known
        steady, best, most = (all_crossing + 0.5) / (all_apart + 0.5), 0.0, -np.inf
        for shape in _SHAPES:
            gain = 0.0
            for t in range(n_snapshots):
                factor, price = _departure(crossing[t], steady * apart[t], shape)
                gain += _poisson(crossing[t], steady * apart[t], factor) - price
            if gain > most:
                best, most = shape, gain
        for t in range(n_snapshots):
            total, n_pairs = totals[t, layer], pairs[t, layer]
            factor, price = _departure(crossing[t], steady * apart[t], best)
            null = (total + TINY) / (n_pairs + TINY)
            # Negative edges can only keep nodes apart, although enemies are often neighbours.
            rate = max(steady * factor, null * (signs[layer] < 0))
            surplus = total - rate * n_pairs
            room = level[t, layer] if surplus > 0 else outside[t, layer]
            outside[t, layer], level[t, layer] = rate, surplus / (room + 1e-6)
            gains[t] += _poisson(total, n_pairs * null, rate / null) - price


def _within(
    outside: np.ndarray,
    level: np.ndarray,
    observed: np.ndarray,
    expected: np.ndarray,
    shares: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    inside, gains = np.empty(observed.shape), np.zeros(observed.shape[:2])
    _fit_inside(outside, level, observed, expected, shares, inside, gains)
    return inside, gains


@kernel
def _fit_inside(
    outside: np.ndarray,
    level: np.ndarray,
    observed: np.ndarray,
    expected: np.ndarray,
    shares: np.ndarray,
    inside: np.ndarray,
    gains: np.ndarray,
) -> None:
    n_snapshots, k, n_layers = observed.shape
    for t in range(n_snapshots):
        for layer in range(n_layers):
            rate, surplus = outside[t, layer], level[t, layer] / outside[t, layer]
            for a in range(k):
                ratio = max(1 + surplus / (shares[t, a, layer] if surplus > 0 else 1), _LEAST_RATE)
                inside[t, a, layer] = rate * ratio
                gains[t, a] -= expected[t, a, layer] * rate * (ratio - 1)
                if observed[t, a, layer]:
                    gains[t, a] += observed[t, a, layer] * np.log(ratio)


def vary(observed: np.ndarray, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Let each of (n, L) Poisson counts depart from its mean by a factor f; return f and its gain.

    The factors have a gamma prior, whose shape s each column chooses. Then f = (observed + s) /
    (mean + s), and by Stirling's formula it costs s (f - 1 - log f) + log(1 + observed / s) / 2.
    """
    factors, prices = _departure(observed, mean, _SHAPES[:, None, None])
    gains = _poisson(observed, mean, factors) - prices
    best = gains.sum(axis=1).argmax(axis=0)
    columns = np.arange(len(best))
    return factors[best, :, columns].T, gains[best, :, columns].T


@step
def _departure(observed: Any, mean: Any, shape: Any) -> tuple[Any, Any]:
    """Return the factor and the price of `vary` for one shape."""
    factor = (observed + shape) / (mean + shape)
    return factor, shape * (factor - 1 - np.log(factor)) + np.log1p(observed / shape) / 2


@step
def _poisson(observed: Any, mean: Any, factor: Any) -> Any:
    """Return the log-likelihood gained by multiplying a Poisson mean by a factor."""
    return observed * np.log(factor) - mean * (factor - 1)


def clear_spells(terms: Terms, rates: Rates, weakest: float = _WEAKEST) -> np.ndarray:
    """Mark the snapshots that are divided, if a division must have a share of its usual strength.

    Without that bound, two communities would outlive any difference between them. A gain is the
    square of a strength, in units of its standard error.
    """
    usual = _gains_per_edge(terms, rates)[1] * _edge_ends(terms)
    shortfalls = weakest * np.sqrt(usual) - np.sqrt(np.maximum(rates.gains, 0))
    gains = rates.gains - np.maximum(shortfalls, 0) ** 2
    return best_spells(gains, terms.stickiness * terms.life_price)[0]


def best_spells(gains: np.ndarray, price: float) -> tuple[np.ndarray, float]:
    """Choose the snapshots whose gains count, at a price for each change. Also return the sum."""
    is_counted = np.empty(len(gains), bool)
    return is_counted, _viterbi(gains, price, np.empty((len(gains), 2), bool), is_counted)


@kernel
def _viterbi(
    gains: np.ndarray, price: float, was_counted: np.ndarray, is_counted: np.ndarray
) -> float:
    counted = skipped = 0.0
    for t in range(len(gains)):
        was_counted[t, 0], was_counted[t, 1] = counted - price > skipped, counted >= skipped - price
        counted, skipped = max(counted, skipped - price) + gains[t], max(skipped, counted - price)
    now = counted >= skipped
    for t in range(len(gains) - 1, -1, -1):
        is_counted[t], now = now, was_counted[t, 1 if now else 0]
    return max(counted, skipped)


def surcharges(terms: Terms, rates: Rates, stays: Stays) -> np.ndarray:
    """Return how many more times each state's label is paid for, since its node's pairs recur.

    Recurring pairs inflate the evidence of a node's whole life by the design effect D, and that of
    a stay that takes the share x of it by 1 + (D - 1) x, or at most by its length. The trust
    allows only for the root of D, which lies midway between one snapshot and a life. A longer stay
    pays for the rest.
    """
    lifetimes = terms.states.first[stays.node + 1] - terms.states.first[stays.node]
    share_of_life = (stays.length - 1) / np.maximum(lifetimes - 1, 1)
    mean, typical = _gains_per_edge(terms, rates)
    share_of_life *= mean / (typical + TINY)  # time in which the edges say nothing adds no repeats
    design_effects = np.minimum(1 + (terms.repeats - 1) * share_of_life, stays.length)
    factors = design_effects / np.sqrt(terms.repeats)
    return np.repeat(np.maximum(factors - 1, 0) / stays.length, stays.length)


def telling_gain(terms: Terms, rates: Rates) -> float:
    """Return what the communities gain on only a few edges of one member.

    Given enough edges, any slight preference is significant, such as pupils' for their friends.
    This tells instead how distinct the communities are, which no length of record changes. Each
    view has so many edges, or one that says nothing of the division would dilute the others.
    """
    weights = terms.states.layer_totals.sum(axis=0) * terms.trust
    n_views = weights.sum() ** 2 / (weights @ weights)
    return float(_TELLING_EDGES * n_views * _gains_per_edge(terms, rates)[1])


def _gains_per_edge(terms: Terms, rates: Rates) -> tuple[float, float]:
    """Return what an edge's end gains on average, and in the snapshots that hold the gain."""
    gains, ends = np.maximum(rates.gains, 0) * rates.is_divided, _edge_ends(terms)
    mean = float(gains.sum() / ends.sum())
    # Each snapshot counts by the gain of the one before: by its own, chance would raise the result.
    typical = gains[:-1] @ (gains / (ends + TINY))[1:] / (gains[:-1].sum() + TINY)
    return mean, max(mean, float(typical))


def _edge_ends(terms: Terms) -> np.ndarray:
    return 2 * terms.states.layer_totals @ terms.trust
