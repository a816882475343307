"""Whether the changes of one history recur in other labellings of some of its states."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdcd.history.changes import Change, Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History

_SLACK = 2  # steps by which the same move may be dated otherwise


def with_support(history: History, others: Sequence[StateLabels], n_tried: int) -> Changes:
    """Scale each change's confidence by the share of the labellings, ours too, that show it.

    Of the ``n_tried`` others, those are given that have any state. They show a community's event
    if its members are a group on one side of it and not on the other, whatever their ids: the same
    groups may be told as a split or as two births. Its interval widens to the dates that they give,
    and one that gives a distant date counts half.
    """
    changes, labels = history.changes, history.states.placed
    others = [other.placed for other in others]
    theirs = [other.at(labels.node, labels.snapshot) for other in others]
    earliest, latest = changes.column("earliest"), changes.column("latest")
    votes, n_events = np.zeros(len(changes)), len(changes.of_communities)
    for at, event in enumerate(changes.of_communities):
        parts, dates = [_Part.of(labels, event, part) for part in event.parts], []
        for other, ids in zip(others, theirs, strict=True):
            for part in parts:
                if (date := part.date_in(other, ids[part.states], event)) is not None:
                    dates.append(date)
                    break
        earliest[at], latest[at] = min([event.earliest, *dates]), max([event.latest, *dates])
        # Two dates that are each within the slack of the truth are within twice that of each other.
        gaps = np.abs(dates - np.clip(dates, event.earliest, event.latest))
        votes[at] = np.where(gaps <= 2 * _SLACK * labels.step, 1, 0.5).sum()
    for ids in theirs:
        votes[n_events:] += _moves_recur(changes.moves, labels, ids)
    confidence = changes.column("confidence") * (1 + votes) / (1 + n_tried)
    return changes.with_columns(confidence=confidence, earliest=earliest, latest=latest)


def _moves_recur(moves: np.ndarray, labels: StateLabels, theirs: np.ndarray) -> np.ndarray:
    """Mark the moves near which their node changes label in ``theirs`` too, with -1 for none.

    Only the two stays that a move links count, and each must have a state there.
    """
    stays, span = labels.stays, int(labels.snapshot.max(initial=0)) + 1
    wanted = moves["node"].astype(np.int64) * span + moves["snapshot"]
    after = np.searchsorted(stays.node * span + stays.first, wanted)
    known = np.flatnonzero(theirs >= 0)
    begin, arrival, end = (
        np.searchsorted(known, state)
        for state in (
            stays.start[after - 1],
            stays.start[after],
            (stays.start + stays.length)[after],
        )
    )
    reach = _SLACK * labels.step + 1
    first, last = np.maximum(arrival - reach, begin), np.minimum(arrival + reach, end) - 1
    n_changes = np.cumsum(np.diff(theirs[known], prepend=-1, append=-1) != 0)
    return (begin < arrival) & (arrival < end) & (n_changes[last] > n_changes[first])


class _Part(NamedTuple):
    """The members of a community that begins or ends, in the snapshots that tell it best.

    Those run away from the event: in ``times[0]`` they are a community, and in ``times[1]`` not.
    """

    states: np.ndarray
    snapshots: np.ndarray  # of those states
    reach: int  # the snapshots by which labellings may differ on a date
    times: tuple[np.ndarray, np.ndarray]
    bounds: tuple[np.ndarray, np.ndarray]  # the least and the greatest overlap that agree with ours
    presence: np.ndarray  # by snapshot, the share of the members against which overlaps count

    @classmethod
    def of(cls, labels: StateLabels, change: Change, community: int) -> "_Part":
        stays, reach = labels.stays, _SLACK * labels.step + 1
        members = labels.stays_by_community[community]
        is_near = stays.last[members] >= change.earliest - reach
        is_near &= stays.first[members] <= change.latest + reach
        nodes = np.unique(stays.node[members[is_near]])
        first, stop = np.searchsorted(stays.node, [nodes, nodes + 1])
        states = stays.states_of(np.concatenate(list(map(np.arange, first, stop))))
        times = np.unique(labels.snapshot[states])
        before, after = times[times < change.snapshot][::-1], times[times >= change.snapshot]
        with_it, without = (before, after) if change.is_ending else (after, before)

        span = reach + change.latest - change.earliest
        # Overlaps fade as members leave the network, which would bear out any merge or split.
        n_seen = np.bincount(labels.snapshot[states]).clip(1)
        n_near = 1 if change.whole is None else n_seen[with_it[:span]].max(initial=1)
        presence = np.minimum(n_seen / n_near, 1)
        overlaps = _best_overlaps(labels, labels.label[states], labels.snapshot[states]) / presence
        most = overlaps[with_it[:span]].max(initial=0)
        least = overlaps[without[:span]].min() if len(without) else 0
        # Within this margin on both sides, another labelling still has a third of the change.
        margin, middle = (most - least) / 3, (most + least) / 2
        with_it = _first_run(with_it, overlaps[with_it] > middle)
        without = _first_run(without, overlaps[without] < middle)
        bounds = overlaps[with_it] - margin, overlaps[without] + margin
        return cls(states, labels.snapshot[states], reach, (with_it, without), bounds, presence)

    def date_in(self, other: StateLabels, ids: np.ndarray, change: Change) -> int | None:
        """Return the date nearest to ours that another labelling allows, if it shows the change.

        ``ids`` are its labels of the members' states.
        """
        overlaps = _best_overlaps(other, ids, self.snapshots) / self.presence
        (with_it, without), (least, most) = self.times, self.bounds
        as_a_group, as_none = overlaps[with_it] - least, most - overlaps[without]
        if not (as_a_group > 0).any() or (len(without) and not (as_none > 0).any()):
            return None
        denied = [*_denied(with_it, as_a_group), *_denied(without, as_none)]
        date = int(denied[-1] + (denied[-1] >= change.snapshot)) if denied else change.snapshot
        if change.is_silent:
            return date
        # Overlaps also change when some members are merely absent, which is no merge or split.
        group = ids[(self.snapshots == with_it[np.argmax(as_a_group > 0)]) & (ids >= 0)]
        span = min(change.earliest, date) - self.reach, max(change.latest, date) + self.reach
        return date if _has_a_move(other, np.bincount(group).argmax(), *span) else None


def _has_a_move(labels: StateLabels, community: np.intp, start: int, end: int) -> bool:
    """Tell whether any node may have joined or left a community between two snapshots."""
    stays, members = labels.stays, labels.stays_by_community[community]
    after = np.append(members, (members + 1) % len(stays.node))
    arrivals = after[stays.is_arrival[after]]
    return bool(((stays.first[arrivals] >= start) & (stays.last[arrivals - 1] <= end)).any())


def _denied(times: np.ndarray, agreement: np.ndarray) -> np.ndarray:
    """Return the times that disagree, before the first that agrees. NaN does neither."""
    return times[(agreement <= 0) & (np.cumsum(agreement > 0) == 0)]


def _first_run(times: np.ndarray, is_marked: np.ndarray) -> np.ndarray:
    """Return the first of the times that are marked without a break."""
    n_breaks = np.cumsum(~is_marked)
    return times[is_marked & (n_breaks == n_breaks[is_marked][:1].sum())]


def _best_overlaps(everyone: StateLabels, labels: np.ndarray, snapshots: np.ndarray) -> np.ndarray:
    """Return some states' best Jaccard overlap with a community, by snapshot.

    It is NaN where none of them has a label.
    """
    best, is_labelled = np.full(snapshots.max() + 1, np.nan), labels >= 0
    if is_labelled.any():
        cells = everyone.cells
        places = cells.find(labels[is_labelled], snapshots[is_labelled])
        places, shared = np.unique(places, return_counts=True)
        times = cells.snapshot[places]
        union = np.bincount(times, shared)[times] + cells.size[places] - shared
        np.fmax.at(best, times, shared / union)
    return best
