"""Turn a side's communities into what the user sees: lasting ids, over all nodes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sdcd.history.labels import StateLabels
from sdcd.history.linking import lasting_ids
from sdcd.history.record import History, TableHistory
from sdcd.history.table import Members, filled_table, with_idle_nodes
from sdcd.network.presence import Presence
from sdcd.network.working import Side
from sdcd.tracking.plan import Communities, Embedding, Followed, Plan


class Finished(NamedTuple):
    """One side's result from one of the paper's smoothings, with a column for each node."""

    history: History
    labels: np.ndarray
    embedding: Embedding | None = None
    memberships: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Roster:
    """One side's result from the block model. It yields each snapshot's members on demand."""

    history: History
    presence: Presence
    limits: np.ndarray  # the most communities in each snapshot
    clock: np.ndarray
    rate: float
    known: np.ndarray | None

    def __iter__(self) -> Iterator[Members]:
        members = with_idle_nodes(self.history, self.presence, self.limits, self.clock, self.rate)
        if self.known is None:
            return members
        return _kept_in_groups(members, self.history.states, self.known)


def finish(found: Communities | Followed, plan: Plan, columns: bool) -> Finished | Roster:
    """Give lasting ids, label present nodes that have none, and bring back edgeless nodes."""
    side, n_snapshots = plan.network.side(columns), len(plan.network.times)
    counts = [plan.largest_k] * n_snapshots if plan.counts is None else plan.counts
    limits = np.array([plan.side_k(k, columns) for k in counts])
    if isinstance(found, Communities):
        return _of_snapshots(found, side, limits, plan.network.times)
    known = None if columns else plan.known
    return Roster(History(found.states), side.presence, limits, found.clock, found.rate, known)


def over_all_nodes(embedding: Embedding, side: Side) -> Embedding:
    """Give rows of zeros to the nodes that never have an edge."""
    geodesic = embedding.geodesic
    if geodesic is not None:
        geodesic = replace(geodesic, frame=side.restore(geodesic.frame[None], 0)[0])
    return Embedding(side.restore(embedding.bases, 0), side.restore(embedding.placed, 0), geodesic)


def _of_snapshots(
    found: Communities, side: Side, limits: np.ndarray, times: np.ndarray
) -> Finished:
    """Finish communities that were numbered afresh in each snapshot."""
    placed = labels = lasting_ids(found.labels)
    memberships = found.memberships
    if memberships is not None:
        memberships = _by_id(memberships, found.labels, placed)
    if (side.present & (placed < 0)).any():
        labels = filled_table(TableHistory(placed), side.present, limits, times)
        if memberships is not None:
            _share_while_idle(memberships, placed, labels)
    labels = side.restore(labels, -1)
    return Finished(
        TableHistory(labels, has_edge=side.restore(side.has_edge, False)),
        labels,
        embedding=None if found.embedding is None else over_all_nodes(found.embedding, side),
        memberships=None if memberships is None else side.restore(memberships, 0),
    )


def _by_id(memberships: np.ndarray, labels: np.ndarray, ids: np.ndarray) -> np.ndarray:
    """Move each cluster's column to its id. A cluster that leads for no node has none."""
    moved = np.zeros((*labels.shape, ids.max() + 1), dtype=memberships.dtype)
    for t in range(len(labels)):
        clusters, members = np.unique(labels[t], return_index=True)
        moved[t][:, ids[t, members[clusters >= 0]]] = memberships[t][:, clusters[clusters >= 0]]
    totals = moved.sum(axis=2, keepdims=True)
    return moved / np.where(totals > 0, totals, 1)


def _share_while_idle(memberships: np.ndarray, placed: np.ndarray, labels: np.ndarray) -> None:
    """Let an idle node keep its last shares, in place. Those of absent ids go to its label."""
    source = (placed >= 0).argmax(axis=0)
    for t in range(len(labels)):
        source[placed[t] >= 0] = t
        nodes = np.flatnonzero((labels[t] >= 0) & (placed[t] < 0))
        shares = memberships[source[nodes], nodes]
        shares[:, ~np.isin(np.arange(shares.shape[1]), labels[t])] = 0
        shares[labels[t, nodes] != placed[source[nodes], nodes]] = 0
        shares[np.arange(len(nodes)), labels[t, nodes]] += 1 - shares.sum(axis=1)
        memberships[t, nodes] = shares


def _kept_in_groups(
    members: Iterator[Members], states: StateLabels, known: np.ndarray
) -> Iterator[Members]:
    """Put known nodes in their group's community even where they have no edge."""
    nodes, homes = np.intersect1d(np.flatnonzero(known >= 0), states.node), np.full(len(known), -1)
    homes[nodes] = states.label[np.searchsorted(states.node, nodes)]
    for own in members:
        yield own._replace(labels=np.where(homes[own.nodes] >= 0, homes[own.nodes], own.labels))
