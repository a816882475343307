"""One form for every kind of network: sparse matrices over *states*, a node in a snapshot."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, wraps
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.blockmodel.prefetch import prefetch_neighbour
from sdcd.compiled import kernel
from sdcd.history.labels import StateLabels
from sdcd.network.snapshot import Views
from sdcd.network.working import Side, WorkingNetwork
from sdcd.operators import split_signs
from sdcd.threads import in_parts, thread_map

LONGEST_WAIT = 10  # times the usual one; past that, a longer wait says little more
_OF_TIMES = ("first", "sizes", "distinct_waits", "mean_wait")  # no weight changes these

Edges = tuple[np.ndarray, np.ndarray, np.ndarray]
Result = TypeVar("Result")


@dataclass(frozen=True)
class States:
    """The S pairs of a node and a snapshot in which it has an edge, sorted by node, then by time.

    Each view and sign is a *layer*. A layer is one symmetric *channel* or, if its edges have a
    direction, two: the matrix and its transpose. In a coclustering, rows and columns are separate
    nodes on two *sides*, and edges lead from the first side to the second.

    Attributes
    ----------
    indptr, indices, weights : ndarray
        The channels as CSR matrices over the states; ``indptr`` has shape (C, S + 1).
    signs : ndarray of shape (L,)
        -1 for a layer of negative edges, else 1.
    views : ndarray of shape (L,)
        The view that each layer comes from.
    node, snapshot, side : ndarray of shape (S,)
    clock : ndarray of shape (T,)
        The snapshots' times, in units of the usual wait between two.
    origin : ndarray of shape (2, S), optional
        Each state's snapshot and node in the network, if they are numbered otherwise here.
    """

    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray
    signs: np.ndarray
    views: np.ndarray
    node: np.ndarray
    snapshot: np.ndarray
    side: np.ndarray
    clock: np.ndarray
    origin: np.ndarray | None = None

    @classmethod
    def of(cls, network: WorkingNetwork, two_sided: bool = False) -> "States":
        """Lay a network out by states."""
        sides = [network.rows, network.columns] if two_sided else [network.rows]
        node, snapshot, index = _number_states(sides)
        n_rows, directed = network.rows.size, two_sided or network.source.is_directed

        layers, signs, views = _layers(network)
        channels: list[tuple[Sequence[sparse.csr_array], list[np.ndarray], list[np.ndarray]]] = []
        for layer in layers:
            channels.append((layer, index[0], index[-1]))
            if directed:
                channels.append(([matrix.T.tocsr() for matrix in layer], index[-1], index[0]))
        indptr = np.zeros((len(channels), len(node) + 1), np.int64)
        for lengths, (series, rows, _) in zip(indptr, channels, strict=True):
            for own, matrix in zip(rows, series, strict=True):
                lengths[own + 1] = np.diff(matrix.indptr)  # a node without a state writes 0 at 0
        np.cumsum(indptr, out=indptr.reshape(-1))
        indices, weights = np.empty(indptr[-1, -1], np.int32), np.empty(indptr[-1, -1], np.float32)
        parts = [
            (*_uniform(matrix), *ends, starts, indices, weights)
            for starts, channel in zip(indptr, channels, strict=True)
            for matrix, *ends in zip(*channel, strict=True)
        ]
        thread_map(lambda part: _copy_rows(*part), parts, len(indices))

        waits = np.diff(network.times)
        clock = np.append(0, np.cumsum(waits / np.median(waits))) if len(waits) else np.zeros(1)
        side = (node >= n_rows).astype(np.int32)
        return cls(indptr, indices, weights, signs, views, node, snapshot, side, clock)

    def __len__(self) -> int:
        return len(self.node)

    @property
    def edges(self) -> Edges:
        """The three CSR arrays, as kernels take them."""
        return self.indptr, self.indices, self.weights

    @property
    def directions(self) -> int:
        """The channels of each layer: 1 or 2."""
        return len(self.indptr) // len(self.signs)

    @property
    def n_nodes(self) -> int:
        """The nodes of both sides. Each has a state."""
        return int(self.node[-1]) + 1

    @property
    def in_network(self) -> np.ndarray:
        """Each state's snapshot and node in the network, as two rows."""
        return np.array([self.snapshot, self.node]) if self.origin is None else self.origin

    @property
    def n_sides(self) -> int:
        """2 for a coclustering, else 1."""
        return int(self.side[-1]) + 1

    @property
    def layer_names(self) -> list[str]:
        """Each layer's view and sign, such as ``"0+"``."""
        return [
            f"{v}{'+' if sign > 0 else '-'}" for v, sign in zip(self.views, self.signs, strict=True)
        ]

    @cached_property
    def mirror(self) -> np.ndarray:
        """For each channel, the one that holds its transpose."""
        return np.arange(len(self.indptr)) ^ (self.directions - 1)

    @cached_property
    def first(self) -> np.ndarray:
        """Each node's first state, and then S."""
        return bounds_of(np.bincount(self.node))

    @cached_property
    def has_turnover(self) -> bool:
        """Whether nodes come and go, and are there for at most half of the time on average."""
        spans = self.snapshot[self.first[1:] - 1] - self.snapshot[self.first[:-1]] + 1
        return bool(spans.mean() <= len(self.clock) / 2)

    @cached_property
    def sizes(self) -> np.ndarray:
        """The number of states in each snapshot."""
        return np.bincount(self.snapshot, minlength=len(self.clock))

    @property
    def wait(self) -> np.ndarray:
        """The time since each state's predecessor; 0 for a node's first."""
        times, wait = self.clock.take(self.snapshot), np.empty(len(self))
        np.minimum(times[1:] - times[:-1], LONGEST_WAIT, out=wait[1:])
        wait[self.first[:-1]] = 0
        return wait

    @cached_property
    def distinct_waits(self) -> tuple[np.ndarray, np.ndarray]:
        """The values that `wait` takes, and each state's place among them."""
        places, waits = pd.factorize(self.wait)
        return waits, places.astype(np.int32)

    @cached_property
    def mean_wait(self) -> np.ndarray:
        """The mean of `wait` in each snapshot, over the states that have a predecessor."""
        n_snapshots = len(self.clock)
        n_new = np.bincount(self.snapshot[self.first[:-1]], minlength=n_snapshots)
        sums = np.bincount(self.snapshot, np.take(*self.distinct_waits), n_snapshots)
        return sums / np.maximum(self.sizes - n_new, 1)

    @cached_property
    def degrees(self) -> np.ndarray:
        """The (S, C) row sums."""
        sums = np.zeros((len(self), len(self.indptr)))
        in_parts(partial(_sum_rows, self.edges, sums), len(self), len(self.indices))
        return sums

    @property
    def loops(self) -> np.ndarray:
        """The (S, C) products of degrees that would pair a state with itself."""
        return self.degrees * (
            self.degrees[:, self.mirror] if self.directions > 1 else self.degrees
        )

    @cached_property
    def totals(self) -> np.ndarray:
        """The (T, C) weight of each channel in each snapshot."""
        return sum_by(self.snapshot, self.degrees, len(self.clock))

    @cached_property
    def layer_totals(self) -> np.ndarray:
        """The (T, L) weight of each layer in each snapshot."""
        return self.by_layer(self.totals)

    @cached_property
    def pairs(self) -> np.ndarray:
        """The (T, L) weight that the degrees alone would give all pairs of distinct nodes."""
        loops = sum_by(self.snapshot, self.loops, len(self.clock))
        return self.by_layer(self.totals - loops * self.per_total)

    @cached_property
    def per_total(self) -> np.ndarray:
        """1 / `totals`, or 0."""
        return np.divide(1, self.totals, out=np.zeros_like(self.totals), where=self.totals > 0)

    def places_in(self, network: WorkingNetwork) -> np.ndarray:
        """Return each state's row or column in the user's network. No node may be left out."""
        sides = (network.rows, network.columns)[: self.n_sides]
        places = np.concatenate([np.flatnonzero(side.kept) for side in sides], dtype=np.int32)
        return places[self.node]

    def by_layer(self, values: np.ndarray) -> np.ndarray:
        """Sum the last axis from channels to layers, counting an edge once, not from both ends."""
        return (values if self.directions == 1 else values[..., ::2] + values[..., 1::2]) / 2

    def by_channel(self, values: np.ndarray) -> np.ndarray:
        """Repeat the last axis from layers to channels."""
        return values if self.directions == 1 else np.repeat(values, 2, axis=-1)

    def by_entry(self, values: np.ndarray) -> np.ndarray:
        """Repeat each state's value for the entries of its rows."""
        return np.tile(values, len(self.indptr)).repeat(np.diff(self.indptr).ravel())

    def channel(self, c: int) -> sparse.csr_array:
        """Return a channel as an S x S matrix that shares its entries."""
        start, stop = self.indptr[c, [0, -1]]
        return as_matrix(self.indptr[c] - start, self.indices[start:stop], self.weights[start:stop])

    def labelled(self, labels: np.ndarray, confidence: np.ndarray | None = None) -> StateLabels:
        """Return labels as a history reads them."""
        return StateLabels(self.node, self.snapshot, labels, confidence)

    def cells(self, labels: np.ndarray) -> np.ndarray:
        """Number each state's *cell*, its community in its snapshot, as label x T + snapshot."""
        is_small = (int(labels.max()) + 1) * len(self.clock) < 2**31
        cells = np.multiply(labels, len(self.clock), dtype=np.int32 if is_small else np.int64)
        return np.add(cells, self.snapshot, out=cells)

    def moves(self, labels: np.ndarray) -> np.ndarray:
        """Return the states whose label is not their predecessor's."""
        changes = np.flatnonzero(labels[1:] != labels[:-1]) + 1
        return changes[self.node[changes] == self.node[changes - 1]]

    def entries(self, layer: int) -> slice:
        """Return where a layer lies in `indices` and `weights`."""
        rows = self.indptr[layer * self.directions : (layer + 1) * self.directions]
        return slice(rows[0, 0], rows[-1, -1])

    def reweighted(self, weights: np.ndarray) -> "States":
        """Return the same edges with other weights."""
        states = replace(self, weights=weights.astype(np.float32, copy=False))
        vars(states).update({name: x for name, x in vars(self).items() if name in _OF_TIMES})
        return states

    def without_edges(self) -> "States":
        """Return the states alone, to free the memory of edges that are held in another form."""
        indptr = np.broadcast_to(np.int64(0), self.indptr.shape)
        return replace(
            self, indptr=indptr, indices=np.zeros(0, np.int32), weights=np.zeros(0, "f4")
        )


