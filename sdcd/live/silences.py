"""Labels for nodes that were silent for a while, and turn out to have been present."""

from typing import Any

import numpy as np
from scipy import sparse

from sdcd.io.assembly import presence
from sdcd.live.history import History, Snapshot


def label_silences(tracker: Any, rule: str) -> None:
    """Apply the reader's rule for presence to a live tracker's whole history, in place.

    The rule is ``"span"``, ``"always"`` or, where files say who is present, ``"listed"``. A silent
    node stays in its last community, and a newcomer was in its first. No label changes.
    """
    live = tracker._as_live()
    masks = []
    for side, names in enumerate(live.history.names):
        present = np.full((len(live.history.times), len(names)), rule == "always")
        for row, snapshot in zip(present, live.history.snapshots, strict=True):
            row[snapshot.nodes[side]] = True
        masks.append(presence(present) if rule == "span" else present)
    _add_silent_nodes(live.history, masks)

    fading = 1 / (1 + live.learned.get("rate", 0))
    for side, events in enumerate((tracker.events_, tracker.column_events_)):
        if events is None:
            continue
        (labels, confidence), present = live.tables(side), masks[-side]
        merges = [event for event in events if event.kind == "merge"]
        merged = {(x.snapshot, part): x.targets[0] for x in merges for part in x.sources}
        _carry_on(labels, confidence, present, fading, merged)
        _carry_on(labels[::-1], confidence[::-1], present[::-1], fading, {})
    live.counts = [len(np.unique(row[row >= 0])) for row in live.tables(0)[0]]
    tracker._show(live)


def _carry_on(
    labels: np.ndarray,
    confidence: np.ndarray,
    present: np.ndarray,
    fading: float,
    merged: dict[tuple[int, int], int],
) -> None:
    """Copy labels down to the next row where that lacks one, following communities that merge."""
    for t in range(1, len(labels)):
        silent = present[t] & (labels[t] < 0) & (labels[t - 1] >= 0)
        ids, places = np.unique(labels[t - 1, silent], return_inverse=True)
        heirs = np.array([merged.get((t, id_), id_) for id_ in ids.tolist()], int)
        labels[t, silent] = heirs[places]
        confidence[t, silent] = fading * confidence[t - 1, silent]


def _add_silent_nodes(history: History, masks: list[np.ndarray]) -> None:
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
