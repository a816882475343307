"""Label one more snapshot, by a fit of the window that ends with it."""

from dataclasses import replace
from typing import Any

import numpy as np

from sdcd.history.idle import Lives, label_idle
from sdcd.history.labels import StateLabels
from sdcd.history.lives import LEAST_SHARE
from sdcd.history.record import History, count_communities
from sdcd.live.checks import most_communities
from sdcd.live.hindsight import Revised, revisions
from sdcd.live.ids import (
    Latest,
    going_on_as_shown,
    inherited_ids,
    without_unfounded_changes,
)
from sdcd.live.memory import fingerprints
from sdcd.live.stream import SEAM, WINDOW, Live, LiveSide, Row
from sdcd.live.window import Window, fit_window
from sdcd.methods import get_method
from sdcd.network import TemporalNetwork
from sdcd.network.working import without_loops


def advance(live: Live, tracker: Any, network: TemporalNetwork, t: int) -> None:
    """Add snapshot t of a network. If that fails, or is interrupted, nothing is added."""
    history, now = live.history, len(live.counts)
    n_names = [len(names) for names in history.names]
    try:
        history.append(network, t)
        if not now:
            live.sides = [LiveSide() for _ in range(_count_sides(live, tracker))]
        window = fit_window(live, tracker) if _has_an_edge(live) else None
        drafts = [_Draft(live, side) for side in range(len(live.sides))]
        for draft in drafts:
            if window is not None:
                draft.label_states(window)
            draft.label_idle_nodes(np.inf if draft.side else most_communities(tracker))
    except BaseException:
        history.truncate(now, n_names)
        raise
    for draft in drafts:
        draft.adopt()
    if window is not None:
        live.rate, live.step = window.rate, max(live.step, window.lives[0].step)
    live.counts += count_communities([drafts[0].row.labels], drafts[0].background)


def _count_sides(live: Live, tracker: Any) -> int:
    is_named = tracker.method not in ("auto", "general")
    has_columns = is_named and get_method(tracker.method).column_matrix is not None
    return 2 if has_columns else len(live.history.names)


def _has_an_edge(live: Live) -> bool:
    views, nodes = live.history.snapshots[-1]
    return any((view if len(nodes) > 1 else without_loops(view)).nnz for view in views)


