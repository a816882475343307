"""The kernels of inference: give each node its posterior, given the others' beliefs.

A state keeps its few likeliest communities, and a node considers only those near it. So a sweep
costs in proportion to the edges, however many communities there are. Unsigned indices spare numba
its checks for negative ones.
"""

from typing import NamedTuple

import numpy as np

from sdcd.blockmodel import HELD
from sdcd.blockmodel.inference.beliefs import BELIEF, UNSURE, Graph
from sdcd.blockmodel.prefetch import prefetch_neighbour
from sdcd.compiled import kernel, step

_NEW_CANDIDATES, _MOST_CANDIDATES = 4, 64
_LEAST_SHARE = 0.005
_LONG_LIST = 8  # weights of one state
_NEWS = 0.1  # a change of belief that wakes the neighbours
_HOPELESS = -6.0  # log odds
_WEAKEST = -200.0  # log-likelihood; keeps products clear of underflow
_GRID = 2.0**30  # traffic is rounded to 1 / this, so that its sums do not depend on their order


class Tables(NamedTuple):
    """The parameters, as a sweep looks them up. Trust and stickiness are folded in."""

    appeal: np.ndarray  # (C,) how much a neighbour recommends its community
    contrast: np.ndarray  # (T, K, C) log(inside / outside)
    excess: np.ndarray  # (T, K, C) (inside - outside) / W
    background: np.ndarray  # (T, C) outside / W
    pair_logs: np.ndarray  # (C, K, K) log(factor) between two communities, or empty
    pair_excess: np.ndarray  # (C, K, K) factor - 1
    steps: np.ndarray  # (waits, 2) the ordinary chances to stay and to leave
    wait: np.ndarray  # (S,) each state's row of `steps`
    chain: np.ndarray  # (sides, T, K, 5) entry, inflow, 1 - burst, burst, 1 / (1 - inflow)
    log_jump: float  # of the ordinary chance to leave
    log_landing: np.ndarray  # (K,) of each community's greatest share of an inflow
    pinned: np.ndarray  # (nodes,) those that keep their label, or empty
    priors: np.ndarray  # (nodes, HELD) beliefs that replace `entry`, or empty


class Current(NamedTuple):
    """What a sweep reads of the present fit, and keeps up to date."""

    beliefs: np.ndarray
    sure: np.ndarray  # (S,) each state's label if it is certain, else UNSURE
    awake: np.ndarray  # (S,) whether a state or its neighbour has changed since it was inferred
    cells: np.ndarray  # (3, T, K, C) the inside, volume and loops of `Counts`


@step
def forward_backward(work: np.ndarray, n: int, m: int) -> float:
    """Find the exact posterior of a chain of n steps over m communities, and return log Z.

    ``work[i, a]`` holds the likelihood, stay, leave and inflow: a step from a to b != a has the
    weight leave[a] x inflow[b], which makes the cost linear in m. Step 0 starts from its inflow.
    The next three places receive the posterior, and the chances of having left a and arrived in a.
    """
    likelihood, stay, leave, inflow, posterior, left, arrived = 0, 1, 2, 3, 4, 5, 6
    log_norm, product = 0.0, 1.0
    for i in range(n):
        leaving = norm = 0.0
        for a in range(m):
            work[i, a, left] = work[i - 1, a, posterior] * work[i, a, leave] if i else 0.0
            leaving += work[i, a, left]
        for a in range(m):
            work[i, a, arrived] = work[i, a, inflow] * max(leaving - work[i, a, left], 0.0)
            stayed = work[i - 1, a, posterior] * work[i, a, stay] if i else work[i, a, inflow]
            work[i, a, posterior] = (stayed + work[i, a, arrived]) * work[i, a, likelihood]
            norm += work[i, a, posterior]
        product, scale = product * norm, 1 / norm
        if not 1e-50 < product < 1e50:
            log_norm, product = log_norm + np.log(product), 1.0
        for a in range(m):
            work[i, a, posterior] *= scale
            work[i, a, likelihood] *= scale
    for i in range(n - 1, 0, -1):  # the likelihood becomes that of all steps from i on
        landing = 0.0
        for a in range(m):
            landing += work[i, a, inflow] * work[i, a, likelihood]
        for a in range(m):
            elsewhere = max(landing - work[i, a, inflow] * work[i, a, likelihood], 0.0)
            work[i, a, left] *= elsewhere
            work[i, a, arrived] *= work[i, a, likelihood]
            behind = work[i, a, stay] * work[i, a, likelihood] + work[i, a, leave] * elsewhere
            work[i - 1, a, posterior] *= behind
            work[i - 1, a, likelihood] *= behind
    return log_norm + np.log(product)


