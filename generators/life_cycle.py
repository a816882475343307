"""Communities that are born, die, merge and split, after Greene, Doyle and Cunningham (2010)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

# The least size that splits into two communities of more than one node.
_SPLITTABLE = 4


@dataclass(frozen=True)
class LifeCycle:
    """What happens at each step. ``birth_size`` draws the size of a new community."""

    p_switch: float
    n_births: int
    n_deaths: int
    n_merges: int
    n_splits: int
    birth_size: Callable[[], int]

    def labels(self, start: np.ndarray, n_snapshots: int, rng: np.random.Generator) -> np.ndarray:
        """Return (T, d) lasting ids. An id that has ended is never used again."""
        labels = np.tile(start, (n_snapshots, 1))
        for t in range(1, n_snapshots):
            labels[t] = self._step(labels[t - 1], labels[:t].max() + 1, t, rng)
        return labels

    def _step(
        self, before: np.ndarray, new_id: int, t: int, rng: np.random.Generator
    ) -> np.ndarray:
        sizes = np.bincount(before)
        splitting, dying, merging = self._choose(sizes, t, rng)
        # The larger of a pair lives on.
        heirs = np.arange(len(sizes))
        for smaller, larger in (pair[np.argsort(sizes[pair])] for pair in merging.reshape(-1, 2)):
            heirs[smaller] = larger
        after = heirs[before]
        for community in splitting:
            members = rng.permutation(np.flatnonzero(before == community))
            after[members[: len(members) // 2]] = new_id
            new_id += 1

        # Only the other communities give and take nodes, so that each event stands alone.
        bystanders = rng.permutation(
            np.flatnonzero(~np.isin(before, np.concatenate([splitting, dying, merging])))
        )
        orphans = np.flatnonzero(np.isin(before, dying))
        after[orphans] = before[rng.choice(bystanders, len(orphans))]
        # One node of each stays, so that no community ends by chance.
        free = np.delete(bystanders, np.unique(before[bystanders], return_index=True)[1])
        for _ in range(self.n_births):
            size = self.birth_size()
            if size > len(free):
                raise _too_few("nodes", t)
            after[free[:size]], free = new_id, free[size:]
            new_id += 1
        movers = free[rng.random(len(free)) < self.p_switch]
        after[movers] = _elsewhere(before[movers], np.sort(before[bystanders]), rng)
        return after

    def _choose(
        self, sizes: np.ndarray, t: int, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the communities that split, die and merge. Larger ones split more often."""
        large = np.flatnonzero(sizes >= _SPLITTABLE)
        if len(large) < self.n_splits:
            raise _too_few("communities", t)
        splitting = large[np.argsort(rng.exponential(1 / sizes[large]))[: self.n_splits]]
        others = rng.permutation(np.setdiff1d(np.flatnonzero(sizes), splitting))
        n_involved = self.n_deaths + 2 * self.n_merges
        # The members of a dead community need two others to go to, or it would be a merge.
        if len(others) < n_involved + 2 * bool(self.n_deaths):
            raise _too_few("communities", t)
        return splitting, others[: self.n_deaths], others[self.n_deaths : n_involved]


def _elsewhere(current: np.ndarray, seats: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Pick for each node another community, in proportion to its share of the sorted ``seats``."""
    first, last = (np.searchsorted(seats, current, side) for side in ("left", "right"))
    n_others = len(seats) - (last - first)
    if not n_others.all():
        return current
    picks = rng.integers(n_others)
    return seats[np.where(picks < first, picks, picks + last - first)]


def _too_few(what: str, t: int) -> ValueError:
    return ValueError(
        f"too few {what} are left for the events of snapshot {t}; use more nodes, or lower "
        "n_births, n_deaths, n_merges or n_splits"
    )
