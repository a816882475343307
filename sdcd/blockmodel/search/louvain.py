"""Louvain's method (Blondel et al., 2008), with one null model for each channel.

It maximises the weight within groups, less the sum over groups and channels of cost x mass.
"""

import numpy as np

from sdcd.blockmodel.compiled import kernel
from sdcd.blockmodel.model.states import Edges, compact, sum_by

_MOST_PASSES = 20
_SETTLED = 0.01  # the share of nodes that still move in a pass


def louvain(
    edges: Edges, cost: np.ndarray, mass: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Group the n nodes of a one-channel graph, given their (n, C) costs and masses."""
    labels = _settle(edges, cost, mass, np.arange(len(mass), dtype=np.int32), rng)
    if labels.max() + 1 == len(mass):
        return labels
    coarse = louvain(contract(edges, labels), sum_by(labels, cost), sum_by(labels, mass), rng)
    return (
        labels if coarse.max() == labels.max() else _settle(edges, cost, mass, coarse[labels], rng)
    )


def contract(
    edges: Edges,
    rows: np.ndarray,
    factors: np.ndarray | None = None,
    columns: np.ndarray | None = None,
) -> Edges:
    """Sum the channels, times their factors, over groups of rows and of columns."""
    rows, columns = rows.astype(np.int64), rows if columns is None else columns
    indptr = np.zeros((1, rows.max() + 2), np.int64)
    starts, order = _sort_by(rows, indptr.size - 1)
    factors, n_columns = np.ones(1) if factors is None else factors, int(columns.max()) + 1
    room = min(len(edges[1]), (indptr.size - 1) * n_columns) + 1
    result = indptr, np.empty(room, np.int32), np.empty(room, np.float32)
    _contract(edges, factors, starts, order, columns.astype(np.int32), n_columns, result)
    return indptr, result[1][: indptr[0, -1]], result[2][: indptr[0, -1]]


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
def _sort_by(groups: np.ndarray, n_groups: int) -> tuple[np.ndarray, np.ndarray]:
    """Sort by counting; return where each group starts, and the order."""
    starts, order = np.zeros(n_groups + 2, np.int64), np.empty(len(groups), np.int64)
    for group in groups:
        starts[group + 2] += 1
    for group in range(n_groups):
        starts[group + 2] += starts[group + 1]
    for item, group in enumerate(groups):
        order[starts[group + 1]] = item
        starts[group + 1] += 1
    return starts, order


@kernel
def _contract(
    edges: Edges,
    factors: np.ndarray,
    starts: np.ndarray,
    order: np.ndarray,
    columns: np.ndarray,
    n_columns: int,
    result: Edges,
) -> None:
    (indptr, indices, weights), (new_indptr, new_indices, new_weights) = edges, result
    sums, seen, used = np.zeros(n_columns), np.full(n_columns, -1), np.uint64(0)
    for row in range(new_indptr.size - 1):
        for place in range(starts[row], starts[row + 1]):
            old = order[place]
            for c in range(len(indptr)):
                factor = factors[c]
                for entry in range(
                    np.uint64(indptr[c, old]), np.uint64(indptr[c, old + (factor != 0)])
                ):
                    column = np.uint32(columns[np.uint32(indices[entry])])
                    new_indices[used] = column
                    used += np.uint64(seen[column] != row)
                    seen[column] = row
                    sums[column] += factor * weights[entry]
        new_indptr[0, row + 1] = used
        for entry in range(new_indptr[0, row], new_indptr[0, row + 1]):
            new_weights[entry], sums[new_indices[entry]] = sums[new_indices[entry]], 0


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
    for node in order:
        if not awake[node]:
            continue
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
