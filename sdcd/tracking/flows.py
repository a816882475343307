"""Flows of nodes between communities, and where the members of an ending community go."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

# The heir is chosen by this last share of a community's members, and by at least this many.
_LAST_SHARE, _LAST_COUNT = 0.2, 3
# Earlier moves belong to a drain while they run at this share of its main rate, or faster.
_TRICKLE = 0.2


class Flows(NamedTuple):
    """Every change of a node's last known id. Its first source and its last target are -1."""

    nodes: np.ndarray
    sources: np.ndarray
    targets: np.ndarray
    previous_steps: np.ndarray  # when the node was last seen in the source
    steps: np.ndarray  # when it was first seen in the target
    # By community id:
    first_steps: np.ndarray
    last_steps: np.ndarray
    peak_sizes: np.ndarray

    def reversed(self) -> "Flows":
        """Return the same flows, in the same order, with time running backwards."""
        final = self.last_steps.max()
        return self._replace(
            sources=self.targets,
            targets=self.sources,
            previous_steps=final - self.steps,
            steps=final - self.previous_steps,
            first_steps=final - self.last_steps,
            last_steps=final - self.first_steps,
        )


class Ending(NamedTuple):
    """A community that ends before the network does."""

    community: int
    step: int
    heir: int | None  # the community that absorbed it
    carried: np.ndarray  # positions of the flows that the absorption consists of


def find_flows(rows: Sequence[np.ndarray]) -> Flows:
    """Collect the flows in a sequence of label vectors, each with at least one label."""
    n_ids = max(int(row.max()) for row in rows) + 1
    first_steps, last_steps = np.full(n_ids, len(rows)), np.full(n_ids, -1)
    peak_sizes = np.zeros(n_ids, np.intp)
    known, seen_at = np.full(len(rows[0]), -1), np.full(len(rows[0]), -1)
    found = []
    for step, row in enumerate(rows):
        seen = row >= 0
        nodes = (seen & (row != known)).nonzero()[0]
        found.append((nodes, known[nodes], row[nodes], seen_at[nodes], np.full(len(nodes), step)))
        known[nodes], seen_at[seen] = row[nodes], step
        sizes = np.bincount(row[seen], minlength=n_ids)
        np.maximum(peak_sizes, sizes, out=peak_sizes)
        last_steps[sizes > 0] = step
    nodes = np.flatnonzero(known >= 0)
    found.append((nodes, known[nodes], np.full(len(nodes), -1), seen_at[nodes], seen_at[nodes] + 1))

    nodes, sources, targets, previous, steps = map(np.concatenate, zip(*found, strict=True))
    previous = np.where(sources < 0, steps - 1, previous)
    np.minimum.at(first_steps, targets[targets >= 0], steps[targets >= 0])
    return Flows(nodes, sources, targets, previous, steps, first_steps, last_steps, peak_sizes)


def find_endings(flows: Flows) -> Iterator[Ending]:
    """Yield each community that is not seen at the last step, with its heir if it has one."""
    ended = np.flatnonzero((flows.peak_sizes > 0) & (flows.last_steps < flows.last_steps.max()))
    if len(ended):
        departures, arrivals = _positions(flows.sources, ended), _positions(flows.targets, ended)
        for community, out, into in zip(ended.tolist(), departures, arrivals, strict=True):
            yield _ending(flows, community, out, into)


def _positions(values: np.ndarray, wanted: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(values, kind="stable")
    bounds = np.searchsorted(values[order], [wanted, wanted + 1])
    return [order[start:stop] for start, stop in bounds.T]


def _ending(flows: Flows, community: int, departures: np.ndarray, arrivals: np.ndarray) -> Ending:
    end, peak = int(flows.last_steps[community]) + 1, flows.peak_sizes[community]
    death = Ending(community, end, None, departures[:0])
    # Ages count back from the end. Members who were out of sight then have age 0 as well.
    ages = np.maximum(end - flows.steps[departures], 0)
    n_last = min(max(int(_LAST_SHARE * peak), _LAST_COUNT), len(ages))
    destinations = flows.targets[departures]
    heir = int(np.bincount(destinations[ages <= np.sort(ages)[n_last - 1]] + 1).argmax()) - 1
    if heir < 0 or flows.first_steps[heir] >= end:
        return death

    returns = arrivals[flows.sources[arrivals] == heir]
    return_ages = end - flows.steps[returns]
    drained = np.cumsum(
        np.bincount(ages[destinations == heir], minlength=end + 1)
        - np.bincount(return_ages, minlength=end + 1)
    )
    age = _age_of_drain(drained, peak)
    if drained[age] <= np.count_nonzero((destinations != heir) & (ages <= age)):
        return death
    carried = departures[(destinations == heir) & (ages <= age)]
    late = flows.steps[carried][flows.steps[carried] >= end]
    step = int(late.min()) if len(late) else end
    return Ending(community, step, heir, np.append(carried, returns[return_ages <= age]))


def _age_of_drain(drained: np.ndarray, peak: int) -> int:
    """Say how long before its end a drain began, from the net flow over each final stretch."""
    spans = np.arange(1, len(drained) + 1)
    main = int(np.argmax(2 * drained > min(drained.max(), peak)))
    surplus = drained - _TRICKLE * drained[main] / spans[main] * spans
    return int(np.flatnonzero(surplus >= surplus.max() - 1e-9)[-1])
