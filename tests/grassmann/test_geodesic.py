import numpy as np
import pytest
from scipy import linalg

from sdcd.grassmann.geodesic import Geodesic, polar

AXES = np.linalg.qr(np.random.default_rng(0).standard_normal((8, 8)))[0]
RANDOM = np.linalg.qr(np.random.default_rng(1).standard_normal((8, 3)))[0]


@pytest.mark.parametrize(
    "last",
    [RANDOM, AXES[:, :3], AXES[:, 3:6], AXES[:, 1:4]],
    ids=["random", "equal", "orthogonal", "partly shared"],
)
def test_between_joins_its_ends_at_a_steady_pace(last):
    first = AXES[:, :3]
    curve, angles = Geodesic.between(first, last), linalg.subspace_angles(first, last)
    np.testing.assert_allclose(curve.frame.T @ curve.frame, np.eye(6), atol=1e-12)
    np.testing.assert_allclose(curve(1) @ curve(1).T, last @ last.T, atol=1e-12)
    for t in (0, 0.25, 0.8):
        np.testing.assert_allclose(linalg.subspace_angles(first, curve(t)), t * angles, atol=1e-7)


def test_the_curve_is_the_exponential_of_its_velocity(planted):
    curve, _ = planted(9, 3, [])
    start, direction = np.hsplit(curve.frame, 2)
    turn = direction * curve.angles @ start.T
    for t in (-1, 0.4, 7):
        np.testing.assert_allclose(curve(t), linalg.expm(t * (turn - turn.T)) @ start, atol=1e-10)
        np.testing.assert_allclose(curve(t).T @ curve(t), np.eye(3), atol=1e-12)


def test_moving_the_origin_and_sampling_keep_the_curve(planted):
    curve, times = planted(9, 3, [])[0], np.linspace(0, 1, 5)
    np.testing.assert_allclose(curve.starting_at(0.3)(times), curve(times + 0.3), atol=1e-12)
    np.testing.assert_allclose(curve.sample(times), curve(times), atol=1e-6)


def test_polar_matches_scipy():
    matrix = np.random.default_rng(0).standard_normal((7, 4))
    np.testing.assert_allclose(polar(matrix), linalg.polar(matrix)[0], atol=1e-12)
