"""The kernels of inference: update each node's beliefs in turn, and count under them.

A state keeps its few likeliest communities, and a node considers only those near it. So a sweep
costs in proportion to the edges, however many communities there are. Unsigned indices spare numba
its checks for negative ones.
"""

from typing import NamedTuple

import numpy as np

from sdcd.blockmodel.compiled import kernel, step

HELD = 4  # communities in a state's belief, in falling order; a share of 0 ends them
BELIEF = np.dtype([("label", np.uint32), ("share", np.float32)])
UNSURE = np.uint32(2**32 - 1)
_NEW_CANDIDATES, _MOST_CANDIDATES = 4, 64
_LEAST_SHARE = 0.005
_NEWS = 0.1  # a change of belief that wakes the neighbours
_HOPELESS = -6.0  # log odds
_WEAKEST = -200.0  # log-likelihood; keeps products clear of underflow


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


class Tables(NamedTuple):
    """The parameters, as a sweep looks them up. Trust and stickiness are folded in."""

    appeal: np.ndarray  # (C,) how much a neighbour recommends its community
    contrast: np.ndarray  # (T, K, C) log(inside / outside)
    excess: np.ndarray  # (T, K, C) (inside - outside) / W
    background: np.ndarray  # (T, C) outside / W
    pair_logs: np.ndarray  # (C, K, K) log(factor) between two communities, or empty
    pair_excess: np.ndarray  # (C, K, K) factor - 1
    steps: np.ndarray  # (S, 2) the ordinary chances to stay and to leave
    chain: np.ndarray  # (sides, T, K, 5) entry, inflow, 1 - burst, burst, 1 / (1 - inflow)
    log_jump: float  # of the ordinary chance to leave
    pinned: np.ndarray  # (nodes,) those that keep their label, or empty
    priors: np.ndarray  # (nodes, HELD) beliefs that replace `entry`, or empty


@kernel
def sure_labels(beliefs: np.ndarray) -> np.ndarray:
    """Return each state's label if it is certain, else UNSURE: small enough to stay in cache."""
    sure = np.empty(len(beliefs), np.uint32)
    for state in range(len(beliefs)):
        sure[state] = UNSURE if beliefs[state, 1].share else beliefs[state, 0].label
    return sure


@kernel
def count(graph: Graph, beliefs: np.ndarray, cells: np.ndarray, blocks: np.ndarray) -> None:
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


@step
def forward_backward(work: np.ndarray, n: int, m: int) -> float:
    """Find the exact posterior of a chain of n steps over m communities, and return log Z.

    ``work[i, a]`` holds the likelihood, stay, leave and inflow: a step from a to b != a has the
    weight leave[a] x inflow[b], which makes the cost linear in m. Step 0 starts from its inflow.
    The next three places receive the posterior, and the chances of having left a and arrived in a.
    """
    likelihood, stay, leave, inflow, posterior, left, arrived = 0, 1, 2, 3, 4, 5, 6
    log_norm = 0.0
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
        log_norm, scale = log_norm + np.log(norm), 1 / norm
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
    return log_norm


@step
def _gather(
    graph: Graph,
    beliefs: np.ndarray,
    sure: np.ndarray,
    node: int,
    sums: np.ndarray,
    met: np.ndarray,
    ends: np.ndarray,
) -> np.uint64:
    """List the weight to each community, for each of a node's states and channels in turn."""
    indptr, indices, weights, _, _, first, _, _ = graph
    used = row = np.uint64(0)
    for state in range(first[node], first[node + 1]):
        for c in range(len(indptr)):
            for entry in range(np.uint64(indptr[c, state]), np.uint64(indptr[c, state + 1])):
                other, weight = np.uint32(indices[entry]), weights[entry]
                b = sure[other]
                if b != UNSURE:
                    met[used].label = b
                    used += np.uint64(sums[b] == 0)
                    sums[b] += weight
                    continue
                for h in range(HELD):
                    b, share = beliefs[other, h].label, beliefs[other, h].share
                    if share == 0:
                        break
                    met[used].label = b
                    used += np.uint64(sums[b] == 0)
                    sums[b] += weight * share
            for j in range(ends[row], used):
                met[j].share, sums[met[j].label] = sums[met[j].label], 0
            row += np.uint64(1)
            ends[row] = used
    return row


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
    n_seen = 0
    for row in range(len(ends) - 1):
        for j in range(ends[row], ends[row + 1]):
            seen[n_seen] = b = met[j].label
            n_seen += sums[b] == 0
            sums[b] += met[j].share * appeal[row % len(appeal)] + 1e-20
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
) -> int:
    """Drop the candidates in which even the best stay is far less likely than the node's labels."""
    for i in range(len(own)):
        present = slot[own[i, 0].label]
        work[i, 0, 0] = work[i, present, 7] if present >= 0 else -1e9
    for j in range(m - 1, -1, -1):
        lead, best = 0.0, -np.inf
        for i in range(len(own)):
            lead = max(lead, log_jump) + work[i, j, 7] - work[i, 0, 0]
            best = 0.0 if own[i, 0].label == chosen[j] else max(best, lead + log_jump)
        if max(best, lead) < _HOPELESS:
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
        own[t, b, 0] += 1
        own[t, a, 1] += 1
        if a == b:
            chance *= steps[state, 0] * chain[t, a, 2]
        else:
            own[t, a, 2] += 1
            own[t, b, 3] += 1
            leave = max(steps[state, 1], steps[state, 0] * chain[t, a, 3])
            chance *= leave * chain[t, a, 4] * chain[t, b, 1]
        if chance < 1e-100:
            log_chance, chance = log_chance + np.log(max(chance, 1e-300)), 1.0
    return -log_chance - np.log(chance)


