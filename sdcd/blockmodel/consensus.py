"""One lasting community for each node."""

from dataclasses import replace

import numpy as np

from sdcd.blockmodel.track import track_auto
from sdcd.network.working import Side
from sdcd.tracking.identities import best_matching
from sdcd.tracking.plan import Plan


def consensus(plan: Plan, tracked: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Fit the model with no moves, and number its communities by the (T, d) ids that they match.

    If no node moves and the rates are steady, the sum of the snapshots holds all the evidence.
    """
    network = plan.network
    rows, columns = (
        Side(x.kept, *np.ones((2, 1, x.size), bool)) for x in (network.rows, network.columns)
    )
    summed = replace(
        network, views=[network.pooled_views], times=np.zeros(1), rows=rows, columns=columns
    )
    counts = None if plan.counts is None else plan.counts.max(keepdims=True)
    found = track_auto(replace(plan, network=summed, counts=counts), rng)[0][0]
    labels, n_ids = rows.restore(found.labels, -1)[0].astype(np.intp), int(tracked.max()) + 1
    keys, overlaps = np.unique(
        (labels * n_ids + tracked)[(labels >= 0) & (tracked >= 0)], return_counts=True
    )
    own, ids = best_matching(keys // n_ids, keys % n_ids, overlaps)
    names = np.full(labels.max() + 2, -1)
    names[own] = ids
    unmatched = np.setdiff1d(labels[labels >= 0], own)
    names[unmatched] = n_ids + np.arange(len(unmatched))
    return names[labels]
