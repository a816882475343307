"""Migrate the live trackers of format 1, saved or pickled, which held T x d tables."""

from dataclasses import replace
from typing import Any

import numpy as np

from sdcd.history.changes import MOVE, Change, Changes
from sdcd.history.labels import StateLabels
from sdcd.history.table import members_of
from sdcd.live.inherited import Inherited
from sdcd.live.stream import Live, LiveSide
from sdcd.network.working import without_loops
from sdcd.old_formats.format_2 import Record

_UNJUDGED = 0.5  # the confidence of the events, which had none


def with_shapes(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Add the shapes of a file's matrices, which cover all nodes that are present."""
    n_present = arrays["snapshots/nodes_lengths"].reshape(-1, len(header["names"]))
    shapes = np.repeat(n_present[:, [0, -1]], header["n_views"], axis=0)
    return arrays | {"snapshots/shapes": shapes}


def saved_sides(
    live: Live, folders: list[dict[str, np.ndarray]], events: list[list[Any]]
) -> list[LiveSide]:
    """Return the sides, given each one's arrays and events in a file."""
    chronicles = [
        Record(**folder | {"events": told, "moves": [folder["moves"]]})
        for folder, told in zip(folders, events, strict=True)
    ]
    return migrate(live, chronicles)


def migrate(live: Live, chronicles: list[Any]) -> list[LiveSide]:
    """Return the sides, given each one's ``labels``, ``confidence``, ``events`` and ``moves``."""
    n_snapshots = len(live.counts)
    sides = []
    for number, old in enumerate(chronicles):
        used = np.s_[:n_snapshots, : len(live.names(number))]
        labels, confidence = old.labels[used], old.confidence[used]
        states = StateLabels.of_table(labels, confidence, _has_edge(live, number, len(chronicles)))
        rows = live.rows_of(number, members_of(labels, confidence), states)
        sides.append(LiveSide(rows, inherited=Inherited(_told(old, labels), n_snapshots)))
    return sides


def _has_edge(live: Live, side: int, n_sides: int) -> np.ndarray:
    """Mark the states in a table of the labels' shape."""
    network = live.history.whole()
    mask = np.zeros((len(network), len(live.names(side))), bool)
    for row, snapshot in zip(mask, network._snapshots, strict=True):
        if not network.is_bipartite:
            snapshot = snapshot._replace(views=tuple(map(without_loops, snapshot.views)))
        is_linked = snapshot.edge_masks(network.is_directed, n_sides > 1)[side]
        row[snapshot.columns if side else snapshot.rows] = is_linked
    return mask


def _told(old: Any, labels: np.ndarray) -> Changes:
    events = []
    for t, kind, sources, targets in old.events:
        change = Change(t, kind, tuple(sources), tuple(targets), 0, _UNJUDGED, t, t)
        is_member = np.isin(labels[:t] if change.is_ending else labels[t : t + 1], change.parts)
        size = int(is_member.sum(axis=1).max(initial=0))
        events.append(replace(change, size=size))
    snapshot, source, target, node = np.hstack(old.moves)
    moves = np.empty(len(node), MOVE)
    moves["snapshot"] = moves["earliest"] = moves["latest"] = snapshot
    moves["node"], moves["source"], moves["target"] = node, source, target
    moves["confidence"] = _UNJUDGED
    return Changes(events, moves)
