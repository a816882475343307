"""Entries that are not finite and yet mean something: a diagonal to ignore, or an absent node."""

import numpy as np
from scipy import sparse

Absent = tuple[np.ndarray, np.ndarray]  # masks of the rows and of the columns


def without_gaps(
    matrix: sparse.csr_array, bipartite: bool, held: Absent | None = None
) -> tuple[sparse.csr_array, Absent]:
    """Drop a NaN or infinite diagonal, and the rows and columns that are all NaN.

    ``held`` marks the rows and columns that the snapshot has at all, and so could have filled.
    """
    entries = matrix.tocoo()
    i, j, data = entries.row, entries.col, entries.data
    held = held or (np.ones(matrix.shape[0], bool), np.ones(matrix.shape[1], bool))
    loop = (i == j) & (not bipartite)
    gap = np.isnan(data) & ~loop
    # A correlation's diagonal may have been set to 0 or 1 afterwards, so it does not count.
    rows, columns = (
        np.bincount(index[gap], minlength=len(own)) >= max(other.sum() - (not bipartite), 1)
        for index, own, other in ((i, *held), (j, *held[::-1]))
    )
    if not bipartite:
        linked = np.zeros_like(rows)
        is_edge = ~loop & ~gap & (data != 0)
        linked[i[is_edge]] = linked[j[is_edge]] = True
        rows = columns = rows & ~linked
    keep = ~(rows[i] | columns[j] | (loop & ~np.isfinite(data)))
    return sparse.csr_array((data[keep], (i[keep], j[keep])), shape=matrix.shape), (rows, columns)
