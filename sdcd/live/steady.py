"""The filter of a calm stream of simple graphs, for as long as nothing happens to a community.

Each node is weighed once, against its neighbours' last labels, under the model of
`sdcd.blockmodel.model.objective`. At any sign of more than stray moves, the full filter takes over.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import xlogy

from sdcd.blockmodel import HELD
from sdcd.blockmodel.inference.fit import CLEAR
from sdcd.blockmodel.inference.sweep import LEAST_SHARE
from sdcd.blockmodel.model.states import LONGEST_WAIT
from sdcd.compiled import kernel, step
from sdcd.live.filtering import Filtered, is_less_explained, learn
from sdcd.live.record import Beliefs
from sdcd.live.state import Live

_MOST_NEIGHBOURS = 200  # of an edge's end, above which triangles cost more than the full filter


class _Law(NamedTuple):
    """What the model says of each community, and what all ``gain`` for each unit of weight."""

    contrast: np.ndarray  # the log-likelihood of an edge to it
    excess: np.ndarray  # times a degree and its volume, the further edges that a member expects
    volume: np.ndarray
    inflow: np.ndarray  # its share of the nodes that move
    gain: float


def steady(live: Live, tracker: Any, repeats: list[np.ndarray]) -> Filtered | None:
    """Return the beliefs about the newest snapshot, or None if it needs the full filter."""
    if not _is_calm_and_simple(live, tracker):
        return None
    learned, side, snapshot = live.learned, live.sides[0], live.history.snapshots[-1]
    graph, nodes, k = snapshot.views[0], snapshot.listed[0], len(side.communities)
    ids, shares = side.memory.ids[nodes], side.memory.shares[nodes]
    edges, labels = (graph.indptr, graph.indices), ids[:, 0].clip(0)
    degrees, inner = _degrees(*edges, labels)
    has_edge, weight = degrees > 0, degrees.sum()
    if not shares[has_edge, 0].all() or side.communities["has_ended"][labels[has_edge]].any():
        return None  # new nodes may found a community, and old ones bring theirs back
    law = _law(labels, degrees, inner, k, learned["noise"].get("0+", 1))
    if law is None or is_less_explained(learned, law.gain, weight):
        return None

    waits = (live.clock - side.memory.clock[nodes]).clip(1e-3, LONGEST_WAIT) * has_edge
    odds, news = learned["rate"] * waits, np.flatnonzero(has_edge & ~np.isin(nodes, repeats[0]))
    moved = _infer(*edges, labels, news, odds, law, ids, shares)
    ids, shares = ids[has_edge], shares[has_edge]
    # Where two communities merge, or one dissolves, many members seem to leave.
    is_leaving = _stands_out(np.bincount(labels, moved, k), np.bincount(labels, odds, k))
    if is_leaving or shares[:, 0].mean() < CLEAR or _may_have_parts(edges, labels, inner, k):
        return None
    stays, wait = learned["stays"], waits.sum()
    rate = (learned["rate"] * stays + moved.sum() + 0.5) / (stays + wait + 1)
    learn(learned, law.gain, rate, wait)
    return Filtered([Beliefs(nodes[has_edge], ids, shares, ids[:, 0], shares[:, 0])], False, 0.0)


def _is_calm_and_simple(live: Live, tracker: Any) -> bool:
    """Tell whether the last review found calm, the snapshot is a simple graph, and none steers."""
    learned, history = live.learned, live.history
    bounds = tracker.min_communities, tracker.max_communities, tracker.n_column_communities
    return bool(
        learned.get("calm")
        and not learned["paired"]
        and len(live.sides) == history.n_views == 1
        and history.traits(len(history.times) - 1).is_plain
        and tracker.n_communities == "auto"
        and tracker.method in ("auto", "general")
        and tracker.resolution == tracker.stickiness == learned["stickiness"] == 1
        and live.known is None
        and not any(bounds)
    )


def _law(
    labels: np.ndarray, degrees: np.ndarray, inner: np.ndarray, k: int, noise: float
) -> _Law | None:
    """Fit the edges' rates, unless no more edges are ``inner`` than chance would give."""
    members, volume, inside = (np.bincount(labels, x, k) for x in (degrees > 0, degrees, inner))
    n_nodes, weight = members.sum(), volume.sum()
    outside = (weight - inside.sum() + 1) / (weight - volume @ volume / weight + 1)
    if outside >= 1:
        return None
    density = weight / (n_nodes * (n_nodes - 1))
    trust = 1 / (max(1 - density, 0.01) * noise)
    surplus = (1 - outside) / np.maximum(volume / weight, 1 / n_nodes)
    contrast = trust * np.log1p(surplus / outside)
    gain = (inside @ contrast / weight + trust * np.log(outside)) / 2
    return _Law(contrast, trust * surplus / weight, volume, members / n_nodes, gain)


