"""Turn a side's communities into what the user sees: lasting ids, over all nodes."""

from dataclasses import replace

import numpy as np

from sdcd.tracking.identities import lasting_ids
from sdcd.tracking.plan import Communities, Embedding
from sdcd.working import Side


def finish(found: Communities, side: Side, times: np.ndarray) -> Communities:
    """Match ids along time, label present nodes that have none, and bring back edgeless nodes."""
    labels, memberships = lasting_ids(found.labels), found.memberships
    if memberships is not None:
        memberships = _by_id(memberships, found.labels, labels)
    snapshot, node = np.nonzero(side.present & (labels < 0))
    if len(node):
        source = nearest_snapshot(labels >= 0, times)[snapshot, node]
        labels[snapshot, node] = labels[source, node]
        if memberships is not None:
            memberships[snapshot, node] = memberships[source, node]

    geodesic = found.embedding.geodesic
    if geodesic is not None:
        geodesic = replace(geodesic, frame=side.restore(geodesic.frame[None], 0)[0])
    confidence = found.confidence
    return Communities(
        side.restore(labels, -1),
        Embedding(side.restore(found.embedding.bases, 0), side.restore(labels >= 0, 0), geodesic),
        None if memberships is None else side.restore(memberships, 0),
        None
        if confidence is None
        else side.restore(np.where(labels < 0, np.nan, confidence), np.nan),
    )


def nearest_snapshot(known: np.ndarray, times: np.ndarray) -> np.ndarray:
    """For a (T, n) mask with a True in each column, return the row of the nearest one."""
    steps = np.arange(len(known))[:, None]
    before = np.maximum.accumulate(np.where(known, steps, -1), axis=0)
    after = np.minimum.accumulate(np.where(known, steps, len(known))[::-1], axis=0)[::-1]
    padded = np.append(times, np.inf)  # indices -1 and T both mean that there is none
    now = times[:, None]
    return np.where(np.abs(padded[before] - now) <= padded[after] - now, before, after)


def _by_id(memberships: np.ndarray, labels: np.ndarray, ids: np.ndarray) -> np.ndarray:
    """Move each cluster's column to its id. A cluster that leads for no node has none."""
    moved = np.zeros((*labels.shape, ids.max() + 1), dtype=memberships.dtype)
    for t in range(len(labels)):
        clusters, members = np.unique(labels[t], return_index=True)
        moved[t][:, ids[t, members[clusters >= 0]]] = memberships[t][:, clusters[clusters >= 0]]
    totals = moved.sum(axis=2, keepdims=True)
    return moved / np.where(totals > 0, totals, 1)
