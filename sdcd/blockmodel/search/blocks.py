"""The move for blocks of states: each block chooses its best path of labels through time.

A sweep cannot move a group, since its members hold each other. With whole communities as blocks,
this move merges or dissolves them, for all of the time or part of it. With parts of communities,
it splits them, and dates their events again. The rates are held fixed, so it only proposes: the
search keeps a proposal if the objective rises.
"""

from math import log
from typing import NamedTuple

import numpy as np
import pandas as pd

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.contraction import contract
from sdcd.blockmodel.model.objective import TINY, surcharges
from sdcd.blockmodel.model.states import Edges, States, bounds_of, compact, sum_by
from sdcd.compiled import kernel, step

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
    pull: np.ndarray  # (L, slices) the product of two is the weight between them by chance
    arrivals: Edges  # the nodes that come to each slice from those of other blocks
    departures: Edges


class _Law(NamedTuple):
    """The objective's parameters, as the kernels read them."""

    trust: np.ndarray
    attraction: np.ndarray  # (L,) the trust, or 0 for a layer whose edges avoid communities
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


class _Cells(NamedTuple):
    """The communities, as the blocks move."""

    labels: np.ndarray  # each slice's, or -1 while it is taken out
    sums: np.ndarray  # (K, T, columns)
    scores: np.ndarray  # (K, T) of those sums


class _Choice(NamedTuple):
    """What is known of the block at hand, with its n slices and m candidates."""

    chosen: np.ndarray  # (m,) the candidates
    slot: np.ndarray  # (K,) each label's place among them, or -1
    appeal: np.ndarray  # (K,) zeros, and left so
    met: np.ndarray  # (K,) room for a list of labels
    joined: np.ndarray  # (m, columns) the sums of each candidate's cell with a slice in it
    flows: np.ndarray  # (2, m) the nodes that come to a slice from each, and that go to it
    gains: np.ndarray  # (n, m) what each slice gains by each
    life: np.ndarray  # (2, m) the first and the last slice at which each is alive
    best: np.ndarray  # (m,) the score of the best path that ends in each
    came_from: np.ndarray  # (n, m)

    @classmethod
    def of(cls, k: int, n_snapshots: int, n_columns: int, m: int) -> "_Choice":
        return cls(
            chosen=np.empty(m, np.int32),
            slot=np.full(k, -1),
            appeal=np.zeros(k),
            met=np.empty(k, np.int32),
            joined=np.empty((m, n_columns)),
            flows=np.empty((2, m)),
            gains=np.empty((n_snapshots, m)),
            life=np.empty((2, m), np.int64),
            best=np.empty(m),
            came_from=np.empty((n_snapshots, m), np.int32),
        )


