"""Tell the correlations of related series from those that short samples of any series have."""

import numpy as np
from scipy import linalg

from sdcd.blockmodel.model.objective import TINY
from sdcd.network import TemporalNetwork

_MARGIN = 1.1  # the largest eigenvalue of a finite sample may pass the limit a little
_MOST_NODES = 4000  # for a dense eigenvalue
_THIRD = 0.861  # the width of the middle third of the normal distribution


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
    np.fill_diagonal(correlations, 1)
    # A signal that all series share says nothing of groups, so their mean is regressed out.
    shared = correlations.sum(axis=1)
    correlations = correlations - np.outer(shared, shared) / max(shared.sum(), TINY)
    scales = np.sqrt(np.maximum(correlations.diagonal(), TINY))
    correlations /= np.outer(scales, scales)
    # The most crowded third of the values is not widened by the pairs that are truly related.
    values = np.sort(correlations[np.triu_indices(size, 1)])
    spread = (values[len(values) // 3 :] - values[: len(values) - len(values) // 3]).min() / _THIRD
    lowest, highest = linalg.eigvalsh(correlations)[[0, -1]]
    is_correlation = lowest > -1e-3
    return not is_correlation or highest > _MARGIN * (1 + np.sqrt(size) * spread) ** 2