class _Draft:
    """One side's row for the newest snapshot. The stream is unchanged until it is adopted."""

    def __init__(self, live: Live, side: int) -> None:
        self.live, self.side, self.t = live, side, len(live.counts)
        self.memory, self.background = live.sides[side].memory, live.sides[side].background
        self.present, self.answer = live.present(side, self.t), live.sides[side].answer
        self.first, self.hindsight = max(self.t + 1 - WINDOW, 0), dict[int, Revised]()
        self.row = Row.empty(len(self.present))
        self.edges = fingerprints(live.history.snapshots[-1], side)
        self.is_waiting = self.memory[self.present]["is_waiting"]

    def label_states(self, window: Window) -> None:
        """Write the ids of the nodes that have an edge, and revise the hindsight."""
        self.answer, lives = window.answers[self.side], window.lives[self.side]
        earlier = self._shown_states().placed.at(lives.node, lives.snapshot)
        lives = going_on_as_shown(lives, earlier)
        latest = Latest.of(lives, self.t)
        last, homes = self.memory[latest.node], self._homes(latest.node)
        shown = np.where(homes >= 0, homes, last["community"])
        life_ids = inherited_ids(lives, earlier, latest, shown, homes >= 0)

        is_now, order = latest.snapshot == self.t, np.argsort(self.present)
        places = order[np.searchsorted(self.present, latest.node[is_now], sorter=order)]
        has_news = last["is_waiting"].copy()
        has_news[is_now] |= self.edges[places] != last["edges"][is_now]
        is_recent = (latest.snapshot >= self.t - 1) & (latest.life >= 0)
        ids = life_ids[latest.life]
        if window.has_any_count:  # otherwise only all the changes together meet the user's count
            ids[is_recent] = without_unfounded_changes(
                *(x[is_recent] for x in (ids, latest.life, shown, has_news))
            )
        stays = (ids != life_ids[latest.life]) & (shown >= 0)
        confidence = np.where(stays & (last["id"] == ids), last["confidence"], latest.confidence)

        is_unnamed = is_now & (ids < 0)
        life_ids[latest.life[is_unnamed]] = ids[is_unnamed] = self._new_ids(latest.life[is_unnamed])
        self.row.labels[places], self.row.confidence[places] = ids[is_now], confidence[is_now]
        self.row.has_edge[places], self.is_waiting[places] = True, (stays & has_news)[is_now]
        if has_news[is_recent].sum() >= LEAST_SHARE * is_recent.sum():
            revised = np.where(
                np.isin(lives.node, latest.node[stays]), earlier, life_ids[lives.label]
            )
            self._revise(lives, revised)

    def label_idle_nodes(self, limit: float) -> None:
        """Write the ids of the present nodes that have no edge now, but have had one."""
        row, t, last = self.row, self.t, self.memory[self.present]
        is_idle = ~row.has_edge & (last["id"] >= 0)
        if not is_idle.any():
            return
        last, first, states = last[is_idle], self.first, self._shown_states()
        n_ids = max(self.memory.n_ids, row.labels.max() + 1)
        states = replace(states, snapshot=states.snapshot - first)
        lives = Lives.of(History(states).changes, n_ids, states.placed)
        is_out_of_sight = np.bincount(states.label, minlength=n_ids) == 0
        lives.end[is_out_of_sight] = lives.size[is_out_of_sight] = 0
        sizes = np.bincount(row.labels[row.has_edge], minlength=n_ids)
        ids, is_guess = label_idle(last["id"], last["id"], sizes, lives, t - first, limit)
        homes = self._homes(self.present[is_idle])
        row.labels[is_idle] = np.where(homes >= 0, homes, ids)
        # Step by step, this makes 1 / (1 + rate x wait) of a certainty, as in a fit.
        sure, waits = last["confidence"], (t - last["snapshot"]).clip(0)
        row.confidence[is_idle] = np.where(is_guess, 0, sure / (1 + self.live.rate * waits * sure))

    def adopt(self) -> None:
        """Add the row to its side."""
        side = self.live.sides[self.side]
        side.rows.append(self.row)
        side.hindsight |= self.hindsight
        side.background, side.answer = self.background, self.answer
        self.live.remember(self.side, self.t, self.edges)
        self.memory.note("is_waiting", self.present, self.is_waiting)

    def _shown_states(self) -> StateLabels:
        """Return the window's states, with those of the row so far."""
        states = self.live.states(self.side, self.first, [self.row])
        return replace(states, background=self.background)

    def _new_ids(self, life: np.ndarray) -> np.ndarray:
        """Number lives that have no id, and then the background, -1, if it has none."""
        n_ids, born = max(self.memory.n_ids, self.background + 1), np.unique(life[life >= 0])
        if self.background < 0 and (life < 0).any():
            self.background = n_ids + len(born)
        return np.where(life < 0, self.background, n_ids + np.searchsorted(born, life))

    def _revise(self, lives: StateLabels, ids: np.ndarray) -> None:
        """Take the window's word for the earlier snapshots, given the ids of its states."""
        # At its very start, a window cannot tell a change from what was before.
        since = max(self.first + SEAM if self.first else 0, self.live.n_settled)
        self.hindsight = revisions(lives, ids, range(since, self.t))

    def _homes(self, nodes: np.ndarray) -> np.ndarray:
        """Return the id of each node's known group, or -1."""
        known = self.live.known
        if self.side or known is None:
            return np.full(len(nodes), -1)
        members = np.flatnonzero(known >= 0)
        homes = np.full(known.max() + 2, -1)
        np.maximum.at(homes, known[members], self.memory[members]["id"])
        return homes[self.live.groups_of(nodes)]
