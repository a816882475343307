"""Each snapshot as the last window to revise it has labelled it, and the events that those show."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdcd.history.changes import Change, Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History


class Revised(NamedTuple):
    """The states of one snapshot."""

    nodes: np.ndarray
    labels: np.ndarray
    confidence: np.ndarray
    has_stayed: np.ndarray  # whether the window saw the node before, and only in this community


def revisions(lives: StateLabels, ids: np.ndarray, snapshots: range) -> dict[int, Revised]:
    """Return some snapshots of a window, given its states' ids. Those with -1 are left out."""
    assert lives.confidence is not None
    has_stayed = np.zeros(len(lives), bool)
    if len(lives.placed):
        stays = lives.placed.stays
        is_in_first_stay = np.repeat(~stays.is_arrival, stays.length)
        is_in_first_stay[stays.start] = False
        has_stayed[lives.label != lives.background] = is_in_first_stay
    columns, by_snapshot = (lives.node, ids, lives.confidence, has_stayed), {}
    for t, places in zip(
        snapshots, lives.by_snapshot(snapshots.stop)[snapshots.start :], strict=False
    ):
        by_snapshot[t] = Revised(*(column[places[ids[places] >= 0]] for column in columns))
    return by_snapshot


def stitched(snapshots: Sequence[Revised], background: int, step: int) -> History:
    """Join all snapshots. That two windows disagree is no change, unless one of them saw it."""
    nodes, labels, confidence, has_stayed = map(np.concatenate, zip(*snapshots, strict=True))
    times = np.arange(len(snapshots), dtype=np.int32).repeat([len(x.nodes) for x in snapshots])
    order = np.argsort(nodes, kind="stable")
    states = StateLabels(nodes, times, labels, confidence, background, step).subset(order)
    changes, placed = History(states).changes, states.placed
    if not len(changes):
        return History(states, changes)
    has_stayed, stays = has_stayed[order][states.label != background], placed.stays
    is_seam = np.append(has_stayed[stays.start] & stays.is_arrival, False)

    def is_seen(change: Change) -> bool:
        return bool(is_seam[change.members + change.is_ending].mean() < 0.5)

    moves = changes.moves
    is_move = placed.relabelled(has_stayed).at(moves["node"], moves["snapshot"]) == 0
    return History(states, Changes(list(filter(is_seen, changes.of_communities)), moves[is_move]))
