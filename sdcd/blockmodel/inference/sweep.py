"""The kernels of inference: give each node its posterior, given the others' beliefs.

A state keeps its few likeliest communities, and a node considers only those near it, its
*candidates*. So a sweep costs in proportion to the edges, however many communities there are.
Unsigned indices spare numba its checks for negative ones.
"""

from typing import NamedTuple

import numpy as np

from sdcd.blockmodel import HELD
from sdcd.blockmodel.inference.beliefs import BELIEF, Graph
from sdcd.blockmodel.inference.tables import Tables
from sdcd.blockmodel.prefetch import prefetch_neighbour
from sdcd.compiled import floats, kernel, step

_NEW_CANDIDATES, _MOST_CANDIDATES = 4, 64
LEAST_SHARE = 0.005
_LONG_LIST = 8  # weights of one state
_NEWS = 0.1  # a change of belief that wakes the neighbours
_HOPELESS = -6.0  # log odds
_WEAKEST = -200.0  # log-likelihood; keeps products clear of underflow
_GRID = 2.0**30  # traffic is rounded to 1 / this, so that its sums do not depend on their order

LINK = floats("likelihood", "stay", "leave", "inflow", "posterior", "left", "arrived")


class Current(NamedTuple):
    """What a sweep reads of the present fit, and keeps up to date."""

    beliefs: np.ndarray  # as `Doubts.as_table` gives them, with room for every state to doubt
    rows: np.ndarray  # (S,) each state's, which is its label if it is certain
    n_rows: np.ndarray  # (1,) those in use
    awake: np.ndarray  # (S,) whether a state or its neighbour has changed since it was inferred
    cells: np.ndarray  # (K, T, C) of CELL


class Scratch(NamedTuple):
    """What is known of the node at hand."""

    met: np.ndarray  # its weights to communities, for each state and channel in turn
    ends: np.ndarray  # where each of those lists ends
    chosen: np.ndarray  # its candidates
    slot: np.ndarray  # (K,) each community's place among them, or else the last row of `evidence`
    evidence: np.ndarray  # (candidates + 1, T) the log-likelihood of each state's edges
    links: np.ndarray  # (T, candidates) of LINK
    seen: np.ndarray  # (K + 1,) room for a list of communities
    sums: np.ndarray  # (K,) zeros in float32, and left so
    change: np.ndarray  # (K,) likewise in float64

    @classmethod
    def of(cls, tables: Tables, most_entries: int) -> "Scratch":
        """Make room for any node that has no more entries than so many."""
        (k, n_snapshots, n_channels), is_paired = tables.rates.shape, tables.pair_logs.size > 0
        n_lists, m = n_snapshots * n_channels, k if is_paired else min(k, _MOST_CANDIDATES)
        return cls(
            met=np.empty(HELD * most_entries + n_lists + 1, BELIEF),
            ends=np.zeros(n_lists + 1, np.uint64),
            chosen=np.empty(m, np.uint32),
            slot=np.full(k, m, np.uint32),
            evidence=np.zeros((m + 1, n_snapshots)),
            links=np.empty((n_snapshots, m), LINK),
            seen=np.empty(k + 1, np.uint32),
            sums=np.zeros(k, np.float32),
            change=np.zeros(k),
        )


@kernel
def infer(
    graph: Graph,
    tables: Tables,
    now: Current,
    own: Scratch,
    nodes: np.ndarray,
    new: np.ndarray,
    places: np.ndarray,
    divergence: np.ndarray,
    traffic: np.ndarray,
) -> float:
    """Find each node's posterior and its ``divergence`` from the prior, and add to ``traffic``.

    With no ``places``, each node's beliefs change before the next is inferred, and the belief that
    moved is returned. Otherwise they are written to ``new``, for `adopt`, and a node whose beliefs
    stay as they are gets the place -1. One that is certain and not awake is passed over.
    """
    is_paired, in_turn, moved = tables.pair_logs.shape[1] > 0, len(places) == 0, 0.0
    for number, node in enumerate(nodes):
        start, stop = graph.first[node], graph.first[node + 1]
        place, m, is_sure = 0 if in_turn else places[number], np.intp(0), True
        if not _is_asleep(now, start, stop):
            for state in range(start, stop):
                now.awake[state] = False
            _gather(graph, now, node, own)
            m = _choose_candidates(graph, tables, now, node, own)
            _weigh_edges(graph, tables, now, node, own, m)
            if is_paired:
                _weigh_pairs(graph, tables, now, node, own, m)
            m = _drop_hopeless(graph, tables, now, node, own, m)
            is_sure = m == 1
            for state in range(start, stop if is_sure else start):
                is_sure &= now.rows[state] == own.chosen[0]
        has_changed = False
        if is_sure:  # the commonest case
            divergence[node] = _keep_path(graph, tables, node, now.rows, traffic)
        else:
            divergence[node] = _follow_chain(graph, tables, node, own, m, traffic)
            for i in range(stop - start):
                _keep_likeliest(own, i, m, new, place + i)
                has_changed = has_changed or not _is_same(
                    now.beliefs, now.rows[start + i], new, place + i
                )
        for j in range(m):
            own.slot[own.chosen[j]] = _no_slot(own)
        if in_turn and has_changed:
            moved += _replace_beliefs(graph, now, node, own, new, place)
        elif not (in_turn or has_changed):
            places[number] = -1
    return moved


