"""Motif adjacency matrices (Benson, Gleich and Leskovec, 2016; Underwood et al., 2020)."""

from itertools import pairwise, permutations
from typing import Any

import numpy as np
from scipy import sparse

# Each motif's directed edges among the nodes a, b and c, in the numbering of Benson et al.
MOTIFS = {
    "triangle": "",  # whatever the directions
    "M1": "ab bc ca",
    "M2": "ab ba bc ca",
    "M3": "ab ba bc cb ac",
    "M4": "ab ba bc cb ac ca",
    "M5": "ab bc ac",
    "M6": "ab ac bc cb",
    "M7": "ba ca bc cb",
    "M8": "ab ac",
    "M9": "ab bc",
    "M10": "ba ca",
    "M11": "ab ba ac",
    "M12": "ab ba ca",
    "M13": "ab ba ac ca",
}
_BLOCK_PATHS = 5_000_000  # of two steps, held in memory at once
_MOST_OPEN_PATHS = 200_000_000
_DENSE_SHARE = 0.1
_APART = (False, False)


def motif_adjacency(adjacency: sparse.csr_array, motif: str = "triangle") -> sparse.csr_array:
    """Return the matrix whose entry (i, j) sums the motif's instances that hold both i and j.

    An instance is an induced subgraph, and weighs the mean of its edges' weights.
    """
    if not isinstance(motif, str) or motif not in MOTIFS:
        raise ValueError(f"unknown motif {motif!r}; choose from {', '.join(MOTIFS)}")
    weights = sparse.csr_array(adjacency, dtype=float)
    weights = weights - sparse.diags_array(weights.diagonal())
    arcs = weights.sign()
    linked, edges = (arcs + arcs.T).sign(), MOTIFS[motif].split()
    # For each way in which two nodes can be joined: which pairs are, and by what weight.
    relations: dict[Any, tuple[Any, Any]]
    if edges:
        both = arcs * arcs.T
        one_way = arcs - both
        relations = {
            (True, False): (one_way, weights * one_way),
            (False, True): (one_way.T.tocsr(), (weights * one_way).T.tocsr()),
            (True, True): (both, (weights + weights.T) * both),
            _APART: (None, None),
        }
        placements = {
            tuple((u + v in edges, v + u in edges) for u, v in ((i, j), (i, k), (k, j)))
            for i, j, k in permutations("abc")
        }
    else:
        relations = {(True, True): (linked, (weights + weights.T) * (arcs + arcs.T).power(-1))}
        placements = {((True, True),) * 3}
    if any(_APART in each for each in placements):
        _check_open_paths(linked, motif)

    near, total = linked + sparse.eye_array(linked.shape[0]), sparse.csr_array(linked.shape)
    is_weighted = (weights.data != 1).any()
    for placement in sorted(placements):
        marks = [relations[relation][0] for relation in placement]
        counts = _instances(*marks, near)
        if not is_weighted:
            total += counts
            continue
        for at, relation in enumerate(placement):
            if relation != _APART:
                own = _instances(*marks[:at], relations[relation][1], *marks[at + 1 :], near)
                total += own * counts.sign() / (len(edges) or 3)  # the sign clears rounding errors
    return sparse.csr_array((total + total.T) / 2)


def _instances(*factors: Any) -> sparse.csr_array:
    """Return X * (Y @ Z). None stands for the pairs that are apart: 1 - near, which is dense."""
    pair, first, second, near = factors
    if pair is None:
        paths = first @ second
        return paths - paths * near
    if first is None:
        return pair @ sparse.diags_array(second.sum(axis=0)) - _on(pair, near, second)
    if second is None:
        return sparse.diags_array(first.sum(axis=1)) @ pair - _on(pair, first, near)
    return _on(pair, first, second)


def _on(mask: Any, first: Any, second: Any) -> sparse.csr_array:
    """Return mask * (first @ second), without ever holding all of a sparse product."""
    if first.nnz > _DENSE_SHARE * first.shape[0] ** 2:
        return sparse.csr_array(mask * (first.toarray() @ second.toarray()))
    paths = np.cumsum(first.sign() @ np.diff(second.indptr)) // _BLOCK_PATHS
    bounds = [0, *(np.flatnonzero(np.diff(paths)) + 1), len(paths)]
    blocks = [mask[a:b] * (first[a:b] @ second) for a, b in pairwise(bounds)]
    return sparse.csr_array(sparse.vstack(blocks))


def _check_open_paths(linked: sparse.csr_array, motif: str) -> None:
    pairs = min(np.square(np.diff(linked.indptr), dtype=float).sum(), linked.shape[0] ** 2)
    if pairs > _MOST_OPEN_PATHS:
        raise ValueError(
            f"the motif {motif} could join {pairs:,.0f} pairs in one snapshot, and the limit is "
            f"{_MOST_OPEN_PATHS:,}; remove the hubs, or choose a triangle: M1 to M7"
        )
