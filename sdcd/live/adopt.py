"""Take a review's word for the recent past: tell what it shows, and correct the rest in silence."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from sdcd.history.changes import LIKELY, Change, Changes
from sdcd.history.labels import StateLabels
from sdcd.live.review import OVERRULES, Reviewed
from sdcd.live.state import WINDOW, LiveSide, Placed

_SEAM = 4  # snapshots at a window's start, where it cannot tell a change from what was before
_SURE_SILENCE = 0.85  # the probability from which a silence is told as a death


def adopt(side: LiveSide, reviewed: Reviewed, ids: np.ndarray, t: int, most_sure: float) -> bool:
    """Update a side before snapshot t is recorded. ``ids`` has one for each life, or -1.

    Returns whether a new event was told.
    """
    states = reviewed.states
    count = min(t + 1, WINDOW)
    start = t + 1 - count
    found = reviewed.changes
    renamed = found.renamed(ids, start)
    judged_from = start + _SEAM if start else 0
    news = side.told.revise_events(renamed.of_communities, start, judged_from)
    seen_from = np.full(len(side.memory.clock), t)
    np.minimum.at(seen_from, states.placed.node, start + states.placed.snapshot)
    side.told.revise_moves(renamed.moves, start, np.maximum(seen_from + 1, judged_from))

    n_told = len(side.told.events)
    for change in news:
        if change.snapshot >= judged_from and _may_be_told(side, change):
            confidence = min(change.confidence, most_sure)
            side.told.events.append(replace(change, snapshot=t, latest=t, confidence=confidence))
            side.communities["has_ended"][list(change.parts)] = change.is_ending
    _follow_heirs(side, reviewed, ids, renamed)
    _correct_memory(side, states, ids, found, count)
    own = ids[states.label]
    side.hindsight = [Placed(states.node[x], own[x]) for x in states.by_snapshot(count)[:-1]]
    return len(side.told.events) > n_told


def _may_be_told(side: LiveSide, change: Change) -> bool:
    if min((*change.sources, *change.targets)) < 0 or change.confidence < LIKELY:
        return False
    parts = side.communities[list(change.parts)]
    if change.is_ending:
        is_too_soon = change.is_silent and change.confidence < _SURE_SILENCE
        return not (is_too_soon or parts["has_ended"].any())
    # An id that was shown long before has only come back.
    if parts["first"].min() < change.earliest - _SEAM:
        return False
    recent = (x for x in reversed(side.told.events) if x.snapshot >= parts["first"].min())
    return not any({*x.parts} & {*change.parts} for x in recent if not x.is_ending)


def _follow_heirs(side: LiveSide, reviewed: Reviewed, ids: np.ndarray, changes: Changes) -> None:
    """Let members who are out of sight go along, where an id has merged or was a mistake."""
    n_ids, now = len(side.communities), ids[reviewed.states.label]
    heirs = np.arange(n_ids + 1)
    heirs[-1] = -1
    is_known = (reviewed.before >= 0) & (reviewed.before < n_ids) & (now >= 0)
    is_known &= now != side.background
    if is_known.any():
        votes = sparse.csr_array(
            (np.ones(is_known.sum()), (reviewed.before[is_known], now[is_known]))
        )
        mistaken = np.setdiff1d(reviewed.before[is_known], ids)
        heirs[mistaken] = np.ravel(votes.argmax(axis=1))[mistaken]
    for change in changes.of_communities:
        if change.kind == "merge" and min(change.sources) >= 0:
            heirs[np.isin(heirs, change.parts)] = change.targets[0]
    if (heirs[:-1] != np.arange(n_ids)).any():
        side.memory.ids, side.memory.source = heirs[side.memory.ids], heirs[side.memory.source]


def _correct_memory(
    side: LiveSide, states: StateLabels, ids: np.ndarray, found: Changes, count: int
) -> None:
    """Remember each node's last label, if sure. Only a move that the review shows is told."""
    assert states.confidence is not None
    memory = side.memory
    last = np.flatnonzero(np.diff(states.node, append=-1) != 0)
    last = last[(ids[states.label[last]] >= 0) & (states.label[last] != states.background)]
    nodes, own, sure = states.node[last], ids[states.label[last]], states.confidence[last]
    is_wrong = (memory.ids[nodes, 0] != own) | (memory.shares[nodes, 0] == 0)
    is_wrong &= (sure >= OVERRULES) | ~np.isin(memory.ids[nodes, 0], ids)
    is_wrong &= states.snapshot[last] < count - 1
    wrong = nodes[is_wrong]
    memory.set(wrong, own[is_wrong, None], sure[is_wrong, None].clip(1e-3), memory.clock[wrong])

    has_moved = np.isin(nodes, found.moves["node"])
    is_first_seen = np.append(-1, states.node)[last] != nodes
    is_settled = ~has_moved & ~is_first_seen
    is_settled &= (sure >= OVERRULES) | ~np.isin(memory.source[nodes], ids)
    memory.source[nodes[is_settled]] = own[is_settled]
