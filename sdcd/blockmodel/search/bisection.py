"""Halve each community by its leading eigenvector in space and time."""

from functools import partial

import numpy as np

from sdcd.blockmodel.model.contraction import sort_by
from sdcd.blockmodel.model.score import TINY, Terms
from sdcd.blockmodel.model.states import Edges
from sdcd.blockmodel.prefetch import prefetch
from sdcd.compiled import kernel, step
from sdcd.threads import in_parts

_ITERATIONS = 12
_MEMORY = 0.8  # how much of a state's evidence reaches the node's next one
_ENOUGH_EDGES = 64  # of one state; a sample shows any division that is worth making


def bisect(terms: Terms, labels: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Divide each community a into 2a and 2a + 1.

    A step of the power iteration averages over each state's neighbours in its community, and then
    along the node's states. So the halves may trade members as time passes.
    """
    states, labels, k = terms.states, labels.astype(np.int32, copy=False), int(labels.max()) + 1
    factors = states.by_channel(terms.trust * states.signs / np.max(terms.trust))
    starts, order = sort_by(labels, k)
    place, halves = np.empty_like(order), np.empty_like(labels)
    place[order] = np.arange(len(order), dtype=np.int32)
    n_steps = _ITERATIONS * (1 if k > 1 else 4)  # a first division may be faint
    nodes = states.node, states.snapshot, len(states.clock), rng.standard_normal(states.n_nodes)
    halve = partial(_halve, states.edges, factors, nodes, starts, order, place, n_steps, halves)
    in_parts(halve, k, len(states.indices))
    return halves


@kernel
def _halve(
    edges: Edges,
    factors: np.ndarray,
    nodes: tuple[np.ndarray, np.ndarray, int, np.ndarray],
    starts: np.ndarray,
    order: np.ndarray,
    place: np.ndarray,
    n_steps: int,
    halves: np.ndarray,
    first_label: int,
    stop_label: int,
) -> None:
    """Write the halves of some communities. The states of a are order[starts[a]:starts[a + 1]]."""
    node, snapshot, n_snapshots, draws = nodes
    for label in range(first_label, stop_label):
        own = order[starts[label] : starts[label + 1]]
        if not len(own):
            continue
        inner = _inner_edges(edges, factors, own, place, starts[label])
        vector, links, times = np.empty(len(own)), np.zeros(len(own)), np.empty(len(own), np.uint32)
        for i, state in enumerate(own):
            vector[i], times[i] = draws[node[state]], snapshot[state]
            if i and own[i - 1] == state - 1 and node[state - 1] == node[state]:
                links[i] = _MEMORY
        _iterate(inner, links, times, n_snapshots, vector, n_steps)
        for i, state in enumerate(own):
            halves[state] = 2 * label + (vector[i] > 0)


@kernel
def _inner_edges(
    edges: Edges, factors: np.ndarray, own: np.ndarray, place: np.ndarray, offset: int
) -> Edges:
    """Return the edges among some states, which have the places from ``offset``, in one channel."""
    (indptr, indices, weights), room, used = edges, 1, np.uint64(0)
    for state in own:
        for c in range(len(indptr)):
            room += min(indptr[c, state + 1] - indptr[c, state], _ENOUGH_EDGES)
    new_indptr = np.zeros(len(own) + 1, np.uint64)
    new_indices, new_weights = np.empty(room, np.uint32), np.empty(room, np.float32)
    for i, state in enumerate(own):
        if i + 6 < len(own):
            prefetch(indices, indptr[0, own[i + 6]])
            prefetch(weights, indptr[0, own[i + 6]])
            for entry in range(indptr[0, own[i + 2]], indptr[0, own[i + 2] + 1]):
                prefetch(place, indices[entry])
        for c in range(len(indptr)):
            stride = 1 + (indptr[c, state + 1] - indptr[c, state]) // _ENOUGH_EDGES
            skip = state % stride if stride > 1 else 0
            for entry in range(indptr[c, state] + skip, indptr[c, state + 1], stride):
                new_indices[used] = other = np.uint32(place[np.uint32(indices[entry])] - offset)
                new_weights[used] = weights[entry] * factors[c] * stride
                used += np.uint64(other < len(own))
        new_indptr[i + 1] = used
    return new_indptr, new_indices, new_weights


@kernel
def _iterate(
    inner: Edges,
    links: np.ndarray,
    times: np.ndarray,
    n_snapshots: int,
    vector: np.ndarray,
    n_steps: int,
) -> None:
    """Run the power iteration on ``vector``, in place."""
    (indptr, indices, weights), size = inner, len(vector)
    degrees, volumes = np.zeros(size), np.zeros(n_snapshots)
    for i in range(size):
        for entry in range(indptr[i], indptr[i + 1]):
            degrees[i] += abs(weights[entry])
        volumes[times[i]] += degrees[i]
    mass, sums, smooth = np.empty(size), np.empty(size), np.empty(size)
    _along_nodes(degrees, links, mass)
    # Without regularisation, the eigenvectors of a sparse graph sit on its loose ends.
    extra = TINY
    for i in range(size):
        extra += mass[i] / size / 5
    for _ in range(n_steps):
        means = np.zeros(n_snapshots)
        for i in range(size):
            means[times[i]] += degrees[i] * vector[i]
        for i in range(size):
            vector[i] -= means[times[i]] / (volumes[times[i]] + TINY)
        for i in range(size):
            total = 0.0
            for entry in range(indptr[i], indptr[i + 1]):
                total += weights[entry] * vector[indices[entry]]
            sums[i] = total
        _along_nodes(sums, links, smooth)
        squares = 1e-300
        for i in range(size):
            smooth[i] /= mass[i] + extra
            squares += smooth[i] ** 2
        scale = 1 / np.sqrt(squares)
        for i in range(size):  # keeping some of the old vector damps the spectrum's negative end
            vector[i] = scale * smooth[i] + vector[i] / 3


@step
def _along_nodes(values: np.ndarray, links: np.ndarray, result: np.ndarray) -> None:
    """Add to each value those before and after it, weakened by every link on the way."""
    carried = 0.0
    for i in range(len(values)):
        result[i] = carried = values[i] + links[i] * carried
    carried = 0.0
    for i in range(len(values) - 1, -1, -1):
        result[i] += carried
        carried = (values[i] + carried) * links[i]
