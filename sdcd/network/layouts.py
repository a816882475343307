"""Matrices that are valid as they stand, but were probably meant another way."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from sdcd.warning import warn


class Stated(list[Any]):
    """Snapshots whose source states their direction, so that a filled triangle raises no doubt."""


def symmetric_along(array: np.ndarray, axis: int) -> bool:
    """Tell whether the slices along an axis are all symmetric, or all fill only one triangle."""
    slices = np.moveaxis(array, axis, 0)
    if slices.shape[1] != slices.shape[2] or array.dtype.kind not in "biuf":
        return False
    return all(np.allclose(x, x.T, atol=1e-6, equal_nan=True) for x in slices) or any(
        all(not np.nan_to_num(half(x, offset)).any() for x in slices)
        for half, offset in ((np.triu, 1), (np.tril, -1))
    )


def warn_of_time_last(snapshots: Any) -> None:
    """MATLAB and teneto store (N, N, T), which reads as N bipartite snapshots."""
    if not isinstance(snapshots, np.ndarray) or snapshots.ndim not in (3, 4):
        return
    shape = snapshots.shape
    if shape[0] != shape[1]:
        return
    if shape[-2] == shape[-1] and (
        snapshots.ndim == 4 or symmetric_along(snapshots, 0) or not symmetric_along(snapshots, 2)
    ):
        return
    remedy = "array.transpose(2, 0, 1)" if snapshots.ndim == 3 else "it with the nodes' axes last"
    warn(
        f"an array of shape {shape} was read as {shape[0]} snapshots of {shape[-2]} x {shape[-1]}; "
        f"if time is its last axis, as in MATLAB and teneto, pass {remedy}; if the network is "
        "bipartite, name its column_nodes"
    )


def filled_triangle(matrices: Sequence[sparse.csr_array]) -> str | None:
    """Return "upper" or "lower" if all entries off the diagonals lie there, and there are some."""
    sides: set[str] = set()
    for matrix in matrices:
        rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        found = {"upper": matrix.indices > rows, "lower": matrix.indices < rows}
        sides.update(side for side, entries in found.items() if entries.any())
        if len(sides) > 1:
            return None
    return next(iter(sides), None)


def warn_of_triangle(matrices: Sequence[sparse.csr_array]) -> None:
    """MNE and many others store an undirected network as one triangle."""
    if side := filled_triangle(matrices):
        warn(
            f"only the {side} triangle of each matrix is filled, so the network was read as "
            "directed; if it is undirected, pass each matrix as A + A.T"
        )
