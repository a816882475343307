"""Checks that turn a caller's matrices, times and names into the forms that we store."""

import datetime
from collections.abc import Hashable, Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import sparse

from sdcd.network.gaps import Absent, without_gaps

if TYPE_CHECKING:
    from sdcd.network.zones import Clock

_ROUNDING = 1e-5  # of a weight; single precision loses this much in a long sum


class CheckedMatrix(NamedTuple):
    """A canonical CSR matrix, with what checking it revealed."""

    matrix: sparse.csr_array
    signed: bool
    weighted: bool
    symmetric: bool
    absent: Absent | None = None


class Traits(NamedTuple):
    """What checking revealed of several matrices together."""

    signed: bool
    weighted: bool
    symmetric: bool

    @classmethod
    def of(cls, parts: Iterable["CheckedMatrix | Traits"]) -> "Traits":
        """Some part is signed, some is weighted, or all are symmetric."""
        signed, weighted, symmetric = False, False, True
        for part in parts:
            signed, weighted = signed or part.signed, weighted or part.weighted
            symmetric = symmetric and part.symmetric
        return cls(signed, weighted, symmetric)

    @property
    def is_plain(self) -> bool:
        """Whether all are symmetric matrices of ones, so that each alone has the same traits."""
        return self.symmetric and not (self.signed or self.weighted)


def check_matrix(
    matrix: Any, where: str, bipartite: bool = False, held: Absent | None = None
) -> CheckedMatrix:
    """Validate one adjacency matrix; copy it only if its storage has to change."""
    csr = _as_csr(matrix, where)
    low, high = (csr.data.min(), csr.data.max()) if csr.nnz else (1.0, 1.0)
    bipartite = bipartite or csr.shape[0] != csr.shape[1]
    if not (np.isfinite(low) and np.isfinite(high)):
        csr, absent = without_gaps(csr, bipartite, held)
        _refuse_gaps(csr, where)
        return check_matrix(csr, where, bipartite)._replace(absent=absent)
    if not csr.has_canonical_format or (low <= 0 <= high and not csr.data.all()):
        csr = csr.copy()
        csr.sum_duplicates()
        csr.eliminate_zeros()
        return check_matrix(csr, where, bipartite)
    symmetric = not bipartite and _is_symmetric(csr)
    if not (bipartite or symmetric) and _is_nearly_symmetric(csr):
        return check_matrix(csr / 2 + csr.T / 2, where)
    weighted = not (low == high == 1 or (low == -1 and (np.abs(csr.data) == 1).all()))
    return CheckedMatrix(csr, bool(low < 0), weighted, symmetric)


def _refuse_gaps(matrix: sparse.csr_array, where: str) -> None:
    if not (finite := np.isfinite(matrix.data)).all():
        entry = int(np.argmin(finite))
        row = np.searchsorted(matrix.indptr, entry, side="right") - 1
        raise ValueError(
            f"{where} has a NaN or infinite weight at ({row}, {matrix.indices[entry]}); "
            "give it a finite weight, or 0 for no edge (an absent node's row is all NaN)"
        )


def _as_csr(matrix: Any, where: str) -> sparse.csr_array:
    if not sparse.issparse(matrix):
        try:
            matrix = np.ma.filled(matrix, 0) if np.ma.isMaskedArray(matrix) else np.asarray(matrix)
        except ValueError as error:
            raise ValueError(f"{where} has rows of different lengths; pass a matrix") from error
    if matrix.ndim != 2:
        raise ValueError(
            f"{where} is {matrix.ndim}-dimensional, not a matrix; pass a sequence of adjacency "
            "matrices (for a single one, write [matrix])"
        )
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"{where} holds {matrix.dtype} values; weights must be real numbers")
    dtype = np.float32 if np.can_cast(matrix.dtype, np.float32) else np.float64
    # Casting first keeps repeated boolean or small-integer entries from wrapping when summed.
    csr = sparse.csr_array(matrix.astype(dtype, copy=False))
    if max(csr.nnz, *csr.shape) < 2**31:
        csr.indices = csr.indices.astype(np.int32, copy=False)
        csr.indptr = csr.indptr.astype(np.int32, copy=False)
    return csr


