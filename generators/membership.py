"""The membership process: where nodes start, and how they change community."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

# Given the current communities of the nodes that switch, returns their new ones.
Destinations = Callable[[np.ndarray, np.random.Generator], np.ndarray]


def apportion(n_nodes: int, proportions: ArrayLike) -> np.ndarray:
    """Divide ``n_nodes`` in the given proportions; the largest remainders get the spare nodes."""
    weights = np.asarray(proportions, dtype=float)
    shares = n_nodes * (weights / weights.sum())
    sizes = shares.astype(np.intp)
    sizes[np.argsort(sizes - shares, kind="stable")[: n_nodes - sizes.sum()]] += 1
    return sizes


def consecutive_labels(sizes: np.ndarray) -> np.ndarray:
    """Put the first ``sizes[0]`` nodes in community 0, the next ``sizes[1]`` in 1, and so on."""
    return np.repeat(np.arange(len(sizes)), sizes)


def equal_labels(n_nodes: int, n_communities: int) -> np.ndarray:
    """Divide consecutive nodes among communities whose sizes differ by at most one."""
    return consecutive_labels(apportion(n_nodes, np.ones(n_communities)))


def any_other(n_communities: int) -> Destinations:
    """Send each node to one of the other communities, uniformly."""

    def destinations(current: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if n_communities == 1:
            return current
        return (current + rng.integers(1, n_communities, len(current))) % n_communities

    return destinations


def switching_labels(
    start: np.ndarray,
    n_snapshots: int,
    p_switch: float,
    destinations: Destinations,
    rng: np.random.Generator,
    *,
    repeat: bool = False,
    redraw_at: int | None = None,
) -> np.ndarray:
    """Return (T, d) labels in which each free node switches with chance ``p_switch`` a step.

    A node that has switched is no longer free, unless ``repeat``. At ``redraw_at`` the process
    begins again from a shuffle of ``start``.
    """
    labels = np.tile(start, (n_snapshots, 1))
    free = np.ones(len(start), dtype=bool)
    for t in range(1, n_snapshots):
        if t == redraw_at:
            labels[t], free[:] = rng.permutation(start), True
            continue
        movers = np.flatnonzero(free & (rng.random(len(start)) < p_switch))
        labels[t] = labels[t - 1]
        labels[t, movers] = destinations(labels[t, movers], rng)
        free[movers] = repeat
    return labels


def planted_labels(
    n_nodes: int, n_snapshots: int, n_communities: int, p_switch: float, rng: np.random.Generator
) -> np.ndarray:
    """Run the paper's usual process: equal communities, and at most one switch per node."""
    start = equal_labels(n_nodes, n_communities)
    return switching_labels(start, n_snapshots, p_switch, any_other(n_communities), rng)


def swapping_labels(
    n_nodes: int, n_snapshots: int, n_communities: int, p_switch: float, rng: np.random.Generator
) -> np.ndarray:
    """Return (T, d) labels in which nodes trade places, so that communities keep their sizes."""
    start = equal_labels(n_nodes, n_communities)
    sizes = np.bincount(start)
    first_seats = sizes.cumsum() - sizes
    # A seat belongs to one community for good; nodes exchange seats.
    seat_of, node_in = np.arange(n_nodes), np.arange(n_nodes)
    labels = np.tile(start, (n_snapshots, 1))
    for t in range(1, n_snapshots if n_communities > 1 else 0):
        for node in np.flatnonzero(rng.random(n_nodes) < p_switch):
            seat = seat_of[node]
            target = (start[seat] + rng.integers(1, n_communities)) % n_communities
            new_seat = first_seats[target] + rng.integers(sizes[target])
            partner = node_in[new_seat]
            seat_of[node], seat_of[partner] = new_seat, seat
            node_in[new_seat], node_in[seat] = node, partner
        labels[t] = start[seat_of]
    return labels
