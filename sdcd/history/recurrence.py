"""Whether the events of one history recur in other labellings of the same states."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sdcd.history.changes import Change, Changes, find_changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History

_SLACK = 2  # steps by which the same event may be dated otherwise


def with_support(history: History, others: Sequence[StateLabels]) -> Changes:
    """Scale each move's confidence by the share s of all labellings, ours too, that show it.

    A search now and then misses a whole community's event, however plain. Its factor is therefore
    3 s^2 - 2 s^3, the chance that two of three searches find it, and its interval widens to the
    dates that the others give.
    """
    changes, labels = history.changes, history.states.placed
    events, n_found = list(changes.of_communities), np.ones(len(changes))
    for other in others:
        theirs = other.placed.at(labels.node, labels.snapshot)
        found = find_changes(other, least=0.2).of_communities if events else []
        for place, change in enumerate(changes.of_communities):
            twin = _twin(change, found, _main_label(change, labels, theirs), _SLACK * labels.step)
            if twin is not None:
                n_found[place] += 1
                events[place] = replace(
                    events[place],
                    earliest=min(events[place].earliest, twin.snapshot),
                    latest=max(events[place].latest, twin.snapshot),
                )
        n_found[len(events) :] += moves_recur(changes.moves, labels, theirs)
    support = n_found / (1 + len(others))
    share = support[: len(events)]
    support[: len(events)] = 3 * share**2 - 2 * share**3
    confidence = changes.column("confidence") * support
    return Changes(events, changes.moves).with_confidence(confidence)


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


def _main_label(change: Change, labels: StateLabels, theirs: np.ndarray) -> int:
    """Return the other's commonest label among the members, just inside the life concerned."""
    stays = labels.stays
    states = stays.start[change.members] + (stays.length[change.members] - 1) * change.is_ending
    found = theirs[states][theirs[states] >= 0]
    return int(np.bincount(found).argmax()) if len(found) else -1


def _twin(change: Change, found: list[Change], label: int, slack: int) -> Change | None:
    for other in found:
        is_in_time = other.earliest - slack <= change.snapshot <= other.latest + slack
        is_in_time |= change.earliest - slack <= other.snapshot <= change.latest + slack
        if other.kind == change.kind and is_in_time and label in (*other.sources, *other.targets):
            return other
    return None
