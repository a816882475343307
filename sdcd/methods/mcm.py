"""Modeled clustering matrices (MCMs): a method's matrix, moved so that its top end is wanted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from sdcd.grassmann.pooling import Gram
from sdcd.grassmann.search_space import leading_subspace
from sdcd.methods.calling import adjacency_for, supplied_parameters
from sdcd.methods.method import Method
from sdcd.network.snapshot import Views
from sdcd.network.working import count_entries
from sdcd.operators import DENSE_NODES, Matrix, Operator, frobenius_norm, to_dense
from sdcd.threads import thread_map


@dataclass(frozen=True)
class Modeler:
    """Builds, for one method and side, the matrices G_i whose energy the geodesic maximises.

    With the MCM M_i, ``objective="literal"`` takes G_i = M_i M_i', as the paper does. ``"root"``
    takes G_i = M_i: the square root of an MCM is an MCM too, and needs half the products.
    ``"subspaces"`` takes the projector on M_i's leading subspace.
    """

    method: Method
    params: Mapping[str, Any] = field(default_factory=dict)
    objective: str = "root"
    columns: bool = False

    def grams(self, snapshots: Sequence[Views], k: int, rng: np.random.Generator) -> list[Gram]:
        """Return G_i for each snapshot. An empty snapshot gets 0: it says nothing."""
        supplied = supplied_parameters(self.method)
        seeds = rng.integers(2**63, size=len(snapshots))

        def build(index: int) -> Gram:
            views = snapshots[index]
            size, work = views[0].shape[self.columns], sum(view.nnz for view in views)
            if not work:
                return Gram(sparse.csr_array((size, size), dtype=np.float32))
            own_rng = np.random.default_rng(seeds[index])
            offered = {"n_components": k, "rng": own_rng}
            matrix = self._matrix(views, {name: offered[name] for name in supplied})
            mcm = replace(self._mcm(matrix, views, own_rng), work=work)
            if self.objective == "subspaces":
                basis = leading_subspace(mcm, k, own_rng)
                return Gram(Operator(size, lambda block: basis @ (basis.T @ block)))
            squared = self.objective == "literal" and self.method.column_matrix is None
            return _square(mcm) if squared else mcm

        return thread_map(build, range(len(snapshots)), count_entries(snapshots))

    def _matrix(self, views: Views, supplied: dict[str, Any]) -> Matrix:
        method, size = self.method, views[0].shape[self.columns]
        build = (self.columns and method.column_matrix) or method.matrix
        matrix = build(adjacency_for(method, views), **self.params, **supplied)
        if getattr(matrix, "shape", None) != (size, size):
            raise ValueError(
                f"method {method.name!r} returned {getattr(matrix, 'shape', type(matrix))}; "
                f"it must return a {size} x {size} matrix"
            )
        if not isinstance(matrix, Operator):  # ours are symmetric by construction
            _check_symmetric(matrix, method.name)
        return matrix

    def _mcm(self, matrix: Matrix, views: Views, rng: np.random.Generator) -> Gram:
        method = self.method
        sign = 1.0 if method.end == "leading" else -1.0
        if method.column_matrix is not None:
            return Gram(matrix)
        if method.spectral_bound is not None:
            return Gram(matrix, sign, method.spectral_bound(adjacency_for(method, views)))
        exact = to_dense(matrix) if matrix.shape[0] <= DENSE_NODES else matrix
        norm = frobenius_norm(exact, rng)
        return Gram(matrix, sign / norm if norm else 0.0, 1.0)


def _square(mcm: Gram) -> Gram:
    """Expand (b I + s R)^2 as b^2 I + s R (2 b I + s R), so that the shift stays apart."""
    doubled = replace(mcm, shift=2 * mcm.shift)
    matrix = Operator(mcm.matrix.shape[0], lambda block: mcm.matrix @ (doubled @ block))
    return Gram(matrix, mcm.scale, mcm.shift**2, 2 * mcm.work)


def _check_symmetric(matrix: Matrix, name: str) -> None:
    probes = np.sin(np.outer(np.arange(1.0, matrix.shape[0] + 1) ** 1.5, [1, 2]))
    products = np.asarray(matrix @ probes)
    crossed = probes.T @ products
    if not np.isfinite(products).all():
        raise ValueError(
            f"method {name!r} returned NaN or infinite entries; does it divide by a degree of 0?"
        )
    if abs(crossed[0, 1] - crossed[1, 0]) > 1e-3 * np.linalg.norm(products):
        raise ValueError(f"method {name!r} returned an asymmetric matrix R; return R + R.T")
