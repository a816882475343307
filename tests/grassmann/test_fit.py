import numpy as np
import pytest

from sdcd.generators import dynamic_sbm
from sdcd.grassmann.fit import SolverOptions, fit_geodesic
from sdcd.grassmann.pooling import Gram
from sdcd.methods import get_method
from sdcd.methods.mcm import Modeler


def fit(grams, times, k, **options):
    return fit_geodesic(grams, times, k, np.random.default_rng(0), SolverOptions(**options))


@pytest.mark.parametrize("init", ["pooled", "ends"])
@pytest.mark.parametrize("solver", ["fast", "bmm"])
@pytest.mark.parametrize(
    ("size", "n_snapshots"),
    [(6, 5), (40, 2), (40, 20), (300, 6), (300, 33)],
    ids=["d=2k", "T=2", "pooled", "matrix-free", "previewed"],
)
def test_a_planted_geodesic_is_recovered(planted, widest_angle, size, n_snapshots, solver, init):
    times = np.linspace(0, 1, n_snapshots) ** 2
    truth, grams = planted(size, 3, times)
    fitted = fit(grams, times, 3, solver=solver, init=init, tol=1e-3)
    assert widest_angle(fitted, truth) < 0.01
    np.testing.assert_allclose(fitted.frame.T @ fitted.frame, np.eye(6), atol=1e-9)


@pytest.mark.parametrize("size", [60, 300])
def test_noise_is_averaged_out(planted, widest_angle, energy, size):
    times = np.linspace(0, 1, 40)
    truth, grams = planted(size, 2, times, noise=0.7)
    fitted = fit(grams, times, 2)
    assert fitted.stop_reason == "converged" and widest_angle(fitted, truth) < 0.3
    assert energy(fitted, grams, times) >= energy(truth, grams, times)


@pytest.mark.parametrize("objective", ["root", "literal"])
@pytest.mark.parametrize(
    ("method", "size", "n_snapshots"), [("nsc", 60, 12), ("smm", 60, 12), ("nsc", 270, 5)]
)
def test_fast_is_no_worse_than_plain_bmm(energy, method, size, n_snapshots, objective):
    network, _ = dynamic_sbm(size, n_snapshots, 3, 0.3, 0.1, 0.03, random_state=0)
    times, k = np.linspace(0, 1, n_snapshots), 3 if method == "nsc" else 2
    modeler = Modeler(get_method(method), objective=objective)
    grams = modeler.grams(network.views, k, np.random.default_rng(0))
    fast, plain = fit(grams, times, k, tol=1e-3), fit(grams, times, k, solver="bmm", init="ends")
    # The shifts add the same to any curve, so the margin is a share of the rest.
    constant = k * sum(gram.shift for gram in grams)
    gained, plain_gained = (energy(each, grams, times) - constant for each in (fast, plain))
    assert gained >= plain_gained * (1 - 1e-5)
    assert energy(fit(grams, times, k), grams, times) - constant >= plain_gained * (1 - 1e-3)
    assert -fast.objective[-1] - constant == pytest.approx(gained, rel=1e-4)
    for each in (fast, plain):
        assert np.diff(each.objective).max(initial=0) < 1e-5 * gained


@pytest.mark.parametrize("solver", ["fast", "bmm"])
def test_more_than_half_the_dimensions(planted, energy, solver):
    times = np.linspace(0, 1, 6)
    complement, projectors = planted(7, 2, times)
    grams = [Gram(gram.matrix, -1.0, 1.0) for gram in projectors]
    fitted = fit(grams, times, 5, solver=solver, tol=1e-3)
    for t in times:
        np.testing.assert_allclose(fitted(t).T @ fitted(t), np.eye(5), atol=1e-9)
        np.testing.assert_allclose(fitted(t).T @ complement(t), 0, atol=0.01)
    assert -fitted.objective[-1] == pytest.approx(energy(fitted, grams, times), rel=1e-5)


@pytest.mark.parametrize("size", [12, 300])
@pytest.mark.parametrize("n_snapshots", [1, 4])
@pytest.mark.parametrize("init", ["pooled", "ends"])
def test_unchanging_matrices_give_a_still_curve(planted, widest_angle, size, n_snapshots, init):
    truth, grams = planted(size, 2, np.zeros(n_snapshots))
    fitted = fit(grams, np.linspace(0, 1, n_snapshots), 2, init=init)
    assert widest_angle(fitted, lambda t: truth(0)) < 0.01