@kernel
def adopt(
    graph: Graph, now: Current, own: Scratch, nodes: np.ndarray, new: np.ndarray, places: np.ndarray
) -> float:
    """Give nodes the beliefs that start at their ``places`` in ``new``; return how much moved."""
    moved = 0.0
    for number, node in enumerate(nodes):
        _gather(graph, now, node, own)
        moved += _replace_beliefs(graph, now, node, own, new, places[number])
    return moved


@step
def _no_slot(own: Scratch) -> int:
    return len(own.chosen)


@step
def _is_asleep(now: Current, start: int, stop: int) -> bool:
    for state in range(start, stop):
        if now.awake[state] or now.rows[state] >= len(now.cells):
            return False
    return True


@step
def _gather(graph: Graph, now: Current, node: int, own: Scratch) -> None:
    """List the weights to communities, for each of a node's states and channels in turn.

    Sums in memory are slow. So only the weight to the state's own community is summed, unless the
    list would be long.
    """
    indptr, indices, weights = graph.indptr, graph.indices, graph.weights
    beliefs, rows, met, ends, is_home = now.beliefs, now.rows, own.met, own.ends, own.sums
    used = row = np.uint64(0)
    k = np.uint32(len(now.cells))
    for state in range(graph.first[node], graph.first[node + 1]):
        home = beliefs[rows[state], 0].label
        for c in range(len(indptr)):
            inside, is_home[home] = np.float32(0), 1  # a comparison would compile to a branch
            for entry in range(np.uint64(indptr[c, state]), np.uint64(indptr[c, state + 1])):
                prefetch_neighbour(rows, indices, entry)
                other, weight = rows[np.uint32(indices[entry])], weights[entry]
                if other < k:
                    met[used].label, met[used].share = other, weight
                    used += np.uint64(other != home)
                    inside += weight * is_home[other]
                    continue
                at_home = np.float32(0)
                for h in range(HELD):
                    b, share = beliefs[other, h].label, beliefs[other, h].share
                    met[used].label, met[used].share = b, weight * share
                    used += np.uint64((b != home) & (share > 0))
                    at_home += share * is_home[b]
                inside += weight * at_home
            is_home[home] = 0
            if used - ends[row] > _LONG_LIST:
                used = _sum_alike(met, ends[row], used, own.sums)
            met[used].label, met[used].share = home, inside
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
def _add_candidate(own: Scratch, m: int, label: int) -> int:
    own.chosen[m], own.slot[label] = label, m
    return m + 1


@step
def _choose_candidates(graph: Graph, tables: Tables, now: Current, node: int, own: Scratch) -> int:
    """List the node's own labels and the few that its neighbours hold most. Return their number."""
    start, stop, k, m = graph.first[node], graph.first[node + 1], len(now.cells), 0
    if len(tables.pinned) and tables.pinned[node]:
        return _add_candidate(own, m, now.beliefs[now.rows[start], 0].label)
    if tables.pair_logs.shape[1] or k <= HELD:
        for a in range(k):
            if tables.chain[graph.side[start], a, 0].entry > 0:
                m = _add_candidate(own, m, a)
        return m
    for state in range(start, stop):
        a = now.beliefs[now.rows[state], 0].label
        if own.slot[a] == _no_slot(own) and m < _MOST_CANDIDATES - _NEW_CANDIDATES:
            m = _add_candidate(own, m, a)

    met, ends, sums, seen, n_seen = own.met, own.ends, own.sums, own.seen, np.uint64(0)
    n_channels = len(tables.appeal)
    for i in range(stop - start):
        for c in range(n_channels):
            for e in range(ends[i * n_channels + c], ends[i * n_channels + c + 1]):
                seen[n_seen] = b = met[e].label
                n_seen += np.uint64(sums[b] == 0)
                sums[b] += met[e].share * tables.appeal[c] + 1e-20
    for j in range(m):
        sums[own.chosen[j]] = 0
    for _ in range(_NEW_CANDIDATES):
        best, most = np.uint32(0), np.float32(0)
        for j in range(n_seen):
            best, most = (seen[j], sums[seen[j]]) if sums[seen[j]] > most else (best, most)
        if most == 0:
            break
        m, sums[best] = _add_candidate(own, m, best), 0
    for j in range(n_seen):
        sums[seen[j]] = 0
    return m


