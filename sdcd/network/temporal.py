"""The validated input of every method."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from sdcd.network import graphs, layouts, validation
from sdcd.network.groups import Groups
from sdcd.network.motifs import motif_adjacency
from sdcd.network.simplicial import edge_adjacency
from sdcd.threads import thread_map


class TemporalNetwork:
    """Sparse snapshots of a network over one set of nodes, validated once.

    Parameters
    ----------
    snapshots : array or sequence
        A (T, d, d) array, or a sequence of scipy sparse matrices, arrays, DataFrames or graphs
        (networkx or igraph), or a tnetwork snapshot graph. DataFrames and graphs are matched by
        node name. Entry (i, j) weighs the edge from i to j. A multiview snapshot is a sequence of
        views; a bipartite one is rectangular. A NaN or infinite diagonal is ignored, and a node
        whose row is all NaN is absent.
    times : sequence of numbers or dates, optional
        Increasing times of the snapshots. The default is 0, 1, ...
    nodes, column_nodes : sequence, optional
        Names of the rows and, for a bipartite network, of the columns. Giving ``column_nodes``
        marks square matrices as bipartite.
    present, column_present : bool array of shape (T, d), optional
        Which nodes exist at each snapshot. By default all do, or those that each graph holds.

    Attributes
    ----------
    views : list of tuple of scipy.sparse.csr_array
        ``views[t][s]`` is view s of snapshot t. Matrices that are already canonical floating-point
        CSR share memory with the caller's; sdcd never writes to them.
    times, nodes, column_nodes, present, column_present
        As above. Unless the network is bipartite, the columns' values are the rows'.
    is_bipartite, is_directed, is_signed, is_weighted, is_multiview : bool
        What the matrices are. Directed means that a square matrix is not symmetric, and
        weighted that some weight is neither 1 nor -1.
    """

    _has_own_times = False  # as against 0, 1, ... for want of any; older pickles lack this

    def __init__(
        self,
        snapshots: Any,
        times: Any = None,
        *,
        nodes: Iterable[Hashable] | None = None,
        column_nodes: Iterable[Hashable] | None = None,
        present: Any = None,
        column_present: Any = None,
    ) -> None:
        nodes, column_nodes = (None if x is None else _listed(x) for x in (nodes, column_nodes))
        if isinstance(snapshots, TemporalNetwork):
            snapshots, found = layouts.Stated(snapshots.views), snapshots._arguments()
        else:
            snapshots, found = graphs.to_matrices(snapshots, nodes, column_nodes, times is None)
        if column_nodes is None:
            layouts.warn_of_time_last(snapshots)
        times = found.get("times") if times is None else times
        nodes = found.get("nodes") if nodes is None else nodes
        column_nodes = found.get("column_nodes") if column_nodes is None else column_nodes
        present = found.get("present") if present is None else present
        column_present = found.get("column_present") if column_present is None else column_present

        checked = _check_snapshots(snapshots, column_nodes is not None, found)
        self.views: list[tuple[sparse.csr_array, ...]] = [
            tuple(view.matrix for view in snapshot) for snapshot in checked
        ]
        for t, given in enumerate(snapshots):
            if isinstance(given, Groups):
                self.views[t] = Groups.of(self.views[t][0], given.incidence)
        n_rows, n_columns = self.views[0][0].shape
        self.is_bipartite = n_rows != n_columns or column_nodes is not None
        self.is_multiview = len(self.views[0]) > 1
        every = [view for snapshot in checked for view in snapshot]
        self.is_weighted = any(view.weighted for view in every)
        self.is_signed = any(view.signed for view in every)
        self.is_directed = not (self.is_bipartite or all(view.symmetric for view in every))
        if self.is_directed and not isinstance(snapshots, layouts.Stated):
            layouts.warn_of_triangle([view.matrix for view in every])

        self._has_own_times = times is not None
        self.times = validation.check_times(times, len(self.views))
        self.nodes = validation.check_names(nodes, n_rows, "nodes")
        row_has_edge, column_has_edge = edge_masks(self.views, self.is_directed, self.is_bipartite)
        self.present = validation.check_presence(present, row_has_edge, "present")
        _mark_absent(self.present, checked, 0)
        self.column_nodes, self.column_present = self.nodes, self.present
        if self.is_bipartite:
            self.column_nodes = validation.check_names(column_nodes, n_columns, "column_nodes")
            self.column_present = validation.check_presence(
                column_present, column_has_edge, "column_present"
            )
            _mark_absent(self.column_present, checked, 1)

    @classmethod
    def from_networkx(cls, snapshots: Any, times: Any = None) -> "TemporalNetwork":
        """Build a network from networkx graphs, matching their nodes by name."""
        return cls(snapshots, times)

    def to_networkx(self) -> list[Any]:
        """Return one networkx graph of the present nodes per snapshot (per view, if multiview)."""
        return graphs.to_networkx(self)

    def motif_network(self, motif: str = "triangle") -> "TemporalNetwork":
        """Return the network in which two nodes are joined by the motif instances that hold both.

        Parameters
        ----------
        motif : str
            ``"triangle"``, whatever its directions, or ``"M1"`` to ``"M13"`` of Benson et al. An
            instance is an induced subgraph, and weighs the mean of its edges' weights.
        """
        self._refuse_unless_plain("motif_network")
        matrices = [motif_adjacency(views[0], motif) for views in self.views]
        if not any(matrix.nnz for matrix in matrices):
            raise ValueError(f"no snapshot holds the motif {motif!r}; try another one")
        return TemporalNetwork(matrices, **self._arguments())

    def edge_network(self) -> "TemporalNetwork":
        """Return the network whose nodes are the edges, joined where they share a triangle.

        That is the off-diagonal support of the Hodge up-Laplacian B_2 B_2', whose components are
        the simplicial communities of Krishnagopal and Bianconi. An edge is named by the pair of
        its ends, and is present while it lies in a triangle: three nodes that are all joined or,
        in a hypergraph, share a group. Weights and directions are ignored.
        """
        self._refuse_unless_plain("edge_network")
        ends, matrices = edge_adjacency(self.views)
        names = [(self.nodes[i], self.nodes[j]) for i, j in ends.tolist()]
        present = [np.diff(matrix.indptr) > 0 for matrix in matrices]
        return TemporalNetwork(matrices, self._stated_times(), nodes=names, present=present)

    def _refuse_unless_plain(self, name: str) -> None:
        if self.is_signed or self.is_bipartite or self.is_multiview:
            raise ValueError(
                f"{name} cannot take a {self.kind} network; give it one view of positive edges "
                "among one set of nodes"
            )

    @property
    def snapshots(self) -> list[Any]:
        """The adjacency matrices, or a tuple of them per snapshot if the network is multiview."""
        return list(self.views) if self.is_multiview else [views[0] for views in self.views]

    @property
    def n_snapshots(self) -> int:
        """The number of snapshots, T."""
        return len(self.views)

    @property
    def n_nodes(self) -> int:
        """The number of nodes, d; of rows, if the network is bipartite."""
        return len(self.nodes)

    @property
    def n_edges(self) -> int:
        """The number of edges in all snapshots and views."""
        matrices = [view for views in self.views for view in views]
        entries = sum(matrix.nnz for matrix in matrices)
        if self.is_directed or self.is_bipartite:
            return entries
        return (entries + sum(int(np.count_nonzero(m.diagonal())) for m in matrices)) // 2

    @property
    def is_hypergraph(self) -> bool:
        """Whether it was read as groups. The snapshots are then pairs that stand for those."""
        return all(isinstance(views, Groups) for views in self.views)

    @property
    def kind(self) -> str:
        """``"simple"``, or the traits that apply, such as ``"signed"`` or ``"signed directed"``."""
        traits = ("signed", "directed", "bipartite", "multiview", "hypergraph")
        return " ".join(trait for trait in traits if getattr(self, f"is_{trait}")) or "simple"

    def __len__(self) -> int:
        return self.n_snapshots

    def __getitem__(self, index: int) -> Any:
        return self.snapshots[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.snapshots)

    def __repr__(self) -> str:
        size = f"{self.n_nodes}" + (f" x {len(self.column_nodes)}" if self.is_bipartite else "")
        return f"TemporalNetwork({self.kind}, {size} nodes, {self.n_snapshots} snapshots)"

    def _stated_times(self) -> np.ndarray | None:
        """Return the times, unless they merely count the snapshots."""
        is_counted = self.times.dtype.kind == "i" and np.array_equal(self.times, range(len(self)))
        return None if is_counted and not self._has_own_times else self.times

    def _arguments(self) -> dict[str, Any]:
        shared = {"times": self._stated_times(), "nodes": self.nodes, "present": self.present}
        if self.is_bipartite:
            shared.update(column_nodes=self.column_nodes, column_present=self.column_present)
        return shared


def edge_masks(
    snapshots: Sequence[Sequence[sparse.csr_array]], directed: bool, bipartite: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return which rows and which columns have an edge at each snapshot."""
    n_rows, n_columns = snapshots[0][0].shape
    rows = np.zeros((len(snapshots), n_rows), dtype=bool)
    columns = np.zeros((len(snapshots), n_columns), dtype=bool) if bipartite else rows
    for t, views in enumerate(snapshots):
        for view in views:
            rows[t] |= view.indptr[1:] > view.indptr[:-1]
            if directed or bipartite:
                columns[t, view.indices] = True
    return rows, columns


