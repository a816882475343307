"""A network together with its true communities."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdcd.network.temporal import TemporalNetwork


@dataclass(frozen=True, eq=False)
class LabelledNetwork:
    """What a generator or a dataset returns. It unpacks as ``network, labels``.

    Attributes
    ----------
    network : TemporalNetwork
        The observed snapshots: all that a method may see.
    labels : ndarray of shape (T, d)
        True communities; -1 where a node has none and is not scored.
    column_labels : ndarray of shape (T, d_columns), optional
        True communities of the receivers, in a coblock model.
    memberships : bool ndarray of shape (T, d, k), optional
        True overlapping communities.
    hierarchies : list of T trees, optional
        True hierarchies, as nested lists of node positions.

    Examples
    --------
    >>> import numpy as np
    >>> from sdcd import LabelledNetwork, TemporalNetwork
    >>> pairs = TemporalNetwork([np.kron(np.eye(2), [[0, 1], [1, 0]])])
    >>> network, truth = LabelledNetwork(pairs, np.array([[0, 0, 1, 1]]))
    >>> network.n_nodes, truth.shape
    (4, (1, 4))
    """

    network: TemporalNetwork
    labels: np.ndarray
    column_labels: np.ndarray | None = None
    memberships: np.ndarray | None = None
    hierarchies: list[list[Any]] | None = None

    def __iter__(self) -> Iterator[Any]:
        return iter((self.network, self.labels))
