"""Ids that last through a new fit."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sdcd.history.labels import StateLabels
from sdcd.history.matching import match_by_overlap
from sdcd.history.record import History
from sdcd.history.table import Members
from sdcd.network.positions import is_among


def keep_ids(refitted: Any, earlier: Any) -> None:
    """Renumber a fresh fit in place, so that communities that are the same keep the earlier ids.

    Nodes are matched by name, and snapshots by time. Other communities get ids not used before.
    No table of the fit may have been used yet.
    """
    times = pd.Index(earlier.times_).get_indexer(refitted.times_)
    for side, roster in enumerate(refitted._rosters):
        nodes, old_nodes = (x.column_nodes_ if side else x.nodes_ for x in (refitted, earlier))
        places = pd.Index(old_nodes, dtype=object).get_indexer(nodes)
        states, background = roster.history.states, earlier._history(side).background
        before, n_used = _earlier_ids(states, times, places, earlier._members(side))
        ids = _matched(states, before, background, n_used)
        own_background = ids[states.background] if states.background >= 0 else -1
        states = replace(states, label=ids[states.label], background=int(own_background))
        refitted._histories[side] = History(states)
        refitted._rosters[side] = replace(roster, history=refitted._histories[side])


def _earlier_ids(
    states: StateLabels, times: np.ndarray, places: np.ndarray, earlier: Iterable[Members]
) -> tuple[np.ndarray, int]:
    """Return each state's earlier id or -1, and how many ids were used.

    ``times`` and ``places`` are the earlier positions of our snapshots and nodes, or -1.
    """
    states_at = dict(zip(times.tolist(), states.by_snapshot(len(times)), strict=True))
    before, n_used = np.full(len(states), -1), 0
    for t, members in enumerate(earlier):
        n_used = max(n_used, int(members.labels.max(initial=-1)) + 1)
        if t in states_at:
            nodes = places[states.node[states_at[t]]]
            is_found = is_among(nodes, members.nodes)
            found = np.searchsorted(members.nodes, nodes[is_found])
            before[states_at[t][is_found]] = members.labels[found]
    return before, n_used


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
