"""Whether a sequence of lines lies on one geodesic (the paper's Proposition 4)."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class GeodesicCheck:
    """The unit vectors u_1, ..., u_T, seen in the plane that fits X = [u_i, -u_i] best.

    Attributes
    ----------
    trajectory : ndarray of shape (T, 2)
        Their coordinates in that plane. On a geodesic they walk along the unit circle; the -u_i
        mirror them through the origin.
    singular_values : ndarray
        Those of X, largest first.
    residual_energy : float
        sum_{j > 2} sigma_j^2 / sum_j sigma_j^2: 0 exactly on a geodesic. Noise raises it too.
    """

    trajectory: np.ndarray
    singular_values: np.ndarray
    residual_energy: float


def check_lines(vectors: np.ndarray) -> GeodesicCheck:
    """Run the check on the rows of a (T, d) array of unit vectors, whatever their signs."""
    turns = np.where(np.einsum("ij,ij->i", vectors[1:], vectors[:-1]) < 0, -1.0, 1.0)
    aligned = vectors * np.cumprod([1.0, *turns])[:, None]
    left, values, _ = np.linalg.svd(aligned, full_matrices=False)
    trajectory = np.zeros((len(vectors), 2))
    trajectory[:, : len(values)] = (left * values)[:, :2]
    trajectory *= np.where(trajectory[-1] < 0, -1, 1)
    residual = float((values[2:] ** 2).sum() / (values**2).sum())
    return GeodesicCheck(trajectory, np.sqrt(2) * values, residual)
