import numpy as np
import pytest

from sdcd.grassmann.diagnostic import check_lines


def test_a_geodesic_walks_the_unit_circle_whatever_the_signs(planted):
    times = np.linspace(0, 1, 9)
    vectors = planted(20, 1, [])[0](times)[..., 0]
    check = check_lines(vectors * np.random.default_rng(0).choice([-1, 1], (9, 1)))
    assert check.residual_energy < 1e-20
    points = check.trajectory @ [1, 1j]
    np.testing.assert_allclose(abs(points), 1)
    np.testing.assert_allclose(abs(np.angle(points / points[0])), 0.4 * times, atol=1e-9)


def test_the_singular_values_are_those_of_the_mirrored_matrix():
    vectors = np.random.default_rng(0).standard_normal((6, 15))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    expected = np.linalg.svd(np.vstack([vectors, -vectors]), compute_uv=False)[:6]
    check = check_lines(vectors)
    np.testing.assert_allclose(check.singular_values, expected)
    assert check.residual_energy == pytest.approx((expected[2:] ** 2).sum() / 12)