@step
def _weigh_edges(
    graph: Graph, tables: Tables, now: Current, node: int, own: Scratch, m: int
) -> None:
    """Find each candidate's evidence: a contrast for each edge, less the edges it expects."""
    start, n = np.uint64(graph.first[node]), np.uint64(graph.first[node + 1] - graph.first[node])
    evidence, rates, cells, degrees = own.evidence, tables.rates, now.cells, graph.degrees
    n_channels = len(graph.mirror)
    for j in range(m):
        for i in range(n):
            evidence[j, i] = 0
    for c in range(n_channels):
        back = np.uint64(graph.mirror[c])
        for j in range(m):
            a = own.chosen[j]
            for i in range(n):
                t = np.uint32(graph.snapshot[start + i])
                expected = degrees[start + i, c] * max(cells[a, t, back].volume, 0.0)
                evidence[j, i] -= expected * rates[a, t, c].excess
        for i in range(n):
            state, t = start + i, np.uint32(graph.snapshot[start + i])
            for h in range(1 if now.rows[state] < len(cells) else HELD):  # it does not meet itself
                held = now.beliefs[now.rows[state], h]
                a, share = held.label, held.share
                itself = min(share * degrees[state, back], max(cells[a, t, back].volume, 0.0))
                evidence[own.slot[a], i] += degrees[state, c] * itself * rates[a, t, c].excess
            row = np.uint64(np.intp(i) * n_channels + c)
            for e in range(own.ends[row], own.ends[row + np.uint64(1)]):
                b = own.met[e].label
                evidence[own.slot[b], i] += own.met[e].share * rates[b, t, c].contrast


@step
def _weigh_pairs(
    graph: Graph, tables: Tables, now: Current, node: int, own: Scratch, m: int
) -> None:
    """Add the evidence of the rates between pairs."""
    start, k, n_channels, sums = graph.first[node], len(now.cells), len(graph.mirror), own.change
    for i in range(graph.first[node + 1] - start):
        state, t = start + i, graph.snapshot[start + i]
        for c, back in enumerate(graph.mirror):
            scale = graph.degrees[state, c] * tables.background[t, c]
            for b in range(k if scale else 0):
                _add_row(sums, -scale * now.cells[b, t, back].volume, tables.pair_excess, c, b)
            for h in range(1 if now.rows[state] < k else HELD):
                held = now.beliefs[now.rows[state], h]
                itself = held.share * graph.degrees[state, back]
                _add_row(sums, scale * itself, tables.pair_excess, c, held.label)
            for e in range(own.ends[i * n_channels + c], own.ends[i * n_channels + c + 1]):
                _add_row(sums, own.met[e].share, tables.pair_logs, c, own.met[e].label)
        for j in range(m):
            own.evidence[j, i] += sums[own.chosen[j]]
        for a in range(k):
            sums[a] = 0


@step
def _add_row(sums: np.ndarray, times: float, table: np.ndarray, c: int, row: int) -> None:
    for a in range(len(sums)):
        sums[a] += times * table[c, row, a]


