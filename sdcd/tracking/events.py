"""What happened to communities and nodes, read from lasting ids."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sdcd.tracking.flows import Flows, find_endings, find_flows

_KINDS = ("birth", "split", "merge", "death", "move")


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


class Changes(NamedTuple):
    """The events in compact form, in order of time."""

    of_communities: list[tuple[Any, ...]]  # (snapshot, kind, sources, targets)
    moves: np.ndarray  # four rows: snapshot, source, target, and the node's position
    flows: Flows


def find_events(labels: ArrayLike, nodes: Sequence[Hashable], times: ArrayLike) -> list[Event]:
    """List the births, deaths, merges, splits and moves in a sequence of lasting ids.

    A community that ends has merged if most of its last members went to one other community, at
    once or over several snapshots; otherwise it has died. Splits and births are the same with time
    reversed. The nodes that a merge or a split carries are not listed as moves. Going out of sight
    and coming back is no event, for a node or for a community.

    Parameters
    ----------
    labels : integer array of shape (T, d)
        Lasting ids; -1 where a node has none.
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
    if labels.max(initial=-1) < 0:
        return []
    return list_events(find_changes(labels), nodes, times)


def list_events(changes: Changes, nodes: Sequence[Hashable], times: np.ndarray) -> list[Event]:
    """Spell out compact events."""
    stamps = list(times) if times.dtype.kind in "mM" else times.tolist()
    events = [Event(t, stamps[t], *what) for t, *what in changes.of_communities]
    events += [
        Event(t, stamps[t], "move", (source,), (target,), nodes[node])
        for t, source, target, node in zip(*changes.moves.tolist(), strict=True)
    ]
    return sorted(events, key=lambda event: (event.snapshot, _KINDS.index(event.kind)))


def find_changes(labels: np.ndarray) -> Changes:
    """Find the events of (T, d) lasting ids, some of them not -1, without an object per move."""
    # A snapshot without labels shows nothing, so steps count only the others.
    snapshots = np.flatnonzero(labels.max(axis=1) >= 0)
    flows = find_flows([labels[t] for t in snapshots])
    changes, carried = _community_changes(flows)
    changes.sort(key=lambda change: (change[0], _KINDS.index(change[1])))
    moved = (flows.sources >= 0) & (flows.targets >= 0) & ~carried
    moves = [column[moved] for column in (flows.sources, flows.targets, flows.nodes)]
    return Changes(
        [(int(snapshots[step]), *what) for step, *what in changes],
        np.array([snapshots[flows.steps[moved]], *moves]),
        flows,
    )


def _community_changes(flows: Flows) -> tuple[list[tuple[Any, ...]], np.ndarray]:
    """Return (step, kind, sources, targets) for each change, and which flows they account for."""
    changes: list[tuple[Any, ...]] = []
    carried = np.zeros(len(flows.steps), dtype=bool)
    groups: dict[tuple[int, str, int], set[int]] = defaultdict(set)
    for ending in find_endings(flows):
        carried[ending.carried] = True
        if ending.heir is None:
            changes.append((ending.step, "death", (ending.community,), ()))
        else:
            groups[ending.step, "merge", ending.heir].add(ending.community)
    for ending in find_endings(flows.reversed()):
        carried[ending.carried] = True
        step = int(flows.first_steps[ending.community])
        if ending.heir is None:
            changes.append((step, "birth", (), (ending.community,)))
        else:
            groups[step, "split", ending.heir].add(ending.community)
    for (step, kind, whole), others in groups.items():
        parts = tuple(sorted({whole, *others}))
        changes.append((step, kind, *((parts, (whole,)) if kind == "merge" else ((whole,), parts))))
    return changes, carried