def _may_have_parts(
    edges: tuple[np.ndarray, np.ndarray], labels: np.ndarray, inner: np.ndarray, k: int
) -> bool:
    """A split leaves as many edges inside, but each part has as many triangles as the whole had."""
    if inner @ inner > _MOST_NEIGHBOURS * inner.sum():
        return True
    onward = np.bincount(labels, inner * (inner - 1), k) / np.bincount(labels, inner, k).clip(1)
    n = np.bincount(labels, inner > 0, k).clip(3)
    by_chance = n * (n - 1) * (n - 2) / 6 * (onward / (n - 2)) ** 3
    return _stands_out(_triangles(*edges, labels, k), by_chance)


def _stands_out(counts: np.ndarray, usual: np.ndarray) -> bool:
    """Tell whether a Poisson count is so high that it repays naming it among the others."""
    gains = xlogy(counts, counts / usual.clip(1e-12)) - counts + usual
    # A single move or triangle is no sign of anything, however rare.
    return bool((gains[counts > usual + 1] > np.log(2 * len(counts) + 1)).any())


@kernel
def _degrees(indptr: np.ndarray, indices: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Count each node's neighbours, and those of them in its own community."""
    counts = np.zeros((2, len(labels)))
    for node, label in enumerate(labels):
        every = inner = 0
        for other in indices[indptr[node] : indptr[node + 1]]:
            every += other != node
            inner += (other != node) & (labels[other] == label)
        counts[0, node], counts[1, node] = every, inner
    return counts


@kernel
def _triangles(indptr: np.ndarray, indices: np.ndarray, labels: np.ndarray, k: int) -> np.ndarray:
    """Count the triangles within each community, each from the last of its nodes."""
    starts, earlier = np.zeros(len(labels) + 1, np.int64), np.empty(len(indices) + 1, np.uint32)
    counts, met_by = np.zeros(k), np.full(len(labels), -1)
    for node, label in enumerate(labels):
        used, found = starts[node], 0
        for other in indices[indptr[node] : indptr[node + 1]]:
            earlier[used], met_by[other] = other, node
            used += (other < node) & (labels[other] == label)
        starts[node + 1] = used
        for second in earlier[starts[node] : used]:
            for entry in range(starts[second], starts[second + 1]):
                found += met_by[earlier[entry]] == node
        counts[label] += found
    return counts


@kernel
def _infer(
    indptr: np.ndarray,
    indices: np.ndarray,
    labels: np.ndarray,
    nodes: np.ndarray,
    odds: np.ndarray,
    law: _Law,
    ids: np.ndarray,
    shares: np.ndarray,
) -> np.ndarray:
    """Update some nodes' ``ids`` and ``shares``, and return the chance that each has moved."""
    k, moved = len(law.volume), np.zeros(len(labels))
    ties, held, weights = np.zeros(k), np.zeros(k), np.empty(k + 1)
    candidates, met_by = np.empty(k + 1, np.int64), np.full(k, -1)
    for node in nodes:
        m = degree = 0
        for h in range(HELD):
            if shares[node, h] > 0:
                a = candidates[m] = ids[node, h]
                m += met_by[a] != node
                held[a], met_by[a] = held[a] + shares[node, h], node
        for other in indices[indptr[node] : indptr[node + 1]]:
            if other != node:
                a = candidates[m] = labels[other]
                m, degree = m + (met_by[a] != node), degree + 1
                ties[a], met_by[a] = ties[a] + 1, node
        top = -np.inf
        for j in range(m):
            a = candidates[j]
            others = law.volume[a] - degree * (a == labels[node])
            weights[j] = ties[a] * law.contrast[a] - degree * law.excess[a] * others
            top = max(top, weights[j])
        total = arrived = 0.0
        doubt = max(1 - shares[node].sum(), 0)  # a review leaves a node only its likeliest id
        for j in range(m):
            a, likelihood = candidates[j], np.exp(max(weights[j] - top, -200))
            arriving = likelihood * odds[node] * law.inflow[a] * (1 - held[a])
            weights[j] = likelihood * (held[a] + doubt * law.inflow[a]) + arriving
            total, arrived, ties[a], held[a] = total + weights[j], arrived + arriving, 0, 0
        moved[node] = arrived / total
        _keep_likeliest(candidates, weights, m, total, ids, shares, node)
    return moved


@step
def _keep_likeliest(
    candidates: np.ndarray,
    weights: np.ndarray,
    m: int,
    total: float,
    ids: np.ndarray,
    shares: np.ndarray,
    node: int,
) -> None:
    """Turn the first m weights, which this uses up, into a node's belief."""
    kept = 0.0
    for h in range(HELD):
        best = 0
        for j in range(1, m):
            best = j if weights[j] > weights[best] else best
        is_kept = h == 0 or weights[best] > LEAST_SHARE * total
        ids[node, h] = candidates[best] if is_kept else ids[node, 0]
        shares[node, h], weights[best] = is_kept * weights[best] / total, 0
        kept += shares[node, h]
    for h in range(HELD):
        shares[node, h] /= kept