@step
def _drop_hopeless(
    graph: Graph, tables: Tables, now: Current, node: int, own: Scratch, m: int
) -> int:
    """Drop the candidates in which even the best stay is far less likely than the node's labels."""
    start, n = np.uint64(graph.first[node]), np.uint64(graph.first[node + 1] - graph.first[node])
    evidence, chosen, slot, present = own.evidence, own.chosen, own.slot, _no_slot(own)
    log_jump = tables.log_jump
    is_settled = log_jump < 0
    for i in range(n):
        label = now.beliefs[now.rows[start + i], 0].label
        evidence[present, i] = evidence[slot[label], i] if slot[label] < present else -1e9
        is_settled &= label == now.beliefs[now.rows[start], 0].label
        own.sums[label] = 1
    for j in range(m - 1, -1, -1):
        if own.sums[chosen[j]]:
            own.sums[chosen[j]] = 0
            continue
        lead, best, whole = 0.0, -np.inf, 0.0
        for i in range(n):
            gain = evidence[j, i] - evidence[present, i]
            lead, whole = max(lead, log_jump) + gain, whole + gain
            best = max(best, lead)
        landing = tables.log_landing[chosen[j]] if is_settled else 0.0
        if max(max(best + log_jump, lead) + landing, whole) < _HOPELESS:
            m, slot[chosen[j]] = m - 1, present
            if j < m:
                chosen[j], slot[chosen[m]] = chosen[m], j
                for i in range(n):
                    evidence[j, i] = evidence[m, i]
    for i in range(n):
        own.sums[now.beliefs[now.rows[start + i], 0].label] = 0
    return m


@step
def _follow_chain(
    graph: Graph, tables: Tables, node: int, own: Scratch, m: int, traffic: np.ndarray
) -> float:
    """Find the posterior, add it to the traffic, and return its divergence from the prior."""
    start, n = graph.first[node], graph.first[node + 1] - graph.first[node]
    side, evidence, links = np.uint32(graph.side[start]), own.evidence, own.links
    for i in range(n):
        t, wait, top = np.uint32(graph.snapshot[start + i]), tables.wait[start + i], -np.inf
        stay, leave = tables.steps[wait, 0], tables.steps[wait, 1]
        for j in range(m):
            top = max(top, evidence[j, i])
        for j in range(m):
            link, move = links[i, j], tables.chain[side, own.chosen[j], t]
            evidence[j, i] = max(evidence[j, i] - top, _WEAKEST)
            link.likelihood, link.stay = np.exp(evidence[j, i]), stay * move.calm
            link.leave = max(leave, stay * move.burst) * move.elsewhere
            link.inflow = move.inflow if i else move.entry
    divergence = -forward_backward(links, n, m)
    for j in range(m):
        before = 0.0
        for i in range(n):
            link, t = links[i, j], np.uint32(graph.snapshot[start + i])
            counts, share = traffic[side, own.chosen[j], t], _on_grid(link.posterior)
            counts.members += share
            counts.exposed += before
            counts.left += _on_grid(link.left)
            counts.arrived += _on_grid(link.arrived)
            divergence, before = divergence + link.posterior * evidence[j, i], share
    return divergence


@step
def _on_grid(share: float) -> float:
    return np.rint(share * _GRID) / _GRID


@step
def forward_backward(links: np.ndarray, n: int, m: int) -> float:
    """Find the exact posterior of a chain of n steps over m communities, and return log Z.

    A step from a to b != a has the weight leave[a] x inflow[b], which makes the cost linear in m.
    Step 0 starts from its inflow. The links also receive the chances of having left and arrived.
    """
    log_norm = norm = 0.0
    for a in range(m):
        link = links[0, a]
        link.posterior, link.left, link.arrived = link.inflow * link.likelihood, 0, 0
        norm += link.posterior
    for i in range(1, n + 1):
        if i == n or not 1e-20 < norm < 1e20:
            log_norm += np.log(norm)
            for a in range(m):
                links[i - 1, a].posterior /= norm
                links[i - 1, a].likelihood /= norm
        if i == n:
            break
        leaving = norm = 0.0
        for a in range(m):
            links[i, a].left = links[i - 1, a].posterior * links[i, a].leave
            leaving += links[i, a].left
        for a in range(m):
            link = links[i, a]
            link.arrived = link.inflow * max(leaving - link.left, 0.0)
            stayed = links[i - 1, a].posterior * link.stay
            link.posterior = (stayed + link.arrived) * link.likelihood
            norm += link.posterior
    for i in range(n - 1, 0, -1):  # the likelihood becomes that of all steps from i on
        landing = 0.0
        for a in range(m):
            landing += links[i, a].inflow * links[i, a].likelihood
        for a in range(m):
            link, before = links[i, a], links[i - 1, a]
            elsewhere = max(landing - link.inflow * link.likelihood, 0.0)
            behind = link.stay * link.likelihood + link.leave * elsewhere
            link.left *= elsewhere
            link.arrived *= link.likelihood
            before.posterior *= behind
            before.likelihood *= behind
    return log_norm


