"""The adjacency matrices normalised by time-averaged degrees.

A sparse snapshot's own degrees are mostly noise. These matrices are also linear in the edges, so
noise cancels over time before any product of two edges is taken.
"""

import numpy as np

from sdcd.grassmann.pooling import Gram
from sdcd.network.working import Views
from sdcd.operators import Operator, inverse_root
from sdcd.tracking.auto.channels import Channels

_REGULARIZATION = 0.25


def steady_grams(channels: Channels, snapshots: slice) -> list[Gram]:
    """Return D^-1/2 A_t D^-1/2 for a stretch of time, with the channels summed by their signs.

    A directed network gives [[0, A], [A', 0]], so each node has a sending and a receiving row.
    """
    degrees = channels.channel_degrees[snapshots].mean(axis=0)
    if channels.directed:
        degrees = np.hstack([degrees[::2], degrees[1::2]])
    degrees = degrees.sum(axis=0)
    scale = inverse_root(degrees, _REGULARIZATION)
    # Negative edges can push the constant direction from the top; k dimensions must include it.
    constant = scale * degrees[:, None] if channels.signs.min() < 0 else None

    def gram(matrices: Views) -> Gram:
        def product(block: np.ndarray) -> np.ndarray:
            result = scale * _signed_sum(channels, matrices, scale * block)
            if constant is not None:
                result += constant * (constant.T @ block) * (2 / max(degrees.sum(), 1e-20))
            return result

        return Gram(Operator(len(scale), product), work=sum(matrix.nnz for matrix in matrices))

    return [gram(matrices) for matrices in channels.matrices[snapshots]]


def _signed_sum(channels: Channels, matrices: Views, block: np.ndarray) -> np.ndarray:
    if not channels.directed:
        return _add(matrices, channels.signs, block)
    senders, receivers = np.vsplit(block, 2)
    signs = channels.signs[::2]
    return np.vstack([_add(matrices[::2], signs, receivers), _add(matrices[1::2], signs, senders)])


def _add(matrices: Views, signs: np.ndarray, block: np.ndarray) -> np.ndarray:
    total = matrices[0] @ block
    for matrix, sign in zip(matrices[1:], signs[1:].tolist(), strict=True):
        total += sign * (matrix @ block)
    return total
