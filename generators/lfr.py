"""The LFR benchmark (Lancichinetti, Fortunato and Radicchi, 2008), with events over time."""

from typing import Any

import numpy as np
from scipy.optimize import brentq

from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from . import checks, edges, membership
from .life_cycle import LifeCycle

_FITTING_STEPS = 20
_QUANTILES = (np.arange(10_000) + 0.5) / 10_000


def _check(n_nodes: int, min_size: Any, max_size: Any, **given: Any) -> None:
    checks.check_probability("mixing", given["mixing"])
    for name in ("n_births", "n_deaths", "n_merges", "n_splits"):
        checks.check_count(name, given[name], 0)
    for name in ("degree_exponent", "size_exponent"):
        checks.check_at_least(name, given[name], 0)
    checks.check_count("min_size", min_size, 2)
    checks.check_count("max_size", max_size, min_size)
    if n_nodes < 2 * max_size or -(-n_nodes // max_size) * min_size > n_nodes:
        raise ValueError(
            f"n_nodes={n_nodes} cannot always be divided into two or more communities of "
            f"{min_size} to {max_size}; use at least 2 * max_size nodes, and a wider range of sizes"
        )
    mean, highest = given["mean_degree"], given["max_degree"]
    checks.check_at_least("mean_degree", mean, 1)
    checks.check_at_least("max_degree", highest, mean)
    least_mean = _power_law(_QUANTILES, given["degree_exponent"], 1, highest).mean()
    if mean < least_mean:
        raise ValueError(
            f"degrees from 1 to max_degree={highest} have a mean of {least_mean:.3g} or more, not "
            f"{mean}; raise mean_degree or degree_exponent, or lower max_degree"
        )
    if (1 - given["mixing"]) * highest > max_size - 1 or highest >= n_nodes:
        raise ValueError(
            f"a node of max_degree={highest} does not fit into a community of max_size={max_size} "
            f"among {n_nodes} nodes; lower max_degree, or raise max_size"
        )


@checks.checked(_check)
def dynamic_lfr(
    n_nodes: int = 1000,
    n_snapshots: int = 10,
    *,
    mixing: float = 0.2,
    mean_degree: float = 20,
    max_degree: float = 40,
    degree_exponent: float = 2,
    min_size: int = 20,
    max_size: int = 100,
    size_exponent: float = 1,
    p_switch: float = 0.01,
    n_births: int = 0,
    n_deaths: int = 0,
    n_merges: int = 0,
    n_splits: int = 0,
    persistence: float = 0.0,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample a network with power-law degrees and sizes, whose communities come and go.

    The events are those of Greene, Doyle and Cunningham (2010). Pairs are joined independently, so
    degrees and mixing hold in expectation, where LFR's rewiring makes them nearly exact. A node
    whose community is too small for its degree has fewer edges, at the same mixing.

    Parameters
    ----------
    n_nodes, n_snapshots, persistence, random_state
        As in `dynamic_sbm`.
    mixing : float
        The share of each node's edges that leave its community.
    mean_degree, max_degree, degree_exponent : float
        Each node's lasting expected degree has density proportional to x ** -degree_exponent, up
        to ``max_degree``. The least degree follows from the mean.
    min_size, max_size : int
        The range of the communities' sizes at the start, and at birth.
    size_exponent : float
        The exponent of those sizes' power law.
    p_switch : float
        The chance, at each step, that a node moves to another community, picked by size. The
        communities that die, merge or split at that step neither give nor take nodes.
    n_births, n_deaths, n_merges, n_splits : int
        The events at each step. A newborn takes random nodes from other communities, and a dead
        one's members scatter. A merge joins two communities, and a split halves one.

    Returns
    -------
    LabelledNetwork
        Its labels are lasting ids, so they hold the events.

    Examples
    --------
    >>> from sdcd.generators import dynamic_lfr
    >>> network, truth = dynamic_lfr(300, 4, n_merges=1, random_state=0)
    >>> network
    TemporalNetwork(simple, 300 nodes, 4 snapshots)
    """
    rng = np.random.default_rng(random_state)
    degrees = _degrees(n_nodes, mean_degree, max_degree, degree_exponent, rng)

    def size() -> int:
        return min(int(_power_law(rng.random(), size_exponent, min_size, max_size + 1)), max_size)

    sizes = [size()]
    total = sizes[0]
    while total < n_nodes:
        sizes.append(size())
        total += sizes[-1]
    start = _seat((1 - mixing) * degrees, _fill(sizes, n_nodes, min_size, max_size, rng), rng)
    cycle = LifeCycle(p_switch, n_births, n_deaths, n_merges, n_splits, size)
    labels = cycle.labels(start, n_snapshots, rng)
    draws = (_sample(now, degrees, mixing, rng) for now in labels)
    lasting = edges.persisting(draws, labels, persistence, rng)
    snapshots = [edges.symmetric_adjacency(drawn, n_nodes) for drawn in lasting]
    return LabelledNetwork(TemporalNetwork(snapshots), labels)


def _power_law(quantiles: Any, exponent: float, low: float, high: float) -> np.ndarray:
    """Return quantiles of the density proportional to x ** -exponent between two bounds."""
    if np.isclose(exponent, 1):
        return low * (high / low) ** quantiles
    power = 1 - exponent
    return low * (1 + quantiles * ((high / low) ** power - 1)) ** (1 / power)


def _degrees(
    n_nodes: int, mean: float, highest: float, exponent: float, rng: np.random.Generator
) -> np.ndarray:
    if np.isclose(mean, highest):
        return np.full(n_nodes, float(mean))
    least = brentq(
        lambda low: _power_law(_QUANTILES, exponent, low, highest).mean() - mean, 1, mean
    )
    return _power_law(rng.random(n_nodes), exponent, least, highest)


def _fill(
    drawn: list[int], n_nodes: int, least: int, most: int, rng: np.random.Generator
) -> np.ndarray:
    """Adjust sizes that exceed ``n_nodes`` by part of the last one, within their range."""
    sizes = np.array(drawn if len(drawn) * least <= n_nodes else drawn[:-1])
    spare = n_nodes - sizes.sum()
    room = most - sizes if spare > 0 else sizes - least
    return sizes + np.sign(spare) * rng.multivariate_hypergeometric(room, abs(spare))


def _seat(inner_degrees: np.ndarray, sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Give each node a random seat in a community that is large enough, while there is one."""
    sizes = np.sort(sizes)[::-1]
    seats = membership.consecutive_labels(sizes)
    n_fitting = np.searchsorted(-sizes[seats], -(inner_degrees + 1), side="right")
    labels, chances = np.empty_like(seats), rng.random(len(seats))
    # A shuffle in which the nodes of highest degree choose first, among the seats that fit them.
    for taken, node in enumerate(np.argsort(-inner_degrees, kind="stable")):
        pick = taken + int(chances[node] * max(n_fitting[node] - taken, 1))
        labels[node], seats[pick] = seats[pick], seats[taken]
    return labels


def _sample(
    labels: np.ndarray, degrees: np.ndarray, mixing: float, rng: np.random.Generator
) -> edges.Edges:
    wanted = np.minimum((1 - mixing) * degrees, np.bincount(labels)[labels] - 1)
    theta = np.sqrt(wanted / np.bincount(labels)[labels])
    for _ in range(_FITTING_STEPS):
        theta *= np.sqrt(_ratio(wanted, _degrees_within(labels, theta)))
    inner = edges.sample_pairs_within(labels, theta, rng)

    wanted = degrees if mixing == 1 else _degrees_within(labels, theta) * mixing / (1 - mixing)
    theta = np.sqrt(wanted / len(labels))
    for _ in range(_FITTING_STEPS):
        theta = np.sqrt(theta * _ratio(wanted, theta.sum() - np.bincount(labels, theta)[labels]))
    first, second = edges.sample_pairs_within(np.zeros_like(labels), theta, rng)
    across = labels[first] != labels[second]
    return np.append(inner[0], first[across]), np.append(inner[1], second[across])


def _degrees_within(labels: np.ndarray, theta: np.ndarray) -> np.ndarray:
    """Return each node's sum of min(1, theta_i theta_j) over the rest of its community."""
    # x / (1 + x) keeps the order of theta and stays below 1, so one key sorts by both.
    keys = 2 * labels + theta / (1 + theta)
    order = np.argsort(keys, kind="stable")
    sums = np.append(0, theta[order].cumsum())
    sizes = np.bincount(labels)
    ends = sizes.cumsum()[labels]
    capped_from = np.searchsorted(keys[order], 2 * labels + 1 / (1 + theta))
    below = sums[capped_from] - sums[ends - sizes[labels]]
    return theta * below + (ends - capped_from) - np.minimum(theta**2, 1)


def _ratio(wanted: np.ndarray, found: np.ndarray) -> np.ndarray:
    return np.divide(wanted, found, out=np.zeros_like(wanted), where=found > 1e-9)
