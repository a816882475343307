"""The model, its parameters and its score. ``docs/default-tracker.md`` has the same formulas.

Edges. In a layer of snapshot t, the weight from i to j is Poisson with mean rate x d_i d_j / W,
where d are the degrees and W their sum. Between communities the rate is ``outside[t]``. Within a
community that holds the share s of the degrees it is ``outside[t] + level[t] / s``: an edge either
falls at random or stays inside, whatever the community's size.

Nodes. Each node's community is a Markov chain. It leaves at one ``rate``, except in a *burst*, for
a destination drawn from that time's ``inflow``.

Score. A lower bound on the log evidence, over that for no communities:

    trust x (expected log-likelihood ratio of the edges) - KL(beliefs, chains) - prices

`chain` has the nodes' part. The prices are those of each community's life, of the bursts, and of
the rates that depart from the law above.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sdcd.blockmodel.model.states import States
from sdcd.compiled import kernel

TINY = 1e-12
_SHAPES = np.array([0.5, 2, 8, 32, 128, 512, 1e7])[:, None, None]  # the last allows no departure
_LEAST_RATE = 0.01  # within a community, as a share of the rate outside


class Past(NamedTuple):
    """What earlier snapshots say, in a live update.

    Snapshot 0 then has no edges. It holds a state for each node seen before, whose prior is the
    node's last belief.
    """

    beliefs: np.ndarray  # (nodes, HELD); shares of 0 for a new node
    moved: float  # the moves and the stays so far, with the older ones discounted
    stays: float


class Terms(NamedTuple):
    """What a score is computed from. Only scores on the same terms can be compared."""

    states: States
    trust: np.ndarray  # (L,) what a unit of weight is worth, in independent Poisson counts
    stickiness: float = 1.0  # a factor on the cost of every move
    known: np.ndarray | None = None  # each node's group from 0 without gaps, or -1
    past: Past | None = None
    markdown: float = 1.0  # what a life's price is divided by, where the edges persist

    @property
    def life_price(self) -> float:
        """What a community costs: naming its birth and its end, and fitting its share."""
        n_snapshots = len(self.states.clock)
        price = np.log(n_snapshots * (n_snapshots + 1) / 2) + np.log(len(self.states)) / 2
        return float(price / self.markdown)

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
    communities have rates of their own, ``factors`` (C, K, K) multiply them.
    """

    outside: np.ndarray
    level: np.ndarray
    inside: np.ndarray
    factors: np.ndarray
    gain: float

    @classmethod
    def estimate(cls, terms: Terms, counts: Counts) -> "Rates":
        """Fit the rate outside; the level then follows, since the degrees fix the total weight."""
        states, trust = terms.states, terms.trust
        observed = states.by_layer(counts.inside) * trust
        expected, shares = unstructured(terms, counts.volume, counts.loops)
        total, pairs = states.by_layer(states.totals) * trust, states.pairs * trust
        null = (total + TINY) / (pairs + TINY)
        crossing = np.maximum(total - observed.sum(axis=1), 0)
        apart = np.maximum(pairs - expected.sum(axis=1), 0)
        steady = (crossing.sum(axis=0) + 0.5) / (apart.sum(axis=0) + 0.5)
        departures, price = vary(crossing, steady * apart)
        # Negative edges can only keep nodes apart, although enemies are often neighbours.
        outside = np.maximum(steady * departures, null * (states.signs < 0))
        surplus = total - outside * pairs
        room = np.where(surplus > 0, (expected / shares).sum(axis=1), expected.sum(axis=1))
        level = surplus / (room + 1e-6)
        inside, gains = _within(outside, level, observed, expected, shares)
        gain = gains.sum() + _poisson(total, pairs * null, outside / null).sum() - price
        rates = cls(outside, level, inside, counts.blocks, float(gain))
        return rates._with_pairs(terms, counts, expected) if counts.blocks.size else rates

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
        factors, price = vary(found, mean)
        gain = self.gain + (_poisson(found, mean, factors).sum() - price) / 2
        return replace(self, factors=factors.T.reshape(counts.blocks.shape), gain=float(gain))


def unstructured(
    terms: Terms, volume: np.ndarray, loops: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the (T, K, L) trusted weight within groups at a rate of 1, and the groups' shares."""
    states, (expected, shares) = terms.states, np.zeros((2, *volume.shape[:2], len(terms.trust)))
    sums = np.ascontiguousarray(volume), np.ascontiguousarray(loops)
    _expect(*sums, states.mirror, states.per_total, states.pairs, states.sizes, expected, shares)
    return expected * terms.trust, shares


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
    for t, layer in np.ndindex(n_snapshots, n_layers):
        for c in range(layer * directions, (layer + 1) * directions):
            for a in range(k):
                product = volume[t, a, c] * volume[t, a, mirror[c]] - loops[t, a, c]
                expected[t, a, layer] += max(product, 0.0) * per_total[t, c] / 2
        # A group that is smaller than a node would draw in any neighbour of a stray belief.
        least, total = 1 / max(sizes[t], 1), pairs[t, layer] + TINY
        for a in range(k):
            shares[t, a, layer] = max(np.sqrt(expected[t, a, layer] / total), least)


@kernel
def _within(
    outside: np.ndarray,
    level: np.ndarray,
    observed: np.ndarray,
    expected: np.ndarray,
    shares: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    n_snapshots, k, n_layers = observed.shape
    inside, gains = np.empty(observed.shape), np.zeros((n_snapshots, k))
    for t, layer in np.ndindex(n_snapshots, n_layers):
        rate, surplus = outside[t, layer], level[t, layer] / outside[t, layer]
        for a in range(k):
            ratio = max(1 + surplus / (shares[t, a, layer] if surplus > 0 else 1), _LEAST_RATE)
            inside[t, a, layer] = rate * ratio
            gains[t, a] -= expected[t, a, layer] * rate * (ratio - 1)
            if observed[t, a, layer]:
                gains[t, a] += observed[t, a, layer] * np.log(ratio)
    return inside, gains


def vary(observed: np.ndarray, mean: np.ndarray) -> tuple[np.ndarray, float]:
    """Let each of (n, L) Poisson counts depart from its mean by a factor f, and return the price.

    The factors have a gamma prior, whose shape s each column chooses. Then f = (observed + s) /
    (mean + s), and by Stirling's formula it costs s (f - 1 - log f) + log(1 + observed / s) / 2.
    """
    factors = (observed + _SHAPES) / (mean + _SHAPES)
    prices = _SHAPES * (factors - 1 - np.log(factors)) + np.log1p(observed / _SHAPES) / 2
    best = (_poisson(observed, mean, factors) - prices).sum(axis=1).argmax(axis=0)
    columns = np.arange(len(best))
    return factors[best, :, columns].T, float(prices[best, :, columns].sum())


def _poisson(observed: np.ndarray, mean: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """Return the log-likelihood gained by multiplying a Poisson mean by a factor."""
    return observed * np.log(factor) - mean * (factor - 1)