@step
def _gather(
    graph: Graph,
    beliefs: np.ndarray,
    sure: np.ndarray,
    node: int,
    sums: np.ndarray,
    met: np.ndarray,
    ends: np.ndarray,
) -> None:
    """List the weights to communities, for each of a node's states and channels in turn.

    Sums in memory are slow. So only the weight to the state's own community is summed, unless the
    list would be long.
    """
    indptr, indices, weights, _, _, first, _, _ = graph
    used = row = np.uint64(0)
    for state in range(first[node], first[node + 1]):
        own = beliefs[state, 0].label
        for c in range(len(indptr)):
            inside, sums[own] = np.float32(0), 1  # a comparison would compile to a branch
            for entry in range(np.uint64(indptr[c, state]), np.uint64(indptr[c, state + 1])):
                prefetch_neighbour(sure, indices, entry)
                other, weight = np.uint32(indices[entry]), weights[entry]
                b = sure[other]
                if b != UNSURE:
                    met[used].label, met[used].share = b, weight
                    used += np.uint64(b != own)
                    inside += weight * sums[b]
                    continue
                for h in range(HELD):
                    b, share = beliefs[other, h].label, beliefs[other, h].share
                    if share == 0:
                        break
                    met[used].label, met[used].share = b, weight * share
                    used += np.uint64(b != own)
                    inside += weight * share * sums[b]
            sums[own] = 0
            if used - ends[row] > _LONG_LIST:
                used = _sum_alike(met, ends[row], used, sums)
            met[used].label, met[used].share = own, inside
            used, row = used + np.uint64(1), row + np.uint64(1)
            ends[row] = used


@step
def _sum_alike(met: np.ndarray, start: int, stop: int, sums: np.ndarray) -> np.uint64:
    """Shorten a part of a list to one sum for each community, and return where it then ends."""
    used = np.uint64(start)
    for j in range(start, stop):
        b, weight = met[j].label, met[j].share
        met[used].label = b
        used += np.uint64(sums[b] == 0)
        sums[b] += weight
    for j in range(start, used):
        met[j].share, sums[met[j].label] = sums[met[j].label], 0
    return used


@step
def _add_strongest(
    met: np.ndarray,
    ends: np.ndarray,
    appeal: np.ndarray,
    sums: np.ndarray,
    seen: np.ndarray,
    slot: np.ndarray,
    chosen: np.ndarray,
    m: int,
) -> int:
    """Add to the m chosen communities the few others that the neighbours hold most."""
    n_seen = np.uint64(0)
    for row in range(len(ends) - 1):
        factor = appeal[row % len(appeal)]
        for j in range(ends[row], ends[row + 1]):
            seen[n_seen] = b = met[j].label
            n_seen += np.uint64(sums[b] == 0)
            sums[b] += met[j].share * factor + 1e-20
    for _ in range(_NEW_CANDIDATES):
        best, most = -1, 0.0
        for j in range(n_seen):
            if sums[seen[j]] > most and slot[seen[j]] < 0:
                best, most = seen[j], sums[seen[j]]
        if best >= 0:
            chosen[m], slot[best], m = best, m, m + 1
    for j in range(n_seen):
        sums[seen[j]] = 0
    return m


@step
def _drop_hopeless(
    work: np.ndarray,
    own: np.ndarray,
    slot: np.ndarray,
    chosen: np.ndarray,
    m: int,
    log_jump: float,
    log_landing: np.ndarray,
) -> int:
    """Drop the candidates in which even the best stay is far less likely than the node's labels."""
    is_settled = log_jump < 0
    for i in range(len(own)):
        present = slot[own[i, 0].label]
        work[i, 0, 0] = work[i, present, 7] if present >= 0 else -1e9
        is_settled &= own[i, 0].label == own[0, 0].label
    for j in range(m - 1, -1, -1):
        lead, best, whole = 0.0, -np.inf, 0.0
        for i in range(len(own)):
            gain = work[i, j, 7] - work[i, 0, 0]
            lead, whole = max(lead, log_jump) + gain, whole + gain
            best = np.inf if own[i, 0].label == chosen[j] else max(best, lead + log_jump)
        landing = log_landing[chosen[j]] if is_settled else 0.0
        if max(max(best, lead) + landing, whole) < _HOPELESS:
            m, slot[chosen[j]] = m - 1, -1
            if j < m:
                chosen[j], slot[chosen[m]] = chosen[m], j
                for i in range(len(own)):
                    work[i, j, 7] = work[i, m, 7]
    return m


