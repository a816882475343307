"""What ``method="auto"`` uses for mixed kinds, such as signed and directed at once."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from sdcd.methods.coblock import sender_gram
from sdcd.methods.method import TRAITS, Method, unit_bound
from sdcd.operators import Operator


def _row_gram(views: Sequence[sparse.csr_array]) -> Operator:
    """Return the mean over the views of SCC's L L'."""
    grams = [sender_gram(view) for view in views]
    return Operator(views[0].shape[0], lambda block: np.mean([g @ block for g in grams], axis=0))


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
