"""Ids that mean the same community in every subject."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist

from sdcd.history.record import History, TableHistory
from sdcd.tracker import CommunityTracker

_FARTHEST = 0.5  # two groups of one size at this cosine distance share half their members
_NEVER = 1e12  # a distance that no averaging brings below that


def share_ids(trackers: Sequence[CommunityTracker]) -> None:
    """Renumber fresh fits in place. The communities that most subjects have come first.

    A community is the vector of the time that each node spends in it. Average linkage joins those
    that are alike, but never two of one subject.
    """
    profiles = pd.concat(dict(enumerate(map(_profiles, trackers)))).fillna(0)
    subject, former = (profiles.index.get_level_values(level).to_numpy() for level in (0, 1))
    clusters = np.zeros(len(profiles), int)
    if len(profiles) > 1:
        distances = pdist(profiles, "cosine").clip(0)
        distances[pdist(subject[:, None]) == 0] = _NEVER
        clusters = fcluster(linkage(distances, "average"), _FARTHEST, "distance")
    clusters = pd.factorize(clusters)[0]
    shared = np.argsort(np.argsort(-np.bincount(clusters), kind="stable"))[clusters]
    for at, tracker in enumerate(trackers):
        # What has no profile is the background, which takes the next id in all subjects.
        ids = np.full(tracker._history(0).states.label.max() + 1, shared.max() + 1, np.int32)
        ids[former[subject == at]] = shared[subject == at]
        _renumber(tracker, ids)


def _profiles(tracker: CommunityTracker) -> pd.DataFrame:
    states = tracker._history(0).states.placed
    counts = pd.crosstab(states.label, states.node)
    names = pd.Index(tracker.nodes_, dtype=object, tupleize_cols=False)
    return counts.set_axis(names[counts.columns], axis=1)


def _renumber(tracker: CommunityTracker, ids: np.ndarray) -> None:
    history, ids = tracker._history(0), np.append(ids, -1)  # so that -1 stays -1
    if isinstance(history, TableHistory):
        tracker.labels_ = ids[tracker.labels_]
        history = TableHistory(tracker.labels_, *history._tables[1:], history.least)
        if (shares := tracker.memberships_) is not None:
            tracker.memberships_ = np.zeros((*shares.shape[:2], ids.max() + 1), shares.dtype)
            tracker.memberships_[..., ids[:-1]] = shares
    else:
        states, background = history.states, int(ids[history.background])
        history = History(replace(states, label=ids[states.label], background=background))
        tracker._rosters = [replace(tracker._rosters[0], history=history), *tracker._rosters[1:]]
    tracker._histories = [history, *tracker._histories[1:]]
