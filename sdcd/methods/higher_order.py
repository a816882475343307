"""Methods that look beyond pairs: at a hypergraph's groups, or at motifs of three nodes."""

import numpy as np
from scipy import sparse

from sdcd.methods.method import Method, unit_bound
from sdcd.methods.simple import normalized_adjacency
from sdcd.network.motifs import motif_adjacency
from sdcd.operators import Operator, column_sums, inverse_root, row_sums, scaled
from sdcd.warning import option, warn


def hypergraph_walk(incidence: sparse.csr_array, regularization: float = 0.0) -> Operator:
    """Return D_v^-1/2 H W D_e^-1 H' D_v^-1/2 (Zhou, Huang and Schölkopf), factor by factor.

    ``incidence`` is H W, so its row sums are D_v and its column sums are W D_e. An isolated
    node gets the mean diagonal of the others. With its own 0, a geodesic would follow who is
    active in a snapshot, and not who belongs together.
    """
    nodes = inverse_root(row_sums(incidence), regularization)
    groups = inverse_root(column_sums(incidence))
    gather, spread = scaled(groups, incidence.T, nodes), scaled(nodes, incidence, groups)
    diagonal = nodes**2 * (incidence.power(2) @ groups**2)
    idle = (nodes == 0) * diagonal.sum() / max(int(np.count_nonzero(nodes)), 1)
    return Operator(incidence.shape[0], lambda block: spread(gather(block)) + idle * block)


def normalized_motifs(
    adjacency: sparse.csr_array, motif: str = "triangle", regularization: float = 0.0
) -> Operator:
    """Return the motif adjacency matrix, normalised as in NSC."""
    motifs = motif_adjacency(adjacency, motif).astype(np.float32)
    linked = np.count_nonzero(row_sums(adjacency) + column_sums(adjacency))
    if 2 * np.count_nonzero(row_sums(motifs)) < linked:
        warn(
            f"in some snapshots most nodes are in no motif {motif!r}, which then says nothing of "
            f"them; try another motif, longer windows or {option('method', 'auto')}"
        )
    return normalized_adjacency(motifs, regularization)


def _no_shift(incidence: sparse.csr_array) -> float:
    """The matrix is a product with its own transpose."""
    return 0.0


METHODS = (
    Method(
        "zhou",
        hypergraph_walk,
        accepts=frozenset({"hypergraph"}),
        family="higher-order",
        spectral_bound=_no_shift,
    ),
    Method(
        "motif",
        normalized_motifs,
        accepts=frozenset({"directed"}),
        family="higher-order",
        spectral_bound=unit_bound,
    ),
)
