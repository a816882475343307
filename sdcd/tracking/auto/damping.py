"""Keep a few heavy edges, hubs or close pairs from outvoting everything else."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from sdcd.network.working import WorkingNetwork, sum_matrices, with_weights
from sdcd.tracking.auto.channels import Channels

_CLOSE_PAIRS = 2 / 3  # the share of all weight that lies on pairs which count as close


def damped_channels(network: WorkingNetwork, two_sided: bool = False) -> Channels:
    """Return the network as the model sees it."""
    channels = Channels.of(network, two_sided)
    return _damp_hubs(_damp_weights(channels) if network.source.is_weighted else channels)


def _damp_weights(channels: Channels) -> Channels:
    """Turn each weight w into log(1 + w / median)."""
    stride = max(1, channels.work // 100_000)
    sample = np.concatenate([m.data[::stride] for matrices in channels.matrices for m in matrices])
    median = max(float(np.median(sample)), 1e-20)
    damped = [
        tuple(with_weights(m, np.log1p(m.data / median)) for m in x) for x in channels.matrices
    ]
    return replace(channels, matrices=damped)


def _damp_hubs(channels: Channels) -> Channels:
    """Scale down the nodes whose degree nears the root of the total, the structural cut-off.

    Such hubs run out of partners in their own community, so the model misfits them and would
    spend a community on them. Scaling a node keeps the form of a degree-corrected model.
    """
    degrees = channels.degrees
    typical = degrees.sum(axis=0) / np.maximum(np.count_nonzero(degrees, axis=0), 1)
    cutoff = max(np.sqrt(typical.sum()) / 2, 2 * np.median(typical))
    if typical.max() <= cutoff:
        return channels
    return scale_nodes(channels, (cutoff / np.maximum(typical, cutoff)).astype(np.float32))


def scale_nodes(channels: Channels, factors: np.ndarray) -> Channels:
    """Multiply each edge by the factors of both its ends, given as (d,) or (T, d)."""
    factors = np.broadcast_to(factors, channels.degrees.shape)
    scaled = [
        tuple(with_weights(m, m.data * scale[_lines(m)] * scale[m.indices]) for m in matrices)
        for matrices, scale in zip(channels.matrices, factors, strict=True)
    ]
    return replace(channels, matrices=scaled)


def damp_repeats(channels: Channels) -> Channels:
    """Scale each pair's edges so that its total n over time becomes n0 log(1 + n / n0).

    Fifty meetings of two friends say less about their communities than fifty different contacts.
    """
    by_channel = []
    for series in zip(*channels.matrices, strict=True):
        pooled = sum_matrices([m if m.format == "csr" else m.T for m in series]).sorted_indices()
        if pooled.nnz:
            totals = np.sort(pooled.data).astype(np.float64)
            knee = totals[np.searchsorted(np.cumsum(totals), (1 - _CLOSE_PAIRS) * totals.sum())]
            ratios = np.maximum(pooled.data / knee, 1e-6)
            factors, keys = np.log1p(ratios) / ratios, _pair_keys(pooled)
            places = (np.searchsorted(keys, _pair_keys(m)) for m in series)
            series = tuple(
                with_weights(m, m.data * factors.take(place, mode="clip"))
                for m, place in zip(series, places, strict=True)
            )
        by_channel.append(series)
    return replace(channels, matrices=list(zip(*by_channel, strict=True)))


def _lines(matrix: sparse.csr_array) -> np.ndarray:
    """Return each entry's row; for a transposed channel, its column."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def _pair_keys(matrix: sparse.csr_array) -> np.ndarray:
    return _lines(matrix) * matrix.shape[0] + matrix.indices