@step
def _is_asleep(sure: np.ndarray, awake: np.ndarray, start: int, stop: int) -> bool:
    for state in range(start, stop):  # noqa: SIM110, since numba compiles no generator
        if awake[state] or sure[state] == UNSURE:
            return False
    return True


@step
def _put_to_sleep(awake: np.ndarray, start: int, stop: int) -> None:
    for state in range(start, stop):
        awake[state] = False


@step
def _keep_path(
    graph: Graph, tables: Tables, node: int, sure: np.ndarray, traffic: np.ndarray
) -> float:
    """Count the labels of a node as certain, and return their divergence from the prior."""
    start, stop = graph.first[node], graph.first[node + 1]
    chain, steps, own = tables.chain[graph.side[start]], tables.steps, traffic[graph.side[start]]
    log_chance, chance = 0.0, chain[graph.snapshot[start], sure[start], 0]
    own[graph.snapshot[start], sure[start], 0] += 1
    for state in range(start + 1, stop):
        t, a, b = graph.snapshot[state], sure[state - 1], sure[state]
        stay, leave = steps[tables.wait[state], 0], steps[tables.wait[state], 1]
        own[t, b, 0] += 1
        own[t, a, 1] += 1
        if a == b:
            chance *= stay * chain[t, a, 2]
        else:
            own[t, a, 2] += 1
            own[t, b, 3] += 1
            chance *= max(leave, stay * chain[t, a, 3]) * chain[t, a, 4] * chain[t, b, 1]
        if chance < 1e-100:
            log_chance, chance = log_chance + np.log(max(chance, 1e-300)), 1.0
    return -log_chance - np.log(chance)


@step
def _is_same(old: np.ndarray, state: int, new: np.ndarray, place: int) -> bool:
    for h in range(HELD):
        share = old[state, h].share
        if share != new[place, h].share or (share and old[state, h].label != new[place, h].label):
            return False
        if share == 0:
            break
    return True


@step
def _replace_beliefs(
    graph: Graph,
    now: Current,
    node: int,
    new: np.ndarray,
    met: np.ndarray,
    ends: np.ndarray,
    change: np.ndarray,
) -> float:
    """Give a node's states the ``new`` beliefs, and return how much of their leading ones moved.

    ``met`` and ``ends`` are from `_gather`. ``change`` is zeros for each community, and is left so.
    """
    indptr, indices, _, degrees, mirror, first, snapshot, _ = graph
    (beliefs, sure, awake, cells), n_channels, moved = now, len(indptr), 0.0
    for i in range(first[node + 1] - first[node]):
        state = first[node] + i
        if _is_same(beliefs, state, new, i):
            continue
        t = snapshot[state]
        for h in range(2 * HELD):
            held, sign = (beliefs[state, h], -1.0) if h < HELD else (new[i, h - HELD], 1.0)
            if held.share:
                change[held.label] += sign * held.share
                for c in range(n_channels):
                    degree = held.share * degrees[state, c]
                    back = held.share * degrees[state, mirror[c]]
                    cells[1, t, held.label, c] += sign * degree
                    cells[2, t, held.label, c] += sign * degree * back
        lost = abs(change[beliefs[state, 0].label])
        moved += lost
        for c in range(n_channels):
            for j in range(ends[i * n_channels + c], ends[i * n_channels + c + 1]):
                gained = met[j].share * change[met[j].label]
                cells[0, t, met[j].label, c] += gained
                cells[0, t, met[j].label, mirror[c]] += gained  # seen from its other end
            if lost > _NEWS:
                for entry in range(np.uint64(indptr[c, state]), np.uint64(indptr[c, state + 1])):
                    awake[np.uint32(indices[entry])] = True
        for h in range(HELD):
            change[beliefs[state, h].label] = change[new[i, h].label] = 0
            beliefs[state, h] = new[i, h]
        sure[state] = UNSURE if beliefs[state, 1].share else beliefs[state, 0].label
    return moved


