"""Fit the latest snapshots, with the last answer as one of the starts."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sdcd.blockmodel.answer import answer
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.model.states import compact
from sdcd.blockmodel.track import lasting_sides
from sdcd.history.labels import StateLabels
from sdcd.live.stream import WINDOW, Live
from sdcd.parameters import make_plan


class Window(NamedTuple):
    """A fit, by side. Nodes and snapshots are numbered as in the whole stream."""

    lives: list[StateLabels]
    answers: list[StateLabels]  # the model's own labels of the same states
    rate: float
    has_any_count: bool  # whether the user has left the number of communities open


def fit_window(live: Live, tracker: Any) -> Window:
    """Fit the window that ends with the newest snapshot."""
    network, places = live.history.latest(WINDOW)
    first = len(live.history.times) - len(network)
    known = None if live.known is None else live.groups_of(places[0])
    plan = make_plan(tracker, network, known, lenient=True)
    if len(plan.sides) != len(live.sides):
        raise ValueError("the method has changed between one set of nodes and two; call fit again")
    layout = Layout.of(plan)
    given = layout.given
    states = StateLabels(given.places_in(plan.network), first + given.snapshot, given.side)
    sides = [states.subset(given.side == side) for side in plan.sides]
    sides = [replace(side, node=places[-x][side.node]) for x, side in enumerate(sides)]

    start = compact(layout.gather(_start(live, sides))) if len(live.sides[0].answer) else None
    # With one seed for all updates, the search decides alike where the edges are alike.
    fitted = answer(plan, layout.terms, np.random.default_rng(live.seed), start)
    labels = layout.spread(fitted.labels, -1)
    lasting = lasting_sides(plan, layout, fitted.labels, fitted.confidence)
    return Window(
        lives=[
            replace(lives, node=side.node, snapshot=side.snapshot)
            for lives, side in zip(lasting, sides, strict=True)
        ],
        answers=[side.relabelled(labels[given.side == x]) for x, side in enumerate(sides)],
        rate=fitted.learned["rate"] / layout.step,
        has_any_count=plan.is_unbounded,
    )


def _start(live: Live, sides: list[StateLabels]) -> np.ndarray:
    """Label each state as the last answer did, then or last before. New nodes share a label."""
    starts = []
    for side, states in zip(live.sides, sides, strict=True):
        last, span = side.answer, max(len(live.history.times), live.n_fitted) + WINDOW
        keys, wanted = (x.node.astype(np.int64) * span + x.snapshot for x in (last, states))
        before = np.searchsorted(keys, wanted, side="right") - 1
        is_old = (before >= 0) & (last.node[before] == states.node)
        starts.append(np.where(is_old, last.label[before] + 2, 0))
    return np.concatenate(starts)
