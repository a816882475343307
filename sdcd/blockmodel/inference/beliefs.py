"""Beliefs about states, and the sums of edges and degrees under them."""

from typing import NamedTuple

import numpy as np

from sdcd.blockmodel import HELD
from sdcd.blockmodel.model.score import Counts, Traffic
from sdcd.blockmodel.model.states import States, weight_inside
from sdcd.compiled import kernel

BELIEF = np.dtype([("label", np.uint32), ("share", np.float32)])
UNSURE = np.uint32(2**32 - 1)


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


def certain(labels: np.ndarray) -> np.ndarray:
    """Return the beliefs that leave no doubt of these labels."""
    beliefs = np.zeros((len(labels), HELD), BELIEF)
    _set_certain(beliefs, labels)
    return beliefs


def count_labels(states: States, labels: np.ndarray, k: int) -> Counts:
    """Sum the edges and the degrees by community, for certain labels and no rates between pairs."""
    cells = np.zeros((3, len(states.clock), k, len(states.indptr)))
    _add_to_cells(Graph.of(states), labels, weight_inside(states.edges, labels), cells)
    return Counts(cells[0], cells[1], cells[2], np.zeros((len(states.indptr), 0, 0)))


def count_under(states: States, beliefs: np.ndarray, k: int, paired: bool) -> Counts:
    """Sum the edges and the degrees by community."""
    n_channels = len(states.indptr)
    cells = np.zeros((3, len(states.clock), k, n_channels))
    blocks = np.zeros((n_channels, k * paired, k * paired))
    _count(Graph.of(states), beliefs, cells, blocks)
    return Counts(cells[0], cells[1], cells[2], blocks + blocks[states.mirror].swapaxes(1, 2))


def traffic_of(states: States, labels: np.ndarray, k: int) -> Traffic:
    """Count the members and the moves of labels that are certain."""
    traffic = np.zeros((4, states.n_sides, len(states.clock), k))
    _count_traffic(Graph.of(states), labels, traffic)
    return Traffic(*traffic)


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
def sure_labels(beliefs: np.ndarray) -> np.ndarray:
    """Return each state's label if it is certain, else UNSURE: small enough to stay in cache."""
    sure = np.empty(len(beliefs), np.uint32)
    for state in range(len(beliefs)):
        sure[state] = UNSURE if beliefs[state, 1].share else beliefs[state, 0].label
    return sure


@kernel
def _set_certain(beliefs: np.ndarray, labels: np.ndarray) -> None:
    for state, label in enumerate(labels):
        beliefs[state, 0].label, beliefs[state, 0].share = label, 1


@kernel
def _add_to_cells(graph: Graph, labels: np.ndarray, inside: np.ndarray, cells: np.ndarray) -> None:
    for state, a in enumerate(labels):
        t = graph.snapshot[state]
        for c, back in enumerate(graph.mirror):
            cells[0, t, a, c] += inside[state, c]
            cells[1, t, a, c] += graph.degrees[state, c]
            cells[2, t, a, c] += graph.degrees[state, c] * graph.degrees[state, back]


@kernel
def _count_traffic(graph: Graph, labels: np.ndarray, traffic: np.ndarray) -> None:
    members, exposed, left, arrived = traffic[0], traffic[1], traffic[2], traffic[3]
    for node in range(len(graph.first) - 1):
        for state in range(graph.first[node], graph.first[node + 1]):
            side, t, label = graph.side[state], graph.snapshot[state], labels[state]
            members[side, t, label] += 1
            if state > graph.first[node]:
                exposed[side, t, labels[state - 1]] += 1
                if labels[state - 1] != label:
                    left[side, t, labels[state - 1]] += 1
                    arrived[side, t, label] += 1


@kernel
def _count(graph: Graph, beliefs: np.ndarray, cells: np.ndarray, blocks: np.ndarray) -> None:
    """Add to ``cells`` the inside, volume and loops of `Counts`, and each edge once to blocks."""
    indptr, indices, weights, degrees, mirror, _, snapshot, _ = graph
    sure, paired = sure_labels(beliefs), blocks.shape[1] > 0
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
                    if sure[other] != UNSURE and not paired:
                        total += weights[entry] * np.float32(sure[other] == a)
                        continue
                    for g in range(HELD):
                        b, theirs = beliefs[other, g].label, beliefs[other, g].share
                        if theirs == 0:
                            break
                        total += weights[entry] * theirs * (a == b)
                        if paired:
                            blocks[c, a, b] += share * weights[entry] * theirs
                cells[0, t, a, c] += 2 * share * total
                cells[1, t, a, c] += share * degrees[state, c]
                cells[2, t, a, c] += share**2 * degrees[state, c] * degrees[state, mirror[c]]