@kernel
def _room_to_gather(graph: Graph, nodes: np.ndarray, n_snapshots: int) -> tuple[np.ndarray, ...]:
    """Return the ``met`` and the ``ends`` that `_gather` needs for any of these nodes."""
    indptr, first, room = graph.indptr, graph.first, 0
    for node in nodes:
        size = 0
        for c in range(len(indptr)):
            size += indptr[c, first[node + 1]] - indptr[c, first[node]]
        room = max(room, size)
    n_rows = n_snapshots * len(indptr)
    return np.empty(HELD * room + n_rows + 1, BELIEF), np.zeros(n_rows + 1, np.uint64)


@kernel
def adopt(
    graph: Graph, now: Current, nodes: np.ndarray, new: np.ndarray, places: np.ndarray
) -> float:
    """Give nodes the beliefs that start at their ``places`` in ``new``; return how much moved."""
    _, n_snapshots, k, _ = now.cells.shape
    met, ends = _room_to_gather(graph, nodes, n_snapshots)
    sums, change, moved = np.zeros(k, np.float32), np.zeros(k), 0.0
    for number, node in enumerate(nodes):
        _gather(graph, now.beliefs, now.sure, node, sums, met, ends)
        moved += _replace_beliefs(graph, now, node, new[places[number] :], met, ends, change)
    return moved


