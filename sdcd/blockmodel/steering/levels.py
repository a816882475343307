"""The coarser and the finer partitions that the edges support, nested with the tracked one.

The finer one has the parts that are significant but not clear. The coarser ones are the groups of
communities that the edges between them show.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdcd.blockmodel.hierarchy import divided, significant_parts
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.model.objective import Terms
from sdcd.blockmodel.search.driver import Partition
from sdcd.blockmodel.steering.grouping import group_communities
from sdcd.blockmodel.worth import ids_of_states
from sdcd.history.labels import StateLabels
from sdcd.history.succession import with_lasting_ids
from sdcd.tracking.plan import Plan

MOST_LEVELS = 4
_DIVIDED = 0.2  # the share of the states whose community must have parts, for a finer level


class Levels(NamedTuple):
    """For each coarser level, coarse to fine, the group of each tracked id; and any finer level."""

    coarser: list[np.ndarray]
    finer: StateLabels | None


def find_levels(plan: Plan, sides: list[StateLabels], rng: np.random.Generator) -> Levels:
    """Find the levels of the rows, given each side's tracked states."""
    layout, rows = Layout.of(replace(plan, counts=None)), sides[0]
    given = ids_of_states(plan.network, layout.given, sides)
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
        nodes = layout.given.places_in(plan.network)[is_row]
        labels = StateLabels(nodes, layout.given.snapshot[is_row], np.where(own < 0, -1, parts))
        finer = with_lasting_ids(labels)

    groups, coarser = np.arange(rows.label.max() + 1), list[np.ndarray]()
    while len(coarser) < MOST_LEVELS - 1 - (finer is not None):
        joined = group_communities(states, np.where(ids < 0, -1, groups[ids]), len(groups), rng)
        if joined is None:
            break
        groups = joined[groups]
        coarser.insert(0, groups)
    return Levels(coarser, finer)


def _parts(terms: Terms, ids: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
    """Label the states by the parts of their community that are significant, though not clear."""
    whole = Partition(ids, np.ones(len(ids)))
    parts = divided(terms._replace(known=None), whole, ids, significant_parts, rng)
    if parts is whole:
        return None
    n_parts = np.bincount(np.unique([ids, parts.labels], axis=1)[0] + 1)
    return parts.labels if np.mean(n_parts[ids + 1] > 1) > _DIVIDED else None