def move_blocks(fit: Fit, parts: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
    """Propose labels, unless no block moves.

    A block is the states of one life and one part. Those of the part -1 stay as they are.
    """
    terms, states, lives = fit.terms, fit.terms.states, fit.by_life.label
    begins = np.ones(len(states), bool)  # a run of a node's states in one block
    begins[1:] = (lives[1:] != lives[:-1]) | (parts[1:] != parts[:-1])
    begins[states.first[:-1]] = True
    runs = np.append(np.flatnonzero(begins), len(states))
    run_lives, run_parts = lives[runs[:-1]], parts[runs[:-1]]
    blocks = pd.factorize(run_lives * (np.int64(run_parts.max()) + 2) + run_parts)[0]
    slices, slice_of_state = _slices(states, runs, blocks)
    if terms.repeats > 1:
        paid_again = surcharges(terms, fit.rates, fit.by_label.stays)
        slices.sums[:, _NEWCOMERS] += np.bincount(slice_of_state, paid_again)
    life_of_block = np.empty(len(slices.first) - 1, np.int32)
    life_of_block[blocks] = run_lives
    given, is_fixed = life_of_block.repeat(np.diff(slices.first)), run_parts < 0
    if terms.known is not None:
        is_fixed |= terms.known[states.node[runs[:-1]]] >= 0
    movers = rng.permutation(np.flatnonzero(np.bincount(blocks, is_fixed) == 0))

    n_lives, n_snapshots = int(life_of_block.max()) + 1, len(states.clock)
    shape = 2 * n_lives + 1, n_snapshots, slices.sums.shape[1]
    cells = _Cells(np.full_like(given, -1), np.zeros(shape), np.zeros(shape[:2]))
    choice = _Choice.of(*shape, min(n_lives + 1, n_snapshots) + _NEIGHBOURS + 1)
    law = _Law(
        terms.trust,
        terms.trust * (fit.rates.level.sum(axis=0) > 0),
        fit.rates.outside,
        fit.rates.level,
        states.per_total,
        states.pairs,
        states.sizes,
        states.mirror,
        float(terms.stickiness),
        move_price=log(fit.n_labels * (1 + 1 / fit.chain.rate)),
        burst_price=2 * log(n_lives * n_snapshots + 1),
        life_price=terms.life_price,
    )
    clocks = np.zeros(shape[0], np.int64), np.zeros(len(movers), np.int64)
    has_moved = _move_all(slices, law, movers, given, cells, choice, *clocks, n_lives)
    return cells.labels[slice_of_state] if has_moved else None


def _slices(states: States, runs: np.ndarray, blocks: np.ndarray) -> tuple[_Slices, np.ndarray]:
    """Sum the network over the slices. Also return each state's slice.

    ``runs`` are the bounds of runs of a node's states, and ``blocks`` has the block of each.
    """
    n_snapshots = len(states.clock)
    cells = states.cells(blocks.astype(np.int32).repeat(runs[1:] - runs[:-1]))
    place = compact(cells)
    n_slices = int(place.max()) + 1
    cell_of_slice = np.empty(n_slices, cells.dtype)
    cell_of_slice[place] = cells
    block, snapshot = np.divmod(cell_of_slice, n_snapshots)

    sums = np.zeros((n_slices, _CHANNELS + 3 * len(states.indptr)))
    sums[:, _MEMBERS] = np.bincount(place)
    sums[:, _NEWCOMERS] = np.bincount(place[states.first[:-1]], minlength=n_slices)
    sums[:, _CHANNELS + _VOLUME :: 3] = sum_by(place, states.degrees)
    sums[:, _CHANNELS + _LOOPS :: 3] = sum_by(place, states.loops)

    layers = [
        contract(states.edges, place, states.by_channel(x)) for x in np.eye(len(states.signs))
    ]
    edges = layers[0]
    if len(layers) > 1:
        offsets = np.cumsum([0, *(len(indices) for _, indices, _ in layers)])[:-1, None]
        indptr, indices, weights = map(np.concatenate, zip(*layers, strict=True))
        edges = indptr + offsets, indices, weights

    volumes = 2 * states.by_layer(sums[:, _CHANNELS + _VOLUME :: 3])
    pull = (volumes / np.sqrt(2 * states.layer_totals[snapshot] + TINY)).T.astype("f4", order="C")

    begun, ended = (np.bincount(place[x], minlength=n_slices) for x in (runs[:-1], runs[1:] - 1))
    carried = np.cumsum(begun - ended) - (begun - ended)
    moves = runs[1:-1][states.node[runs[1:-1]] == states.node[runs[1:-1] - 1]]
    sources, targets = place[moves - 1], place[moves]
    flows = _count_pairs(targets, sources, n_slices), _count_pairs(sources, targets, n_slices)
    first = bounds_of(np.bincount(block))
    return _Slices(first, snapshot.astype(np.int32), sums, carried, edges, pull, *flows), place


def _count_pairs(rows: np.ndarray, columns: np.ndarray, size: int) -> Edges:
    """Return the matrix of how often each pair of a row and a column occurs."""
    pairs, counts = np.unique(rows * np.int64(size) + columns, return_counts=True)
    rows, columns = np.divmod(pairs, size)
    indptr = bounds_of(np.bincount(rows, minlength=size))
    return indptr[None], columns.astype(np.int32), counts.astype(np.float32)


@kernel
def _move_all(
    slices: _Slices,
    law: _Law,
    movers: np.ndarray,
    given: np.ndarray,
    cells: _Cells,
    choice: _Choice,
    changed: np.ndarray,
    weighed: np.ndarray,
    n_used: int,
) -> bool:
    """Put the slices in the ``given`` labels, which this uses up, and move the blocks in turn.

    The labels from ``n_used`` on are free. ``changed`` holds the turn at which each label last did,
    and ``weighed`` that of each mover's last choice, which stands until a candidate changes.
    """
    labels, chosen, slot, turn, has_moved = cells.labels, choice.chosen, choice.slot, 0, False
    _count(slices, law, cells, given, np.intp(0), len(given), np.intp(1))
    for _ in range(_PASSES):
        n_moved = 0
        for mover in range(len(movers)):
            start, stop = slices.first[movers[mover]], slices.first[movers[mover] + 1]
            m, is_stale = _candidates(slices, law, labels, start, stop, choice), False
            for j in range(m):
                is_stale |= changed[chosen[j]] >= weighed[mover]
            if is_stale:
                weighed[mover] = turn = turn + 1
                if n_used < len(slot) and m < len(chosen):
                    chosen[m], slot[n_used], m = n_used, m, m + 1
                _count(slices, law, cells, given, start, stop, np.intp(-1))
                _weigh(slices, law, cells, start, stop, choice, m)
                for piece in range(start, stop):  # staying wins a tie
                    choice.gains[piece - start, slot[given[piece]]] += 1e-6
                path = _best_path(slices, law, cells, start, stop, choice, m)
                for piece in range(stop - 1, start - 1, -1):
                    label, path = chosen[path], choice.came_from[piece - start, path]
                    if label != given[piece]:
                        changed[label] = changed[given[piece]] = turn
                        given[piece], n_moved, n_used = label, n_moved + 1, max(n_used, label + 1)
                _count(slices, law, cells, given, start, stop, np.intp(1))
            for j in range(m):
                slot[chosen[j]] = -1
        has_moved |= n_moved > 0
        if not n_moved:
            break
    return has_moved


@step
def _count(
    slices: _Slices, law: _Law, cells: _Cells, given: np.ndarray, start: int, stop: int, sign: int
) -> None:
    """Count slices in their cells, or take them out. An edge is counted from the end that moves."""
    (indptr, indices, weights), labels = slices.edges, cells.labels
    for piece in range(start, stop):
        label, t = given[piece], slices.snapshot[piece]
        labels[piece], sums = label, cells.sums[label, t]
        for column in range(len(sums)):
            sums[column] += sign * slices.sums[piece, column]
        for layer in range(len(indptr)):
            inside = 0.0
            for entry in range(
                np.uint64(indptr[layer, piece]), np.uint64(indptr[layer, piece + 1])
            ):
                other = np.uint32(indices[entry])
                inside += weights[entry] * ((labels[other] == label) - 0.5 * (other == piece))
            sums[_CHANNELS + 3 * layer + _INSIDE] += sign * inside
        labels[piece], cells.scores[label, t] = label if sign > 0 else -1, _cell_score(law, sums, t)


@step
def _candidates(
    slices: _Slices, law: _Law, labels: np.ndarray, start: int, stop: int, choice: _Choice
) -> int:
    """List a block's labels, and those with which its edges and moves gain most. Count them.

    Edges count as far as they exceed chance. Or the largest communities, met for a whole life,
    would crowd out the block's own successor, which it meets only briefly.
    """
    chosen, slot, appeal, met = choice.chosen, choice.slot, choice.appeal, choice.met
    m = n_met = 0
    for piece in range(start, stop):
        if slot[labels[piece]] < 0:
            chosen[m], slot[labels[piece]], m = labels[piece], m, m + 1
    for is_move, (indptr, indices, weights) in enumerate(
        (slices.edges, slices.arrivals, slices.departures)
    ):
        for row in range(len(indptr)):
            starts, pull = indptr[row], slices.pull[row]
            for piece in range(start, stop):
                for entry in range(np.uint64(starts[piece]), np.uint64(starts[piece + 1])):
                    other, worth = np.uint32(indices[entry]), law.move_price
                    if not is_move:
                        ratio = weights[entry] / (pull[piece] * pull[other])
                        worth = law.attraction[row] * np.log(ratio) if ratio > 1 else 0.0
                    label = np.uint32(labels[other])
                    if appeal[label] == 0:
                        met[n_met], n_met = label, n_met + 1
                    appeal[label] += worth * weights[entry] + 1e-20
    for j in range(m):
        appeal[chosen[j]] = 0
    for _ in range(min(_NEIGHBOURS, len(chosen) - m)):
        best, most = 0, 0.0
        for j in range(n_met):
            if appeal[met[j]] > most:
                best, most = met[j], appeal[met[j]]
        if most == 0:
            break
        chosen[m], slot[best], appeal[best], m = best, m, 0.0, m + 1
    for j in range(n_met):
        appeal[met[j]] = 0
    return m


@step
def _weigh(
    slices: _Slices, law: _Law, cells: _Cells, start: int, stop: int, choice: _Choice, m: int
) -> None:
    """Find what each slice of a block gains by each candidate, and when each is alive."""
    (indptr, indices, weights), labels = slices.edges, cells.labels
    chosen, slot, joined, flows = choice.chosen, choice.slot, choice.joined, choice.flows
    for j in range(m):
        choice.life[0, j], choice.life[1, j] = stop, -1
    for piece in range(start, stop):
        t, sums = slices.snapshot[piece], slices.sums[piece]
        for j in range(m):
            for column in range(len(sums)):
                joined[j, column] = cells.sums[chosen[j], t, column] + sums[column]
        for layer in range(len(indptr)):
            inside = _CHANNELS + 3 * layer + _INSIDE
            for entry in range(
                np.uint64(indptr[layer, piece]), np.uint64(indptr[layer, piece + 1])
            ):
                other = np.uint32(indices[entry])
                partner = slot[np.uint32(labels[other])] if other != piece else -1
                if other == piece:
                    for j in range(m):
                        joined[j, inside] += weights[entry] / 2
                elif partner >= 0:
                    joined[partner, inside] += weights[entry]
        for way, (starts, others, counts) in enumerate((slices.arrivals, slices.departures)):
            for j in range(m):
                flows[way, j] = 0
            for entry in range(starts[0, piece], starts[0, piece + 1]):
                neighbour = slot[labels[others[entry]]]
                if neighbour >= 0:
                    flows[way, neighbour] += counts[entry]
        for j in range(m):
            n_members, arriving, leaving = (
                cells.sums[chosen[j], t, _MEMBERS],
                flows[0, j],
                flows[1, j],
            )
            gain = _cell_score(law, joined[j], t) - cells.scores[chosen[j], t]
            # Those who come from this label, or go to it, need no longer move.
            gain += _cost_of_moving(law, arriving, n_members, 1.0)
            gain += _cost_of_moving(law, leaving, sums[_MEMBERS] - leaving, 1.0)
            choice.gains[piece - start, j] = gain
            if n_members > 0.5 or arriving + leaving > 1.5:  # a single node carries no community on
                choice.life[0, j], choice.life[1, j] = min(choice.life[0, j], piece), piece


@step
def _cell_score(law: _Law, sums: np.ndarray, t: int) -> float:
    """Return a community's terms of the objective in one snapshot: its edges and its newcomers."""
    if sums[_MEMBERS] < 0.5:
        return 0.0
    score = sums[_NEWCOMERS] * np.log(sums[_MEMBERS] / law.sizes[t]) if sums[_NEWCOMERS] else 0.0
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
    if n_staying > 0.5 and burst < n_leaving * law.move_price:
        burst += n_leaving * np.log(total / n_leaving) + n_staying * np.log(total / n_staying)
    return law.stickiness * min(n_leaving * law.move_price, burst)


@step
def _best_path(
    slices: _Slices, law: _Law, cells: _Cells, start: int, stop: int, choice: _Choice, m: int
) -> int:
    """Run Viterbi's algorithm, and return the candidate in which the best path ends.

    A stay that meets no life pays for its own.
    """
    best = choice.best
    for piece in range(start, stop):
        t, source, leaving = slices.snapshot[piece], 0, 0.0 if piece == start else -np.inf
        # Members who are idle now move when they are next seen, which takes further bursts.
        carried = float(slices.carried[piece])
        n_bursts = max(carried / slices.sums[piece, _MEMBERS], 1.0)
        for j in range(0 if piece == start else m):
            if best[j] > leaving:
                n_staying = cells.sums[choice.chosen[j], t, _MEMBERS] * n_bursts
                score = best[j] - _cost_of_moving(law, carried, n_staying, n_bursts)
                if score > leaving:
                    source, leaving = j, score
        for j in range(m):
            born, gone = choice.life[0, j], choice.life[1, j]
            entering = leaving - (0 if born <= piece <= gone else law.life_price)
            staying = -np.inf if piece == start else best[j] + law.life_price * (piece == born)
            choice.came_from[piece - start, j] = j if staying >= entering else source
            best[j] = max(staying, entering) + choice.gains[piece - start, j]
    last = 0
    for j in range(m):
        last = j if best[j] > best[last] else last
    return last
