"""Every node's path through the communities, as the page holds it."""

import numpy as np

from sdcd.history.changes import is_sure
from sdcd.history.labels import StateLabels
from sdcd.history.spells import Spells
from sdcd.report.results import Side

MOST_NAMES = 500_000
MOST_SPELLS = 5_000_000
MOST_RUNS = 1_000_000
NAMED_IN_EACH = 24  # members of a community or a change, as many as its card lists at first


def held_snapshots(spells: Spells) -> np.ndarray:
    """Return all snapshots or, if there are too many spells, evenly spaced ones that have fewer."""
    n_snapshots = n_held = spells.shape[0]
    while True:
        held = np.linspace(0, n_snapshots - 1, n_held).round().astype(int)
        n_spells = np.count_nonzero(np.subtract(*_steps(spells, held)))
        if n_spells <= MOST_SPELLS or n_held <= 2:
            return held
        n_held = max(int(0.95 * n_held * MOST_SPELLS / n_spells), 2)


def node_order(side: Side, mentioned: np.ndarray) -> tuple[np.ndarray, int]:
    """Return the nodes as the page lists them, and how many of the first have their names there.

    Those with most weight inside their communities come first. If there are too many to name, the
    ``mentioned`` ones and each community's central members are still named.
    """
    n_nodes, memberships = len(side.nodes), side.memberships
    weights = np.bincount(memberships.node, memberships.inside, n_nodes)
    order = np.argsort(-weights, kind="stable")
    if n_nodes <= MOST_NAMES:
        return order, n_nodes
    is_named = np.zeros(n_nodes, bool)
    is_named[mentioned] = True
    for nodes in memberships.ranked.values():
        is_named[nodes[:NAMED_IN_EACH]] = True
    room = max(MOST_NAMES - int(is_named.sum()), 0)
    is_named[order[~is_named[order]][:room]] = True
    # The others are only counted, so they may stand in an order that compresses well.
    others = np.flatnonzero(~is_named)
    others = others[np.argsort(memberships.main_community[others], kind="stable")]
    return np.append(order[is_named[order]], others), n_nodes - len(others)


def path_arrays(
    spells: Spells, held: np.ndarray, places: np.ndarray, n_named: int
) -> dict[str, np.ndarray]:
    """Return each node's number of spells, and their fields.

    ``places`` are the nodes' positions in the page. A label lasts until the next ``held`` snapshot.
    """
    first, stop = np.append(held, spells.shape[0])[np.array(_steps(spells, held))]
    owners = places[spells.node]
    kept = np.flatnonzero(first < stop)
    kept = kept[np.argsort(owners[kept], kind="stable")]
    arrays = {
        "counts": np.bincount(owners[kept], minlength=len(places)),
        "id": spells.community[kept],
        "first": first[kept],
        "length": (stop - first)[kept],
    }
    if spells.total_confidence is not None and spells.least_confidence is not None:
        named = kept[owners[kept] < n_named]
        arrays["mean"] = np.rint(100 * spells.total_confidence[named] / spells.length[named])
        arrays["lowest"] = np.rint(100 * spells.least_confidence[named])
    return arrays


def activity_arrays(states: StateLabels, places: np.ndarray, n_named: int) -> dict[str, np.ndarray]:
    """Return the runs of snapshots in which a node has an edge, and is or is not in doubt.

    A run's ``gap`` is the wait since the node's run before, which compresses better than its time.
    They are for as many of the page's first nodes as `MOST_RUNS` allows.
    """
    in_doubt = np.zeros(len(states), bool)
    if states.confidence is not None:
        in_doubt = ~is_sure(states.confidence)
    begins = np.ones(len(states), bool)
    begins[1:] = (np.diff(states.node) != 0) | (np.diff(states.snapshot) != 1) | np.diff(in_doubt)
    starts = np.flatnonzero(begins)
    owners = places[states.node[starts]]
    counts = np.bincount(owners, minlength=len(places))[:n_named]
    counts = counts[counts.cumsum() <= MOST_RUNS]
    kept = np.flatnonzero(owners < len(counts))
    kept = kept[np.argsort(owners[kept], kind="stable")]
    follows = (starts > 0) & (states.node[starts] == states.node[starts - 1])
    gaps = states.snapshot[starts] - np.where(follows, states.snapshot[starts - 1] + 1, 0)
    return {
        "counts": counts,
        "gap": gaps[kept],
        "length": np.diff(starts, append=len(states))[kept],
        "inDoubt": in_doubt[starts[kept]],
    }


def _steps(spells: Spells, held: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    step_of = np.searchsorted(held, np.arange(spells.shape[0] + 1))
    return step_of[spells.first], step_of[spells.stop]
