"""Ids that last through a new fit."""

from typing import Any

import numpy as np
import pandas as pd

from sdcd.tracking.identities import match_by_overlap


def keep_ids(refitted: Any, earlier: Any) -> None:
    """Renumber a fresh fit in place, so that communities that are the same keep the earlier ids.

    Nodes are matched by name, and snapshots by time. Other communities get ids not used before.
    """
    _, now, then = np.intersect1d(refitted.times_, earlier.times_, return_indices=True)
    for side in ("", "column_"):
        labels, old = (getattr(tracker, f"{side}labels_") for tracker in (refitted, earlier))
        if labels is None or old is None:
            continue
        nodes, old_nodes = (getattr(tracker, f"{side}nodes_") for tracker in (refitted, earlier))
        places = pd.Index(old_nodes, dtype=object).get_indexer(nodes)
        ours, theirs = labels[now][:, places >= 0], old[then][:, places[places >= 0]]
        both = (ours >= 0) & (theirs >= 0)
        ids = np.full(labels.max() + 1, -1)
        if both.any():
            matched, kept = match_by_overlap(ours[both], theirs[both])
            ids[matched] = kept
        ids[ids < 0] = old.max() + 1 + np.arange(np.count_nonzero(ids < 0))
        labels[labels >= 0] = ids[labels[labels >= 0]]
