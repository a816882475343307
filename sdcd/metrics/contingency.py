"""The table of overlaps between two partitions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Contingency(NamedTuple):
    """The non-empty cells of a contingency table, and its margins."""

    rows: np.ndarray
    columns: np.ndarray
    counts: np.ndarray
    row_sizes: np.ndarray
    column_sizes: np.ndarray


def encode_labels(labels: ArrayLike) -> np.ndarray:
    """Check a label vector, and number its distinct values from 0."""
    try:
        values = np.asarray(labels)
    except ValueError as error:
        raise ValueError("labels must be a flat vector, with one label per node") from error
    if values.ndim != 1 or not values.size:
        raise ValueError(
            f"labels must be a vector with one label per node, but have shape {values.shape}; "
            "score one snapshot at a time, and skip those without nodes"
        )
    try:
        if (values != values).any() or (
            values.dtype.kind == "f" and (values != values.round()).any()
        ):
            raise ValueError("labels hold NaN or fractions; use whole numbers or names")
        return np.searchsorted(np.unique(values), values)
    except TypeError as error:
        raise ValueError("labels mix types or have missing values; use numbers or names") from error


def check_same_length(n_first: int, n_second: int) -> None:
    """Refuse two clusterings of different numbers of nodes."""
    if n_first != n_second:
        raise ValueError(
            f"the clusterings have {n_first} and {n_second} nodes; "
            "give both the same nodes, in the same order"
        )


def contingency(a: ArrayLike, b: ArrayLike) -> Contingency:
    """Count the nodes that each pair of clusters shares."""
    first, second = encode_labels(a), encode_labels(b)
    check_same_length(len(first), len(second))
    row_sizes, column_sizes = np.bincount(first), np.bincount(second)
    cells, counts = np.unique(first * len(column_sizes) + second, return_counts=True)
    rows, columns = np.divmod(cells, len(column_sizes))
    return Contingency(rows, columns, counts, row_sizes, column_sizes)
