"""The network of edges that share a triangle (Krishnagopal and Bianconi, 2021)."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np
from scipy import sparse

from sdcd.network.groups import Groups

_MOST_TRIANGLES = 20_000_000
_MOST_EDGE_SNAPSHOTS = 200_000_000
_BLOCK_ENTRIES = 5_000_000


def edge_adjacency(
    snapshots: Sequence[Sequence[sparse.csr_array]],
) -> tuple[np.ndarray, list[sparse.csr_array]]:
    """Return the (E, 2) ends of the edges that ever lie in a triangle, and their snapshots.

    A snapshot is the off-diagonal support of the Hodge up-Laplacian B_2 B_2'.
    """
    size, sides, total = snapshots[0][0].shape[0], [], 0
    for views in snapshots:
        blocks = [np.empty((0, 3), np.int64)]
        for block in _filled(views.incidence) if isinstance(views, Groups) else _cliques(views[0]):
            _check_triangles(total := total + len(block))
            blocks.append(block)
        corners = np.sort(np.concatenate(blocks), axis=1)
        sides.append(corners[:, [0, 0, 1]] * size + corners[:, [1, 2, 2]])
    keys = np.unique(np.concatenate(sides))
    if not len(keys):
        raise ValueError("no snapshot has a triangle; longer windows may close some")
    if len(keys) * len(sides) > _MOST_EDGE_SNAPSHOTS:
        raise ValueError(
            f"there are {len(keys):,} edges in triangles and {len(sides):,} snapshots, and the "
            f"limit for their product is {_MOST_EDGE_SNAPSHOTS:,}; use fewer snapshots"
        )
    matrices = []
    for own in sides:
        edges = np.searchsorted(keys, own)
        pairs = edges[:, [0, 0, 1]].ravel(), edges[:, [1, 2, 2]].ravel()
        upper = sparse.csr_array((np.ones(edges.size, np.float32), pairs), shape=(len(keys),) * 2)
        matrices.append((upper + upper.T).sign())
    return np.column_stack(np.divmod(keys, size)), matrices


def _cliques(adjacency: sparse.csr_array) -> Iterator[np.ndarray]:
    """Yield each triangle once. Edges lead to the end of higher degree, so hubs cost little."""
    linked = sparse.coo_array(adjacency + adjacency.T)
    rank = np.argsort(np.argsort(np.bincount(linked.row, minlength=linked.shape[0])))
    rising = rank[linked.row] < rank[linked.col]
    u, v = linked.row[rising], linked.col[rising]
    onward = sparse.csr_array((np.ones(len(u), bool), (u, v)), shape=linked.shape)
    lengths = np.diff(onward.indptr)
    work = np.cumsum(lengths[u] + lengths[v]) // _BLOCK_ENTRIES
    for a, b in pairwise([0, *(np.flatnonzero(np.diff(work)) + 1), len(u)]):
        edge, w = (onward[u[a:b]] * onward[v[a:b]]).nonzero()
        yield np.column_stack([u[a:b][edge], v[a:b][edge], w])


def _filled(incidence: sparse.csr_array) -> Iterator[np.ndarray]:
    """Yield the triples within each group: three pairs that met apart fill no triangle."""
    groups = sparse.csc_array(incidence)
    sizes = np.diff(groups.indptr)
    _check_triangles((sizes * (sizes - 1.0) * (sizes - 2.0)).sum() / 6)
    for size in np.unique(sizes[sizes > 2]):
        triples = np.fromiter(combinations(range(size), 3), np.dtype((np.int32, 3)))
        yield groups.indices[groups.indptr[:-1][sizes == size, None, None] + triples].reshape(-1, 3)


def _check_triangles(count: float) -> None:
    if count > _MOST_TRIANGLES:
        raise ValueError(
            f"there are more than {_MOST_TRIANGLES:,} triangles, which is the limit; keep only "
            "the strongest edges or the smaller groups"
        )
