"""Snapshots that each name their own nodes, as graphs and labelled matrices do."""

from typing import NamedTuple

import numpy as np

from sdcd.network.presence import Presence
from sdcd.network.snapshot import Snapshot, Views


class Listed(NamedTuple):
    """Matrices, not yet checked, over just the nodes that are present."""

    snapshots: list[Snapshot]
    shape: tuple[int, int]  # of the whole network
    states_direction: bool  # as `Stated` snapshots do

    @property
    def is_regular(self) -> bool:
        """Whether all snapshots have equally many views, and every weight is finite."""
        views = [snapshot.views for snapshot in self.snapshots]
        is_finite = all(np.isfinite(view.data).all() for each in views for view in each)
        return is_finite and len(set(map(len, views))) == 1

    def presence(self, side: int) -> Presence:
        """Return when the rows exist, or the columns."""
        lists = [each.columns if side else each.rows for each in self.snapshots]
        return Presence.listed(lists, self.shape[side])

    def widened(self) -> list[Views]:
        """Return the views over all nodes."""
        return [each.widened(self.shape) if each.views else () for each in self.snapshots]
