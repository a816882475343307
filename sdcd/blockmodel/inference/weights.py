"""What an edge is worth. Real edges have units, repeat, last and cluster; Poisson counts do not."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import digamma

from sdcd.blockmodel.compiled import kernel
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.score import TINY
from sdcd.blockmodel.model.states import Edges, States, sum_by, weight_inside

_SAMPLE = 20_000  # weights, or pairs times snapshots
_SAMPLE_NODES = 1000
_GOING_ON = 0.3  # the weight of a tie that was there in the snapshot before, beside a new one
_PER_DOUBLING = 8  # entries in the table of repeat factors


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


def in_own_units(states: States) -> States:
    """Take each weight w as log2(1 + w / the median of its own layer)."""
    weights = states.weights.astype(np.float64).clip(1e-37)
    for own in (weights[states.entries(layer)] for layer in range(len(states.signs))):
        np.log1p(own / np.median(own[:: 1 + len(own) // _SAMPLE]), out=own)
    return states.reweighted((weights / np.log(2)).clip(TINY))


def edge_dispersion(states: States) -> np.ndarray:
    """Return each layer's variance of a pair's weight over its mean: 1 - density if unweighted."""
    layers = (states.weights[states.entries(layer)] for layer in range(len(states.signs)))
    squares = np.array([np.dot(own, own) for own in layers], dtype=np.float64) / 2
    totals = states.by_layer(states.totals)
    sizes = sum_by(states.snapshot, np.c_[states.side == 0, states.side], len(totals))
    rows, columns = sizes[:, :1], sizes[:, 1:]
    n_pairs = rows * columns if states.n_sides == 2 else rows * (rows - 1) * states.directions / 2
    variance = squares - (totals**2 / np.maximum(n_pairs, 1)).sum(axis=0)
    return np.maximum(variance, squares / 100) / totals.sum(axis=0)


def damp_repeats(fit: Fit, rng: np.random.Generator, power: float = 0.5) -> States:
    """Discount the pairs that recur. As with persistence, labels take the square root."""
    states, excess = fit.terms.states, recurrence(fit, rng)
    if not excess.any():
        return states
    # What a lasting tie says, it says mostly when it forms. That dates a change.
    goes_on = _goes_on(states.edges, states.node, states.snapshot)
    moved = states.reweighted(np.where(goes_on, _GOING_ON * states.weights, states.weights))
    totals, moved_totals = (_pair_totals(x.edges, x.first, x.node) for x in (states, moved))
    factors = totals / moved_totals * repeat_factors(states, totals, excess) ** power
    for layer in np.flatnonzero(excess == 0).tolist():
        own = states.entries(layer)
        moved.weights[own], factors[own] = states.weights[own], 1
    return states.reweighted(moved.weights * factors)


def recurrence(fit: Fit, rng: np.random.Generator) -> np.ndarray:
    """Return how much more often each layer's pairs clearly recur than the fit explains.

    If each pair has an affinity, gamma-distributed with shape r, then this estimates 1 / r.
    """
    states, excess = fit.terms.states, []
    for layer, c in enumerate(range(0, len(states.indptr), states.directions)):
        indptr = states.indptr[c]
        picks = rng.integers(indptr[0], indptr[-1], max(2 * _SAMPLE // len(states.clock), 200))
        picks.sort()
        sources = np.searchsorted(indptr, picks, side="right") - 1
        i, j = (states.index_of(states.node[x]) for x in (sources, states.indices[picks]))
        pick, t = np.nonzero((i >= 0) & (j >= 0) & (i != sources[:, None]))
        i, j = i[pick, t], j[pick, t]
        a, rates = fit.labels[i], fit.rates
        mean = np.where(a == fit.labels[j], rates.inside[t, a, layer], rates.outside[t, layer])
        mean *= states.degrees[i, c] * states.degrees[j, states.mirror[c]] * states.per_total[t, c]
        seen = states.channel(c)[i, j] if len(i) else mean
        surplus, mean = (
            np.bincount(pick, x, len(picks)) * states.weights[picks] for x in (seen - mean, mean)
        )
        excess.append(max(surplus.sum() - 3 * np.linalg.norm(surplus), 0) / (mean.sum() + TINY))
    return np.array(excess)


def repeat_factors(states: States, pair_totals: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """Return each entry's factor that makes its pair's total n count as r (psi(r + n) - psi(r)).

    That is n where edges are independent, and 1 for a tie that simply lasts.
    """
    factors = pair_totals.copy()
    for layer, value in enumerate(excess):
        totals = factors[states.entries(layer)]
        if value:
            # The function is smooth, and a table is far quicker.
            places = np.rint(_PER_DOUBLING * np.log2(totals.clip(1))).astype(np.intp)
            n = 2 ** (np.arange(places.max() + 1) / _PER_DOUBLING)
            totals[:] = ((digamma(1 / value + n) - digamma(1 / value)) / (value * n))[places]
        else:
            totals[:] = 1
    return factors


def measure_noise(states: States, labels: np.ndarray, partners: np.ndarray | None = None) -> Noise:
    """Measure the residuals of each state's weight to its community, or to that one's partner."""
    edges, cells = edge_dispersion(states), states.cells(labels)
    inside = 2 * states.by_layer(weight_inside(states.edges, labels, partners))
    degrees = 2 * states.by_layer(states.degrees)
    volumes = sum_by(cells, degrees)[cells] + TINY
    usual = sum_by(cells, inside)[cells] / volumes
    residuals = (inside - usual * degrees) / np.sqrt(degrees + TINY)
    variance = (usual * (1 - usual) * (1 - degrees / volumes) * (degrees > 0)).sum(axis=0)
    # Where the communities leave nothing to vary, the edges' own dispersion takes over.
    anchor = np.count_nonzero(degrees, axis=0) / 500
    clustering = (np.square(residuals).sum(axis=0) / edges + anchor) / (variance + anchor)
    index = states.index_of(np.arange(0, states.n_nodes, 1 + states.n_nodes // _SAMPLE_NODES)).T
    series = np.where(index >= 0, residuals.T[:, index], 0)
    persistence = np.array([_autocorrelation_time(x, int(np.sum(index >= 0))) for x in series])
    # A view's two signs are one measurement, and the rarer sign alone says little of its noise.
    same = states.views[:, None] == states.views
    return Noise(edges, (same * clustering).max(axis=1).clip(1), (same * persistence).max(axis=1))


def _autocorrelation_time(series: np.ndarray, n_values: int) -> float:
    """Return 1 + 2 x the sum of autocorrelations, up to the lag where it is most clearly high."""
    power, length = np.square(series).sum(axis=0), len(series)
    if power.max() < 1e-6:
        return 1.0
    # No node may weigh more than a typical one, or a few ill-fitting hubs would decide.
    series = series / np.sqrt(np.maximum(power / np.median(power[power > 0]), 1))
    padded = fft.next_fast_len(2 * length, real=True)
    spectrum = np.square(np.abs(fft.rfft(series, padded, axis=0))).sum(axis=1)
    covariance = fft.irfft(spectrum, padded)[:length]
    times = 1 + 2 * np.cumsum(covariance[1:]) / covariance[0]
    return float(np.max(times / (1 + np.sqrt(8 * np.arange(1, length) / n_values)), initial=1))


@kernel
def _goes_on(edges: Edges, node: np.ndarray, snapshot: np.ndarray) -> np.ndarray:
    """Mark the entries whose pair of nodes has one in the snapshot before."""
    indptr, indices, _ = edges
    found = np.zeros(len(indices), np.bool_)
    for c in range(len(indptr)):
        last_state = np.full(node[-1] + 1, -2)  # that had an entry for each node
        for state in range(len(node)):
            follows = node[state - 1] == node[state] and snapshot[state - 1] + 1 == snapshot[state]
            for entry in range(indptr[c, state], indptr[c, state + 1]):
                other = node[indices[entry]]
                found[entry] = follows and last_state[other] == state - 1
                last_state[other] = state
    return found


@kernel
def _pair_totals(edges: Edges, first: np.ndarray, node: np.ndarray) -> np.ndarray:
    """Return for each entry the weight of its pair of nodes over all time."""
    indptr, indices, weights = edges
    totals, sums = np.empty_like(weights), np.zeros(len(first))
    for c in range(len(indptr)):
        for i in range(len(first) - 1):
            start, stop = indptr[c, first[i]], indptr[c, first[i + 1]]
            for entry in range(start, stop):
                sums[node[indices[entry]]] += weights[entry]
            for entry in range(start, stop):
                totals[entry] = sums[node[indices[entry]]]
            for entry in range(start, stop):
                sums[node[indices[entry]]] = 0
    return totals
