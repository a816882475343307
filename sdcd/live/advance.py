"""Label one more snapshot, by a fit of the window that ends with it."""

from dataclasses import replace
from typing import Any

import numpy as np

from sdcd.compiled import interruptible
from sdcd.history.idle import Lives, label_idle
from sdcd.history.labels import StateLabels
from sdcd.history.record import History, count_communities
from sdcd.live.checks import most_communities
from sdcd.live.ids import inherited_ids
from sdcd.live.stream import WINDOW, Live, LiveSide, Row
from sdcd.live.window import fit_window
from sdcd.methods import get_method
from sdcd.network import TemporalNetwork
from sdcd.network.working import without_loops


@interruptible()
def advance(live: Live, tracker: Any, network: TemporalNetwork, t: int) -> None:
    """Add snapshot t of a network. If that fails, or is interrupted, nothing is added."""
    history, now = live.history, len(live.counts)
    n_names = [len(names) for names in history.names]
    try:
        history.append(network, t)
        if not now:
            live.sides = [LiveSide() for _ in range(_count_sides(live, tracker))]
            live.recount()
        window = fit_window(live, tracker) if _has_an_edge(live) else None
        rows, backgrounds = [], []
        for number, side in enumerate(live.sides):
            row, background = Row.empty(len(live.present(number, now))), side.background
            if window is not None:
                background = _label_states(live, number, row, window.lives[number])
            limit = np.inf if number else most_communities(tracker)
            _label_idle_nodes(live, number, row, background, limit)
            rows.append(row)
            backgrounds.append(background)
    except BaseException:
        history.truncate(now, n_names)
        raise
    for number, side in enumerate(live.sides):
        live.last_shown[number].note(live.present(number, now), rows[number], now)
        side.rows.append(rows[number])
        side.background = backgrounds[number]
        if window is not None:
            side.answer = window.answers[number]
    if window is not None:
        live.rate, live.step = window.rate, max(live.step, window.lives[0].step)
    live.counts += count_communities([rows[0].labels], backgrounds[0])


def _count_sides(live: Live, tracker: Any) -> int:
    is_named = tracker.method not in ("auto", "general")
    has_columns = is_named and get_method(tracker.method).column_matrix is not None
    return 2 if has_columns else len(live.history.names)


def _has_an_edge(live: Live) -> bool:
    views, nodes = live.history.snapshots[-1]
    return any((view if len(nodes) > 1 else without_loops(view)).nnz for view in views)


def _label_states(live: Live, side: int, row: Row, lives: StateLabels) -> int:
    """Write the ids of the nodes that have an edge. Return the background's id, or -1."""
    t, background = len(live.counts), live.sides[side].background
    last, homes = live.last_shown[side].of(lives.node), _homes(live, side, lives.node)
    shown = np.where(homes >= 0, homes, np.where(last["confidence"] > 0, last["id"], -1))
    ids = inherited_ids(lives, shown, t, homes >= 0)
    if lives.background >= 0:
        ids[lives.background] = background
    newest = lives.subset(lives.snapshot == t)
    born = np.unique(newest.label[ids[newest.label] < 0])
    ids[born] = max(live.last_shown[side].n_ids, background + 1) + np.arange(len(born))

    present = live.present(side, t)
    order = np.argsort(present)
    places = order[np.searchsorted(present, newest.node, sorter=order)]
    row.labels[places], row.confidence[places] = ids[newest.label], newest.confidence
    row.has_edge[places] = True
    return background if lives.background < 0 else int(ids[lives.background])


def _label_idle_nodes(live: Live, side: int, row: Row, background: int, limit: float) -> None:
    """Write the ids of the present nodes that have no edge now, but have had one."""
    t = len(live.counts)
    present = live.present(side, t)
    last = live.last_shown[side].of(present)
    is_idle = ~row.has_edge & (last["id"] >= 0)
    if not is_idle.any():
        return
    last, first = last[is_idle], max(t + 1 - WINDOW, 0)
    n_ids = max(live.last_shown[side].n_ids, row.labels.max() + 1)
    states = live.states(side, first, [row])
    states = replace(states, snapshot=states.snapshot - first, background=background)
    lives = Lives.of(History(states).changes, n_ids, states.placed)
    is_out_of_sight = np.bincount(states.label, minlength=n_ids) == 0
    lives.end[is_out_of_sight] = lives.size[is_out_of_sight] = 0
    sizes = np.bincount(row.labels[row.has_edge], minlength=n_ids)
    row.labels[is_idle], is_guess = label_idle(last["id"], last["id"], sizes, lives, t - first, limit)
    # Step by step, this makes 1 / (1 + rate x wait) of a certainty, as in a fit.
    sure, waits = last["confidence"], t - last["snapshot"]
    row.confidence[is_idle] = np.where(is_guess, 0, sure / (1 + live.rate * waits * sure))
    homes = _homes(live, side, present)
    is_away = is_idle & (homes >= 0)
    row.labels[is_away] = homes[is_away]


def _homes(live: Live, side: int, nodes: np.ndarray) -> np.ndarray:
    """Return the id of each node's known group, or -1."""
    if side or live.known is None:
        return np.full(len(nodes), -1)
    members = np.flatnonzero(live.known >= 0)
    homes = np.full(live.known.max() + 2, -1)
    np.maximum.at(homes, live.known[members], live.last_shown[0].of(members)["id"])
    return homes[live.groups_of(nodes)]
