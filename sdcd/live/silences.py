"""Labels for nodes that were silent for a while, and turn out to have been present."""

from typing import Any

import numpy as np
from scipy import sparse

from sdcd.history.record import count_communities
from sdcd.history.table import with_idle_nodes
from sdcd.io.assembly import presence
from sdcd.live.checks import most_communities
from sdcd.live.snapshots import Snapshot, Snapshots


def label_silences(tracker: Any, rule: str) -> None:
    """Apply the reader's rule for presence to a live tracker's whole history, in place.

    The rule is ``"span"``, ``"always"`` or, where files say who is present, ``"listed"``. Silent
    nodes are labelled as in a fit. No label changes.
    """
    live = tracker._as_live()
    masks = []
    for side, names in enumerate(live.history.names):
        present = np.full((len(live.history.times), len(names)), rule == "always")
        for row, snapshot in zip(present, live.history.snapshots, strict=True):
            row[snapshot.nodes[side]] = True
        masks.append(presence(present) if rule == "span" else present)
    tables = [live.tables(side) for side in range(len(live.sides))]
    histories = [live.history_of(side) for side in range(len(live.sides))]
    _add_silent_nodes(live.history, masks)

    clock, rate = np.arange(len(live.counts)), live.learned.get("rate", 0)
    limits = np.full(len(clock), most_communities(tracker))
    for number, side in enumerate(live.sides):
        (labels, confidence), history = tables[number], histories[number]
        is_silent = masks[-number] & (labels < 0)
        if len(history.states) and is_silent.any():
            lists = map(np.flatnonzero, masks[-number])
            for t, found in enumerate(with_idle_nodes(history, lists, limits, clock, rate)):
                assert found.confidence is not None
                is_new = is_silent[t, found.nodes]
                labels[t, found.nodes[is_new]] = found.labels[is_new]
                confidence[t, found.nodes[is_new]] = found.confidence[is_new]
        side.rows = live.rows_of(number, labels, confidence, history.states)
        if not number:
            live.counts = count_communities(labels, side.background)
    tracker._show(live)


def _add_silent_nodes(history: Snapshots, masks: list[np.ndarray]) -> None:
    for t, (views, earlier) in enumerate(history.snapshots):
        nodes = tuple(
            np.append(own, np.setdiff1d(np.flatnonzero(mask[t]), own))
            for own, mask in zip(earlier, masks, strict=True)
        )
        shape = len(nodes[0]), len(nodes[-1])
        wider = []
        for view in views:
            starts = np.pad(view.indptr, (0, shape[0] - view.shape[0]), "edge")
            wider.append(sparse.csr_array((view.data, view.indices, starts), shape=shape))
        history.snapshots[t] = Snapshot(tuple(wider), nodes)
