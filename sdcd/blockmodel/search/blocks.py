"""The move for blocks of states: each block chooses its best path of labels through time.

A sweep cannot move a group, since its members hold each other. With whole communities as blocks,
this move merges or dissolves them, for all of the time or part of it. With parts of communities,
it splits them, and dates their events again. The rates are held fixed, so it only proposes: the
search keeps a proposal if the objective rises.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.contraction import contract
from sdcd.blockmodel.model.objective import surcharges
from sdcd.blockmodel.model.states import Edges, States, compact, sum_by
from sdcd.compiled import kernel, step, subroutine

_NEIGHBOURS = 4  # labels that a block considers beside its own and a new one
_PASSES = 3  # a merge of three takes two

# The columns of a table of sums. Three more for each channel follow.
_MEMBERS, _NEWCOMERS, _CHANNELS = 0, 1, 2
_INSIDE, _VOLUME, _LOOPS = 0, 1, 2


class _Slices(NamedTuple):
    """The blocks cut into *slices*, one for each snapshot, and sorted by block and then by time."""

    first: np.ndarray  # each block's first slice, and then their number
    snapshot: np.ndarray
    sums: np.ndarray
    carried: np.ndarray  # the nodes that stay in the block from before each slice until it or later
    edges: Edges  # between slices, a row of ``indptr`` for each layer
    arrivals: Edges  # the nodes that come to each slice from those of other blocks
    departures: Edges


class _Law(NamedTuple):
    """The objective's parameters, as the kernels read them."""

    trust: np.ndarray
    outside: np.ndarray
    level: np.ndarray
    per_total: np.ndarray
    pairs: np.ndarray
    sizes: np.ndarray
    mirror: np.ndarray
    stickiness: float
    move_price: float
    burst_price: float
    life_price: float


