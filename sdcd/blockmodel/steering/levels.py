"""The coarser and the finer partitions that the edges support, nested with the tracked one.

Each is found by the model's own question, asked of part of the edges. Those between communities
may show groups of communities, and those within one may show its parts.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdcd.blockmodel.inference.weights import edge_dispersion
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.model.derived import pieces, with_entries
from sdcd.blockmodel.model.score import Terms
from sdcd.blockmodel.model.states import States, compact
from sdcd.blockmodel.search.driver import Search
from sdcd.blockmodel.search.prune import pruned
from sdcd.blockmodel.steering.grouping import group_communities
from sdcd.compiled import interruptible
from sdcd.history.labels import StateLabels
from sdcd.history.lives import with_lasting_ids
from sdcd.tracking.plan import Plan

MOST_LEVELS = 4
_DIVIDED = 0.2  # the share of the states whose community must have parts, for a finer level


class Levels(NamedTuple):
    """For each coarser level, coarse to fine, the group of each tracked id; and any finer level."""

    coarser: list[np.ndarray]
    finer: StateLabels | None


@interruptible()
def find_levels(plan: Plan, sides: list[StateLabels], rng: np.random.Generator) -> Levels:
    """Find the levels of the rows, given each side's tracked states."""
    layout, rows = Layout.of(replace(plan, counts=None)), sides[0]
    given = _tracked_ids(plan, layout.given, sides)
    states, ids = layout.terms.states, layout.gather(given)
    parts = _parts(layout.terms, ids, rng)
    finer = None
    if parts is not None:
        is_row = layout.given.side == 0
        # A state that the model leaves out goes with its community's largest part.
        largest = sparse.csr_array((np.ones(len(ids)), (ids + 1, parts + 1))).argmax(axis=1)
        parts, own = layout.spread(parts, -1)[is_row], given[is_row]
        is_stray = layout.spread(ids, -1)[is_row] != own
        parts[is_stray] = np.ravel(largest).take(own[is_stray] + 1, mode="clip") - 1
        nodes = np.flatnonzero(plan.network.rows.kept)[layout.given.node[is_row]]
        labels = StateLabels(nodes, layout.given.snapshot[is_row], np.where(own < 0, -1, parts))
        finer = with_lasting_ids(labels)

    coarser: list[np.ndarray] = []
    groups = np.arange(rows.label.max() + 1)
    while len(coarser) < MOST_LEVELS - 1 - (finer is not None):
        joined = group_communities(states, np.where(ids < 0, -1, groups[ids]), len(groups), rng)
        if joined is None:
            break
        groups = joined[groups]
        coarser.insert(0, groups)
    return Levels(coarser, finer)


def _tracked_ids(plan: Plan, given: States, sides: list[StateLabels]) -> np.ndarray:
    """Return each state's id, or -1. Columns go by the rows' community that they meet most."""
    ids = np.full(len(given), -1)
    for number, side in enumerate(sides):
        is_own, kept = given.side == number, np.flatnonzero(plan.network.side(number > 0).kept)
        nodes = kept[given.node[is_own] - number * plan.network.rows.size]
        ids[is_own] = side.placed.at(nodes, given.snapshot[is_own])
    if len(sides) > 1:
        edges = given.channel(0).tocoo()
        ties = sparse.csr_array((edges.data, (ids[edges.col] + 1, ids[edges.row] + 1)))
        is_column = (given.side == 1) & (ids >= 0)
        ids[is_column] = np.ravel(ties.argmax(axis=1)).take(ids[is_column] + 1, mode="clip") - 1
    return ids


def _parts(terms: Terms, ids: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
    """Search each community's own edges, and label the states by its parts."""
    states = terms.states
    sources = states.by_entry(ids)
    is_inside = (sources == ids[states.indices]) & (sources >= 0)
    if not is_inside.any():
        return None
    inner, placed = with_entries(states, is_inside)
    parts, n_divided, n_parts = ids.copy(), 0, int(ids.max()) + 1
    for own, kept in pieces(inner, ids[placed]):
        fit = Search(Terms(own, 1 / edge_dispersion(own)), rng).run()
        if not np.ptp(fit.labels) or not np.ptp(labels := compact(pruned(fit))):
            continue
        members = np.flatnonzero(ids == ids[placed[kept[0]]])
        # A member without an edge inside takes the part of its nearest state that has one.
        nearest = np.searchsorted(placed[kept], members).clip(0, len(kept) - 1)
        is_other = states.node[placed[kept[nearest]]] != states.node[members]
        nearest[is_other] = np.maximum(nearest[is_other] - 1, 0)
        is_other = states.node[placed[kept[nearest]]] != states.node[members]
        parts[members] = n_parts + np.where(is_other, np.bincount(labels).argmax(), labels[nearest])
        n_parts += int(labels.max()) + 1
        n_divided += len(members)
    return parts if n_divided > _DIVIDED * len(ids) else None