@step
def _wake_neighbours(graph: Graph, state: int, awake: np.ndarray) -> None:
    for c in range(len(graph.indptr)):
        for entry in range(graph.indptr[c, state], graph.indptr[c, state + 1]):
            awake[graph.indices[entry]] = True


@kernel
def near_changes(graph: Graph, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Mark the states that new labels take from their community, and the neighbours of those."""
    # Boyer and Moore's vote finds the earlier label of each new label's majority.
    origin, lead = np.zeros(after.max() + 1, np.int64), np.zeros(after.max() + 1, np.int64)
    for old, new in zip(before, after):  # noqa: B905
        if lead[new] == 0:
            origin[new] = old
        lead[new] += 1 if origin[new] == old else -1
    heir = np.full(before.max() + 1, -1)
    for new in np.argsort(lead):
        heir[origin[new]] = new
    awake = np.zeros(len(after), np.bool_)
    for state in range(len(after)):
        if heir[before[state]] != after[state]:
            awake[state] = True
            _wake_neighbours(graph, state, awake)
    return awake


@kernel
def sweep(
    graph: Graph,
    tables: Tables,
    start: int,
    stop: int,
    beliefs: np.ndarray,
    sure: np.ndarray,
    result: np.ndarray,
    volume: np.ndarray,
    traffic: np.ndarray,
    awake: np.ndarray,
) -> tuple[float, float]:
    """Give each node of a range its posterior, given the others' beliefs.

    With ``result is beliefs``, each node sees the updates before it. Returns the divergence from
    the prior and the belief that moved, and adds the four numbers of `Traffic` to ``traffic``.
    A node that is certain is passed over, unless a neighbour's change has left it ``awake``.
    """
    indptr, _, _, degrees, mirror, first, snapshot, side = graph
    appeal, contrast, excess, background, pair_logs, pair_excess, steps, chain = tables[:8]
    log_jump, pinned, priors = tables[8:]
    n_snapshots, k, n_channels = volume.shape
    paired, room = pair_logs.shape[1] > 0, 0
    for node in range(start, stop):
        size = 0
        for c in range(n_channels):
            size += indptr[c, first[node + 1]] - indptr[c, first[node]]
        room = max(room, size)
    met, ends = np.empty(HELD * room + 1, BELIEF), np.zeros(n_snapshots * n_channels + 1, np.uint64)
    sums, slot = np.zeros(k, np.float32), np.full(k, -1)
    chosen, seen = np.empty(k, np.uint32), np.empty(k + 1, np.uint32)
    work = np.empty((n_snapshots, k if paired else min(k, _MOST_CANDIDATES), 8))
    divergence = moved = 0.0
    for node in range(start, stop):
        base, n, own_side = first[node], first[node + 1] - first[node], side[first[node]]
        if _is_asleep(sure, awake, base, base + n):
            divergence += _keep_path(graph, tables, node, sure, traffic)
            continue
        awake[base : base + n] = False
        rows, m = _gather(graph, beliefs, sure, node, sums, met, ends), 0
        has_prior = len(priors) > 0 and priors[node, 0].share > 0
        if len(pinned) and pinned[node]:
            a = beliefs[base, 0].label
            chosen[0], slot[a], m = a, 0, 1
        elif paired or k <= HELD:
            for a in range(k):
                if chain[own_side, 0, a, 0] > 0:
                    chosen[m], slot[a], m = a, m, m + 1
        else:
            for i in range(n + HELD * has_prior):
                a = beliefs[base + i, 0].label if i < n else priors[node, i - n].label
                if slot[a] < 0 and m < _MOST_CANDIDATES - _NEW_CANDIDATES:
                    chosen[m], slot[a], m = a, m, m + 1
            m = _add_strongest(
                met, ends[: rows + np.uint64(1)], appeal, sums, seen, slot, chosen, m
            )

        for i in range(n):
            state, t = base + i, snapshot[base + i]
            for j in range(m):
                work[i, j, 7] = 0  # the evidence: the log-likelihood of the state's edges
            for c in range(n_channels):  # a node does not meet itself
                for h in range(HELD):
                    held = beliefs[state, h]
                    volume[t, held.label, c] -= held.share * degrees[state, c]
            for c in range(n_channels):
                degree, back, row = degrees[state, c], mirror[c], i * n_channels + c
                for j in range(m if degree else 0):
                    a = chosen[j]
                    work[i, j, 7] -= degree * excess[t, a, c] * max(volume[t, a, back], 0.0)
                    for b in range(k if paired else 0):
                        pull = background[t, c] * pair_excess[c, a, b] * volume[t, b, back]
                        work[i, j, 7] -= degree * pull
                for e in range(ends[row], ends[row + 1]):
                    b, amount = met[e].label, met[e].share
                    if slot[b] >= 0:
                        work[i, slot[b], 7] += amount * contrast[t, b, c]
                    for j in range(m if paired else 0):
                        work[i, j, 7] += amount * pair_logs[c, chosen[j], b]
        m = _drop_hopeless(
            work, beliefs[base : base + n], slot, chosen, m, log_jump * (not has_prior)
        )
        for i in range(n):
            state, t, top = base + i, snapshot[base + i], -np.inf
            for j in range(m):
                top = max(top, work[i, j, 7])
            for j in range(m):
                a = chosen[j]
                work[i, j, 7] = max(work[i, j, 7] - top, _WEAKEST)
                work[i, j, 0] = np.exp(work[i, j, 7])
                work[i, j, 1] = steps[state, 0] * chain[own_side, t, a, 2]
                leave = max(steps[state, 1], steps[state, 0] * chain[own_side, t, a, 3])
                work[i, j, 2] = leave * chain[own_side, t, a, 4]
                work[i, j, 3] = chain[own_side, t, a, min(i, 1)]
        for j in range(m if has_prior else 0):
            held_share = rest = 0.0
            for h in range(HELD):
                held_share += priors[node, h].share * (priors[node, h].label == chosen[j])
                rest += priors[node, h].share
            work[0, j, 3] = held_share + max(1 - rest, 1e-6) * work[0, j, 3]
        divergence -= forward_backward(work, n, m)

        for i in range(n - 1, -1, -1):
            state, t = base + i, snapshot[base + i]
            before = slot[beliefs[state, 0].label]
            change = abs(beliefs[state, 0].share - (work[i, before, 4] if before >= 0 else 0.0))
            moved += change
            if change > _NEWS:
                _wake_neighbours(graph, state, awake)
            for j in range(m):
                divergence += work[i, j, 4] * work[i, j, 7]
                traffic[own_side, t, chosen[j], 0] += work[i, j, 4]
                traffic[own_side, t, chosen[j], 1] += work[i - 1, j, 4] if i else 0.0
                traffic[own_side, t, chosen[j], 2] += work[i, j, 5]
                traffic[own_side, t, chosen[j], 3] += work[i, j, 6]
            kept = 0.0
            for h in range(HELD):
                best = 0
                for j in range(1, m if kept < 1 - _LEAST_SHARE else 1):
                    if work[i, j, 4] > work[i, best, 4]:
                        best = j
                share = work[i, best, 4] * (work[i, best, 4] > _LEAST_SHARE or h == 0)
                result[state, h].label, result[state, h].share = chosen[best], share
                kept, work[i, best, 4] = kept + share, 0
            scale = 1 / kept
            for h in range(HELD):
                result[state, h].share *= scale
                held = beliefs[state, h]
                for c in range(n_channels):
                    volume[t, held.label, c] += held.share * degrees[state, c]
            sure[state] = UNSURE if beliefs[state, 1].share else beliefs[state, 0].label
        for j in range(m):
            slot[chosen[j]] = -1
    return divergence, moved
