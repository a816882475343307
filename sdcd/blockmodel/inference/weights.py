"""What an edge is worth. Real edges have units, repeat, last and cluster; Poisson counts do not."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import digamma

from sdcd.blockmodel.inference.beliefs import Graph
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.score import TINY
from sdcd.blockmodel.model.states import States, sum_by, weight_inside
from sdcd.blockmodel.prefetch import prefetch_neighbour
from sdcd.compiled import kernel
from sdcd.threads import in_parts

_SAMPLE = 20_000  # weights, or pairs times snapshots
_SAMPLE_NODES, _SAMPLE_STATES = 1000, 100_000
_LIGHTEST = 1e-37
_GOING_ON = 0.3  # the weight of a tie that was there in the snapshot before, beside a new one
_PER_DOUBLING, _DOUBLINGS = 8, 24  # in the table of repeat factors, which is far quicker


class Noise(NamedTuple):
    """By how much each layer's residuals exceed those of independent Poisson counts: (L,) each."""

    edges: np.ndarray  # the variance of one pair's weight over its mean
    clustering: np.ndarray  # the further factor in the sum of a state's edges
    persistence: np.ndarray  # the autocorrelation time of that sum

    @property
    def trust(self) -> np.ndarray:
        """The factor on log-likelihoods.

        Persistence divides the evidence of the whole series, and not that of one snapshot.
        Clustering divides that about one node, and hardly that about a whole community. A fit
        rests on both ends of each, so it takes the geometric mean.
        """
        return 1 / (self.edges * np.sqrt(self.clustering * self.persistence))

    @property
    def markdown(self) -> float:
        """By how much `trust` understates the evidence for a community: one snapshot shows it."""
        return float(np.sqrt(self.persistence.mean()))