def move_blocks(fit: Fit, parts: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
    """Propose labels, unless no block moves.

    A block is the states of one life and one part. Those of the part -1 stay as they are.
    """
    terms, states, lives = fit.terms, fit.terms.states, fit.by_life.label
    blocks = pd.factorize(lives * (np.int64(parts.max()) + 2) + parts)[0]
    slices, slice_of_state = _slices(states, blocks)
    if terms.repeats > 1:
        paid_again = surcharges(terms, fit.rates, fit.by_label.stays)
        slices.sums[:, _NEWCOMERS] += np.bincount(slice_of_state, paid_again)
    labels = np.empty(len(slices.snapshot), np.int32)
    labels[slice_of_state] = lives
    is_fixed = parts < 0 if terms.known is None else (parts < 0) | (terms.known[states.node] >= 0)
    movers = rng.permutation(np.flatnonzero(np.bincount(blocks, is_fixed) == 0))

    n_lives, n_snapshots = int(lives.max()) + 1, len(states.clock)
    room = 2 * n_lives + 1
    cells = np.zeros((room, n_snapshots, slices.sums.shape[1]))
    law = _Law(
        terms.trust,
        fit.rates.outside,
        fit.rates.level,
        states.per_total,
        states.pairs,
        states.sizes,
        states.mirror,
        float(terms.stickiness),
        move_price=np.log(fit.n_labels * (1 + 1 / fit.chain.rate)),
        burst_price=2 * np.log(n_lives * n_snapshots + 1),
        life_price=terms.life_price,
    )
    has_moved = _move_all(slices, law, movers, labels, cells, n_lives)
    return labels[slice_of_state] if has_moved else None


def _slices(states: States, blocks: np.ndarray) -> tuple[_Slices, np.ndarray]:
    """Sum the network over the slices. Also return each state's slice."""
    place = compact(states.cells(blocks))
    n_slices = int(place.max()) + 1
    snapshot, block = np.empty((2, n_slices), np.int32)
    snapshot[place], block[place] = states.snapshot, blocks

    sums = np.zeros((n_slices, _CHANNELS + 3 * len(states.indptr)))
    sums[:, _MEMBERS] = np.bincount(place)
    sums[:, _NEWCOMERS] = np.bincount(place[states.first[:-1]], minlength=n_slices)
    sums[:, _CHANNELS + _VOLUME :: 3] = sum_by(place, states.degrees)
    sums[:, _CHANNELS + _LOOPS :: 3] = sum_by(place, states.loops)

    layers = [
        contract(states.edges, place, states.by_channel(x)) for x in np.eye(len(states.signs))
    ]
    offsets = np.cumsum([0, *(len(indices) for _, indices, _ in layers)])[:-1, None]
    indptr, indices, weights = map(np.concatenate, zip(*layers, strict=True))

    moves = states.moves(blocks)
    begins = np.append(states.first[:-1], moves)
    ends = np.append(states.first[1:], moves) - 1
    begun, ended = (np.bincount(place[x], minlength=n_slices) for x in (begins, ends))
    carried = np.cumsum(begun - ended) - (begun - ended)
    steps = np.ones(len(moves), np.float32), (place[moves], place[moves - 1])
    arrivals = sparse.csr_array(steps, shape=(n_slices, n_slices))
    flows = [
        (x.indptr[None].astype(np.int64), x.indices.astype(np.int32), x.data)
        for x in (arrivals, arrivals.T.tocsr())
    ]
    first = np.append(0, np.bincount(block).cumsum())
    edges = indptr + offsets, indices, weights
    return _Slices(first, snapshot, sums, carried, edges, *flows), place


@kernel
def _move_all(
    slices: _Slices,
    law: _Law,
    movers: np.ndarray,
    labels: np.ndarray,
    cells: np.ndarray,
    n_used: int,
) -> bool:
    """Move the blocks in turn, and change ``labels``. The labels from ``n_used`` on are free."""
    given = labels.copy()
    labels[:] = -1
    for piece, label in enumerate(given):
        labels[piece] = label
        _add(slices, labels, cells, piece, 1.0)
    n_snapshots, most = cells.shape[1], n_used + _NEIGHBOURS + 2
    chosen, slot = (
        np.empty(min(most, n_snapshots + _NEIGHBOURS + 1), np.int32),
        np.full(len(cells), -1),
    )
    appeal, has_moved = np.zeros(len(cells)), False
    for _ in range(_PASSES):
        n_moved = 0
        for block in movers:
            start, stop = slices.first[block], slices.first[block + 1]
            before = labels[start:stop].copy()
            for piece in range(start, stop):
                _add(slices, labels, cells, piece, -1.0)
                labels[piece] = -1
            m = _candidates(slices, law, labels, start, stop, before, appeal, chosen, slot)
            if n_used < len(cells) and m < len(chosen):
                chosen[m], slot[n_used], m = n_used, m, m + 1
            gains, is_alive = _gains(slices, law, labels, cells, start, stop, chosen[:m], slot)
            for piece in range(stop - start):  # staying wins a tie
                gains[piece, slot[before[piece]]] += 1e-6
            path = _best_path(slices, law, cells, start, chosen[:m], gains, is_alive)
            for piece in range(start, stop):
                labels[piece] = label = chosen[path[piece - start]]
                _add(slices, labels, cells, piece, 1.0)
                n_moved += label != before[piece - start]
                n_used = max(n_used, label + 1)
            for j in range(m):
                slot[chosen[j]] = -1
        has_moved |= n_moved > 0
        if not n_moved:
            break
    return has_moved


@step
def _add(slices: _Slices, labels: np.ndarray, cells: np.ndarray, piece: int, sign: float) -> None:
    """Count a slice in its cell, or take it out. Each edge is counted from the end that moves."""
    (indptr, indices, weights), label, t = slices.edges, labels[piece], slices.snapshot[piece]
    for column in range(cells.shape[2]):
        cells[label, t, column] += sign * slices.sums[piece, column]
    for layer in range(len(indptr)):
        for entry in range(indptr[layer, piece], indptr[layer, piece + 1]):
            other = indices[entry]
            if labels[other] == label:
                share = 0.5 if other == piece else 1.0
                cells[label, t, _CHANNELS + 3 * layer + _INSIDE] += sign * share * weights[entry]


@subroutine
def _candidates(
    slices: _Slices,
    law: _Law,
    labels: np.ndarray,
    start: int,
    stop: int,
    present: np.ndarray,
    appeal: np.ndarray,
    chosen: np.ndarray,
    slot: np.ndarray,
) -> int:
    """List a block's labels, and those to which it has most edges and moves. Return the count."""
    m, met = 0, []
    for label in present:
        if slot[label] < 0:
            chosen[m], slot[label], m = label, m, m + 1
    for kind, (indptr, indices, weights) in enumerate(
        (slices.edges, slices.arrivals, slices.departures)
    ):
        for row in range(len(indptr)):
            worth = law.move_price if kind else law.trust[row] * (law.level[:, row].sum() > 0)
            for entry in range(indptr[row, start], indptr[row, stop]):
                label = labels[indices[entry]]
                if label >= 0 and slot[label] < 0:
                    if appeal[label] == 0:
                        met.append(label)
                    appeal[label] += worth * weights[entry] + 1e-20
    for _ in range(min(_NEIGHBOURS, len(met), len(chosen) - m)):
        best = met[0]
        for label in met:
            best = label if appeal[label] > appeal[best] else best
        chosen[m], slot[best], appeal[best], m = best, m, 0.0, m + 1
    for label in met:
        appeal[label] = 0
    return m


@subroutine
def _gains(
    slices: _Slices,
    law: _Law,
    labels: np.ndarray,
    cells: np.ndarray,
    start: int,
    stop: int,
    chosen: np.ndarray,
    slot: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Return what each slice of a block gains by each label, and whether that is alive then."""
    m, (indptr, indices, weights) = len(chosen), slices.edges
    gains, is_alive = np.zeros((stop - start, m)), np.zeros((stop - start, m), np.bool_)
    joined, flows = np.empty((m, cells.shape[2])), np.empty((2, m))
    for piece in range(start, stop):
        t = slices.snapshot[piece]
        for j, column in np.ndindex(joined.shape):
            joined[j, column] = cells[chosen[j], t, column] + slices.sums[piece, column]
        for layer in range(len(indptr)):
            inside = _CHANNELS + 3 * layer + _INSIDE
            for entry in range(indptr[layer, piece], indptr[layer, piece + 1]):
                other = indices[entry]
                if other == piece:
                    for j in range(m):
                        joined[j, inside] += weights[entry] / 2
                elif slot[labels[other]] >= 0:
                    joined[slot[labels[other]], inside] += weights[entry]
        for way, (starts, others, counts) in enumerate((slices.arrivals, slices.departures)):
            for j in range(m):
                flows[way, j] = 0
            for entry in range(starts[0, piece], starts[0, piece + 1]):
                if slot[labels[others[entry]]] >= 0:
                    flows[way, slot[labels[others[entry]]]] += counts[entry]
        for j in range(m):
            cell = cells[chosen[j], t]
            gain = _cell_score(law, joined[j], t) - _cell_score(law, cell, t)
            # Those who come from this label, or go to it, need no longer move.
            gain += _cost_of_moving(law, flows[0, j], cell[_MEMBERS], 1.0)
            gain += _cost_of_moving(
                law, flows[1, j], slices.sums[piece, _MEMBERS] - flows[1, j], 1.0
            )
            gains[piece - start, j] = gain
            # A single node does not carry a community on.
            is_alive[piece - start, j] = cell[_MEMBERS] > 0.5 or flows[0, j] + flows[1, j] > 1.5
    return gains, is_alive


@step
def _cell_score(law: _Law, sums: np.ndarray, t: int) -> float:
    """Return a community's terms of the objective in one snapshot: its edges and its newcomers."""
    if sums[_MEMBERS] < 0.5:
        return 0.0
    score = sums[_NEWCOMERS] * np.log(sums[_MEMBERS] / law.sizes[t])
    directions = len(law.mirror) // len(law.trust)
    for layer in range(len(law.trust)):
        expected = 0.0
        for c in range(layer * directions, (layer + 1) * directions):
            own, back = _CHANNELS + 3 * c, _CHANNELS + 3 * law.mirror[c]
            product = sums[own + _VOLUME] * sums[back + _VOLUME] - sums[own + _LOOPS]
            expected += max(product, 0.0) * law.per_total[t, c] / 2
        share = max(np.sqrt(expected / (law.pairs[t, layer] + 1e-12)), 1 / law.sizes[t])
        outside, surplus = law.outside[t, layer], law.level[t, layer] / law.outside[t, layer]
        ratio = max(1 + surplus / (share if surplus > 0 else 1), 0.01)
        observed = sums[_CHANNELS + 3 * layer + _INSIDE]
        score += law.trust[layer] * (observed * np.log(ratio) - expected * outside * (ratio - 1))
    return score


@step
def _cost_of_moving(law: _Law, n_leaving: float, n_staying: float, n_bursts: float) -> float:
    """Price the leaving of some nodes as single moves or, if that costs less, as bursts."""
    if n_leaving < 0.5:
        return 0.0
    total, burst = n_leaving + max(n_staying, 0.0), n_bursts * law.burst_price
    if n_staying > 0.5:
        burst += n_leaving * np.log(total / n_leaving) + n_staying * np.log(total / n_staying)
    return law.stickiness * min(n_leaving * law.move_price, burst)


@subroutine
def _best_path(
    slices: _Slices,
    law: _Law,
    cells: np.ndarray,
    start: int,
    chosen: np.ndarray,
    gains: np.ndarray,
    is_alive: np.ndarray,
) -> np.ndarray:
    """Find a block's labels by Viterbi's algorithm. A stay that meets no life pays for its own."""
    n, m = gains.shape
    born, gone = np.full(m, n), np.full(m, -1)
    for i, j in np.ndindex(n, m):
        if is_alive[i, j]:
            born[j], gone[j] = min(born[j], i), i
    best, came_from = np.zeros(m), np.empty((n, m), np.int32)
    for i in range(n):
        t, source, leaving = slices.snapshot[start + i], 0, 0.0 if i == 0 else -np.inf
        # Members who are idle now move when they are next seen, which takes further bursts.
        carried = slices.carried[start + i]
        n_bursts = max(carried / slices.sums[start + i, _MEMBERS], 1.0)
        for j in range(m if i else 0):
            cost = _cost_of_moving(law, carried, cells[chosen[j], t, _MEMBERS] * n_bursts, n_bursts)
            if best[j] - cost > leaving:
                source, leaving = j, best[j] - cost
        for j in range(m):
            entering = leaving - (0 if born[j] <= i <= gone[j] else law.life_price)
            staying = best[j] + (law.life_price if i == born[j] else 0) if i else -np.inf
            came_from[i, j] = j if staying >= entering else source
            best[j] = max(staying, entering) + gains[i, j]
    path, j = np.empty(n, np.int32), np.argmax(best)
    for i in range(n - 1, -1, -1):
        path[i], j = j, came_from[i, j]
    return path