def _is_symmetric(matrix: sparse.csr_array) -> bool:
    # With sorted indices both products add the same terms in the same order, so they agree
    # exactly for a symmetric matrix. That is far cheaper than transposing.
    size = int(matrix.shape[0])
    probe = _probe(size.bit_length())[:size].astype(matrix.dtype, copy=False)
    return np.array_equal(matrix @ probe, matrix.T @ probe) or not (matrix != matrix.T).nnz


@cache
def _probe(n_bits: int) -> np.ndarray:
    return np.sin(np.arange(1, 2**n_bits) ** 1.5)


def _is_nearly_symmetric(matrix: sparse.csr_array) -> bool:
    """A correlation near 0 carries the rounding error of the large ones, so they set the scale."""
    sizes = abs(matrix - sparse.diags_array(matrix.diagonal()))
    largest = sizes.max(axis=1).data
    excess = abs(matrix - matrix.T) - _ROUNDING * sizes
    return bool(excess.max() <= _ROUNDING * np.median(largest[largest > 0]))


def check_times(times: Any, n_snapshots: int, clock: "Clock | None" = None) -> np.ndarray:
    """Return strictly increasing numbers or datetime64 values, one per snapshot."""
    if times is None:
        return np.arange(n_snapshots)
    values = np.array(times)
    if values.shape != (n_snapshots,):
        raise ValueError(
            f"times has shape {values.shape}; give one for each of {n_snapshots} snapshots"
        )
    if values.dtype.kind == "M" and hasattr(times, "to_pandas"):  # numpy drops Arrow's zone
        values = np.array(times.to_pandas())
    if values.dtype.kind not in "iufM":
        values = _read_times(values, clock)
    if not np.isfinite(values).all():
        raise ValueError(f"the time of snapshot {np.argmin(np.isfinite(values))} is not finite")
    rising = values[1:] > values[:-1]
    if not rising.all():
        raise ValueError(
            f"times must increase, but snapshot {np.argmin(rising) + 1} is not after the one "
            "before it; sort the snapshots, and merge those that share a time"
        )
    return values


def _read_times(values: np.ndarray, clock: "Clock | None") -> np.ndarray:
    """Return durations as seconds, and dates as the clocks of their zone show them."""
    import pandas as pd

    from sdcd.network.zones import OWN_CLOCK, to_local

    if all(isinstance(value, datetime.timedelta | np.timedelta64) for value in values):
        return pd.to_timedelta(values).total_seconds().to_numpy()
    try:
        instants = pd.to_datetime(values, utc=True, format="ISO8601").tz_localize(None).to_numpy()
        stamps = list(map(pd.Timestamp, values.tolist()))
    except (TypeError, ValueError) as error:
        raise ValueError("times must be numbers, durations, dates or ISO 8601 text") from error
    offsets = pd.to_timedelta([stamp.utcoffset() if stamp.tzinfo else None for stamp in stamps])
    zones = {stamp.tzinfo for stamp in stamps}
    named = zones.pop() if len(zones) == 1 else None
    return to_local(instants, offsets.to_numpy(), clock or OWN_CLOCK, named).values


def check_names(names: Sequence[Hashable] | None, count: int, argument: str) -> list[Hashable]:
    """Return ``count`` distinct node names; positions by default."""
    if names is None:
        return list(range(count))
    checked = list(names)
    if len(checked) != count or len(set(checked)) != count:
        raise ValueError(
            f"{argument} must hold {count} distinct names, but has {len(checked)}, "
            f"of which {len(set(checked))} are distinct"
        )
    return checked


def check_presence(present: Any, has_edge: np.ndarray, argument: str) -> np.ndarray:
    """Return the (T, d) presence mask; everyone is present by default."""
    if present is None:
        return np.ones_like(has_edge)
    mask = np.array(present, dtype=bool)
    if mask.shape != has_edge.shape:
        raise ValueError(f"{argument} has shape {mask.shape}; it must be {has_edge.shape}")
    if (has_edge & ~mask).any():
        snapshot, node = np.argwhere(has_edge & ~mask)[0]
        raise ValueError(
            f"{argument} marks node {node} absent from snapshot {snapshot}, where it has an edge; "
            "mark it present or remove its edges"
        )
    return mask
