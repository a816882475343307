"""All that is known of one set of nodes over time."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from sdcd.history.changes import LIKELY, Changes, find_changes
from sdcd.history.idle import Lives
from sdcd.history.labels import StateLabels


def count_communities(rows: Iterable[np.ndarray], background: int) -> list[int]:
    """Count the ids in each row of labels. The background counts only where it is alone."""
    counts = []
    for row in rows:
        ids = np.flatnonzero(np.bincount(row + 1)[1:])
        counts.append(len(ids) - (len(ids) > 1 and background in ids))
    return counts


class History:
    """The lasting ids of the states, and the changes that they show."""

    least, background = LIKELY, -1

    def __init__(self, states: StateLabels, changes: Changes | None = None) -> None:
        self.states, self.background = states, states.background
        if changes is not None:
            self.changes = changes

    @cached_property
    def changes(self) -> Changes:
        """The events, found on demand: noisy labels can have millions."""
        return find_changes(self.states, self.least)

    @cached_property
    def lives(self) -> Lives:
        """When each community lives."""
        return Lives.of(
            self.changes, int(self.states.label.max(initial=-1)) + 1, self.states.placed
        )


class TableHistory(History):
    """The history of a table of lasting ids, which is read only on first use."""

    def __init__(
        self,
        labels: np.ndarray,
        confidence: np.ndarray | None = None,
        has_edge: np.ndarray | None = None,
        least: float = LIKELY,
    ) -> None:
        self._tables, self.least = (labels, confidence, has_edge), least

    @cached_property
    def states(self) -> StateLabels:  # type: ignore[override]
        """The labels of the nodes that have an edge."""
        return StateLabels.of_table(*self._tables)
