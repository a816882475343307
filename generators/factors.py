"""Sliding-window correlations of series that share factors, as in finance and brain imaging."""

from typing import Any

import numpy as np
from scipy import sparse

from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from . import checks, membership


def _check(n_nodes: int, within: Any, between: Any, n_neighbors: Any, **given: Any) -> None:
    checks.check_count("n_nodes", n_nodes, 2)
    checks.check_count("window", given["window"], 3)
    checks.check_count("step", given["step"])
    if not (checks.is_number(within) and checks.is_number(between) and 0 <= between <= within <= 1):
        raise ValueError(
            f"the correlations must satisfy 0 <= between <= within <= 1, not between={between!r} "
            f"and within={within!r}"
        )
    if n_neighbors is not None:
        checks.check_count("n_neighbors", n_neighbors)
        if n_neighbors >= n_nodes:
            raise ValueError(f"n_neighbors={n_neighbors} must be less than n_nodes={n_nodes}")


@checks.checked(_check)
def factor_correlations(
    n_nodes: int = 120,
    n_snapshots: int = 20,
    n_communities: int = 4,
    *,
    within: float = 0.3,
    between: float = 0.1,
    window: int = 60,
    step: int = 20,
    p_switch: float = 0.01,
    n_neighbors: int | None = None,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample the Pearson correlations, in a sliding window, of series from a factor model.

    Node i's series is sqrt(between) m + sqrt(within - between) f[z_i] + sqrt(1 - within) e_i.
    The market m, each community's factor f and the noise e are independent and standard normal.

    Parameters
    ----------
    n_nodes, n_snapshots, n_communities, p_switch, random_state
        As in `dynamic_sbm`.
    within, between : float
        The true correlation of two nodes in one community, and in two.
    window, step : int
        The observations in a window, and between the starts of two. Windows that overlap share
        their noise.
    n_neighbors : int, optional
        Keep only the pairs in which one node is among the other's most correlated. By default all
        are kept, and the network is dense and signed.

    Returns
    -------
    LabelledNetwork
        A node's label is its community in the middle of the window. The diagonal is zero.

    Examples
    --------
    >>> from sdcd.generators import factor_correlations
    >>> network, truth = factor_correlations(40, 5, random_state=0)
    >>> network
    TemporalNetwork(signed, 40 nodes, 5 snapshots)
    """
    rng = np.random.default_rng(random_state)
    labels = membership.planted_labels(n_nodes, n_snapshots, n_communities, p_switch, rng)
    moments = np.arange(window + step * (n_snapshots - 1))
    nearest = np.rint((moments - (window - 1) / 2) / step).astype(int).clip(0, n_snapshots - 1)
    factors = rng.standard_normal((len(moments), n_communities))
    series = np.sqrt(within - between) * np.take_along_axis(factors, labels[nearest], axis=1)
    series += np.sqrt(between) * rng.standard_normal((len(moments), 1))
    series += np.sqrt(1 - within) * rng.standard_normal(series.shape)
    starts = step * np.arange(n_snapshots)
    snapshots = [_correlations(series[start : start + window], n_neighbors) for start in starts]
    return LabelledNetwork(TemporalNetwork(snapshots), labels)


def _correlations(series: np.ndarray, n_neighbors: int | None) -> sparse.csr_array:
    upper = np.triu(np.corrcoef(series, rowvar=False), 1).astype(np.float32)
    matrix = upper + upper.T
    if n_neighbors is not None:
        others = np.where(np.eye(len(matrix), dtype=bool), -np.inf, matrix)
        kept = np.zeros(matrix.shape, dtype=bool)
        np.put_along_axis(kept, np.argsort(others, axis=1)[:, -n_neighbors:], True, axis=1)
        matrix *= kept | kept.T
    return sparse.csr_array(matrix)
