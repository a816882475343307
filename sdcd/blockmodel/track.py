"""``smoothing="auto"``, from a plan to communities."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import numpy as np

from sdcd.blockmodel.answer import answer
from sdcd.blockmodel.layout import Layout
from sdcd.history.labels import StateLabels
from sdcd.history.succession import with_lasting_ids
from sdcd.memory import room_for
from sdcd.network.working import count_entries
from sdcd.tracking.heldout import track_by_held_out
from sdcd.tracking.plan import Communities, Followed, Plan

# The least that a fit and its refits need beside the network. Very many communities take more.
_BYTES_PER_ENTRY, _BYTES_PER_STATE = 20, 180


def track_auto(
    plan: Plan, rng: np.random.Generator
) -> tuple[Sequence[Communities | Followed], dict[str, Any]]:
    """Return the rows' communities and, for a coclustering, the columns'; and `Answer.learned`."""
    if plan.method.overlapping and plan.counts is not None:
        return [track_by_held_out(plan, rng)], {}
    with _room_for_tracking(plan):
        layout = Layout.of(plan)
    found = answer(plan, layout.terms, rng)
    sides, clock = lasting_sides(plan, layout, found.labels, found.confidence), layout.given.clock
    if plan.method.overlapping:
        counts = np.bincount(sides[0].placed.cells.snapshot, minlength=len(clock)).clip(1)
        return [track_by_held_out(replace(plan, counts=counts), rng)], {}
    learned = found.learned | {"rate": found.learned["rate"] / layout.step}
    return [Followed(side, clock, learned["rate"], found.is_doubtful) for side in sides], learned


def _room_for_tracking(plan: Plan) -> AbstractContextManager[None]:
    network, sides = plan.network, (plan.network.rows, plan.network.columns)[: len(plan.sides)]
    directions = 2 if len(sides) > 1 or network.source.is_directed else 1  # `States` holds both
    n_entries = directions * count_entries([snapshot.views for snapshot in network.unscaled])
    n_states = sum(int(mask.sum()) for side in sides for mask in side.is_linked)
    n_bytes = n_entries * _BYTES_PER_ENTRY + n_states * _BYTES_PER_STATE
    return room_for("Tracking", n_bytes, "use longer windows, or keep fewer edges")


def lasting_sides(
    plan: Plan, layout: Layout, fitted: np.ndarray, sure: np.ndarray
) -> list[StateLabels]:
    """Give an id to each life of a label, on each side, and the next one to the background.

    Nodes are numbered as in the user's network.
    """
    given = layout.given
    labels = layout.spread(fitted, -1)
    confidence = layout.spread(sure.astype(np.float32), 0) * (labels >= 0)
    known = layout.terms.known
    of_groups = [] if known is None else fitted[known[layout.terms.states.node] >= 0]
    states = StateLabels(given.places_in(plan.network), given.snapshot, labels, confidence)
    sides = [states.subset(given.side == x) for x in (0, 1)] if given.n_sides > 1 else [states]
    return [replace(with_lasting_ids(side, of_groups), step=layout.step) for side in sides]
