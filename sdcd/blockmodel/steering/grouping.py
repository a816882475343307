"""Group whole communities by the edges between them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from sdcd.blockmodel.inference.evidence import edge_dispersion
from sdcd.blockmodel.model.objective import TINY
from sdcd.blockmodel.model.states import States
from sdcd.blockmodel.search.louvain import louvain

_STRETCHES = 16  # of time, each with its own activities
_RESOLUTIONS = np.geomspace(0.7, 3, 12)
_ITERATIONS = 50
_ALIKE = 1.1  # dispersions within this factor


class _Grouping(NamedTuple):
    groups: np.ndarray
    gain: float  # in log-likelihood, by one rate within groups and one between
    dispersion: float  # of what that leaves, over Poisson's
    price: float


def group_communities(
    states: States, ids: np.ndarray, k: int, rng: np.random.Generator
) -> np.ndarray | None:
    """Return the group of each of k ids, if any grouping repays its naming.

    Without groups, the weight between two communities is the product of their activities, summed
    over stretches of time. The gain over that is divided by the dispersion that remains.
    """
    ties, outward = _ties(states, ids, k)
    is_tied = outward.sum(axis=1) > 0
    if is_tied.sum() < 3:
        return None
    activity = _activities(outward)
    graph = ties.indptr[None].astype(np.int64), ties.indices.astype(np.int32), ties.data
    found = []
    for resolution in _RESOLUTIONS:
        groups = louvain(graph, resolution * activity, activity, rng)
        if 1 < len(np.unique(groups[is_tied])) < is_tied.sum():
            found.append(_judged(groups, ties.tocoo(), activity, is_tied))
    if not found:
        return None
    dispersion = max(min(each.dispersion for each in found), edge_dispersion(states).mean())
    # Of those that fit alike, the finest: the coarser ones can then be found among its groups.
    alike = [each for each in found if each.dispersion < _ALIKE * dispersion]
    paying = [each for each in alike if each.gain / dispersion > each.price]
    return max(paying, key=lambda each: each.price).groups if paying else None


def _ties(states: States, ids: np.ndarray, k: int) -> tuple[sparse.csr_array, np.ndarray]:
    """Return the positive weight between communities, and each one's in each stretch of time."""
    ties, outward = sparse.csr_array((k, k), dtype=np.float32), np.zeros((k, _STRETCHES))
    stretch = states.snapshot.astype(np.int64) * _STRETCHES // len(states.clock)
    for c in np.flatnonzero(states.by_channel(states.signs) > 0).tolist():
        edges = states.channel(c).tocoo()
        a, b = ids[edges.row], ids[edges.col]
        is_between = (a != b) & (a >= 0) & (b >= 0)
        a, b, weights = a[is_between], b[is_between], edges.data[is_between]
        ties += sparse.csr_array((weights, (a, b)), shape=(k, k))
        np.add.at(outward, (a, stretch[edges.row[is_between]]), weights)
    return ties, outward


def _activities(outward: np.ndarray) -> np.ndarray:
    """Solve x_a (sum of the others' x) = outward_a in each stretch, by proportional fitting."""
    activity = outward / np.sqrt(outward.sum(axis=0) + TINY)
    for _ in range(_ITERATIONS):
        activity = np.sqrt(activity * outward / (activity.sum(axis=0) - activity + TINY))
    return activity


def _judged(
    groups: np.ndarray, ties: sparse.coo_array, activity: np.ndarray, is_tied: np.ndarray
) -> _Grouping:
    is_within, weights = groups[ties.row] == groups[ties.col], ties.data.astype(np.float64)
    of_groups = np.zeros((groups.max() + 1, activity.shape[1]))
    np.add.at(of_groups, groups, activity)
    within = (of_groups**2).sum() - (activity**2).sum()
    between = (activity.sum(axis=0) ** 2).sum() - (of_groups**2).sum()
    observed = np.bincount(is_within, weights, 2)
    rates = observed / (np.array([between, within]) + TINY)
    means = (activity[ties.row] * activity[ties.col]).sum(axis=1) * rates[1 * is_within]
    squares = (weights**2 / (means + TINY)).sum() - weights.sum()
    n_tied = int(is_tied.sum())
    return _Grouping(
        groups,
        gain=float(xlogy(observed, rates).sum() / 2),
        dispersion=float(squares / max(n_tied * (n_tied - 3), 2)),
        price=float(n_tied * np.log(len(np.unique(groups[is_tied])))),
    )
