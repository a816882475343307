"""Search the latest snapshots afresh, to correct the filter and to read what has changed."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sdcd.blockmodel.answer import Answer, answer
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.model.states import compact
from sdcd.blockmodel.support import KEPT, inferred_again
from sdcd.blockmodel.track import lasting_sides
from sdcd.history.changes import Changes, find_changes
from sdcd.history.labels import StateLabels
from sdcd.history.matching import best_matching
from sdcd.history.recurrence import share_showing
from sdcd.live.filtering import firm, plan_latest, shown_labels
from sdcd.live.record import Beliefs
from sdcd.live.state import WINDOW, Live, LiveSide, Placed
from sdcd.tracking.plan import Plan

_SAMPLES = 6  # of the pairs, on which a review tests its moves
_FADING = 0.8  # by which each snapshot back counts less towards an id
_CERTAIN, _QUIET = 0.998, 1.2
_LEAST_CLAIM = 0.2  # of both a community's states and an id's
OVERRULES = 0.9  # the confidence from which a review corrects a node. The filter remembers more.


class Reviewed(NamedTuple):
    """One side's result. Labels are as in `Beliefs`, and nodes by their place in the tracker."""

    beliefs: Beliefs
    states: StateLabels  # of the window, by lives, with snapshots from 0
    labels: np.ndarray  # of each life
    changes: Changes  # among the lives
    before: np.ndarray  # each state's id by the earlier hindsight, or -1


def review(
    live: Live, tracker: Any, filtered: list[Beliefs] | None, rng: np.random.Generator
) -> tuple[list[Reviewed], Answer]:
    """Fit the window. What we believed so far is one start, and stands unless clearly beaten."""
    plan, places = plan_latest(live, tracker, WINDOW)
    layout = Layout.of(plan)
    given, n_rows = layout.given, plan.network.rows.size
    earlier = []
    for number, (side, own) in enumerate(zip(live.sides, places, strict=True)):
        is_own = given.side == number
        nodes = own[plan.network.side(number > 0).kept][given.node[is_own] - number * n_rows]
        now = None if filtered is None else filtered[number]
        earlier.append(_believed(side, nodes, given.snapshot[is_own], len(given.clock), now))
    starts = []
    if filtered is not None and not live.learned["paired"]:
        starts.append(compact(layout.gather(earlier[0]) + 1))
    # A window is too short to see every visitor return, so an earlier finding of visits holds.
    is_visited = len(live.counts) < live.learned.get("visits_until", 0)
    terms = layout.terms._replace(stickiness=live.learned["stickiness"] if is_visited else 1.0)
    found = answer(firm(plan), terms, rng, *starts)

    loose = _loose_labels(plan, layout, found)
    sides = []
    for number, states in enumerate(lasting_sides(plan, layout, found)):
        side, is_own = live.sides[number], given.side == number
        others = () if is_calm(found) else inferred_again(found.fit, _SAMPLES, KEPT**2, rng)
        changes = _changes(states, (layout.spread(x, -1)[is_own] for x in others))
        changes.moves["node"] = places[number][changes.moves["node"]]
        states = replace(states, node=places[number][states.node])
        labels = _identified(states, earlier[number], len(side.communities))
        is_now = states.snapshot == len(given.clock) - 1
        beliefs = _beliefs(states, labels, is_now, *(x[is_own] for x in loose))
        if filtered is not None:
            beliefs = _with_filter(beliefs, filtered[number])
        sides.append(Reviewed(beliefs, states, labels, changes, earlier[number]))
    return sides, found


def is_calm(found: Answer) -> bool:
    """Tell whether the labels are near certain, on edges that are as noisy as the model says."""
    return bool(
        found.confidence.mean() > _CERTAIN and max(found.learned["noise"].values()) < _QUIET
    )


def _changes(states: StateLabels, others: Iterable[np.ndarray]) -> Changes:
    """Read the changes. A move is only as sure as the other labels of the states show it."""
    changes = find_changes(states, least=0.2)
    if len(changes.moves):
        changes.moves["confidence"] *= share_showing(changes.moves, states, others)
    return changes


