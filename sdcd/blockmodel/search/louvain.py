"""Louvain's method (Blondel et al., 2008), with one null model for each channel.

It maximises the weight within groups, less the sum over groups and channels of cost x mass.
"""

from functools import partial

import numpy as np

from sdcd.blockmodel.compiled import kernel, step
from sdcd.blockmodel.model.states import Edges, compact, sum_by
from sdcd.blockmodel.prefetch import prefetch
from sdcd.threads import in_parts

_MOST_PASSES = 20
_CACHED = 50_000  # values that a processor keeps at hand
_SETTLED = 0.01  # the share of nodes that still move in a pass


def louvain(
    edges: Edges, cost: np.ndarray, mass: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Group the n nodes of a one-channel graph, given their (n, C) costs and masses."""
    labels = first_level(edges, cost, mass, rng)
    if labels.max() + 1 == len(mass):
        return labels
    coarse = louvain(contract(edges, labels), sum_by(labels, cost), sum_by(labels, mass), rng)
    return (
        labels if coarse.max() == labels.max() else _settle(edges, cost, mass, coarse[labels], rng)
    )


def first_level(
    edges: Edges, cost: np.ndarray, mass: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Move single nodes only, which leaves small groups."""
    return _settle(edges, cost, mass, np.arange(len(mass), dtype=np.int32), rng)


def contract(
    edges: Edges,
    rows: np.ndarray,
    factors: np.ndarray | None = None,
    columns: np.ndarray | None = None,
) -> Edges:
    """Sum the channels, times their factors, over groups of rows and of columns."""
    columns = (rows if columns is None else columns).astype(np.int32, copy=False)
    factors, n_columns = np.ones(1) if factors is None else factors, int(columns.max()) + 1
    indptr = np.zeros((1, rows.max() + 2), np.int64)
    groups = sort_by(rows.astype(np.int32, copy=False), indptr.size - 1)
    part = partial(_contract, edges, factors, *groups, columns, n_columns, indptr[0, 1:])
    parts = in_parts(part, indptr.size - 1, len(edges[1]))
    indices, weights = (
        parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
    )
    return indptr.cumsum(axis=1), indices, weights


def _settle(
    edges: Edges, cost: np.ndarray, mass: np.ndarray, labels: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    n = len(mass)
    volumes, order, awake = sum_by(labels, mass, n), rng.permutation(n), np.ones(n, bool)
    for _ in range(_MOST_PASSES):
        if _move(edges, cost, mass, volumes, order, labels, awake) <= _SETTLED * n:
            break
    return compact(labels)


@kernel
def sort_by(groups: np.ndarray, n_groups: int) -> tuple[np.ndarray, np.ndarray]:
    """Sort by counting; return where each group starts, and the order."""
    starts, order = np.zeros(n_groups + 2, np.int64), np.empty(len(groups), np.int32)
    for group in groups:
        starts[group + 2] += 1
    for group in range(n_groups):
        starts[group + 2] += starts[group + 1]
    for item, group in enumerate(groups):
        order[starts[group + 1]] = item
        starts[group + 1] += 1
    return starts, order


@step
def _look_ahead(edges: Edges, order: np.ndarray, position: int, values: np.ndarray) -> None:
    """Prefetch, each a step before the next, later rows' bounds, entries and neighbours' values."""
    indptr, indices, weights = edges
    if len(values) > _CACHED and position + 12 < len(order):
        prefetch(indptr, order[position + 12])
        prefetch(indices, indptr[0, order[position + 6]])
        prefetch(weights, indptr[0, order[position + 6]])
        for entry in range(indptr[0, order[position + 2]], indptr[0, order[position + 2] + 1]):
            prefetch(values, indices[np.uint64(entry)])


@kernel
def _contract(
    edges: Edges,
    factors: np.ndarray,
    starts: np.ndarray,
    order: np.ndarray,
    columns: np.ndarray,
    n_columns: int,
    lengths: np.ndarray,
    first_row: int,
    stop_row: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the entries of some new rows, and note the rows' lengths."""
    indptr, indices, weights = edges
    room = min(len(indices), (stop_row - first_row) * n_columns) + 1  # untouched pages are free
    new_indices, new_weights = np.empty(room, np.int32), np.empty(room, np.float32)
    sums, place_of, used = np.zeros(n_columns + 1), np.full(n_columns, -1, np.int32), 0
    for row in range(first_row, stop_row):
        begin = used
        for position in range(starts[row], starts[row + 1]):
            _look_ahead(edges, order, position, columns)
            old = order[position]
            for c in range(len(indptr)):
                factor = factors[c]
                for entry in range(
                    np.uint64(indptr[c, old]), np.uint64(indptr[c, old + (factor != 0)])
                ):
                    column = columns[np.uint32(indices[entry])]
                    place = place_of[np.uint32(column)]
                    is_new = place < begin
                    place = used if is_new else place
                    new_indices[np.uint32(used)] = column
                    sums[np.uint32(place - begin)] += factor * weights[entry]
                    place_of[np.uint32(column)], used = place, used + is_new
        lengths[row] = used - begin
        for place in range(used - begin):
            new_weights[begin + place], sums[place] = sums[place], 0
    return new_indices[:used], new_weights[:used]


@kernel
def _move(
    edges: Edges,
    cost: np.ndarray,
    mass: np.ndarray,
    volumes: np.ndarray,
    order: np.ndarray,
    labels: np.ndarray,
    awake: np.ndarray,
) -> int:
    """Move each node that is awake to its best group, which wakes its neighbours."""
    indptr, indices, weights = edges
    sums, met, moved = np.zeros(len(labels)), np.empty(len(labels) + 1, np.uint32), 0
    for position, node in enumerate(order):
        if not awake[node]:
            continue
        _look_ahead(edges, order, position, labels)
        awake[node], own, used = False, np.uint32(labels[node]), np.uint64(0)
        begin, end = np.uint64(indptr[0, node]), np.uint64(indptr[0, node + 1])
        for entry in range(begin, end):
            other = np.uint32(indices[entry])
            met[used] = label = np.uint32(labels[other])
            used += np.uint64(sums[label] == 0)
            sums[label] += weights[entry] * (other != node)
        best, most = own, sums[own] + 1e-9
        for c in range(mass.shape[1]):
            volumes[own, c] -= mass[node, c]
            most -= cost[node, c] * volumes[own, c]
        for j in range(used):
            gain, sums[met[j]] = sums[met[j]], 0
            for c in range(mass.shape[1]):
                gain -= cost[node, c] * volumes[met[j], c]
            if gain > most:
                best, most = met[j], gain
        for c in range(mass.shape[1]):
            volumes[best, c] += mass[node, c]
        if best != own:
            labels[node], moved = best, moved + 1
            for entry in range(begin, end):
                other = np.uint32(indices[entry])
                awake[other] |= labels[other] != best
    return moved