@step
def _keep_path(
    graph: Graph, tables: Tables, node: int, sure: np.ndarray, traffic: np.ndarray
) -> float:
    """Count the labels of a node as certain, and return their divergence from the prior."""
    start, stop, chain = graph.first[node], graph.first[node + 1], tables.chain
    side, t = np.uint32(graph.side[start]), np.uint32(graph.snapshot[start])
    log_chance, chance = 0.0, chain[side, sure[start], t].entry
    traffic[side, sure[start], t].members += 1
    for state in range(np.uint64(start + 1), np.uint64(stop)):
        t, a, b = np.uint32(graph.snapshot[state]), sure[state - np.uint64(1)], sure[state]
        wait, source = np.uint32(tables.wait[state]), chain[side, a, t]
        stay, leave = tables.steps[wait, 0], tables.steps[wait, 1]
        traffic[side, b, t].members += 1
        traffic[side, a, t].exposed += 1
        if a == b:
            chance *= stay * source.calm
        else:
            traffic[side, a, t].left += 1
            traffic[side, b, t].arrived += 1
            chance *= max(leave, stay * source.burst) * source.elsewhere * chain[side, b, t].inflow
        if chance < 1e-100:
            log_chance, chance = log_chance + np.log(max(chance, 1e-300)), 1.0
    return -log_chance - np.log(chance)


@step
def _keep_likeliest(own: Scratch, i: int, m: int, new: np.ndarray, place: int) -> None:
    """Turn the posterior of step i, which this uses up, into a belief."""
    links, kept, n_held = own.links, 0.0, 0
    for h in range(HELD):
        new[place, h].label, new[place, h].share = own.chosen[0], 0
    while n_held < HELD and kept < 1 - LEAST_SHARE:
        best, share = 0, links[i, 0].posterior
        for j in range(1, m):
            best, share = (
                (j, links[i, j].posterior) if links[i, j].posterior > share else (best, share)
            )
        if n_held and share <= LEAST_SHARE:
            break
        new[place, n_held].label, new[place, n_held].share = own.chosen[best], share
        kept, n_held, links[i, best].posterior = kept + share, n_held + 1, 0
    if n_held == 1:
        new[place, 0].share = 1
        return
    for h in range(n_held):
        new[place, h].share /= kept


@step
def _is_same(old: np.ndarray, row: int, new: np.ndarray, place: int) -> bool:
    for h in range(HELD):
        share = old[row, h].share
        if share != new[place, h].share or (share and old[row, h].label != new[place, h].label):
            return False
        if share == 0:
            break
    return True


@step
def _replace_beliefs(
    graph: Graph, now: Current, node: int, own: Scratch, new: np.ndarray, place: int
) -> float:
    """Give a gathered node the beliefs from ``place`` on; return how much of its labels moved."""
    met, ends, change = own.met, own.ends, own.change
    indptr, indices, _, degrees, mirror, first, snapshot, _ = graph
    (beliefs, rows, n_rows, awake, cells), n_channels, moved = now, len(indptr), 0.0
    for i in range(first[node + 1] - first[node]):
        state = first[node] + i
        row = rows[state]
        if _is_same(beliefs, row, new, place + i):
            continue
        t = snapshot[state]
        for h in range(2 * HELD):
            held, sign = (beliefs[row, h], -1.0) if h < HELD else (new[place + i, h - HELD], 1.0)
            if held.share:
                change[held.label] += sign * held.share
                for c in range(n_channels):
                    degree = held.share * degrees[state, c]
                    back = held.share * degrees[state, mirror[c]]
                    cells[held.label, t, c].volume += sign * degree
                    cells[held.label, t, c].loops += sign * degree * back
        lost = abs(change[beliefs[row, 0].label])
        moved += lost
        for c in range(n_channels):
            for j in range(ends[i * n_channels + c], ends[i * n_channels + c + 1]):
                gained = met[j].share * change[met[j].label]
                cells[met[j].label, t, c].inside += gained
                cells[met[j].label, t, mirror[c]].inside += gained  # seen from its other end
            if lost > _NEWS:
                for entry in range(np.uint64(indptr[c, state]), np.uint64(indptr[c, state + 1])):
                    awake[np.uint32(indices[entry])] = True
        for h in range(HELD):
            change[beliefs[row, h].label] = change[new[place + i, h].label] = 0
        if new[place + i, 1].share == 0:
            rows[state] = new[place + i, 0].label
            continue
        if row < len(cells):
            rows[state], n_rows[0] = n_rows[0], n_rows[0] + 1
        for h in range(HELD):
            beliefs[rows[state], h] = new[place + i, h]
    return moved
