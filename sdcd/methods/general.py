"""What ``method="auto"`` uses for mixed kinds, such as signed and directed at once."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from sdcd.methods.method import TRAITS, Method, unit_bound
from sdcd.operators import Operator, column_sums, inverse_root, row_sums, scaled


def _row_gram(views: Sequence[sparse.csr_array]) -> Operator:
    """Return the mean of L_s L_s', with L_s as in SCC but on the degrees of abs(A_s)."""
    factors = []
    for view in views:
        out, into = (inverse_root(sums(abs(view)), 1.0) for sums in (row_sums, column_sums))
        factors.append((scaled(out, view, into), scaled(into, view.T, out)))

    def product(block: np.ndarray) -> np.ndarray:
        return np.mean([forward(backward(block)) for forward, backward in factors], axis=0)

    return Operator(views[0].shape[0], product)


def _column_gram(views: Sequence[sparse.csr_array]) -> Operator:
    return _row_gram([view.T.tocsr() for view in views])


def _two_way_gram(views: Sequence[sparse.csr_array]) -> Operator:
    return _row_gram([*views, *(view.T.tocsr() for view in views)])


ONE_MODE = Method(
    "general", _two_way_gram, accepts=TRAITS - {"bipartite"}, spectral_bound=unit_bound
)
TWO_MODE = Method(
    "general", _row_gram, accepts=TRAITS, family="coblock", column_matrix=_column_gram
)
