"""Every node's path through the communities, as the page holds it."""

import numpy as np

from sdcd.history.spells import Spells
from sdcd.report.results import Side

MOST_NAMES = 500_000
MOST_SPELLS = 5_000_000
_NAMED_IN_EACH = 24  # central members of a community, as many as its card lists at first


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
        is_named[nodes[:_NAMED_IN_EACH]] = True
    room = max(MOST_NAMES - int(is_named.sum()), 0)
    is_named[order[~is_named[order]][:room]] = True
    # The others are only counted, so they may stand in an order that compresses well.
    others = np.flatnonzero(~is_named)
    others = others[np.argsort(memberships.main_community[others], kind="stable")]
    return np.append(order[is_named[order]], others), n_nodes - len(others)


def path_arrays(
    spells: Spells, held: np.ndarray, order: np.ndarray, n_named: int
) -> dict[str, np.ndarray]:
    """Return each node's number of spells, and their fields. Times are positions in ``held``."""
    first, stop = _steps(spells, held)
    places = np.argsort(order)[spells.node]
    kept = np.flatnonzero(first < stop)
    kept = kept[np.argsort(places[kept], kind="stable")]
    arrays = {
        "counts": np.bincount(places[kept], minlength=len(order)),
        "id": spells.community[kept],
        "first": first[kept],
        "length": (stop - first)[kept],
    }
    if spells.total_confidence is not None and spells.least_confidence is not None:
        named = kept[places[kept] < n_named]
        arrays["mean"] = np.rint(100 * spells.total_confidence[named] / spells.length[named])
        arrays["lowest"] = np.rint(100 * spells.least_confidence[named])
    return {name: _narrowest(values) for name, values in arrays.items()}


def _steps(spells: Spells, held: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    step_of = np.searchsorted(held, np.arange(spells.shape[0] + 1))
    return step_of[spells.first], step_of[spells.stop]


def _narrowest(values: np.ndarray) -> np.ndarray:
    return values.astype(np.min_scalar_type(int(values.max(initial=0))).newbyteorder("<"))