def _listed(names: Iterable[Hashable]) -> list[Hashable]:
    return names.tolist() if isinstance(names, np.ndarray) else list(names)


def _mark_absent(
    present: np.ndarray, checked: list[list[validation.CheckedMatrix]], side: int
) -> None:
    """A node is absent if it is so in every view."""
    for mask, views in zip(present, checked, strict=True):
        absent = [view.absent[side] for view in views if view.absent]
        if len(absent) == len(views):
            mask &= ~np.logical_and.reduce(absent)


def _split_views(snapshot: Any) -> list[Any]:
    if isinstance(snapshot, np.ndarray):
        return list(snapshot) if snapshot.ndim == 3 else [snapshot]
    if isinstance(snapshot, list | tuple) and snapshot and np.ndim(snapshot[0]) == 2:
        return list(snapshot)
    return [snapshot]


def _check_snapshots(
    snapshots: Any, bipartite: bool, found: dict[str, Any]
) -> list[list[validation.CheckedMatrix]]:
    if sparse.issparse(snapshots) and snapshots.ndim == 2:
        raise ValueError("snapshots is one matrix; pass a sequence of them, such as [matrix]")
    nested = [_split_views(snapshot) for snapshot in snapshots]
    if not nested:
        raise ValueError("there are no snapshots; pass at least one")

    def check(t: int) -> list[validation.CheckedMatrix]:
        held = None
        if "present" in found:
            held = found["present"][t], found.get("column_present", found["present"])[t]
        where = f"snapshot {t}"
        return [validation.check_matrix(view, where, bipartite, held) for view in nested[t]]

    work = sum(getattr(view, "size", 0) for views in nested for view in views)
    checked = thread_map(check, range(len(nested)), work)
    shape, n_views = checked[0][0].matrix.shape, len(checked[0])
    for t, views in enumerate(checked):
        if len(views) != n_views:
            raise ValueError(
                f"snapshot {t} has {len(views)} views but snapshot 0 has {n_views}; "
                "use an all-zero matrix for a missing view"
            )
        for view in views:
            if view.matrix.shape != shape:
                raise ValueError(
                    f"snapshot {t} has shape {view.matrix.shape} but snapshot 0 has {shape}; give "
                    "every snapshot the same nodes, or pass graphs, which are matched by node name"
                )
    return checked
