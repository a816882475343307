"""What belongs nowhere: strangers who meet once, and stretches of time without structure."""

from dataclasses import replace

import numpy as np

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.inference.weights import edge_dispersion
from sdcd.blockmodel.model.derived import with_entries
from sdcd.blockmodel.model.score import TINY, Terms, unstructured
from sdcd.blockmodel.model.states import Edges, States, compact
from sdcd.blockmodel.prefetch import prefetch_neighbour
from sdcd.blockmodel.search.driver import Search
from sdcd.blockmodel.search.merges import viterbi
from sdcd.compiled import kernel


def components(states: States) -> np.ndarray:
    """Number each node's connected component, in the sum of all snapshots and layers."""
    roots = np.arange(states.n_nodes, dtype=np.int32)
    _join_ends(states.edges, states.node, roots)
    return compact(roots)


def loose_nodes(terms: Terms) -> np.ndarray:
    """Mark the nodes of components that are too small to be a community, unless all are.

    Chance leaves pieces of up to log(nodes) nodes in any sparse graph. Such a piece is a community
    only if its edges repay the naming of its members and of its life.
    """
    states = terms.states
    component = components(states)
    sizes = np.bincount(component)
    n_edges = np.bincount(component[states.node], np.diff(states.indptr).sum(axis=0)) / 2
    worth = (n_edges - sizes) * np.log(states.n_nodes / sizes) - terms.life_price
    is_loose = (sizes < np.log(states.n_nodes)) & (worth < 0)
    if terms.known is not None:
        is_loose[component[terms.known >= 0]] = False
    return is_loose[component] & ~is_loose.all()


def with_background(
    fit: Fit, labels: np.ndarray, confidence: np.ndarray, rng: np.random.Generator
) -> None:
    """Relabel, in place, the snapshots in which the communities explain next to nothing.

    A long stretch of them goes to the background, -1. But one may have communities of its own, as
    when cup groups interrupt a league.
    """
    states, price = fit.terms.states, fit.terms.life_price
    gains, usual = _gains(fit)
    # Structure costs a snapshot the fitting of its level. So a thin one says nothing either way.
    # Nor does one in which all are one community.
    is_divided = np.bincount(fit.by_label.cells.snapshot, minlength=len(gains)) > 1
    steps = np.zeros((1, len(gains), 4))
    steps[0, :, 0], steps[0, :, 2:] = np.log1p(2 * usual * is_divided) / 2 - gains, -price
    is_noise = viterbi(steps)[0][0] & is_divided & (usual > 0)
    if not is_noise[states.snapshot].all():
        labels[is_noise[states.snapshot]] = -1
    if fit.terms.stickiness > 1:  # such a snapshot is a visit
        return
    for t in np.flatnonzero((4 * gains < usual) & (gains < 2 * price) & (usual > 2 * price)):
        own, kept = with_entries(states, (states.snapshot == t)[states.indices])
        own = replace(own, snapshot=np.zeros_like(own.snapshot), clock=np.zeros(1))
        search = Search(Terms(own, 1 / edge_dispersion(own)), rng)
        if search.is_plain(search.first) and (alone := search.run()).score > price + gains[t]:
            labels[kept], confidence[kept] = labels.max() + 1 + alone.labels, alone.certainty


def _gains(fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """Return what the communities gain in each snapshot, and would usually on as much weight."""
    terms, states, counts = fit.terms, fit.terms.states, fit.counts
    inside = (states.by_layer(counts.inside) * terms.trust).sum(axis=1)
    expected = unstructured(terms, counts.volume, counts.loops)[0].sum(axis=1)
    total = states.by_layer(states.totals) * terms.trust
    expected *= total / (states.pairs * terms.trust + TINY)  # a node cannot meet itself
    variance = expected * (1 - expected / (total + TINY))
    surplus = ((inside - expected) * states.signs).clip(0)
    gains, weight = (surplus**2 / (2 * variance + 1)).sum(axis=1), total.sum(axis=1)
    usual = weight * (gains**2).sum() / (gains @ weight + TINY)
    return gains, usual


@kernel
def _join_ends(edges: Edges, node: np.ndarray, parent: np.ndarray) -> None:
    """Join the sets of every edge's ends, and make the lowest node of each set its parent."""
    indptr, indices, _ = edges
    for c in range(len(indptr)):
        for state in range(len(node)):
            a = node[state]
            while parent[a] != a:
                parent[a] = a = parent[parent[a]]
            for entry in range(indptr[c, state], indptr[c, state + 1]):
                if indices[entry] > state:
                    break
                prefetch_neighbour(node, indices, entry)
                b = node[indices[entry]]
                while parent[b] != b:
                    parent[b] = b = parent[parent[b]]
                parent[max(a, b)] = min(a, b)
                a = min(a, b)
    for a in range(len(parent)):
        parent[a] = parent[parent[a]]
