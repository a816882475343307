"""Networks of states that derive from another: thinned, pooled or cut apart."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sdcd.blockmodel.model.contraction import sort_by
from sdcd.blockmodel.model.states import Edges, Result, States, as_matrix
from sdcd.blockmodel.prefetch import prefetch_rows
from sdcd.compiled import kernel
from sdcd.threads import in_parts, thread_map


def with_entries(states: States, is_kept: np.ndarray) -> tuple[States, np.ndarray]:
    """Keep some entries, in mirrored pairs. Also return the states that still have one."""
    indptr, has_entry = np.zeros_like(states.indptr), np.zeros(len(states), bool)
    count = partial(_count_kept, states.indptr, is_kept, indptr, has_entry)
    in_parts(count, len(states), len(is_kept))
    np.cumsum(indptr, out=indptr.reshape(-1))
    indices, weights = np.empty(indptr[-1, -1], np.int32), np.empty(indptr[-1, -1], np.float32)
    kept, place = np.flatnonzero(has_entry), np.cumsum(has_entry, dtype=np.int32) - 1
    copy = partial(_copy_kept, states.edges, is_kept, place, (indptr, indices, weights))
    in_parts(copy, len(states), len(is_kept))
    edges = indptr.take(np.append(kept, len(states)), axis=1), indices, weights
    return _among(states, kept, edges, states.in_network), kept


@kernel
def _count_kept(
    indptr: np.ndarray,
    is_kept: np.ndarray,
    lengths: np.ndarray,
    has_entry: np.ndarray,
    start: int,
    stop: int,
) -> None:
    for c in range(len(indptr)):
        for state in range(start, stop):
            n_kept = 0
            for entry in range(np.uint64(indptr[c, state]), np.uint64(indptr[c, state + 1])):
                n_kept += is_kept[entry]
            lengths[c, state + 1] = n_kept
            has_entry[state] |= n_kept > 0


@kernel
def _copy_kept(
    edges: Edges, is_kept: np.ndarray, place: np.ndarray, new: Edges, start: int, stop: int
) -> None:
    (indptr, indices, weights), (new_indptr, new_indices, new_weights) = edges, new
    for c in range(len(indptr)):
        used = new_indptr[c, start]
        for entry in range(indptr[c, start], indptr[c, stop]):
            if is_kept[entry]:
                new_indices[used], new_weights[used] = place[indices[entry]], weights[entry]
                used += 1


def map_pieces(
    states: States,
    labels: np.ndarray,
    function: Callable[[States, np.ndarray, np.ndarray, np.random.Generator], Result],
    rng: np.random.Generator,
) -> list[Result]:
    """Call ``function(inner, members, kept, rng)`` on each label's inner edges, as a network.

    ``members`` are all the label's states, and ``kept`` those in that network. The label -1, and
    labels without an inner edge, are left out. A piece is held only while it is in use.
    """
    labels = labels.astype(np.int32, copy=False)
    has_edge, lengths = np.zeros(len(states), bool), np.diff(states.indptr).sum(axis=0)
    _mark_inner_ends(states.edges, labels, has_edge)
    starts, order = sort_by(labels, int(labels.max()) + 1)
    place, origin = np.empty(len(states), np.int32), states.in_network

    def on_piece(task: tuple[np.ndarray, np.random.Generator]) -> Result:
        members, piece_rng = task
        kept = members[has_edge[members]]
        place[kept] = np.arange(len(kept))
        room = lengths[kept].sum() + 1  # untouched pages are free
        indptr = np.empty((len(states.indptr), len(kept) + 1), np.int64)
        indices, weights = np.empty(room, np.int32), np.empty(room, np.float32)
        used = _copy_inner(states.edges, labels, kept, place, (indptr, indices, weights))
        inner = _among(states, kept, (indptr, indices[:used], weights[:used]), origin)
        return function(inner, members, kept, piece_rng)

    groups = [
        order[starts[x] : starts[x + 1]]
        for x in np.flatnonzero(np.bincount(labels[has_edge] + 1)[1:])
    ]
    tasks = list(zip(groups, rng.spawn(len(groups)), strict=True))
    return thread_map(on_piece, tasks, len(states.indices))


@kernel
def _mark_inner_ends(edges: Edges, labels: np.ndarray, has_edge: np.ndarray) -> None:
    indptr, indices, _ = edges
    for c in range(len(indptr)):
        for state in range(len(labels)):
            for entry in range(indptr[c, state], indptr[c, state + 1]):
                if labels[indices[entry]] == labels[state]:
                    has_edge[state] = True
                    break


@kernel
def _copy_inner(
    edges: Edges, labels: np.ndarray, kept: np.ndarray, place: np.ndarray, inner: Edges
) -> np.uint64:
    (indptr, indices, weights), (starts, inner_indices, inner_weights) = edges, inner
    used = np.uint64(0)
    for c in range(len(indptr)):
        starts[c, 0] = used
        for i in range(len(kept)):
            prefetch_rows(edges, kept, i, labels)
            state, begin = kept[i], used
            label = labels[state]
            for entry in range(np.uint64(indptr[c, state]), np.uint64(indptr[c, state + 1])):
                other = np.uint32(indices[entry])
                inner_indices[used], inner_weights[used] = other, weights[entry]
                used += np.uint64(labels[other] == label)
            for entry in range(begin, used):
                inner_indices[entry] = place[np.uint32(inner_indices[entry])]
            starts[c, i + 1] = used
    return used


def _among(states: States, kept: np.ndarray, edges: Edges, origin: np.ndarray) -> States:
    """Return some states with these edges, without the layers that have none."""
    indptr, indices, weights = edges
    has_layer = indptr[:: states.directions, -1] > indptr[:: states.directions, 0]
    node, is_new_node = states.node[kept], np.zeros(len(kept), bool)
    is_new_node[1:] = node[1:] > node[:-1]
    return States(
        indptr[states.by_channel(has_layer)],
        indices,
        weights,
        states.signs[has_layer],
        states.views[has_layer],
        is_new_node.cumsum(dtype=np.int32),
        states.snapshot[kept],
        states.side[kept],
        states.clock,
        origin=origin.take(kept, axis=1),
    )


def pooled(states: States, width: float = 2) -> tuple[States, np.ndarray]:
    """Sum the snapshots over steps of some usual waits. Also return each state's new place."""
    clock, steps = np.unique(states.clock // width, return_inverse=True)
    step = steps.astype(np.int32)[states.snapshot]
    begins = (np.diff(states.node, prepend=-1) != 0) | (np.diff(step, prepend=-1) != 0)
    place, kept = np.cumsum(begins, dtype=np.int32) - 1, np.flatnonzero(begins)
    channels = []
    for c in range(len(states.indptr)):
        own = states.channel(c)
        indptr = own.indptr[np.append(kept, len(states))]
        channels.append(as_matrix(indptr, place[own.indices], own.data.copy()))
        channels[-1].sum_duplicates()
    offsets = np.cumsum([0, *(each.nnz for each in channels)])[:-1, None]
    derived = States(
        np.array([each.indptr for each in channels], np.int64) + offsets,
        np.concatenate([each.indices for each in channels]).astype(np.int32),
        np.concatenate([each.data for each in channels]),
        states.signs,
        states.views,
        states.node[kept],
        step[kept],
        states.side[kept],
        clock,
        origin=states.in_network[:, kept],
    )
    return derived, place
