"""BMM on a growing subspace: a few products with the snapshots instead of hundreds."""

import numpy as np

from sdcd.grassmann.bmm import momentum_bmm
from sdcd.grassmann.geodesic import Geodesic, coefficients, polar
from sdcd.grassmann.search_space import SearchSpace, relative_error, typical_gap, unsettled

_STEPS_PER_ROUND = 20
_FINAL_STEPS = 200


def accelerated_bmm(space: SearchSpace, start: Geodesic, tol: float, max_iter: int) -> Geodesic:
    """Fit a geodesic within the space, extend the space by the fit's residual, and repeat.

    ``start`` is in the space's coordinates. The fit ends when the residual would move the curve
    by less than ``tol`` radians. The objective that it reports leaves out the matrices' shifts.
    """
    # Time runs from the middle: position and velocity are then nearly independent.
    masses = space.pool.masses
    middle = float(masses @ space.pool.times / masses.sum())
    times = space.pool.times - middle
    current = start.starting_at(middle)
    previous = np.empty((space.size, 0))
    energies: list[float] = []
    while True:
        least_gain = 0.01 * tol**2 * typical_gap(_gaps(space, current, times)) * len(start.angles)
        current, energy = momentum_bmm(
            space.projected, current, times, least_gain, _STEPS_PER_ROUND
        )
        energies.append(energy)
        residual = _residual(space, current, times)
        converged = relative_error(residual, np.tile(_gaps(space, current, times), 2)) < tol
        if converged or len(energies) >= max_iter:
            break
        mapping = space.extend(unsettled(residual), keep=np.hstack([current.frame, previous]))
        previous = mapping @ current.frame
        current = Geodesic(previous, current.angles)
    if converged:
        current, energies[-1] = momentum_bmm(
            space.projected, current, times, least_gain, _FINAL_STEPS
        )
    frame = polar(space.lift(current.frame).astype(np.float64))
    reason = "converged" if converged else "max_iter"
    fitted = Geodesic(frame, current.angles, -np.array(energies), len(energies), reason)
    return fitted.starting_at(-middle)


def _gaps(space: SearchSpace, geodesic: Geodesic, times: np.ndarray) -> np.ndarray:
    """Return each column's energy above that of a random direction."""
    bases = geodesic(times)
    energies = (bases * (space.projected @ bases)).sum(axis=(0, 1))
    return energies - space.bulk * space.pool.masses.sum()


def _residual(space: SearchSpace, geodesic: Geodesic, times: np.ndarray) -> np.ndarray:
    """Return the P update's pull on H and on Y Theta, out of the space and on one scale."""
    masses = space.pool.masses
    phases = times[:, None, None] * geodesic.angles
    standardized = times / np.sqrt(masses @ times**2 / masses.sum())
    # sin(theta t) / theta, which keeps its direction as theta goes to 0.
    slopes = standardized[:, None, None] * np.sinc(phases / np.pi)
    bases = geodesic.frame @ coefficients(geodesic.angles, times)
    return space.residual(np.concatenate([bases * np.cos(phases), bases * slopes], axis=2))
