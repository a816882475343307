"""What can be continued, and with which snapshots."""

from typing import Any

import numpy as np
from scipy import sparse

from sdcd.live.snapshots import Snapshots
from sdcd.methods import get_method, method_names
from sdcd.network import TemporalNetwork
from sdcd.tracking.steering import require_block_model
from sdcd.warning import warn


def check_live(tracker: Any, what: str) -> None:
    """Raise a ValueError, naming ``what``, unless the tracker can be continued."""
    require_block_model(tracker, what)
    if tracker.method not in ("auto", "general"):
        method = get_method(tracker.method)
        if method.overlapping or method.hierarchy is not None:
            raise ValueError(
                f"{what} does not apply to method {method.name!r}, whose communities overlap or "
                "nest; use method='auto'"
            )
        if what == "save" and (
            method.name not in method_names() or get_method(method.name) != method
        ):
            raise ValueError(
                f"save stores a method by name; call register_method on {method.name!r}"
            )
    if np.ndim(tracker.n_communities):
        raise ValueError(f"{what} needs one n_communities for all snapshots, or 'auto'")
    if hasattr(tracker, "nodes_") and not (tracker._learned or tracker._live):
        raise ValueError(
            f"{what} needs a fit with smoothing='auto', by this version of sdcd; call fit again"
        )


def can_continue(tracker: Any) -> bool:
    """Tell whether a tracker can be saved and extended."""
    try:
        check_live(tracker, "save")
    except ValueError:
        return False
    return True


def most_communities(tracker: Any) -> float:
    """Return the user's bound on the communities of a snapshot, or infinity."""
    is_free = isinstance(tracker.n_communities, str)
    return (tracker.max_communities or np.inf) if is_free else tracker.n_communities


def later_network(history: Snapshots, snapshots: Any, times: Any) -> TemporalNetwork:
    """Validate snapshots that are to follow a history, with their names and times filled in."""
    ready = isinstance(snapshots, TemporalNetwork) and times is None
    if hasattr(snapshots, "__next__"):
        snapshots = list(snapshots)
    network = snapshots if ready else TemporalNetwork(snapshots, times)
    if not history.times:
        return network
    sides = [network.nodes, network.column_nodes][: 1 + network.is_bipartite]
    found, expected = (
        (len(network._snapshots[0].views), len(sides)),
        (history.n_views, len(history.names)),
    )
    is_unnamed = _is_unnamed(snapshots)
    if found == (expected[0], 1) != expected and is_unnamed:  # square by chance
        sides, found = sides * 2, expected
    if found != expected:
        kinds = (
            f"{v} view{'s' * (v > 1)} of {n} set{'s' * (n > 1)} of nodes"
            for v, n in (found, expected)
        )
        raise ValueError(
            "these snapshots have {}, but the earlier ones {}; give the same kind".format(*kinds)
        )
    names: dict[str, Any] = {}
    present = network._presence[0].node
    if is_unnamed:
        for key, new, old in zip(("nodes", "column_nodes"), sides, history.names, strict=False):
            names[key] = _by_position(len(new), old)
    elif len(present) and history.names[0] and not _has_known_node(history, network, present):
        warn(
            f"none of these nodes, such as {network.nodes[present[0]]!r}, was seen before, like "
            f"{history.names[0][0]!r}; if they are the same nodes, name them alike"
        )
    stamps = _later_times(history, network)
    if stamps is network.times and not names:
        return network
    return TemporalNetwork(network, stamps, **names)


def _has_known_node(history: Snapshots, network: TemporalNetwork, rows: np.ndarray) -> bool:
    return any(network.nodes[row] in history.places[0] for row in rows)


def _is_unnamed(snapshots: Any) -> bool:
    while isinstance(snapshots, list | tuple):
        snapshots = snapshots[0]
    return sparse.issparse(snapshots) or isinstance(
        snapshots, np.ndarray | np.generic | int | float
    )


def _by_position(count: int, names: list[Any]) -> list[Any]:
    if count == len(names):
        return names
    if count > len(names) and names == list(range(len(names))):
        return list(range(count))
    raise ValueError(
        f"these matrices have {count} nodes without names, but the tracker has {len(names)}; "
        "name them with TemporalNetwork(snapshots, nodes=...)"
    )


def _later_times(history: Snapshots, network: TemporalNetwork) -> np.ndarray:
    times, last = network.times, history.times[-1]
    has_dates = isinstance(last, np.datetime64)
    # A slice's places in its network serve as times, if they are later.
    if network._counts_snapshots() and not has_dates and (times[0] == 0 or times[0] <= last):
        return last + np.arange(1, len(times) + 1) * history.usual_wait
    if has_dates != (times.dtype.kind == "M"):
        kind = "dates" if has_dates else "numbers"
        raise ValueError(f"the earlier times are {kind}, up to {last}; give later {kind} as times")
    if times[0] <= last:
        raise ValueError(
            f"the time {times[0]} is not after {last}, the last one tracked; give only later "
            "snapshots, or call fit on all of them"
        )
    return times
