"""Halve each community by its leading eigenvector in space and time."""

import numpy as np

from sdcd.blockmodel.model.contraction import sort_by
from sdcd.blockmodel.model.objective import TINY, Terms
from sdcd.blockmodel.model.states import Edges
from sdcd.blockmodel.prefetch import prefetch_rows
from sdcd.compiled import kernel, step
from sdcd.threads import in_parts

_CUTS = 3
STEPS, PATIENT = 12, 48  # of the power iteration; a faint division takes long to take shape
LASTING, BRIEF = 0.8, 0.3  # how much of a state's evidence reaches the node's next one


def bisect(
    terms: Terms,
    labels: np.ndarray,
    rng: np.random.Generator,
    memory: float = LASTING,
    n_steps: int = STEPS,
) -> np.ndarray:
    """Divide each community a into 2a and 2a + 1.

    A step of the power iteration averages over each state's neighbours in its community, and then
    along the node's states. So the halves may trade members as time passes. A long ``memory``
    shows faint divisions, and a short one those that do not last.
    """
    states, labels, k = terms.states, labels.astype(np.int32, copy=False), int(labels.max()) + 1
    factors = states.by_channel(terms.trust * states.signs / np.max(terms.trust))
    starts, order = sort_by(labels, k)
    place, is_upper = np.empty_like(order), np.empty(len(order), bool)
    place[order] = np.arange(len(order), dtype=np.int32)
    draws = rng.standard_normal(states.n_nodes)

    def halve(first: int, stop: int) -> None:
        largest = int(np.diff(starts[first : stop + 1]).max(initial=0))
        room = len(states.indices) + 1  # untouched pages are free
        ends, weights = np.empty((room, 2), np.uint32), np.empty(room, np.float32)
        by_state, by_time = np.empty((7, largest)), np.empty((5, len(states.clock)))
        scratch = ends, weights, np.empty(largest, np.uint32), by_state, by_time
        groups, nodes = (starts[first : stop + 1], order, place), (states.node, states.snapshot)
        _halve(states.edges, factors, *nodes, draws, *groups, n_steps, memory, scratch, is_upper)

    in_parts(halve, k, len(states.indices))
    return 2 * labels + is_upper


@kernel
def _halve(
    edges: Edges,
    factors: np.ndarray,
    node: np.ndarray,
    snapshot: np.ndarray,
    draws: np.ndarray,
    starts: np.ndarray,
    order: np.ndarray,
    place: np.ndarray,
    n_steps: int,
    memory: float,
    scratch: tuple[np.ndarray, ...],
    is_upper: np.ndarray,
) -> None:
    """Mark a half of some communities. The states of a are order[starts[a]:starts[a + 1]]."""
    ends, weights, times, by_state, by_time = scratch
    vector, links = by_state[0], by_state[1]
    for label in range(len(starts) - 1):
        own = order[starts[label] : starts[label + 1]]
        if not len(own):
            continue
        n_edges = _inner_edges(edges, factors, own, place, starts[label], ends, weights)
        for i in range(len(own)):
            state = own[i]
            vector[i], times[i] = draws[node[state]], snapshot[state]
            goes_on = i > 0 and own[i - 1] == state - 1 and node[state - 1] == node[state]
            links[i] = memory if goes_on else 0.0
        _iterate(ends, weights, n_edges, times, len(own), by_state, by_time, n_steps)
        _find_cuts(vector, times, len(own), by_time)
        for i in range(len(own)):
            is_upper[own[i]] = vector[i] > by_time[0, times[i]]


@step
def _find_cuts(vector: np.ndarray, times: np.ndarray, size: int, by_time: np.ndarray) -> None:
    """Find by 2-means where to cut each snapshot. At 0, a small part would take strays along.

    The rows of ``by_time`` are the cuts, the sums of the two halves, and their counts.
    """
    cuts = by_time[0]
    for turn in range(_CUTS):
        for row in range(1 if turn else 0, len(by_time)):
            _fill(by_time[row], 0.0)
        for i in range(size):
            t = times[i]
            half = np.intp(vector[i] > cuts[t])
            by_time[1 + half, t] += vector[i]
            by_time[3 + half, t] += 1
        for t in range(len(cuts)):
            if by_time[3, t] and by_time[4, t]:
                cuts[t] = (by_time[1, t] / by_time[3, t] + by_time[2, t] / by_time[4, t]) / 2


@step
def _inner_edges(
    edges: Edges,
    factors: np.ndarray,
    own: np.ndarray,
    place: np.ndarray,
    offset: int,
    ends: np.ndarray,
    inner_weights: np.ndarray,
) -> np.uint64:
    """Write the two ends and the weight of the edges among some states, each once; count them.

    The states have the places from ``offset``.
    """
    (indptr, indices, weights), used = edges, np.uint64(0)
    for i in range(len(own)):
        prefetch_rows(edges, own, i, place)
        state = own[i]
        for c in range(len(indptr)):
            for entry in range(np.uint64(indptr[c, state]), np.uint64(indptr[c, state + 1])):
                other = np.uint32(place[np.uint32(indices[entry])] - offset)
                ends[used, 0], ends[used, 1] = i, other
                inner_weights[used] = weights[entry] * factors[c]
                used += np.uint64(other < i)
    return used


@step
def _iterate(
    ends: np.ndarray,
    weights: np.ndarray,
    n_edges: int,
    times: np.ndarray,
    size: int,
    by_state: np.ndarray,
    by_time: np.ndarray,
    n_steps: int,
) -> None:
    """Run the power iteration on the first row of ``by_state``. The second has the links."""
    vector, links, degrees, shares = by_state[0], by_state[1], by_state[2, :size], by_state[3]
    per_mass, sums, smooth = by_state[4], by_state[5, :size], by_state[6]
    volumes, means, scales = by_time[0], by_time[1], by_time[2]
    _fill(degrees, 0.0)
    _fill(volumes, TINY)
    for edge in range(n_edges):
        for end in range(2):
            degrees[ends[edge, end]] += abs(weights[edge])
    for i in range(size):
        volumes[times[i]] += degrees[i]
    _along_nodes(degrees, links, smooth)
    # Without regularisation, the eigenvectors of a sparse graph sit on its loose ends.
    extra = TINY
    for i in range(size):
        extra += smooth[i] / size / 5
    for i in range(size):
        shares[i], per_mass[i] = degrees[i] / volumes[times[i]], 1 / (smooth[i] + extra)
    for _ in range(n_steps):
        _fill(means, 0.0)
        _fill(scales, 1e-300)
        for i in range(size):
            means[times[i]] += shares[i] * vector[i]
        for i in range(size):
            vector[i] -= means[times[i]]
            # In a dense group, the missing loop would hide any faint division.
            sums[i] = degrees[i] * shares[i] * vector[i]
        for edge in range(n_edges):
            a, b = ends[edge, 0], ends[edge, 1]
            sums[a] += weights[edge] * vector[b]
            sums[b] += weights[edge] * vector[a]
        _along_nodes(sums, links, smooth)
        for i in range(size):
            smooth[i] *= per_mass[i]
            scales[times[i]] += shares[i] * (smooth[i] * smooth[i])
        # Each snapshot has its own scale, or a brief division would drown beside a stronger one.
        for t in range(len(scales)):
            scales[t] = 1 / np.sqrt(scales[t])
        for i in range(size):  # keeping some of the old vector damps the spectrum's negative end
            vector[i] = scales[times[i]] * smooth[i] + vector[i] / 3


@step
def _fill(values: np.ndarray, value: float) -> None:
    for i in range(len(values)):
        values[i] = value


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
