"""Permutation tests of many columns at once."""

import numpy as np

_ROUNDING = 1e-9  # a shuffle that only swaps equal values must tie with the data


def permutation_test(
    values: np.ndarray, groups: np.ndarray, n_permutations: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return each column's p-value for a difference between groups of rows, alone and corrected.

    The statistic is the share of a column's variance that lies between the groups, which orders
    shuffles as F and |t| do. The corrected p-value compares it with each shuffle's largest over
    all columns (Westfall and Young, 1993). NaN is no value.
    """
    is_known = np.isfinite(values)
    means = np.nansum(values, axis=0) / is_known.sum(axis=0).clip(1)
    deviations = np.nan_to_num(values - means).round(12)
    deviations /= np.linalg.norm(deviations, axis=0).clip(_ROUNDING)

    def explained(labels: np.ndarray) -> np.ndarray:
        members = np.eye(labels.max() + 1)[labels].T
        return ((members @ deviations) ** 2 / (members @ is_known).clip(1)).sum(axis=0)

    observed = explained(groups) - _ROUNDING
    n_reached = np.ones((2, values.shape[1]))  # the data are one of the shuffles
    for _ in range(n_permutations):
        shuffled = explained(rng.permutation(groups))
        n_reached += shuffled >= observed, shuffled.max() >= observed
    alone, corrected = n_reached / (n_permutations + 1)
    return alone, corrected