def _believed(
    side: LiveSide, nodes: np.ndarray, snapshots: np.ndarray, count: int, now: Beliefs | None
) -> np.ndarray:
    """Return the states' labels by hindsight and, in the newest snapshot, by the filter."""
    memory = side.memory
    own = np.unique(nodes[snapshots == count - 1])
    newest = Placed(own, np.where(memory.shares[own, 0] > 0, memory.ids[own, 0], -1))
    if now is not None:
        newest = Placed(now.nodes, now.labels[:, 0])
    pieces = [*side.hindsight, newest][-count:]
    keys = np.concatenate([piece.nodes * count + t for t, piece in enumerate(pieces)])
    ids, order = np.concatenate([*(piece.ids for piece in pieces), [-1]]), np.argsort(keys)
    places = np.append(order, -1)[np.searchsorted(keys, nodes * count + snapshots, sorter=order)]
    is_found = np.append(keys, -1)[places] == nodes * count + snapshots
    return np.where(is_found & (ids[places] != side.background), ids[places], -1)


def _identified(states: StateLabels, before: np.ndarray, n_ids: int) -> np.ndarray:
    """Give each life the id that it overlaps most, above all of late, or else a new label."""
    labels = n_ids + np.arange(states.label.max() + 1)
    weights = _FADING ** (states.snapshot.max() - states.snapshot)
    is_known = (before >= 0) & (before < n_ids) & (states.label != states.background)
    if is_known.any():
        pairs = states.label[is_known], before[is_known]
        overlaps = sparse.csr_array((weights[is_known], pairs)).tocoo()
        of_life, of_id = (np.bincount(x, weights[is_known]) for x in pairs)
        least = _LEAST_CLAIM * np.maximum(of_life[overlaps.row], of_id[overlaps.col])
        is_claim = overlaps.data >= least
        ids, lives = best_matching(
            *(x[is_claim] for x in (overlaps.col, overlaps.row, overlaps.data))
        )
        labels[lives] = ids
    if states.background >= 0:
        labels[states.background] = -1
    return labels


def _loose_labels(plan: Plan, layout: Layout, found: Answer) -> tuple[np.ndarray, ...]:
    """Return the model's labels, those to show at a low stickiness, and the latter's confidence."""
    shown, sure = found.labels, found.confidence
    if plan.stickiness < 1 and np.mean(found.labels == found.fit.labels) > OVERRULES:
        shown, sure = shown_labels(plan, found.fit)
    return layout.spread(found.labels, -1), layout.spread(shown, -1), layout.spread(sure, 0)


def _beliefs(
    states: StateLabels,
    labels: np.ndarray,
    is_now: np.ndarray,
    model: np.ndarray,
    loose: np.ndarray,
    sure: np.ndarray,
) -> Beliefs:
    assert states.confidence is not None
    own = labels[states.label[is_now]]
    of_model = np.full(max(model.max(), loose.max()) + 2, -1)
    of_model[model[is_now]] = own
    shown = np.where((own >= 0) & (of_model[loose[is_now]] >= 0), of_model[loose[is_now]], own)
    shares = states.confidence[is_now, None]
    return Beliefs(states.node[is_now], own[:, None], shares.clip(1e-3), shown, sure[is_now])


def _with_filter(reviewed: Beliefs, filtered: Beliefs) -> Beliefs:
    """Keep the filter's beliefs where the review is unsure, if their community is still there."""
    order = np.argsort(filtered.nodes)
    own = order[np.searchsorted(filtered.nodes, reviewed.nodes, sorter=order)]
    filtered = Beliefs(*(x[own] for x in filtered))
    ids = np.unique(reviewed.labels[reviewed.labels >= 0])
    stands = (reviewed.shares[:, 0] < OVERRULES) & (reviewed.shown >= 0)
    stands &= np.isin(filtered.labels[:, 0], ids) & np.isin(filtered.shown, ids)
    labels, shares = reviewed.labels.copy(), reviewed.shares.copy()
    labels[stands], shares[stands] = filtered.labels[stands, :1], filtered.shares[stands, :1]
    shown = np.where(stands, filtered.shown, reviewed.shown)
    confidence = np.where(stands, filtered.confidence, reviewed.confidence)
    return Beliefs(reviewed.nodes, labels, shares, shown, confidence)
