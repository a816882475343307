"""The levels above and below the tracked communities, snapshot by snapshot."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import tee
from numbers import Integral
from typing import Any

import numpy as np

from sdcd.history.changes import Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History
from sdcd.history.table import Members, with_idle_nodes


@dataclass(frozen=True, eq=False)
class Nesting:
    """Nested partitions, coarse to fine, one of which is the ``tracked`` one."""

    tracked: StateLabels
    n_snapshots: int
    coarser: Sequence[np.ndarray] = ()  # for each level, the group of each tracked id
    finer: StateLabels | None = None

    def __len__(self) -> int:
        return len(self.coarser) + 1 + (self.finer is not None)

    @property
    def main(self) -> int:
        """The level of the tracked communities."""
        return len(self.coarser)

    def relabel(self, members: Iterable[Members], level: int) -> Iterable[Members]:
        """Give the tracked members their ids of a level, or -1 where it has no group for them."""
        if level == self.main:
            return members
        if level > self.main:
            return self._in_parts(members)
        groups = np.append(self._groups(level), -1)
        return (Members(own.nodes, groups[own.labels], None) for own in members)

    def index(self, level: Any) -> int:
        """Check a user's level, which may count from the end, and return it counting from 0."""
        if not isinstance(level, Integral) or not -len(self) <= int(level) < len(self):
            raise ValueError(f"level is {level!r}, but levels_ has {len(self)}; count from 0")
        return int(level) % len(self)

    def history(self, level: int) -> History:
        """Return the states with their ids of a level other than the main one."""
        return self._parts if level > self.main else self._of_groups[level]

    @cached_property
    def weighed(self) -> dict[int, Changes]:
        """A store for the levels' events, once the tracker has given them their confidence."""
        return {}

    def _groups(self, level: int) -> np.ndarray:
        """Return each tracked id's group. Groups are numbered in order of their lowest id."""
        _, lowest, places = np.unique(self.coarser[level], return_index=True, return_inverse=True)
        return np.argsort(np.argsort(lowest))[places]

    @cached_property
    def _of_groups(self) -> list[History]:
        histories = []
        for level in range(self.main):
            groups, background = self._groups(level), self.tracked.background
            if background >= 0:
                groups[background] = background = int(groups.max()) + 1
            labels = groups[self.tracked.label]
            histories.append(History(replace(self.tracked, label=labels, background=background)))
        return histories

    @cached_property
    def _parts(self) -> History:
        """Parts without a confidence of their own are as sure as their communities."""
        parts, tracked = self.finer, self.tracked
        assert parts is not None
        if parts.confidence is None and tracked.confidence is not None:
            places = tracked.find(parts.node, parts.snapshot)
            parts = replace(parts, confidence=tracked.confidence[places] * (places >= 0))
        return History(replace(parts, step=tracked.step))

    def _in_parts(self, members: Iterable[Members]) -> Iterator[Members]:
        """Spread the states' parts over all members, each in a part of its own community.

        A part may outlast its community, and go on in another.
        """
        parts = self._parts.states
        of_states = self.tracked.at(parts.node, parts.snapshot)
        by_snapshot = parts.by_snapshot(self.n_snapshots)
        n_parts, n_ids = parts.label.max() + 1, self.tracked.label.max() + 1
        # Each part's community, and each community's largest part: as last seen, or else as first.
        wholes, largest = np.full(n_parts, -1), np.zeros(n_ids, np.intp)

        def see(own: np.ndarray) -> None:
            found = parts.label[own]
            labels, first, sizes = np.unique(found, return_index=True, return_counts=True)
            wholes[labels] = of_states[own[first]]
            by_size = labels[np.argsort(sizes, kind="stable")]
            largest[wholes[by_size]] = by_size

        for own in reversed(by_snapshot):
            see(own)
        members, again = tee(members)
        clock, no_limit = np.arange(self.n_snapshots), np.full(self.n_snapshots, np.inf)
        spread = with_idle_nodes(self._parts, (own.nodes for own in again), no_limit, clock)
        for own, found, linked in zip(members, spread, by_snapshot, strict=True):
            see(linked)
            labels = largest.take(own.labels, mode="clip")
            # A community whose parts have all gone elsewhere is one part, with an id of its own.
            labels = np.where(wholes[labels] == own.labels, labels, n_parts + own.labels)
            labels[own.labels >= n_ids] = -1
            places = np.searchsorted(own.nodes, found.nodes)
            is_within = wholes[found.labels] == own.labels[places]
            labels[places[is_within]] = found.labels[is_within]
            yield Members(own.nodes, labels, None)