def in_own_units(states: States) -> States:
    """Take each weight w as log2(1 + w / the median of its own layer)."""
    weights = np.empty_like(states.weights)
    for own in map(states.entries, range(len(states.signs))):
        given, logs = states.weights[own], weights[own]
        median = float(np.median(given[:: 1 + len(given) // _SAMPLE].clip(_LIGHTEST)))
        in_parts(partial(_take_logs, given, median, logs), len(given), 2 * len(given))
    return states.reweighted(weights)


def _take_logs(weights: np.ndarray, unit: float, logs: np.ndarray, start: int, stop: int) -> None:
    for first in range(start, stop, _SAMPLE):  # a little at a time, since the ratio needs 64 bits
        own = slice(first, min(first + _SAMPLE, stop))
        ratios = weights[own].clip(_LIGHTEST).astype(np.float64) / unit
        logs[own] = np.maximum(np.log1p(ratios) / np.log(2), TINY)


def edge_dispersion(states: States) -> np.ndarray:
    """Return each layer's variance of a pair's weight over its mean: 1 - density if unweighted."""
    layers = (states.weights[states.entries(layer)] for layer in range(len(states.signs)))
    squares = np.array([np.dot(own, own) for own in layers], dtype=np.float64) / 2
    totals = states.by_layer(states.totals)
    columns = np.bincount(states.snapshot[states.side.searchsorted(1) :], minlength=len(totals))
    columns = columns[:, None]
    rows = states.sizes[:, None] - columns
    n_pairs = rows * columns if states.n_sides == 2 else rows * (rows - 1) * states.directions / 2
    variance = squares - (totals**2 / np.maximum(n_pairs, 1)).sum(axis=0)
    return np.maximum(variance, squares / 100) / totals.sum(axis=0)


def damp_repeats(fit: Fit, power: float = 0.5) -> States:
    """Discount the pairs that recur. As with persistence, labels take the square root."""
    states, excess = fit.terms.states, recurrence(fit)
    if not excess.any():
        return states
    totals = 2 ** (np.arange(_DOUBLINGS * _PER_DOUBLING) / _PER_DOUBLING)
    weights = states.weights.copy()
    for c, own in enumerate(states.by_channel(excess).tolist()):
        if own:
            arrays = states.indptr[c], states.indices, weights, states.first, states.node
            damp = partial(_damp, *arrays, states.snapshot, repeat_factors(totals, own) ** power)
            in_parts(damp, states.n_nodes, len(weights))
    return states.reweighted(weights)


def recurrence(fit: Fit) -> np.ndarray:
    """Return how much more often each layer's pairs clearly recur than the fit explains.

    If each pair has an affinity, gamma-distributed with shape r, then this estimates 1 / r.
    """
    states, excess = fit.terms.states, []
    if len(states.clock) == 1:
        return np.zeros(len(states.signs))
    for layer, c in enumerate(range(0, len(states.indptr), states.directions)):
        indptr = states.indptr[c]
        picks = _spread_over(indptr[0], indptr[-1], max(2 * _SAMPLE // len(states.clock), 200))
        sources = np.searchsorted(indptr, picks, side="right") - 1
        rates = fit.rates.inside[..., layer].copy(), fit.rates.outside[:, layer].copy()
        pairs = sources, states.node[sources], states.node[states.indices[picks]]
        met = _meetings(Graph.of(states), c, pairs, fit.labels, rates, states.per_total)
        seen, mean = met * states.weights[picks]
        surplus = seen - mean
        excess.append(max(surplus.sum() - 3 * np.linalg.norm(surplus), 0) / (mean.sum() + TINY))
    return np.array(excess)


def _spread_over(start: int, stop: int, count: int) -> np.ndarray:
    """Pick a number from each of so many equal parts of a range, whatever the seed.

    A fixed place in each part could keep step with rows of equal length, and meet few pairs.
    """
    parts = np.arange(count)
    places = parts + (parts**2 * (np.sqrt(5) - 1) / 2) % 1
    return start + (places * (stop - start) / count).astype(np.int64)


def repeat_factors(totals: np.ndarray, excess: float) -> np.ndarray:
    """Return the factors that make a pair's total n count as r (psi(r + n) - psi(r)).

    With r = 1 / excess, that is n where edges are independent, and 1 for a tie that simply lasts.
    """
    return (digamma(1 / excess + totals) - digamma(1 / excess)) / (excess * totals)


def measure_noise(states: States, labels: np.ndarray, partners: np.ndarray | None = None) -> Noise:
    """Measure the residuals of each state's weight to its community, or to that one's partner."""
    edges, cells = edge_dispersion(states), states.cells(labels)
    inside = weight_inside(states.edges, labels, partners)
    volumes = 2 * states.by_layer(sum_by(cells, states.degrees)) + TINY
    usual = 2 * states.by_layer(sum_by(cells, inside)) / volumes

    def residuals(own: np.ndarray | slice) -> np.ndarray:
        kept, degrees = (2 * states.by_layer(x[own]) for x in (inside, states.degrees))
        return (kept - usual[cells[own]] * degrees) / np.sqrt(degrees + TINY)

    sample = slice(None, None, 1 + len(states) // _SAMPLE_STATES)
    degrees, own = 2 * states.by_layer(states.degrees[sample]), cells[sample]
    variance = ((usual * (1 - usual))[own] * (1 - degrees / volumes[own]) * (degrees > 0)).sum(
        axis=0
    )
    # Where the communities leave nothing to vary, the edges' own dispersion takes over.
    anchor = np.count_nonzero(degrees, axis=0).clip(1) / 500
    clustering = (np.square(residuals(sample)).sum(axis=0) / edges + anchor) / (variance + anchor)
    index = states.index_of(np.arange(0, states.n_nodes, 1 + states.n_nodes // _SAMPLE_NODES)).T
    series = np.zeros((len(edges), *index.shape))
    series[:, index >= 0] = residuals(index[index >= 0]).T
    persistence = np.array([_autocorrelation_time(x, int(np.sum(index >= 0))) for x in series])
    # A view's two signs are one measurement, and the rarer sign alone says little of its noise.
    same = states.views[:, None] == states.views
    return Noise(edges, (same * clustering).max(axis=1).clip(1), (same * persistence).max(axis=1))


def _autocorrelation_time(series: np.ndarray, n_values: int) -> float:
    """Return 1 + 2 x the sum of autocorrelations, up to the lag where it is most clearly high."""
    power, length = np.square(series).sum(axis=0), len(series)
    if length == 1 or power.max() < 1e-6:
        return 1.0
    # No node may weigh more than a typical one, or a few ill-fitting hubs would decide.
    series = series / np.sqrt(np.maximum(power / np.median(power[power > 0]), 1))
    padded = fft.next_fast_len(2 * length, real=True)
    spectrum = np.square(np.abs(fft.rfft(series, padded, axis=0))).sum(axis=1)
    covariance = fft.irfft(spectrum, padded)[:length]
    times = 1 + 2 * np.cumsum(covariance[1:]) / covariance[0]
    return float(np.max(times / (1 + np.sqrt(8 * np.arange(1, length) / n_values)), initial=1))


@kernel
def _meetings(
    graph: Graph,
    c: int,
    pairs: tuple[np.ndarray, np.ndarray, np.ndarray],
    labels: np.ndarray,
    rates: tuple[np.ndarray, np.ndarray],
    per_total: np.ndarray,
) -> np.ndarray:
    """Sum what two nodes weigh, and what the rates expect, in every snapshot but one state's."""
    indptr, indices, weights, degrees, mirror, first, snapshot, _ = graph
    (skipped, sources, targets), (inside, outside) = pairs, rates
    sums = np.zeros((2, len(skipped)))
    for pair in range(len(skipped)):
        j, last = first[targets[pair]], first[targets[pair] + 1] - 1
        for i in range(first[sources[pair]], first[sources[pair] + 1]):
            t = snapshot[i]
            while j < last and snapshot[j] < t:
                j += 1
            if snapshot[j] != t or i == skipped[pair]:
                continue
            for entry in range(indptr[c, i], indptr[c, i + 1]):
                if indices[entry] == j:
                    sums[0, pair] += weights[entry]
                    break
            rate = inside[t, labels[i]] if labels[i] == labels[j] else outside[t]
            sums[1, pair] += rate * degrees[i, c] * degrees[j, mirror[c]] * per_total[t, c]
    return sums


@kernel
def _damp(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    first: np.ndarray,
    node: np.ndarray,
    snapshot: np.ndarray,
    factors: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Scale, in place, the entries of a range of nodes by the factor for their pair's total.

    What a lasting tie says, it says mostly when it forms. That dates a change, so some of a pair's
    weight moves to those snapshots.
    """
    room = 0
    for i in range(start, stop):
        room = max(room, indptr[first[i + 1]] - indptr[first[i]])
    pair_of_node, pair_of_entry = np.full(len(first), -1, np.int32), np.empty(room, np.int32)
    partners, last_seen = np.empty(room, np.int32), np.empty(room, np.int32)
    totals, moved = np.empty(room), np.empty(room)
    for i in range(start, stop):
        base, n_pairs = indptr[first[i]], 0
        for entry in range(base, indptr[first[i + 1]]):
            prefetch_neighbour(node, indices, entry)
            pair_of_entry[entry - base] = node[np.uint32(indices[entry])]
        for state in range(first[i], first[i + 1]):
            for entry in range(indptr[state], indptr[state + 1]):
                other = pair_of_entry[entry - base]
                if pair_of_node[other] < 0:
                    pair_of_node[other], partners[n_pairs] = n_pairs, other
                    totals[n_pairs], moved[n_pairs], last_seen[n_pairs] = 0, 0, -2
                    n_pairs += 1
                pair = pair_of_entry[entry - base] = pair_of_node[other]
                totals[pair] += weights[entry]
                if last_seen[pair] + 1 == snapshot[state]:
                    weights[entry] *= _GOING_ON
                moved[pair] += weights[entry]
                last_seen[pair] = snapshot[state]
        for pair in range(n_pairs):
            place = round(_PER_DOUBLING * np.log2(totals[pair])) if totals[pair] > 1 else 0
            totals[pair] *= factors[min(place, len(factors) - 1)] / moved[pair]
            pair_of_node[partners[pair]] = -1
        for entry in range(base, indptr[first[i + 1]]):
            weights[entry] *= totals[pair_of_entry[entry - base]]
