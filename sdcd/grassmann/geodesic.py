"""The Grassmann geodesic."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

_STILL = 1e-9  # the sine of an angle that is 0 but for rounding


@dataclass(frozen=True, eq=False)
class Geodesic:
    """The curve of subspaces U(t) = H cos(Theta t) + Y sin(Theta t).

    Call it with a time, or an array of times, for orthonormal bases of shape (..., d, k). Time 0
    is the first snapshot and time 1 the last.

    Attributes
    ----------
    frame : ndarray of shape (d, 2k)
        P = [H Y], with orthonormal columns. If d < 2k, the columns of Y that cannot move are 0.
    angles : ndarray of shape (k,)
        The diagonal of Theta.
    objective : ndarray
        After each iteration of the fit, -sum_i tr(U(t_i)' G_i U(t_i)). For G_i = M_i M_i' this is
        the reconstruction error sum_i |M_i - U U' M_i|^2, less the constant sum_i |M_i|^2.
    n_iter : int
        The number of iterations.
    stop_reason : {"converged", "max_iter", "exact"}
        Why the fit ended. ``"exact"`` means that there was nothing to iterate on.
    """

    frame: np.ndarray = field(repr=False)
    angles: np.ndarray
    objective: np.ndarray = field(default_factory=lambda: np.empty(0), repr=False)
    n_iter: int = 0
    stop_reason: str = "exact"

    def __call__(self, time: Any) -> np.ndarray:
        """Return U(time)."""
        return self.frame @ coefficients(self.angles, np.asarray(time, dtype=float))

    def sample(self, times: np.ndarray) -> np.ndarray:
        """Return U at each time in float32, which halves the largest array of a fit."""
        return self.frame.astype(np.float32) @ coefficients(self.angles, times).astype(np.float32)

    def starting_at(self, time: float) -> "Geodesic":
        """Return the same curve with its time 0 moved to ``time``."""
        start, direction = np.hsplit(self.frame, 2)
        cos, sin = np.cos(self.angles * time), np.sin(self.angles * time)
        frame = np.hstack([start * cos + direction * sin, direction * cos - start * sin])
        return replace(self, frame=frame)

    @classmethod
    def constant(cls, basis: np.ndarray) -> "Geodesic":
        """Return the curve that stays at one subspace."""
        return cls(np.hstack([basis, np.zeros_like(basis)]), np.zeros(basis.shape[1]))

    @classmethod
    def between(cls, first: np.ndarray, last: np.ndarray) -> "Geodesic":
        """Return the shortest geodesic from one orthonormal basis at time 0 to another at time 1.

        With Z S Q' = first' last: H = first Z, Theta = arccos(S), and Y is last Q - H S with
        unit columns. It needs d >= 2k, and holds for equal and for orthogonal subspaces.
        """
        left, cosines, right = np.linalg.svd(first.T @ last)
        start = first @ left
        away = last @ right.T - start * cosines
        # Widest angles first: QR then completes the columns of zero angles without harming them.
        start, away, cosines = start[:, ::-1], away[:, ::-1], cosines[::-1]
        sines = np.linalg.norm(away, axis=0)
        # Where both hold the same vector, any direction will do. Rounding must not pick it.
        fixed = np.cos(np.outer(np.arange(len(away)), np.arange(1, len(sines) + 1)))
        frame, triangle = np.linalg.qr(np.hstack([start, np.where(sines < _STILL, fixed, away)]))
        lengths = np.diagonal(triangle)
        return cls(frame * np.where(lengths < 0, -1, 1), np.arctan2(sines, cosines))


def coefficients(angles: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Return C(t) = [cos(Theta t); sin(Theta t)], of shape (..., 2k, k), so that U(t) = P C(t)."""
    phases = times[..., None, None] * angles
    identity = np.eye(len(angles))
    return np.concatenate([identity * np.cos(phases), identity * np.sin(phases)], axis=-2)


def polar(matrix: np.ndarray) -> np.ndarray:
    """Return the nearest matrix with orthonormal columns: W V', from the SVD W S V'."""
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return left @ right
