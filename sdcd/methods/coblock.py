"""Coclustering: one partition of the senders (rows) and one of the receivers (columns)."""

from scipy import sparse

from sdcd.methods.method import Method
from sdcd.operators import Operator, column_sums, inverse_root, row_sums, scaled


def sender_gram(adjacency: sparse.csr_array, regularization: float = 1.0) -> Operator:
    """Return L L' for L = (D_out + tau I)^-1/2 A (D_in + tau I)^-1/2.

    The degrees are those of abs(A). On each side, tau is ``regularization`` times their mean.
    """
    unsigned = abs(adjacency) if adjacency.data.min(initial=0) < 0 else adjacency
    out = inverse_root(row_sums(unsigned), regularization)
    into = inverse_root(column_sums(unsigned), regularization)
    forward, backward = scaled(out, adjacency, into), scaled(into, adjacency.T, out)
    return Operator(adjacency.shape[0], lambda block: forward(backward(block)))


def receiver_gram(adjacency: sparse.csr_array, regularization: float = 1.0) -> Operator:
    """Return L' L, whose eigenvectors are L's right singular vectors."""
    return sender_gram(adjacency.T.tocsr(), regularization)


METHODS = (
    Method(
        "scc",
        sender_gram,
        accepts=frozenset({"directed", "bipartite"}),
        family="coblock",
        column_matrix=receiver_gram,
    ),
)
