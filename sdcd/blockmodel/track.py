"""``smoothing="auto"``, from a plan to communities."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sdcd.blockmodel.answer import answer
from sdcd.blockmodel.layout import Layout
from sdcd.history.labels import StateLabels
from sdcd.history.succession import with_lasting_ids
from sdcd.tracking.heldout import track_by_held_out
from sdcd.tracking.plan import Communities, Followed, Plan


def track_auto(
    plan: Plan, rng: np.random.Generator
) -> tuple[Sequence[Communities | Followed], dict[str, Any]]:
    """Return the rows' communities and, for a coclustering, the columns'; and `Answer.learned`."""
    if plan.method.overlapping and plan.counts is not None:
        return [track_by_held_out(plan, rng)], {}
    layout = Layout.of(plan)
    found = answer(plan, layout.terms, rng)
    sides, clock = lasting_sides(plan, layout, found.labels, found.confidence), layout.given.clock
    if plan.method.overlapping:
        counts = np.bincount(sides[0].placed.cells.snapshot, minlength=len(clock)).clip(1)
        return [track_by_held_out(replace(plan, counts=counts), rng)], {}
    learned = found.learned | {"rate": found.learned["rate"] / layout.step}
    return [Followed(side, clock, learned["rate"], found.is_doubtful) for side in sides], learned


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
