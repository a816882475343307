"""Beliefs about states, and the sums of edges and degrees under them."""

from typing import NamedTuple

import numpy as np

from sdcd.blockmodel import HELD
from sdcd.blockmodel.model.chain import Traffic
from sdcd.blockmodel.model.objective import Counts
from sdcd.blockmodel.model.states import States
from sdcd.compiled import floats, kernel

BELIEF = np.dtype([("label", np.uint32), ("share", np.float32)])
_ROW = np.dtype((np.void, HELD * BELIEF.itemsize))  # numpy copies these far quicker than records
CELL, TRAFFIC = floats(*Counts._fields[:3]), floats(*Traffic._fields)


class Graph(NamedTuple):
    """The arrays of `States` that the kernels read."""

    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray
    degrees: np.ndarray
    mirror: np.ndarray
    first: np.ndarray
    snapshot: np.ndarray
    side: np.ndarray

    @classmethod
    def of(cls, states: States) -> "Graph":
        """Gather the arrays."""
        rest = states.degrees, states.mirror, states.first, states.snapshot, states.side
        return cls(*states.edges, *rest)


class Doubts(NamedTuple):
    """The states whose label is not certain, and their beliefs. In a clear fit, they are few."""

    states: np.ndarray = np.zeros(0, np.intp)
    beliefs: np.ndarray = np.zeros((0, HELD), BELIEF)

    @classmethod
    def among(cls, beliefs: np.ndarray, is_unsure: np.ndarray) -> "Doubts":
        """Pick them from the beliefs of all states."""
        states = np.flatnonzero(is_unsure)
        return cls(states, beliefs.take(states, axis=0))

    def with_labels(self, labels: np.ndarray) -> np.ndarray:
        """Return the (S, HELD) beliefs of all states."""
        beliefs, rows = self.as_table(labels, int(labels.max()) + 1)
        return beliefs.take(rows, axis=0)

    def as_table(self, labels: np.ndarray, k: int, room: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Return a table of beliefs, with ``room`` for more, and each state's row in it.

        The states that are certain of the label a share row a. The doubts follow, from row k.
        """
        n_rows = k + len(self.states)
        beliefs, rows = np.empty((n_rows + room, HELD), BELIEF), labels.astype(np.uint32)
        beliefs[:k], beliefs.view(_ROW)[k:n_rows] = 0, self.beliefs.view(_ROW)
        beliefs["label"][:k, 0], beliefs["share"][:k, 0] = np.arange(k), 1
        rows[self.states] = np.arange(k, n_rows)
        return beliefs, rows


def as_cells(counts: Counts) -> np.ndarray:
    """Return a copy of the counts as the kernels hold them: (K, T, C) of CELL."""
    n_snapshots, k, n_channels = counts.inside.shape
    cells = np.empty((k, n_snapshots, n_channels), CELL)
    by_time = cells.swapaxes(0, 1)
    by_time["inside"], by_time["volume"], by_time["loops"] = counts[:3]
    return cells


def as_counts(cells: np.ndarray, blocks: np.ndarray) -> Counts:
    """Read the counts from cells. Rounding may have left less than 0 there."""
    values = cells.view(np.float64).reshape(*cells.shape, -1).transpose(3, 1, 0, 2)
    inside, volume, loops = np.maximum(values, 0, order="C")
    return Counts(inside, volume, loops, blocks)


def as_traffic(records: np.ndarray) -> Traffic:
    """Read the traffic from (sides, K, T) of TRAFFIC."""
    values = records.view(np.float64).reshape(*records.shape, -1)
    return Traffic(*np.ascontiguousarray(values.transpose(3, 0, 2, 1)))


def count_labels(states: States, labels: np.ndarray, k: int, inside: np.ndarray) -> Counts:
    """Sum by community the degrees and the states' weights ``inside``, for certain labels."""
    cells = np.zeros((k, len(states.clock), len(states.indptr)), CELL)
    _add_to_cells(Graph.of(states), labels, inside, cells)
    return as_counts(cells, np.zeros((len(states.indptr), 0, 0)))


def count_degrees(states: States, labels: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the ``volume`` and the ``loops`` of `count_labels`, which need no edge."""
    counts = count_labels(states, labels, k, np.zeros(states.degrees.shape))
    return counts.volume, counts.loops


def count_under(states: States, beliefs: np.ndarray, k: int, paired: bool) -> Counts:
    """Sum the edges and the degrees by community."""
    n_channels = len(states.indptr)
    cells = np.zeros((k, len(states.clock), n_channels), CELL)
    blocks = np.zeros((n_channels, k * paired, k * paired))
    _count(Graph.of(states), beliefs, cells, blocks)
    return as_counts(cells, blocks + blocks[states.mirror].swapaxes(1, 2))


def traffic_of(states: States, labels: np.ndarray, k: int) -> Traffic:
    """Count the members and the moves of labels that are certain."""
    traffic = np.zeros((states.n_sides, k, len(states.clock)), TRAFFIC)
    _count_traffic(Graph.of(states), states.node, labels, traffic)
    return as_traffic(traffic)


def near_changes(states: States, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Mark the states that new labels take from their community, and the neighbours of those."""
    origin, lead = np.zeros((2, after.max() + 1), np.int64)
    _vote(before, after, origin, lead)
    heir, order = np.full(before.max() + 1, -1, np.int32), np.argsort(lead)
    heir[origin[order]] = order
    is_near = heir[before] != after
    _mark_neighbours(Graph.of(states), np.flatnonzero(is_near), is_near)
    return is_near


@kernel
def _vote(before: np.ndarray, after: np.ndarray, origin: np.ndarray, lead: np.ndarray) -> None:
    """Find the earlier label of each new label's majority, by Boyer and Moore's vote."""
    for state, new in enumerate(after):
        if lead[new] == 0:
            origin[new] = before[state]
        lead[new] += 1 if origin[new] == before[state] else -1


@kernel
def _mark_neighbours(graph: Graph, states: np.ndarray, marks: np.ndarray) -> None:
    for state in states:
        for c in range(len(graph.indptr)):
            for entry in range(graph.indptr[c, state], graph.indptr[c, state + 1]):
                marks[graph.indices[entry]] = True


@kernel
def _add_to_cells(graph: Graph, labels: np.ndarray, inside: np.ndarray, cells: np.ndarray) -> None:
    for state, a in enumerate(labels):
        for c, back in enumerate(graph.mirror):
            cell = cells[a, graph.snapshot[state], c]
            cell.inside += inside[state, c]
            cell.volume += graph.degrees[state, c]
            cell.loops += graph.degrees[state, c] * graph.degrees[state, back]


@kernel
def _count_traffic(graph: Graph, node: np.ndarray, labels: np.ndarray, traffic: np.ndarray) -> None:
    before = labels[0]
    for state, label in enumerate(labels):
        side, t, goes_on = (
            graph.side[state],
            graph.snapshot[state],
            state > 0 and node[state] == node[state - 1],
        )
        traffic[side, label, t].members += 1
        traffic[side, before, t].exposed += goes_on
        if goes_on & (before != label):
            traffic[side, before, t].left += 1
            traffic[side, label, t].arrived += 1
        before = label


@kernel
def _count(graph: Graph, beliefs: np.ndarray, cells: np.ndarray, blocks: np.ndarray) -> None:
    """Add to the cells, and each edge once to the blocks."""
    indptr, indices, weights, degrees, mirror, _, snapshot, _ = graph
    paired = blocks.shape[1] > 0
    for state in range(len(beliefs)):
        t = snapshot[state]
        for h in range(HELD):
            a, share = beliefs[state, h].label, beliefs[state, h].share
            if share == 0:
                break
            for c in range(len(indptr)):
                total = 0.0
                for entry in range(np.uint64(indptr[c, state]), np.uint64(indptr[c, state + 1])):
                    other = np.uint32(indices[entry])
                    if other > state:
                        break
                    for g in range(HELD):
                        b, theirs = beliefs[other, g].label, beliefs[other, g].share
                        if theirs == 0:
                            break
                        total += weights[entry] * theirs * (a == b)
                        if paired:
                            blocks[c, a, b] += share * weights[entry] * theirs
                cells[a, t, c].inside += 2 * share * total
                cells[a, t, c].volume += share * degrees[state, c]
                cells[a, t, c].loops += share**2 * degrees[state, c] * degrees[state, mirror[c]]