def once_per_states(function: Callable[..., Result]) -> Callable[..., Result]:
    """Keep what ``function(states, ...)`` returns with the states, as a cached property is kept."""

    @wraps(function)
    def cached(states: States, *arguments: Any) -> Result:
        results, key = vars(states).setdefault("_results", {}), (function, *arguments)
        if key not in results:
            results[key] = function(states, *arguments)
        return results[key]

    return cached


def bounds_of(lengths: np.ndarray) -> np.ndarray:
    """Return where consecutive runs of these lengths start, and then their sum."""
    bounds = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(out=bounds[1:])
    return bounds


def sum_by(groups: np.ndarray, values: np.ndarray, size: int = 0) -> np.ndarray:
    """Sum the rows of (n, C) values by group."""
    sums = np.zeros((max(size, int(groups.max(initial=-1)) + 1), values.shape[1]))
    _add_rows(groups.astype(np.int32, copy=False), np.ascontiguousarray(values, np.float64), sums)
    return sums


@kernel
def _add_rows(groups: np.ndarray, values: np.ndarray, sums: np.ndarray) -> None:
    if values.shape[1] == 1:  # the usual case, which compiles to a far tighter loop
        for row, group in enumerate(groups):
            sums[np.uint32(group), 0] += values[row, 0]
        return
    for row, group in enumerate(groups):
        for column in range(values.shape[1]):
            sums[group, column] += values[row, column]


