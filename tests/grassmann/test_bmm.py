import numpy as np
import pytest

from sdcd.grassmann.bmm import momentum_bmm, plain_bmm, update_angles, update_frame
from sdcd.grassmann.geodesic import Geodesic, polar

TIMES = np.array([0, 0.1, 0.15, 0.5, 0.9, 1])


@pytest.fixture(params=range(5))
def problem(request):
    """Matrices with no structure, and a random start."""
    rng = np.random.default_rng(request.param)
    factors = rng.standard_normal((len(TIMES), 10, 10))
    start = Geodesic(polar(rng.standard_normal((10, 6))), rng.uniform(-3, 3, 3))
    return factors, factors @ factors.swapaxes(1, 2), start


def error(factors, curve):
    """The paper's objective, as written."""
    return sum(((m - u @ u.T @ m) ** 2).sum() for m, u in zip(factors, curve(TIMES), strict=True))


def test_neither_update_raises_the_reconstruction_error(problem):
    factors, grams, curve = problem
    errors = [error(factors, curve)]
    for _ in range(15):
        products = grams @ curve.frame
        angles, energy = update_angles(curve.frame, curve.angles, products, TIMES, n_steps=1)
        errors.append(error(factors, Geodesic(curve.frame, angles)))
        assert errors[-1] == pytest.approx((factors**2).sum() - energy)
        curve = Geodesic(update_frame(curve.frame, angles, products, TIMES), angles)
        errors.append(error(factors, curve))
    assert np.diff(errors).max() < 1e-9 and errors[-1] < 0.9 * errors[0]


def test_the_angles_settle_at_a_minimum(problem):
    factors, grams, start = problem
    angles, _ = update_angles(start.frame, start.angles, grams @ start.frame, TIMES, n_steps=500)
    least = error(factors, Geodesic(start.frame, angles))
    for nudge in 1e-3 * np.vstack([np.eye(3), -np.eye(3)]):
        assert error(factors, Geodesic(start.frame, angles + nudge)) > least


def test_plain_bmm_reports_a_falling_objective(problem):
    factors, grams, start = problem
    fitted = plain_bmm(lambda frame: grams @ frame, start, TIMES, tol=0, max_iter=30)
    assert (fitted.n_iter, fitted.stop_reason) == (30, "max_iter")
    assert np.diff(fitted.objective).max() < 1e-9
    assert fitted.objective[-1] + (factors**2).sum() == pytest.approx(error(factors, fitted))


def test_momentum_never_loses_energy(problem):
    factors, grams, start = problem
    fits = [momentum_bmm(grams, start, TIMES, 0, steps) for steps in range(1, 16)]
    assert np.diff([energy for _, energy in fits]).min() > -1e-9
    curve, energy = fits[-1]
    assert (factors**2).sum() - energy == pytest.approx(error(factors, curve))
