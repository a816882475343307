"""Halve each community by its leading eigenvector in space and time."""

from functools import partial

import numpy as np

from sdcd.blockmodel.model.contraction import sort_by
from sdcd.blockmodel.model.objective import TINY, Terms
from sdcd.blockmodel.model.states import Edges
from sdcd.blockmodel.prefetch import prefetch_rows
from sdcd.compiled import kernel, step, subroutine
from sdcd.threads import in_parts

_ITERATIONS, _CUTS = 12, 3
LASTING, BRIEF = 0.8, 0.3  # how much of a state's evidence reaches the node's next one
_ENOUGH_EDGES = 64  # of one state; a sample shows any division that is worth making


def bisect(
    terms: Terms, labels: np.ndarray, rng: np.random.Generator, memory: float = LASTING
) -> np.ndarray:
    """Divide each community a into 2a and 2a + 1.

    A step of the power iteration averages over each state's neighbours in its community, and then
    along the node's states. So the halves may trade members as time passes. A long ``memory``
    shows faint divisions, and a short one those that do not last.
    """
    states, labels, k = terms.states, labels.astype(np.int32, copy=False), int(labels.max()) + 1
    factors = states.by_channel(terms.trust * states.signs / np.max(terms.trust))
    starts, order = sort_by(labels, k)
    place, halves = np.empty_like(order), np.empty_like(labels)
    place[order] = np.arange(len(order), dtype=np.int32)
    n_steps = _ITERATIONS * (1 if k > 1 else 4)  # a first division may be faint
    nodes = states.node, states.snapshot, len(states.clock), rng.standard_normal(states.n_nodes)
    groups = starts, order, place
    halve = partial(_halve, states.edges, factors, nodes, *groups, n_steps, memory, halves)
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
    memory: float,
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
                links[i] = memory
        _iterate(inner, links, times, n_snapshots, vector, n_steps)
        cuts = _cuts(vector, times, n_snapshots)
        for i, state in enumerate(own):
            halves[state] = 2 * label + (vector[i] > cuts[times[i]])


@subroutine
def _cuts(vector: np.ndarray, times: np.ndarray, n_snapshots: int) -> np.ndarray:
    """Find by 2-means where to cut each snapshot. At 0, a small part would take strays along."""
    cuts = np.zeros(n_snapshots)
    for _ in range(_CUTS):
        sums, counts = np.zeros((n_snapshots, 2)), np.zeros((n_snapshots, 2))
        for i, t in enumerate(times):
            half = np.intp(vector[i] > cuts[t])
            sums[t, half] += vector[i]
            counts[t, half] += 1
        for t in range(n_snapshots):
            if counts[t, 0] and counts[t, 1]:
                cuts[t] = (sums[t, 0] / counts[t, 0] + sums[t, 1] / counts[t, 1]) / 2
    return cuts


@subroutine
def _inner_edges(
    edges: Edges, factors: np.ndarray, own: np.ndarray, place: np.ndarray, offset: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the two ends and the weight of the edges among some states, each edge once.

    The states have the places from ``offset``.
    """
    (indptr, indices, weights), room, used = edges, 1, np.uint64(0)
    for state in own:
        for c in range(len(indptr)):
            room += min(indptr[c, state + 1] - indptr[c, state], _ENOUGH_EDGES)
    ends, found = np.empty((room, 2), np.uint32), np.empty(room, np.float32)
    for i, state in enumerate(own):
        prefetch_rows(edges, own, i, place)
        for c in range(len(indptr)):
            stride = 1 + (indptr[c, state + 1] - indptr[c, state]) // _ENOUGH_EDGES
            skip = state % stride if stride > 1 else 0
            for entry in range(indptr[c, state] + skip, indptr[c, state + 1], stride):
                other = np.uint32(place[np.uint32(indices[entry])] - offset)
                ends[used, 0], ends[used, 1] = i, other
                found[used] = weights[entry] * factors[c] * stride
                used += np.uint64(other < i)
    return ends[:used], found[:used]


@subroutine
def _iterate(
    inner: tuple[np.ndarray, np.ndarray],
    links: np.ndarray,
    times: np.ndarray,
    n_snapshots: int,
    vector: np.ndarray,
    n_steps: int,
) -> None:
    """Run the power iteration on ``vector``, in place."""
    (ends, weights), size = inner, len(vector)
    degrees, volumes = np.zeros(size), np.full(n_snapshots, TINY)
    for edge, weight in enumerate(weights):
        for i in (ends[edge, 0], ends[edge, 1]):
            degrees[i] += abs(weight)
            volumes[times[i]] += abs(weight)
    shares, per_mass = np.empty(size), np.empty(size)
    sums, smooth = np.empty(size), np.empty(size)
    _along_nodes(degrees, links, smooth)
    # Without regularisation, the eigenvectors of a sparse graph sit on its loose ends.
    extra = TINY
    for i in range(size):
        extra += smooth[i] / size / 5
    for i in range(size):
        shares[i], per_mass[i] = degrees[i] / volumes[times[i]], 1 / (smooth[i] + extra)
    for _ in range(n_steps):
        means, squares = np.zeros(n_snapshots), np.full(n_snapshots, 1e-300)
        for i in range(size):
            means[times[i]] += shares[i] * vector[i]
        for i in range(size):
            vector[i] -= means[times[i]]
            # In a dense group, the missing loop would hide any faint division.
            sums[i] = degrees[i] * shares[i] * vector[i]
        for edge, weight in enumerate(weights):
            i, j = ends[edge, 0], ends[edge, 1]
            sums[i] += weight * vector[j]
            sums[j] += weight * vector[i]
        _along_nodes(sums, links, smooth)
        for i in range(size):
            smooth[i] *= per_mass[i]
            squares[times[i]] += shares[i] * smooth[i] ** 2
        # Each snapshot has its own scale, or a brief division would drown beside a stronger one.
        scales = 1 / np.sqrt(squares)
        for i in range(size):  # keeping some of the old vector damps the spectrum's negative end
            vector[i] = scales[times[i]] * smooth[i] + vector[i] / 3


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