def compact(labels: np.ndarray) -> np.ndarray:
    """Renumber labels from 0 without gaps, in the same order."""
    names, renumbered = np.zeros(int(labels.max()) + 1, np.int32), np.empty(len(labels), np.int32)
    _renumber(np.ascontiguousarray(labels, np.int32), names, renumbered)
    return renumbered


def compact_placed(labels: np.ndarray) -> np.ndarray:
    """Renumber likewise, but leave -1 as it is."""
    return compact(np.append(0, labels + 1))[1:] - 1


@kernel
def _renumber(labels: np.ndarray, names: np.ndarray, renumbered: np.ndarray) -> None:
    for label in labels:
        names[label] = 1
    n_used = 0
    for label in range(len(names)):
        names[label], n_used = n_used, n_used + names[label]
    for place in range(len(labels)):
        renumbered[place] = names[labels[place]]


def as_matrix(indptr: np.ndarray, indices: np.ndarray, weights: np.ndarray) -> sparse.csr_array:
    """Wrap the arrays of a square matrix. scipy's constructor would copy and widen them."""
    matrix = sparse.csr_array((len(indptr) - 1,) * 2, dtype=weights.dtype)
    narrow = np.int32 if indptr[-1] < 2**31 else np.int64
    matrix.indptr, matrix.indices = indptr.astype(narrow), indices.astype(narrow, copy=False)
    matrix.data = weights
    return matrix


