"""Events that an earlier release told, by other rules. They stay as they were."""

from dataclasses import dataclass, field

import numpy as np

from sdcd.history.changes import Change, Changes
from sdcd.history.labels import StateLabels


@dataclass(frozen=True)
class Inherited:
    """The events of a stream's first ``n_snapshots``."""

    changes: Changes = field(default_factory=Changes)
    n_snapshots: int = 0

    def before(self, snapshot: int) -> "Inherited":
        """Return those of the earlier snapshots."""
        return Inherited(self.changes.before(snapshot), min(self.n_snapshots, snapshot))

    def followed_by(self, read: Changes, states: StateLabels) -> Changes:
        """Add what is new among the events that were ``read`` from all the states."""
        seen_later = set(np.unique(states.label[states.snapshot >= self.n_snapshots]).tolist())
        told = [
            change
            for change in self.changes.of_communities
            if change.kind != "death" or seen_later.isdisjoint(change.parts)
        ]
        settled = {(x.is_ending, part) for x in told if x.confidence for part in x.parts}

        def is_new(change: Change) -> bool:
            # Only later snapshots can show that a silence was a death.
            is_later = change.snapshot >= self.n_snapshots
            is_later |= change.is_silent and change.is_ending
            return is_later and settled.isdisjoint((change.is_ending, x) for x in change.parts)

        events = sorted([*told, *filter(is_new, read.of_communities)], key=lambda x: x.snapshot)
        moves = read.moves[read.moves["snapshot"] >= self.n_snapshots]
        return Changes([x.without_members() for x in events], np.append(self.changes.moves, moves))
