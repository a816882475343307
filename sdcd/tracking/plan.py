"""What a fit is asked to do, and what each stage hands on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sdcd.grassmann.fit import SolverOptions
from sdcd.grassmann.geodesic import Geodesic
from sdcd.history.labels import StateLabels
from sdcd.methods import Method
from sdcd.methods.mcm import Modeler
from sdcd.network.working import WorkingNetwork

_NODES_PER_DIMENSION = 4


@dataclass(frozen=True)
class Plan:
    """The tracker's parameters, checked against a network."""

    network: WorkingNetwork
    method: Method
    method_is_given: bool
    method_params: Mapping[str, Any]
    counts: np.ndarray | None  # communities at each snapshot; None to choose from `k_range`
    column_count: int | None  # None for as many as the rows have
    k_range: range
    n_components: int | None
    k_filter: str | None
    objective: str
    options: SolverOptions
    resolution: float = 1.0
    stickiness: float = 1.0
    known: np.ndarray | None = None  # the group of each of the source's rows, or -1
    min_size: int = 1

    @property
    def sides(self) -> tuple[bool, ...]:
        """For each partition to find, whether it is of the columns."""
        return (False,) if self.method.column_matrix is None else (False, True)

    @property
    def largest_k(self) -> int:
        """The most communities that the rows can have at once."""
        return self.k_range[-1] if self.counts is None else int(self.counts.max())

    @property
    def is_free(self) -> bool:
        """Whether the data alone decide the number of communities."""
        return self.is_unbounded and self.resolution == 1

    @property
    def is_unbounded(self) -> bool:
        """Whether any number of communities is allowed."""
        is_any = self.k_range == range(1, self.network.rows.size + 1)
        return self.counts is None and not self.column_count and is_any

    @property
    def ranks_dimensions(self) -> bool:
        """Whether each k takes only its strongest columns of a geodesic that several k share.

        The paper clusters all columns. But spare ones blur fuzzy memberships until all are equal,
        and outweigh the communities of a network with few nodes.
        """
        if self.counts is not None and not np.ptp(self.counts):
            return False
        crowded = self.network.rows.size < _NODES_PER_DIMENSION * self.dimension(self.largest_k)
        return self.method.overlapping or crowded

    def during(self, snapshots: slice) -> "Plan":
        """Return the plan for a stretch of time."""
        counts = None if self.counts is None else self.counts[snapshots]
        return replace(self, network=self.network.during(snapshots), counts=counts)

    def modeler(self, columns: bool) -> Modeler:
        """Return the builder of one side's matrices."""
        return Modeler(self.method, self.method_params, self.objective, columns)

    def side_k(self, k: int, columns: bool) -> int:
        """Return a side's number of communities when the rows have k."""
        return min((columns and self.column_count) or k, self.network.side(columns).size)

    def dimension(self, k: int) -> int:
        """Return the embedding size k_e for k communities of rows."""
        fewest = min(self.side_k(k, columns) for columns in self.sides)
        own = self.method.n_components(fewest, self.network.source, self.method_params)
        return max(
            1, min(self.n_components or own, self.network.rows.size, self.network.columns.size)
        )


@dataclass(frozen=True)
class Embedding:
    """Orthonormal bases of shape (T, d, k_e), and the (T, d) mask of the nodes that they place."""

    bases: np.ndarray
    placed: np.ndarray
    geodesic: Geodesic | None = None


@dataclass(frozen=True)
class Communities:
    """One side's result. ``labels`` is (T, d), with -1 for none and any numbering."""

    labels: np.ndarray
    embedding: Embedding | None  # None if the fit needed none
    memberships: np.ndarray | None = None
    doubtful: bool = False  # whether chance would explain the communities as well


@dataclass(frozen=True)
class Followed:
    """One side's result from the block model: the lasting ids of its states."""

    states: StateLabels
    clock: np.ndarray  # (T,) the snapshots' times, in usual waits
    rate: float  # of moves, for each such wait
    doubtful: bool