@kernel
def infer(
    graph: Graph,
    tables: Tables,
    now: Current,
    nodes: np.ndarray,
    new: np.ndarray,
    places: np.ndarray,
    divergence: np.ndarray,
    traffic: np.ndarray,
) -> float:
    """Find each node's posterior and its ``divergence`` from the prior, and add to ``traffic``.

    With no ``places``, each node's beliefs change before the next is inferred, and the belief that
    moved is returned. Otherwise they are written to ``new``, for `adopt`, and a node that stays
    certain gets the place -1. One that is certain and not awake is passed over.
    """
    _, _, _, degrees, mirror, first, snapshot, side = graph
    appeal, contrast, excess, background, pair_logs, pair_excess, steps, wait, chain = tables[:9]
    log_jump, log_landing, pinned, priors = tables[9:]
    (beliefs, sure, awake, _), volume, in_turn = now, now.cells[1], len(places) == 0
    n_snapshots, k, n_channels = volume.shape
    paired, (met, ends) = pair_logs.shape[1] > 0, _room_to_gather(graph, nodes, n_snapshots)
    sums, slot, mine = np.zeros(k, np.float32), np.full(k, -1), np.zeros(k)
    chosen, seen = np.empty(k, np.uint32), np.empty(k + 1, np.uint32)
    # The last place takes what is said of the communities that are no candidates, with slot -1.
    work = np.zeros((n_snapshots, 1 + (k if paired else min(k, _MOST_CANDIDATES)), 8))
    moved = 0.0
    for number, node in enumerate(nodes):
        base, n, own_side = first[node], first[node + 1] - first[node], side[first[node]]
        if _is_asleep(sure, awake, base, base + n):
            divergence[node] = _keep_path(graph, tables, node, sure, traffic)
            if not in_turn:
                places[number] = -1
            continue
        _put_to_sleep(awake, base, base + n)
        _gather(graph, beliefs, sure, node, sums, met, ends)
        rows, m = n * n_channels, np.intp(0)
        has_prior = len(priors) > 0 and priors[node, 0].share > 0
        if len(pinned) and pinned[node]:
            a = beliefs[base, 0].label
            chosen[0], slot[a], m = a, 0, m + 1
        elif paired or k <= HELD:
            for a in range(k):
                if chain[own_side, 0, a, 0] > 0:
                    chosen[m], slot[a], m = a, m, m + 1
        else:
            for i in range(n + HELD * has_prior):
                a = beliefs[base + i, 0].label if i < n else priors[node, i - n].label
                if slot[a] < 0 and m < _MOST_CANDIDATES - _NEW_CANDIDATES:
                    chosen[m], slot[a], m = a, m, m + 1
            m = _add_strongest(met, ends[: rows + 1], appeal, sums, seen, slot, chosen, m)

        is_certain = not has_prior
        for i in range(n):
            state, t = base + i, snapshot[base + i]
            is_certain &= sure[state] == sure[base] != UNSURE
            for j in range(m):
                work[i, j, 7] = 0  # the evidence: the log-likelihood of the state's edges
            n_held = HELD if sure[state] == UNSURE else 1
            for h in range(n_held):  # a node does not meet itself
                mine[beliefs[state, h].label] += beliefs[state, h].share
            for c in range(n_channels):
                degree, back, row = degrees[state, c], mirror[c], i * n_channels + c
                for j in range(m if degree else 0):
                    a = chosen[j]
                    others = max(volume[t, a, back] - mine[a] * degrees[state, back], 0.0)
                    work[i, j, 7] -= degree * excess[t, a, c] * others
                    for b in range(k if paired else 0):
                        others = volume[t, b, back] - mine[b] * degrees[state, back]
                        work[i, j, 7] -= degree * background[t, c] * pair_excess[c, a, b] * others
                for e in range(ends[row], ends[row + 1]):
                    b, amount = met[e].label, met[e].share
                    work[i, slot[b], 7] += amount * contrast[t, b, c]
                    for j in range(m if paired else 0):
                        work[i, j, 7] += amount * pair_logs[c, chosen[j], b]
            for h in range(n_held):
                mine[beliefs[state, h].label] = 0
        own = beliefs[base : base + n]
        m = _drop_hopeless(work, own, slot, chosen, m, log_jump * (not has_prior), log_landing)
        if is_certain and m == 1 and chosen[0] == sure[base]:  # the commonest case, and no change
            divergence[node], slot[chosen[0]] = _keep_path(graph, tables, node, sure, traffic), -1
            if not in_turn:
                places[number] = -1
            continue

        for i in range(n):
            t, top = snapshot[base + i], -np.inf
            stay, leave = steps[wait[base + i], 0], steps[wait[base + i], 1]
            for j in range(m):
                top = max(top, work[i, j, 7])
            for j in range(m):
                a = chosen[j]
                work[i, j, 7] = max(work[i, j, 7] - top, _WEAKEST)
                work[i, j, 0] = np.exp(work[i, j, 7])
                work[i, j, 1] = stay * chain[own_side, t, a, 2]
                work[i, j, 2] = (
                    max(leave, stay * chain[own_side, t, a, 3]) * chain[own_side, t, a, 4]
                )
                work[i, j, 3] = chain[own_side, t, a, min(i, 1)]
        for j in range(m if has_prior else 0):
            held_share = rest = 0.0
            for h in range(HELD):
                held_share += priors[node, h].share * (priors[node, h].label == chosen[j])
                rest += priors[node, h].share
            work[0, j, 3] = held_share + max(1 - rest, 1e-6) * work[0, j, 3]
        divergence[node] = -forward_backward(work, n, m)

        for i in range(n - 1, -1, -1):
            t, place = snapshot[base + i], i if in_turn else places[number] + i
            for j in range(m):
                divergence[node] += work[i, j, 4] * work[i, j, 7]
                counts = (
                    work[i, j, 4],
                    work[i - 1, j, 4] if i else 0.0,
                    work[i, j, 5],
                    work[i, j, 6],
                )
                for column in range(4):
                    traffic[own_side, t, chosen[j], column] += (
                        np.rint(counts[column] * _GRID) / _GRID
                    )
            _keep_likeliest(work, i, chosen, m, new, place)
        if in_turn:
            moved += _replace_beliefs(graph, now, node, new, met, ends, mine)
        for j in range(m):
            slot[chosen[j]] = -1
    return moved


@step
def _keep_likeliest(
    work: np.ndarray, i: int, chosen: np.ndarray, m: int, new: np.ndarray, place: int
) -> None:
    """Turn the posterior of step i, which this uses up, into a belief."""
    kept = 0.0
    for h in range(HELD):
        best = 0
        for j in range(1, m if kept < 1 - _LEAST_SHARE else 1):
            if work[i, j, 4] > work[i, best, 4]:
                best = j
        share = work[i, best, 4] * (work[i, best, 4] > _LEAST_SHARE or h == 0)
        new[place, h].label, new[place, h].share = chosen[best], share
        kept, work[i, best, 4] = kept + share, 0
    for h in range(HELD):
        new[place, h].share = new[place, h].share / kept if new[place, 1].share or h else 1
