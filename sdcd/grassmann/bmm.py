"""Block majorize-minimize (BMM) fitting of a geodesic, after Blocker, Raja, Fessler and Balzano.

The functions see the data only as ``products[i] = G_i @ frame``, where G_i = M_i M_i' is positive
semidefinite. The *energy* is sum_i tr(U(t_i)' G_i U(t_i)); the objective is its negative.
"""

from collections.abc import Callable

import numpy as np

from sdcd.grassmann.geodesic import Geodesic, polar

_ANGLE_STEPS = 3
_INERTIA = 1e-8


def update_angles(
    frame: np.ndarray,
    angles: np.ndarray,
    products: np.ndarray,
    times: np.ndarray,
    n_steps: int = _ANGLE_STEPS,
    limit: float = np.inf,
) -> tuple[np.ndarray, float]:
    """Return the angles after majorize-minimize steps within +-``limit``, and their energy.

    With alpha = h' G h, beta = y' G h and gamma = y' G y, a column's energy at time t is
    (alpha + gamma) / 2 + r cos(x), where x = 2 theta t - phi and (r, phi) is the polar form of
    ((alpha - gamma) / 2, beta). With x wrapped to (-pi, pi], each step subtracts
    sum(2 t r sin x) / sum(4 t^2 r sin(x) / x) from theta.
    """
    k = len(angles)
    blocks = frame.T @ products
    diagonal = np.diagonal(blocks, axis1=1, axis2=2)
    alpha, gamma, beta = diagonal[:, :k], diagonal[:, k:], np.diagonal(blocks, k, 1, 2)
    radius, phase = np.hypot((alpha - gamma) / 2, beta), np.arctan2(beta, (alpha - gamma) / 2)
    rates = 2 * times
    for _ in range(n_steps):
        offset = (rates[:, None] * angles - phase + np.pi) % (2 * np.pi) - np.pi
        weight = radius * np.sinc(offset / np.pi)
        step = rates @ (weight * offset) / np.maximum(rates**2 @ weight, 1e-300)
        angles = np.minimum(np.maximum(angles - step, -limit), limit)
    energy = diagonal.sum() / 2 + (radius * np.cos(rates[:, None] * angles - phase)).sum()
    return angles, float(energy)


def update_frame(
    frame: np.ndarray, angles: np.ndarray, products: np.ndarray, times: np.ndarray
) -> np.ndarray:
    """Return the polar factor of sum_i [G_i U_i cos(Theta t_i), G_i U_i sin(Theta t_i)]."""
    k = len(angles)
    phases = times[:, None, None] * angles
    cos, sin = np.cos(phases), np.sin(phases)
    moved = products[..., :k] * cos + products[..., k:] * sin
    pull = np.concatenate([(moved * cos).sum(axis=0), (moved * sin).sum(axis=0)], axis=1)
    # Nothing pulls on a column of Y whose angle is 0. It stays, or rounding would direct it.
    return polar(pull + _INERTIA * np.abs(pull).max() * frame)


def plain_bmm(
    apply: Callable[[np.ndarray], np.ndarray],
    start: Geodesic,
    times: np.ndarray,
    tol: float,
    max_iter: int,
) -> Geodesic:
    """Alternate the two updates on the full matrices, as the paper does.

    A shifted matrix is close to the identity, so small steps do not mean convergence. The fit
    stops when an iteration gains less than ``tol`` squared of all that has been gained so far.
    """
    frame, angles = start.frame, start.angles
    energies: list[float] = []
    while True:
        products = apply(frame)
        angles, energy = update_angles(frame, angles, products, times)
        energies.append(energy)
        converged = len(energies) > 2 and energy - energies[-2] <= tol**2 * (energy - energies[0])
        if converged or len(energies) >= max_iter:
            reason = "converged" if converged else "max_iter"
            return Geodesic(frame, angles, -np.array(energies), len(energies), reason)
        frame = update_frame(frame, angles, products, times)


def momentum_bmm(
    matrices: np.ndarray, start: Geodesic, times: np.ndarray, least_gain: float, max_iter: int
) -> tuple[Geodesic, float]:
    """Run BMM with Nesterov momentum on small matrices; return the geodesic and its energy.

    A step that loses energy is dropped with the momentum, so the result never loses any. Angles
    stay within pi: a half turn brings a column back to its start.
    """
    # A multiple of the identity only adds a constant, and the least such shift converges fastest.
    floors = np.linalg.eigvalsh(matrices)[:, 0]
    matrices = matrices - floors[:, None, None] * np.eye(matrices.shape[1])
    trial = previous = start.frame
    best, best_energy, streak = start, -np.inf, 0
    for _ in range(max_iter):
        products = matrices @ trial
        angles, energy = update_angles(trial, best.angles, products, times, 1, np.pi)
        if energy < best_energy and streak > 1:
            trial, streak = previous, 0
            continue
        gain = energy - best_energy
        best, best_energy = Geodesic(trial, angles), energy
        if gain <= least_gain:
            break
        frame = update_frame(trial, angles, products, times)
        trial = polar(frame + streak / (streak + 3) * (frame - previous)) if streak else frame
        previous, streak = frame, streak + 1
    return best, best_energy + len(start.angles) * float(floors.sum())