def _number_states(sides: list[Side]) -> tuple[np.ndarray, np.ndarray, list[list[np.ndarray]]]:
    """Return each state's node and snapshot; and by side and snapshot, each row's state or -1."""
    nodes, n_nodes = [], 0
    for side in sides:
        number = np.cumsum(side.kept) + (n_nodes - 1)
        nodes.append([number[own[x]] for own, x in zip(side.listed, side.is_linked, strict=True)])
        n_nodes += side.size
    counts = np.bincount(np.concatenate([own for each in nodes for own in each]))
    upcoming, snapshot = counts.cumsum() - counts, np.empty(counts.sum(), np.int32)
    index = [[np.full(len(own), -1, np.int32) for own in side.listed] for side in sides]
    for side, own_nodes, own_index in zip(sides, nodes, index, strict=True):
        for t, own in enumerate(own_nodes):
            own_index[t][side.is_linked[t]] = states = upcoming[own]
            snapshot[states], upcoming[own] = t, states + 1
    return np.arange(n_nodes, dtype=np.int32).repeat(counts), snapshot, index


def _layers(network: WorkingNetwork) -> tuple[list[Views], np.ndarray, np.ndarray]:
    """Return the snapshots, the sign and the view of each layer that has an edge."""
    layers = []
    for view, series in enumerate(zip(*(x.views for x in network.snapshots), strict=True)):
        parts = (
            zip(*map(split_signs, series), strict=True) if network.source.is_signed else [series]
        )
        layers += [(part, sign, view) for sign, part in zip((1, -1), parts, strict=False)]
    kept, signs, views = zip(*(x for x in layers if any(m.nnz for m in x[0])), strict=True)
    return list(kept), np.array(signs), np.array(views)


def _uniform(matrix: sparse.csr_array) -> Iterator[np.ndarray]:
    """Yield the CSR arrays in one type each, since every other type would be compiled anew."""
    parts = (matrix.indptr, np.int64), (matrix.indices, np.int32), (matrix.data, np.float32)
    for array, dtype in parts:
        view = np.ascontiguousarray(array, dtype).view()
        view.flags.writeable = False
        yield view


@kernel
def _copy_rows(
    indptr: np.ndarray,
    indices: np.ndarray,
    data: np.ndarray,
    row_states: np.ndarray,
    column_states: np.ndarray,
    starts: np.ndarray,
    all_indices: np.ndarray,
    all_weights: np.ndarray,
) -> None:
    for row, state in enumerate(row_states):
        place = np.uint64(starts[state])
        for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            all_indices[place] = column_states[np.uint32(indices[entry])]
            all_weights[place] = data[entry]
            place += np.uint64(1)


@kernel
def _sum_rows(edges: Edges, sums: np.ndarray, start: int, stop: int) -> None:
    indptr, _, weights = edges
    for c in range(len(indptr)):
        for state in range(start, stop):
            total = 0.0
            for entry in range(np.uint64(indptr[c, state]), np.uint64(indptr[c, state + 1])):
                total += weights[entry]
            sums[state, c] = total


def weight_inside(edges: Edges, labels: np.ndarray) -> np.ndarray:
    """Return the (S, C) weight from each state to its own label."""
    labels, inside = labels.astype(np.int32, copy=False), np.empty((len(labels), len(edges[0])))
    k = int(labels.max()) + 1

    def part(start: int, stop: int) -> None:
        _weight_to(edges, labels, np.zeros(k, np.float32), inside, start, stop)

    in_parts(part, len(labels), len(edges[1]))
    return inside


@kernel
def _weight_to(
    edges: Edges,
    labels: np.ndarray,
    is_home: np.ndarray,
    inside: np.ndarray,
    start: int,
    stop: int,
) -> None:
    indptr, indices, weights = edges
    # A comparison of labels would compile to a branch that the processor cannot predict.
    for c in range(len(indptr)):
        for state in range(start, stop):
            total, home = 0.0, labels[state]
            is_home[home] = 1
            for entry in range(np.uint64(indptr[c, state]), np.uint64(indptr[c, state + 1])):
                prefetch_neighbour(labels, indices, entry)
                total += weights[entry] * is_home[np.uint32(labels[np.uint32(indices[entry])])]
            inside[state, c], is_home[home] = total, 0
