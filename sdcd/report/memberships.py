"""Each node's time and weight in each of its communities."""

from functools import cached_property

import numpy as np

from sdcd.history.spells import Spells


class Memberships:
    """An entry for each node in each of its communities, by node and then by id.

    Attributes
    ----------
    node, community : ndarray
    snapshots, last : ndarray
        In how many snapshots the node is in it, and the last of those.
    inside : ndarray
        The sum of the weights that were given for its spells.
    """

    def __init__(self, spells: Spells, inside: np.ndarray | None = None) -> None:
        keys = spells.node * (spells.community.max(initial=0) + 1) + spells.community
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        self.node, self.community = spells.node[order[starts]], spells.community[order[starts]]
        self.snapshots = np.add.reduceat(spells.length[order], starts)
        self.last = np.maximum.reduceat(spells.stop[order], starts) - 1
        self.inside = np.zeros(len(starts))
        if inside is not None:
            self.inside = np.add.reduceat(inside[order], starts)
        self._shape = spells.shape

    @cached_property
    def main(self) -> np.ndarray:
        """The position of each node's entry with most snapshots; of equals, the latest."""
        score = self.snapshots * self._shape[0] + self.last
        best = np.zeros(self._shape[1], score.dtype)
        np.maximum.at(best, self.node, score)
        return np.flatnonzero(score == best[self.node])

    @cached_property
    def main_community(self) -> np.ndarray:
        """The id of that entry for every node, or -1 if it has none."""
        ids = np.full(self._shape[1], -1)
        ids[self.node[self.main]] = self.community[self.main]
        return ids

    @cached_property
    def ranked(self) -> dict[int, np.ndarray]:
        """Each community's nodes, those with the most weight inside it first.

        Ties go to the longer membership, and then to the earlier node.
        """
        order = np.lexsort((-self.snapshots, -self.inside, self.community))
        starts = np.flatnonzero(np.diff(self.community[order], prepend=-1))
        ids = self.community[order[starts]].tolist()
        return dict(zip(ids, np.split(self.node[order], starts)[1:], strict=True))

    def central(self, most: int) -> dict[int, list[int]]:
        """Return the first few of each community's `ranked` nodes."""
        return {id_: nodes[:most].tolist() for id_, nodes in self.ranked.items()}
