"""Whether the changes of one history recur in other labellings of some of its states."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sdcd.history.changes import Change, Changes, find_changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History

_SLACK = 2  # steps by which the same change may be dated otherwise


class Recurrence(NamedTuple):
    """What one other labelling shows of a history's changes."""

    dates: list[int | None]  # of the communities' events; None if one does not recur
    moves: np.ndarray  # which of the moves recur

    @classmethod
    def of(cls, history: History, other: StateLabels) -> "Recurrence":
        """Look for each change in labels that may lack some states."""
        changes, labels, other = history.changes, history.states.placed, other.placed
        theirs = other.at(labels.node, labels.snapshot)
        events = find_changes(other, least=0).of_communities if changes.of_communities else []
        dates = [_date_of_twin(change, labels, theirs, events) for change in changes.of_communities]
        return cls(dates, _moves_recur(changes.moves, labels, theirs))

    @classmethod
    def none(cls, history: History) -> "Recurrence":
        """Return what a labelling without communities shows."""
        changes = history.changes
        return cls([None] * len(changes.of_communities), np.zeros(len(changes.moves), bool))


def with_support(history: History, others: Sequence[Recurrence]) -> Changes:
    """Scale each change's confidence by the share of the labellings, ours too, that show it.

    The interval of a community's event widens to the dates that they give.
    """
    changes, events, votes = history.changes, [], []
    for place, event in enumerate(changes.of_communities):
        dates = [date for other in others if (date := other.dates[place]) is not None]
        earliest, latest = min([event.earliest, *dates]), max([event.latest, *dates])
        events.append(replace(event, earliest=earliest, latest=latest))
        votes.append(len(dates))
    shares = (1 + np.append(votes, sum(other.moves for other in others))) / (1 + len(others))
    return Changes(events, changes.moves).with_confidence(changes.column("confidence") * shares)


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


def _date_of_twin(
    change: Change, labels: StateLabels, theirs: np.ndarray, events: list[Change]
) -> int | None:
    """Return the nearest date to ours that one of their events of the same members allows."""
    stays = labels.stays
    states = stays.states_of(change.members)
    states = states[theirs[states] >= 0]
    if not len(states):
        return None
    distance, slack = np.abs(labels.snapshot[states] - change.snapshot), _SLACK * labels.step
    label = np.bincount(theirs[states[distance <= distance.min() + slack]]).argmax()
    for other in events:
        is_in_time = other.earliest - slack <= change.snapshot <= other.latest + slack
        is_in_time |= change.earliest - slack <= other.snapshot <= change.latest + slack
        is_alike = other.is_ending == change.is_ending and label in other.sources + other.targets
        if is_in_time and is_alike:
            return min(max(change.snapshot, other.earliest), other.latest)
    return None
