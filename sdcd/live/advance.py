"""Label one more snapshot, by a fit of the window that ends with it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from sdcd.compiled import interruptible
from sdcd.history.idle import Lives, label_idle
from sdcd.history.labels import StateLabels
from sdcd.history.record import History, count_communities
from sdcd.live.checks import most_communities
from sdcd.live.ids import Latest, held_back, inherited_ids
from sdcd.live.memory import fingerprints
from sdcd.live.stream import WINDOW, Live, LiveSide, Row
from sdcd.live.window import Window, fit_window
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
        window = fit_window(live, tracker) if _has_an_edge(live) else None
        steps = [_step(live, tracker, side, window) for side in range(len(live.sides))]
    except BaseException:
        history.truncate(now, n_names)
        raise
    for number, (side, step) in enumerate(zip(live.sides, steps, strict=True)):
        side.rows.append(step.row)
        side.background = step.background
        live.remember(number, now, step.edges)
        if window is not None:
            side.answer = window.answers[number]
            side.memory.note("dissent", *step.dissent)
    if window is not None:
        live.rate, live.step = window.rate, max(live.step, window.lives[0].step)
    live.counts += count_communities([steps[0].row.labels], steps[0].background)


@dataclass
class _Step:
    """What one side gains by a snapshot."""

    row: Row
    background: int
    edges: np.ndarray  # the present nodes' fingerprints
    dissent: tuple[np.ndarray, ...] = ()  # the window's nodes, and theirs


def _step(live: Live, tracker: Any, side: int, window: Window | None) -> _Step:
    edges = fingerprints(live.history.snapshots[-1], side)
    step = _Step(Row.empty(len(edges)), live.sides[side].background, edges)
    if window is not None:
        _label_states(live, side, step, window.lives[side], window.is_counted)
    _label_idle_nodes(live, side, step.row, step.background, np.inf if side else most_communities(tracker))
    return step


def _count_sides(live: Live, tracker: Any) -> int:
    is_named = tracker.method not in ("auto", "general")
    has_columns = is_named and get_method(tracker.method).column_matrix is not None
    return 2 if has_columns else len(live.history.names)


def _has_an_edge(live: Live) -> bool:
    views, nodes = live.history.snapshots[-1]
    return any((view if len(nodes) > 1 else without_loops(view)).nnz for view in views)


def _label_states(live: Live, side: int, step: _Step, lives: StateLabels, is_counted: bool) -> None:
    """Write the ids of the nodes that have an edge."""
    t, memory = len(live.counts), live.sides[side].memory
    latest = Latest.of(lives, t)
    last, homes = memory[latest.node], _homes(live, side, latest.node)
    is_now, present = latest.snapshot == t, live.present(side, t)
    order = np.argsort(present)
    places = order[np.searchsorted(present, latest.node[is_now], sorter=order)]
    has_news = is_now.copy()
    has_news[is_now] = step.edges[places] != last["edges"][is_now]

    shown = np.where(homes >= 0, homes, last["community"])
    ids = inherited_ids(latest, shown, homes >= 0)
    labels = np.append(ids, -1)[latest.life]
    dissent = (last["dissent"] + has_news) * (labels != shown)
    is_held = held_back(latest, ids, shown, dissent, t) & (not is_counted)
    labels[is_held] = shown[is_held]
    # Newcomers stay with the others of their life
    is_old = (shown >= 0) & (latest.life >= 0) & (latest.snapshot >= t - 1)
    if is_held.any():
        votes = sparse.csr_array((np.ones(is_old.sum()), (latest.life[is_old], labels[is_old] + 1)), (len(ids), labels.max() + 2))
        usual = np.ravel(votes.argmax(axis=1)) - 1
        follows = (labels < 0) & (latest.life >= 0) & (shown < 0)
        labels[follows] = usual[latest.life[follows]]
    confidence = np.where(is_held, last["confidence"].clip(1e-3) / (1 + has_news), latest.confidence)
    step.dissent = latest.node, dissent * (is_held | ~is_now)

    labels, life, n_ids = labels[is_now], latest.life[is_now], max(memory.n_ids, step.background + 1)
    if step.background < 0 and (life < 0).any():
        step.background, n_ids = n_ids, n_ids + 1
    labels[life < 0] = step.background
    labels[labels < 0] = n_ids + np.unique(life[labels < 0], return_inverse=True)[1]
    step.row.labels[places], step.row.confidence[places] = labels, confidence[is_now]
    step.row.has_edge[places] = True


def _label_idle_nodes(live: Live, side: int, row: Row, background: int, limit: float) -> None:
    """Write the ids of the present nodes that have no edge now, but have had one."""
    t = len(live.counts)
    present = live.present(side, t)
    last = live.sides[side].memory[present]
    is_idle = ~row.has_edge & (last["id"] >= 0)
    if not is_idle.any():
        return
    last, first = last[is_idle], max(t + 1 - WINDOW, 0)
    n_ids = max(live.sides[side].memory.n_ids, row.labels.max() + 1)
    states = live.states(side, first, [row])
    states = replace(states, snapshot=states.snapshot - first, background=background)
    lives = Lives.of(History(states).changes, n_ids, states.placed)
    is_out_of_sight = np.bincount(states.label, minlength=n_ids) == 0
    lives.end[is_out_of_sight] = lives.size[is_out_of_sight] = 0
    sizes = np.bincount(row.labels[row.has_edge], minlength=n_ids)
    row.labels[is_idle], is_guess = label_idle(last["id"], last["id"], sizes, lives, t - first, limit)
    # Step by step, this makes 1 / (1 + rate x wait) of a certainty, as in a fit.
    sure, waits = last["confidence"], (t - last["snapshot"]).clip(0)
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
    np.maximum.at(homes, live.known[members], live.sides[0].memory[members]["id"])
    return homes[live.groups_of(nodes)]
