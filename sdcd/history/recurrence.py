"""Whether the events of one history recur in other labellings of the same states."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sdcd.history.changes import Change, Changes, find_changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History

_SLACK = 2  # steps by which the same event may be dated otherwise
# A factor on a move's odds. The labels' confidence already allows for doubts that are tested here.
_ALLOWED = 5


class Recurrence(NamedTuple):
    """What one other labelling shows of a history's changes."""

    dates: dict[int, int | None]  # by place, of the events looked for; None if one does not recur
    moves: np.ndarray | None = None  # which of the moves recur, if they were looked for

    @classmethod
    def of(cls, history: History, other: StateLabels) -> "Recurrence":
        """Look for each change."""
        changes, labels = history.changes, history.states.placed
        theirs = other.placed.at(labels.node, labels.snapshot)
        dates = cls.of_events(history, other, range(len(changes.of_communities))).dates
        return cls(dates, moves_recur(changes.moves, labels, theirs))

    @classmethod
    def of_events(
        cls,
        history: History,
        other: StateLabels,
        places: Sequence[int],
        traffic: np.ndarray | None = None,
    ) -> "Recurrence":
        """Look for some events of communities. ``traffic`` is as in `find_changes`."""
        labels, dates = history.states.placed, dict[int, int | None]()
        found = find_changes(other, 0.2, traffic).of_communities if places else []
        for place in places:
            change = history.changes.of_communities[place]
            label = _main_label(change, labels, other.placed)
            dates[place] = _twins_date(change, found, label, _SLACK * labels.step)
        return cls(dates)


def with_support(
    history: History, others: Sequence[Recurrence], inferred: Sequence[np.ndarray] = ()
) -> Changes:
    """Scale each event's confidence by how often it recurs.

    Let s be the share of the searches for it that show it, ours and the ``others``. One may miss an
    event however plain, so the factor is 3 s^2 - 2 s^3: the chance that two of three find it. The
    interval of a community's event widens to the dates that they give. A move is also scaled by
    its share among the ``inferred`` labels of our placed states, which test its node's own edges.
    """
    changes, labels = history.changes, history.states.placed
    events, share = list(changes.of_communities), np.ones(len(changes))
    for place, event in enumerate(events):
        looked = [other.dates[place] for other in others if place in other.dates]
        dates = [date for date in looked if date is not None]
        share[place] = (1 + len(dates)) / (1 + len(looked))
        earliest, latest = min([event.earliest, *dates]), max([event.latest, *dates])
        events[place] = replace(event, earliest=earliest, latest=latest)
    votes = [other.moves for other in others if other.moves is not None]
    share[len(events) :] = (1 + sum(votes)) / (1 + len(votes))
    confidence = changes.column("confidence")
    factors = 3 * share**2 - 2 * share**3
    if inferred:
        of_labels = changes.moves["confidence"]
        confidence[len(events) :] = _ALLOWED * of_labels / (_ALLOWED * of_labels + 1 - of_labels)
        factors[len(events) :] *= share_showing(changes.moves, labels, inferred)
    confidence *= factors
    return Changes(events, changes.moves).with_confidence(confidence)


def share_showing(moves: np.ndarray, labels: StateLabels, others: Iterable[np.ndarray]) -> Any:
    """Return the share of the labellings, ours too, that show each move."""
    votes = [moves_recur(moves, labels, theirs) for theirs in others]
    return (1 + np.sum(votes, axis=0)) / (1 + len(votes))


def moves_recur(moves: np.ndarray, labels: StateLabels, theirs: np.ndarray) -> np.ndarray:
    """Mark the moves near which their node changes label in ``theirs`` too, with -1 for none."""
    known = np.flatnonzero(theirs >= 0)
    if not len(known):
        return np.zeros(len(moves), bool)
    span = int(labels.snapshot.max()) + 1
    keys = labels.node[known].astype(np.int64) * span + labels.snapshot[known]
    is_change = (np.diff(theirs[known]) != 0) & (np.diff(labels.node[known]) == 0)
    n_changes = np.append(0, np.cumsum(is_change))
    base = moves["node"].astype(np.int64) * span
    arrival, slack = np.searchsorted(keys, base + moves["snapshot"]), _SLACK * labels.step
    first = np.maximum(arrival - slack - 1, np.searchsorted(keys, base))
    last = np.minimum(arrival + slack, np.searchsorted(keys, base + span) - 1)
    return n_changes[last.clip(0)] > n_changes[first.clip(0, len(keys) - 1)]


def _main_label(change: Change, labels: StateLabels, other: StateLabels) -> int:
    """Return the other's commonest label among the members, just inside the life concerned."""
    stays = labels.stays
    states = stays.start[change.members] + (stays.length[change.members] - 1) * change.is_ending
    theirs = other.at(labels.node[states], labels.snapshot[states])
    found = theirs[theirs >= 0]
    return int(np.bincount(found).argmax()) if len(found) else -1


def _twins_date(change: Change, found: list[Change], label: int, slack: int) -> int | None:
    for other in found:
        is_in_time = other.earliest - slack <= change.snapshot <= other.latest + slack
        is_in_time |= change.earliest - slack <= other.snapshot <= change.latest + slack
        if other.kind == change.kind and is_in_time and label in (*other.sources, *other.targets):
            return other.snapshot
    return None
