"""Who takes part in each change: a community's members, or nodes that moved together."""

from typing import NamedTuple

import numpy as np

from sdcd.history.changes import Change, Changes, is_ruled_out, is_sure
from sdcd.history.labels import StateLabels, Stays


class Party(NamedTuple):
    """A change, and the nodes that it concerns."""

    change: Change
    nodes: np.ndarray


def parties(changes: Changes, states: StateLabels) -> list[Party]:
    """Return each community's event, and then each set of nodes that moved together."""
    stays = states.placed.stays
    events = [Party(x, np.unique(stays.node[_stays(x, stays)])) for x in changes.of_communities]
    return events + _moved_together(changes.moves)


def _stays(change: Change, stays: Stays) -> np.ndarray:
    """Return the members' stays. An event that was kept without them gets the nearest in time."""
    if len(change.members):
        return change.members
    in_parts = np.flatnonzero(np.isin(stays.community, change.parts))
    ends = stays.last[in_parts] + 1 if change.is_ending else stays.first[in_parts]
    return in_parts[np.argsort(abs(ends - change.snapshot), kind="stable")[: change.size]]


def _moved_together(moves: np.ndarray) -> list[Party]:
    """Join the moves that share their time and their two communities.

    The sure, the doubtful and those ruled out stay apart, so that a mean confidence fits all.
    """
    if not len(moves):
        return []
    verdict = is_sure(moves["confidence"]).astype(int) - is_ruled_out(moves["confidence"])
    keys = np.array([verdict, moves["target"], moves["source"], moves["snapshot"]])
    order = np.lexsort(keys)
    moves = moves[order]
    starts = np.flatnonzero(np.diff(keys[:, order], prepend=-2).any(axis=0))
    sizes = np.diff(starts, append=len(moves))
    groups = zip(
        moves[["snapshot", "source", "target"]][starts].tolist(),
        (np.add.reduceat(moves["confidence"], starts, dtype=np.float64) / sizes).tolist(),
        np.minimum.reduceat(moves["earliest"], starts).tolist(),
        np.maximum.reduceat(moves["latest"], starts).tolist(),
        np.split(moves["node"], starts[1:]),
        strict=True,
    )
    return [
        Party(Change(t, "move", (old,), (new,), len(nodes), confidence, earliest, latest), nodes)
        for (t, old, new), confidence, earliest, latest, nodes in groups
    ]
