"""Turn a side's communities into what the user sees: lasting ids, over all nodes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sdcd.history.labels import StateLabels
from sdcd.history.linking import lasting_ids
from sdcd.history.record import History, TableHistory
from sdcd.history.table import to_table
from sdcd.network.working import Side
from sdcd.tracking.plan import Communities, Embedding, Followed, Plan


class Finished(NamedTuple):
    """One side's result, with a column for each of the network's nodes."""

    history: History
    labels: np.ndarray
    confidence: np.ndarray | None = None
    embedding: Embedding | None = None
    memberships: np.ndarray | None = None


def finish(found: Communities | Followed, plan: Plan, columns: bool) -> Finished:
    """Give lasting ids, label present nodes that have none, and bring back edgeless nodes."""
    side, n_snapshots = plan.network.side(columns), len(plan.network.times)
    counts = [plan.largest_k] * n_snapshots if plan.counts is None else plan.counts
    limits = np.array([plan.side_k(k, columns) for k in counts])
    if isinstance(found, Communities):
        return _of_snapshots(found, side, limits, plan.network.times)
    history, present = History(found.states), side.restore(side.present, False)
    labels, confidence = to_table(history, present, limits, found.clock, found.rate)
    if plan.known is not None and not columns:
        _keep_in_groups(labels, history.states, plan.known)
    return Finished(history, labels, confidence)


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
        labels = to_table(TableHistory(placed), side.present, limits, times).labels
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


def _keep_in_groups(labels: np.ndarray, states: StateLabels, known: np.ndarray) -> None:
    """Put known nodes, in place, in their group's community even where they have no edge."""
    nodes = np.intersect1d(np.flatnonzero(known >= 0), states.node)
    homes = states.label[np.searchsorted(states.node, nodes)]
    labels[:, nodes] = np.where(labels[:, nodes] >= 0, homes, -1)
