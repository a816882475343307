"""Events as users receive them."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sdcd.history.changes import Changes, find_changes
from sdcd.history.labels import StateLabels


class Event(NamedTuple):
    """One change in the communities.

    Attributes
    ----------
    snapshot : int
        The first snapshot that shows the change. A gradual split is dated by the new community's
        first snapshot, and a gradual merge by the first one without the absorbed community.
    time : number or numpy.datetime64
        That snapshot's time.
    kind : {"birth", "death", "merge", "split", "move"}
    sources, targets : tuple of int
        The ids of the communities before and after. The one that lives through a merge or a split
        is in both. A birth has no sources, and a death no targets.
    node : hashable or None
        The name of the node that moved; None for the other kinds.
    """

    snapshot: int
    time: Any
    kind: str
    sources: tuple[int, ...]
    targets: tuple[int, ...]
    node: Hashable | None = None


def find_events(labels: ArrayLike, nodes: Sequence[Hashable], times: ArrayLike) -> list[Event]:
    """List the events in a table of lasting ids, by the rules of `find_changes`.

    Parameters
    ----------
    labels : integer array of shape (T, d)
        Lasting ids; -1 where a node has none, or no edge.
    nodes : sequence of d names
    times : array of shape (T,)

    Returns
    -------
    list of Event
        In order of time; within a snapshot, the communities' events come before the moves.
    """
    labels, times = np.asarray(labels), np.asarray(times)
    if labels.shape != (len(times), len(nodes)):
        raise ValueError(
            f"labels has shape {labels.shape}, but there are {len(times)} times and "
            f"{len(nodes)} nodes; give one row per time and one column per node"
        )
    return list_events(find_changes(StateLabels.of_table(labels)), nodes, times)


def list_events(changes: Changes, nodes: Sequence[Hashable], times: np.ndarray) -> list[Event]:
    """Spell out compact events."""
    stamps = list(times) if times.dtype.kind in "mM" else times.tolist()
    events = [
        Event(change.snapshot, stamps[change.snapshot], change.kind, change.sources, change.targets)
        for change in changes.of_communities
    ]
    moves = changes.moves[["snapshot", "node", "source", "target"]].tolist()
    events += [
        Event(t, stamps[t], "move", (source,), (target,), nodes[node])
        for t, node, source, target in moves
    ]
    return [events[place] for place in changes.order().tolist()]
