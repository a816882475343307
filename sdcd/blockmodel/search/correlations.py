"""Tell the correlations of related series from those that short samples of any series have."""

import numpy as np
from scipy import linalg

from sdcd.network import TemporalNetwork

_MARGIN = 1.1  # the largest eigenvalue of a finite sample may pass the limit a little
_MOST_NODES = 4000  # for a dense eigenvalue
_QUARTILE = 0.6745  # of the normal distribution


def are_chance_correlations(network: TemporalNetwork) -> bool:
    """Tell whether the snapshots look like correlation matrices of unrelated series.

    Those cluster by chance, since correlation is transitive. Between d unrelated series whose
    correlations have the variance v, no eigenvalue exceeds (1 + sqrt(d v))^2 (Marchenko and Pastur,
    1967). That must hold for the mean of the snapshots, and for most of them alone.
    """
    size, is_plain = network.n_nodes, network.kind == "signed" and not network.is_multiview
    if not is_plain or network.is_directed or size > _MOST_NODES:
        return False
    snapshots = [views[0] for views in network.views]
    if any(x.nnz < 0.9 * size * (size - 1) or np.abs(x.data).max() > 1 + 1e-6 for x in snapshots):
        return False
    if _stands_out(sum(snapshots[1:], snapshots[0]).toarray() / len(snapshots)):
        return False
    return bool(np.mean([_stands_out(each.toarray()) for each in snapshots]) < 0.25)


def _stands_out(correlations: np.ndarray) -> bool:
    size = len(correlations)
    # The median is not raised by the few pairs that are truly related.
    spread = np.median(np.abs(correlations[np.triu_indices(size, 1)])) / _QUARTILE
    np.fill_diagonal(correlations, 1)
    lowest, highest = linalg.eigvalsh(correlations)[[0, -1]]
    is_correlation = lowest > -1e-3
    return not is_correlation or highest > _MARGIN * (1 + np.sqrt(size) * spread) ** 2
