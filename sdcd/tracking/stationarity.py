"""Keep only those changes in the correlations of time series that their surrogates seldom show.

Correlations drift from window to window by chance, the more so the slower the signals. That drift
is shared by whole groups of pairs, so the block model would take it for moves, merges and splits.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from sdcd.network import TemporalNetwork
from sdcd.network.series import Series

_SURROGATES, _FALSE_ALARM = 39, 0.05  # the chance that stationary series show any change at all
_MOST_BOUNDS = 64  # that are tried for an interval, since their pairs take quadratic time


def without_drift(network: TemporalNetwork, rng: np.random.Generator) -> TemporalNetwork:
    """Average each correlation over the windows in which neither of its nodes changes."""
    series = network._series
    if series is None or len(network) < 2:
        return network
    # A slow signal has few independent samples, but many innovations. Fast noise swamps those.
    versions = [series, series.innovations()]
    deviations = [_deviations(version) for version in versions]
    limits = _limits(versions, deviations, rng)
    bounds = [
        [0, *_cuts([each[node] for each in deviations], limits[:, node]), len(network)]
        for node in range(network.n_nodes)
    ]
    return TemporalNetwork._of_correlations(
        _averaged(series, bounds), network._stated_times(), network.nodes
    )


def _deviations(series: Series) -> np.ndarray:
    """Return, by node, window and partner, how far each correlation lies from its usual value."""
    n_nodes = series.values.shape[1]
    values = np.empty((n_nodes, len(series.starts), n_nodes), np.float32)
    for t, correlations in enumerate(series.correlations()):
        values[:, t] = correlations
    values[np.arange(n_nodes), :, np.arange(n_nodes)] = np.nan
    is_missing = np.isnan(values)
    values[is_missing] = 0
    # Over partners too: to correlate more with everyone is no change of community.
    for axis in (1, 2):
        n_known = (~is_missing).sum(axis, np.float32, keepdims=True).clip(1)
        values -= values.sum(axis, keepdims=True) / n_known
        values[is_missing] = 0
    return values


def _strongest_interval(rows: np.ndarray) -> tuple[float, int, int]:
    """Return the most variance that one interval of a node's windows explains, and its bounds.

    That is |sum of the centred rows in it|^2 n / (m (n - m)), for m of the n windows.
    """
    n = len(rows)
    bounds = np.linspace(0, n - 1, min(n, _MOST_BOUNDS)).round().astype(int)
    sums = np.cumsum(rows - rows.mean(axis=0), axis=0)[bounds - 1]  # the last, like none, is 0
    products = sums @ sums.T
    squares = products.diagonal() + products.diagonal()[:, None] - 2 * products
    lengths = bounds - bounds[:, None]
    explained = np.triu(squares * n / (lengths * (n - lengths)).clip(1), 1)
    first, stop = np.unravel_index(explained.argmax(), explained.shape)
    return explained[first, stop], bounds[first], bounds[stop]


def _limits(
    versions: Sequence[Series], deviations: Sequence[np.ndarray], rng: np.random.Generator
) -> np.ndarray:
    """Return, by version and node, a strength such that surrogates seldom pass any of them."""

    def strengths(deviations: np.ndarray) -> list[float]:
        return [_strongest_interval(rows)[0] for rows in deviations]

    draws = [list(map(strengths, deviations))]
    for seed in rng.integers(2**63, size=_SURROGATES):
        surrogates = (version.surrogate(np.random.default_rng(seed)) for version in versions)
        draws.append([strengths(_deviations(surrogate)) for surrogate in surrogates])
    usual = np.mean(draws, axis=0).clip(1e-9)  # with the data, so that it ranks as a surrogate does
    largest = np.sort((draws[1:] / usual).max(axis=(1, 2)))
    return usual * largest[-round(_FALSE_ALARM * len(draws))]


def _cuts(versions: Sequence[np.ndarray], limits: np.ndarray) -> list[int]:
    """Return the windows at which one node changes, by circular binary segmentation."""
    cuts, pending = [], [(0, len(versions[0]))]
    while pending:
        start, end = pending.pop()
        intervals = [_strongest_interval(rows[start:end]) for rows in versions]
        excess = [interval[0] for interval in intervals] / limits
        if excess.max() > 1:
            inner = sorted({start + bound for bound in intervals[excess.argmax()][1:]} - {start})
            cuts += inner
            pending += zip([start, *inner], [*inner, end], strict=True)
    return sorted(cuts)


def _averaged(series: Series, bounds: list[list[int]]) -> Iterator[np.ndarray]:
    """Yield each window's mean correlations, given the bounds of each node's steady stretches."""
    correlations = np.stack(list(series.correlations()))
    is_known = ~np.isnan(correlations)
    sums, counts = (
        np.pad(each, ((1, 0), (0, 0), (0, 0))).cumsum(axis=0)
        for each in (np.nan_to_num(correlations, copy=False), is_known)
    )
    firsts = np.transpose([np.repeat(each[:-1], np.diff(each)) for each in bounds])
    stops = np.transpose([np.repeat(each[1:], np.diff(each)) for each in bounds])
    i, j = np.indices(is_known.shape[1:], sparse=True)
    for t in range(len(correlations)):
        first, stop = np.maximum.outer(firsts[t], firsts[t]), np.minimum.outer(stops[t], stops[t])
        total, count = (each[stop, i, j] - each[first, i, j] for each in (sums, counts))
        yield np.where(is_known[t], total / count.clip(1), np.nan)
