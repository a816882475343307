"""Turn a side's communities into what the user sees: lasting ids, over all nodes."""

from dataclasses import replace

import numpy as np

from sdcd.network.working import Side
from sdcd.tracking.identities import lasting_ids
from sdcd.tracking.isolated import label_isolated
from sdcd.tracking.plan import Communities, Embedding, Plan


def finish(found: Communities, plan: Plan, columns: bool) -> Communities:
    """Match ids along time, label present nodes that have none, and bring back edgeless nodes."""
    side = plan.network.side(columns)
    counts = [plan.largest_k] * len(found.labels) if plan.counts is None else plan.counts
    limits = np.array([plan.side_k(k, columns) for k in counts])
    labels, memberships = lasting_ids(found.labels), found.memberships
    if memberships is not None:
        memberships = _by_id(memberships, found.labels, labels)
    label_isolated(labels, memberships, side.present, plan.network.times, limits)

    confidence = found.confidence
    return Communities(
        side.restore(labels, -1),
        None if found.embedding is None else over_all_nodes(found.embedding, side),
        None if memberships is None else side.restore(memberships, 0),
        None
        if confidence is None
        else side.restore(np.where(labels < 0, np.nan, confidence), np.nan),
    )


def over_all_nodes(embedding: Embedding, side: Side) -> Embedding:
    """Give rows of zeros to the nodes that never have an edge."""
    geodesic = embedding.geodesic
    if geodesic is not None:
        geodesic = replace(geodesic, frame=side.restore(geodesic.frame[None], 0)[0])
    return Embedding(side.restore(embedding.bases, 0), side.restore(embedding.placed, 0), geodesic)


def _by_id(memberships: np.ndarray, labels: np.ndarray, ids: np.ndarray) -> np.ndarray:
    """Move each cluster's column to its id. A cluster that leads for no node has none."""
    moved = np.zeros((*labels.shape, ids.max() + 1), dtype=memberships.dtype)
    for t in range(len(labels)):
        clusters, members = np.unique(labels[t], return_index=True)
        moved[t][:, ids[t, members[clusters >= 0]]] = memberships[t][:, clusters[clusters >= 0]]
    totals = moved.sum(axis=2, keepdims=True)
    return moved / np.where(totals > 0, totals, 1)
