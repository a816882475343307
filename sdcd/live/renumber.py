"""Ids that last through a new fit."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sdcd.history.labels import StateLabels
from sdcd.history.matching import match_by_overlap
from sdcd.history.record import History


def keep_ids(refitted: Any, earlier: Any) -> None:
    """Renumber a fresh fit in place, so that communities that are the same keep the earlier ids.

    Nodes are matched by name, and snapshots by time. Other communities get ids not used before.
    """
    times = pd.Index(earlier.times_).get_indexer(refitted.times_)
    for side, history in enumerate(refitted._histories):
        (labels, nodes, _), (old, old_nodes, _) = refitted._tables(side), earlier._tables(side)
        places = pd.Index(old_nodes, dtype=object).get_indexer(nodes)
        states, background = history.states, earlier._history(side).background
        t, node = times[states.snapshot], places[states.node]
        before = np.where((t >= 0) & (node >= 0), old[t, node], -1)
        ids = _matched(states, before, background, int(old.max()) + 1)
        labels[labels >= 0] = ids[labels[labels >= 0]]
        own_background = ids[states.background] if states.background >= 0 else -1
        states = replace(states, label=ids[states.label], background=int(own_background))
        refitted._histories[side] = History(states)


def _matched(states: StateLabels, before: np.ndarray, background: int, n_used: int) -> np.ndarray:
    """Return the new id of each of ours, given the states' earlier ids."""
    ids = np.full(states.label.max() + 1, -1, np.int32)
    both = (before >= 0) & (before != background) & (states.label != states.background)
    if both.any():
        ours, theirs = match_by_overlap(states.label[both], before[both])
        ids[ours] = theirs
    if states.background >= 0:
        ids[states.background] = background
    ids[ids < 0] = n_used + np.arange(np.count_nonzero(ids < 0))
    return ids
