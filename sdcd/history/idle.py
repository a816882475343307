"""Label the nodes that are present in a snapshot, but have no edge to place them by."""

from typing import NamedTuple

import numpy as np

from sdcd.history.changes import Changes
from sdcd.history.endings import Departures
from sdcd.history.labels import StateLabels
from sdcd.history.lives import roots

_NEVER = 2**31 - 1


class Lives(NamedTuple):
    """By id: from which snapshot and until before which it lives, and who stands in for it else."""

    start: np.ndarray
    end: np.ndarray
    parent: np.ndarray  # where most of its first members were before, or -1
    heir: np.ndarray  # where most of its last members went, or -1
    size: np.ndarray  # at its birth or its end, whichever is less

    @classmethod
    def of(cls, changes: Changes, n_ids: int, labels: StateLabels) -> "Lives":
        """Read them from the events and, for those without a whole, from their ``labels``."""
        lives = cls(*np.full((n_ids, 5), [0, _NEVER, -1, -1, _NEVER]).T.copy())
        if changes.of_communities:
            stays = labels.stays
            origins = np.where(stays.is_arrival, np.roll(stays.community, 1), -1)
            destinations = Departures.of(labels).target
            # Seeds and remnants end without an event of their own.
            ids, ends, heirs = _deserted(labels, destinations)
            lives.end[ids], lives.heir[ids] = ends, heirs
        for change in changes.standing:
            parts, other = list(change.parts), change.whole
            if other is None and len(change.members) and not change.is_silent:
                places = (destinations if change.is_ending else origins)[change.members]
                other = int(np.bincount(places[places >= 0]).argmax())
            when, who = (lives.end, lives.heir) if change.is_ending else (lives.start, lives.parent)
            when[parts], who[parts] = change.snapshot, -1 if other is None else other
            lives.size[parts] = np.minimum(lives.size[parts], change.size)
        return lives

    def at(self, snapshot: int | np.ndarray) -> np.ndarray:
        """Mark the ids that are alive."""
        return (self.start <= snapshot) & (snapshot < self.end)

    def successors(self, snapshot: int) -> np.ndarray:
        """Map each id to itself if it is alive, or else along heirs or parents to one that is."""
        step = np.where(snapshot < self.start, self.parent, self.heir)
        step = roots(np.append(np.where(self.at(snapshot), np.arange(len(step)), step), -1))
        return np.where(np.append(self.at(snapshot), False)[step], step, -1)[:-1]


def _deserted(labels: StateLabels, destinations: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the ids whose last members are mostly seen elsewhere later; their ends; and where."""
    stays, cells = labels.stays, labels.cells
    ends = cells.snapshot[cells.bounds()[1:] - 1] + 1
    last = np.flatnonzero(stays.last + 1 == ends[stays.community])
    moved = last[destinations[last] >= 0]
    n_moved, n_last = (np.bincount(stays.community[x], minlength=len(ends)) for x in (moved, last))
    heirs = np.full(len(ends), -1)
    heirs[stays.community[moved]] = destinations[moved]
    ids = np.flatnonzero(2 * n_moved > n_last)
    return ids, ends[ids], heirs[ids]


def label_idle(
    last: np.ndarray,
    following: np.ndarray,
    sizes: np.ndarray,
    lives: Lives,
    snapshot: int,
    limit: float = np.inf,
) -> tuple[np.ndarray, np.ndarray]:
    """Keep each idle node in its last community, for as long as that lives.

    After that it goes where it is seen next, or else with its community's other members. A whole
    community that is idle before its birth or after its death keeps its id, since nothing says
    that it is elsewhere. A straggler is no community: it is put in the largest, as a mere guess.

    Parameters
    ----------
    last, following : ndarray of shape (n,)
        The ids of each node's states before and after; where one is missing, the other.
    sizes : ndarray
        Each id's number of states in this snapshot.
    lives : Lives
    snapshot : int
    limit : float
        The most communities that the snapshot may have.

    Returns
    -------
    labels, is_guess : ndarray of shape (n,)
    """
    is_alive = lives.at(snapshot)
    labels = np.where(is_alive[last] | ~is_alive[following], last, following)
    if not is_alive[labels].all():
        successors = lives.successors(snapshot)[labels]
        labels = np.where(successors >= 0, successors, labels)
    idle = np.bincount(labels, minlength=len(sizes))
    is_whole = is_alive | (idle >= np.maximum(lives.size / 2, 2))
    unseen = np.flatnonzero((idle > 0) & (sizes == 0) & is_whole)
    room = int(min(max(limit - np.count_nonzero(sizes), 0), len(unseen)))
    stays = sizes > 0
    stays[unseen[np.argsort(-idle[unseen], kind="stable")[:room]]] = True
    is_guess = ~stays[labels]
    labels[is_guess] = (sizes if sizes.any() else idle * is_whole).argmax()
    return labels, is_guess
