"""How communities end. With time reversed, the same rules tell how they begin."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from sdcd.history.labels import StateLabels
from sdcd.history.silence import Silences, judge_silences

# The heir is chosen by this last share of a community's members, and by at least this many.
_LAST_SHARE, _LAST_COUNT = 0.2, 3
# Earlier moves belong to a drain while they run at this share of its main rate, or faster.
_TRICKLE = 0.2


class Ending(NamedTuple):
    """A community that is not seen in the last snapshot. A time is that of the snapshot after."""

    community: int
    heir: int | None  # the community that absorbed it
    probability: float  # that it has ended in this way, if the labels are right
    unseen_from: int
    snapshot: int
    earliest: int
    latest: int
    members: np.ndarray  # the stays of its last members
    carried: np.ndarray  # the stays whose end it explains
    is_silent: bool  # whether only silence shows it
    grew_to: int = 0  # the first size of a new, larger community that most of its members founded


class Departures(NamedTuple):
    """Where and when the node of each stay is seen next: -1, and just after the stay, if never."""

    target: np.ndarray
    snapshot: np.ndarray

    @classmethod
    def of(cls, labels: StateLabels) -> "Departures":
        """Read them from the stays that follow."""
        stays = labels.stays
        target, snapshot = np.full(len(stays.node), -1), stays.last + 1
        arrivals = np.flatnonzero(stays.is_arrival)
        target[arrivals - 1], snapshot[arrivals - 1] = (
            stays.community[arrivals],
            stays.first[arrivals],
        )
        return cls(target, snapshot)


class Endings:
    """Reads the endings of lasting ids, over snapshots that all have some state."""

    def __init__(self, labels: StateLabels, n_snapshots: int) -> None:
        self.labels, self.stays, self.departures = labels, labels.stays, Departures.of(labels)
        self.cells, self.bounds = labels.cells, labels.cells.bounds()
        self.final = n_snapshots - 1
        self.first_seen = self.cells.snapshot[self.bounds[:-1]]
        self.last_seen = np.where(
            np.diff(self.bounds), self.cells.snapshot[self.bounds[1:] - 1], -1
        )

        stays = self.stays
        # Those who are last seen together with their community say nothing of ordinary turnover.
        leavers = (self.departures.target < 0) & (stays.last < self.last_seen[stays.community])
        chances = len(labels) - self.cells.size[self.bounds[1:] - 1][self.last_seen >= 0].sum()
        self.turnover = leavers.sum() / (chances + 1)
        self.spans = stays.last - stays.first + 1
        self.usual_absence = float(self.spans.sum() / len(labels) - 1)
        # How often the members are replaced. Even in a stable group, each is last seen once.
        self.renewals = max(n_snapshots * leavers.sum() / self.spans.sum() - 1, 0)

    def __iter__(self) -> Iterator[Ending]:
        has_ended = (self.last_seen >= 0) & (self.last_seen < self.final)
        for community in np.flatnonzero(has_ended).tolist():
            own = self.labels.stays_by_community[community]
            ending = self._absorption(community, own) or self._death(community, own)
            if ending.is_silent:
                gap = int(self._silences.longest_gap[community])
                ending = ending._replace(latest=min(ending.latest + gap, self.final))
            yield self._unless_dwindled(ending, own)

    @cached_property
    def _silences(self) -> Silences:
        return judge_silences(self.labels, self.final + 1, self.turnover)

    def _unless_dwindled(self, ending: Ending, own: np.ndarray) -> Ending:
        """Discount it by how often turnover alone leaves one member, so that a group seems to end.

        If members come and go at random, their number is Poisson with some mean m. It falls from
        two to one m^2 exp(-m) times in each renewal.
        """
        span = self.last_seen[ending.community] - self.first_seen[ending.community] + 1
        mean = self.spans[own].sum() / span
        against = float(self.renewals * mean**2 * np.exp(-mean))
        return ending._replace(probability=ending.probability / (1 + against))

    def _absorption(self, community: int, own: np.ndarray) -> Ending | None:
        """Return the merge, if most of the last members went to one community that was there."""
        end, peak = int(self.last_seen[community]) + 1, self._sizes(community, 0).max()
        targets, ages = self.departures.target[own], self._ages(community, own)
        n_last = min(max(int(_LAST_SHARE * peak), _LAST_COUNT), len(own))
        last_targets = targets[(ages <= np.sort(ages)[n_last - 1]) & (targets >= 0)]
        if not len(last_targets):
            return None
        heir = int(np.bincount(last_targets).argmax())
        if self.first_seen[heir] >= end:
            return None

        returns = own[self.stays.is_arrival[own] & (self.stays.community[own - 1] == heir)]
        return_ages = end - self.stays.first[returns]
        drained = np.cumsum(
            np.bincount(ages[targets == heir], minlength=end + 1)
            - np.bincount(return_ages, minlength=end + 1)
        )
        age = _age_of_drain(drained, peak)
        strayed = np.count_nonzero((targets >= 0) & (targets != heir) & (ages <= age))
        others = strayed + self._vanished(community, own, age)
        if drained[age] <= others:
            return None
        members = own[(targets == heir) & (ages <= age)]
        arrivals = self.departures.snapshot[members]
        snapshot = int(arrivals[arrivals >= end].min()) if arrivals.max() >= end else end
        return Ending(
            community=community,
            heir=heir,
            probability=_chance_of_majority(drained[age], others),
            unseen_from=end,
            snapshot=snapshot,
            earliest=min(int(arrivals.min()), end),
            latest=snapshot,
            members=members,
            carried=np.append(members, returns[return_ages <= age] - 1),
            is_silent=False,
        )

    def _death(self, community: int, own: np.ndarray) -> Ending:
        """Return the death, which its last members show by leaving, or else by their silence."""
        end, ages = int(self.last_seen[community]) + 1, self._ages(community, own)
        usual_size = np.median(self._sizes(community, 0)) * (1 + self.usual_absence)
        age = int(np.sort(ages)[min(int(usual_size / 2), len(own) - 1)])
        members = own[ages <= age + 2 * self.usual_absence]
        scattered = int(np.count_nonzero(self.departures.target[members] >= 0))
        vanished = self._vanished(community, own, age)
        is_silent, when = bool(scattered <= vanished), end
        if not is_silent:  # a few who linger do not put it off
            cells = slice(self.bounds[community], self.bounds[community + 1])
            sizes = self.cells.size[cells]
            when = int(self.cells.snapshot[cells][sizes > _LAST_SHARE * np.median(sizes)][-1]) + 1
        by_leaving = 0 if is_silent else _chance_of_majority(scattered, vanished)
        by_silence = float(self._silences.is_end[community])
        death = Ending(
            community=community,
            heir=None,
            probability=1 - (1 - by_leaving) * (1 - by_silence),
            unseen_from=when,
            snapshot=when,
            earliest=end if is_silent else min(end - age, when),
            latest=end,
            members=members,
            carried=own[:0],
            is_silent=is_silent,
        )
        return self._unless_seed(death)

    def _unless_seed(self, death: Ending) -> Ending:
        """Mark a death in which most of the members go on to found a larger community."""
        targets = self.departures.target[death.members]
        is_new = (targets >= 0) & (self.first_seen[targets] > self.last_seen[death.community])
        grown = int(np.bincount(targets[is_new], minlength=1).argmax())
        founders, size = death.members[is_new & (targets == grown)], self._sizes(grown, 0)[:1].sum()
        if len(targets) < min(2 * len(founders), size):
            return death._replace(carried=founders, grew_to=int(size))
        return death

    def _ages(self, community: int, own: np.ndarray) -> np.ndarray:
        """Count back from its end to each departure. Members who were away then have age 0."""
        return np.maximum(self.last_seen[community] + 1 - self.departures.snapshot[own], 0)

    def _sizes(self, community: int, since: float) -> np.ndarray:
        own = slice(self.bounds[community], self.bounds[community + 1])
        return self.cells.size[own][self.cells.snapshot[own] >= since]

    def _vanished(self, community: int, own: np.ndarray, age: int) -> float:
        """Count the last members who are never seen again, beyond the usual turnover."""
        since = self.last_seen[community] - age - 2 * self.usual_absence
        gone = (self.departures.target[own] < 0) & (self.stays.last[own] >= since)
        return float(max(gone.sum() - self.turnover * self._sizes(community, since).sum(), 0))


def _age_of_drain(drained: np.ndarray, peak: int) -> int:
    """Say how long before its end a drain began, from the net flow over each final stretch."""
    spans = np.arange(1, len(drained) + 1)
    main = int(np.argmax(2 * drained > min(drained.max(), peak)))
    surplus = drained - _TRICKLE * drained[main] / spans[main] * spans
    return int(np.flatnonzero(surplus >= surplus.max() - 1e-9)[-1])


def _chance_of_majority(ayes: float, noes: float) -> float:
    """Return the probability that a share is above a half, under a uniform prior."""
    return float(betainc(noes + 1, ayes + 1, 0.5))
