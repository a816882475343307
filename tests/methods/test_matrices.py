import numpy as np
import pytest
from scipy import linalg, sparse

from sdcd import CommunityTracker, generators
from sdcd.methods import get_method, method_names
from sdcd.methods.calling import adjacency_for
from sdcd.metrics import ami
from sdcd.operators import Operator, to_dense

REGULARIZED = ["nsc", "gmsc", "spmsc", "ddsc", "bsc", "gmvsc", "pmlsc", "scc"]
CASES = [
    *((name, {}) for name in method_names()),
    *((name, {"regularization": 0.7}) for name in REGULARIZED),
    *((name, {"p": p}) for name in ("spmsc", "pmlsc") for p in (-10, -0.5, 0, 1, 2.5)),
    ("gmvsc", {"alpha": 2.0}),
    ("rwsc", {"teleport": 0.2}),
]


def build(name, views, **params):
    method = get_method(name)
    if name == "gmvsc":
        params.update(n_components=3, rng=np.random.default_rng(0))
    return method.matrix(adjacency_for(method, views), **params)


@pytest.mark.parametrize(("name", "params"), CASES, ids=str)
def test_each_matrix_equals_its_dense_formula(snapshot, formulas, name, params):
    dense, views = snapshot(name)
    found = to_dense(build(name, views, **params))
    np.testing.assert_allclose(found, formulas[name](dense, **params), atol=2e-5)


def test_receivers_are_the_senders_of_the_transpose(snapshot, formulas):
    dense, (view,) = snapshot("scc")
    found = to_dense(get_method("scc").column_matrix(view))
    np.testing.assert_allclose(found, formulas["scc"](dense.T), atol=1e-6)


def test_the_random_walk_leaves_dead_ends_uniformly(snapshot, formulas):
    dense, _ = snapshot("rwsc")
    dense[:4], dense[:, 3:6] = 0, 0
    found = to_dense(build("rwsc", (sparse.csr_array(dense.astype(np.float32)),)))
    np.testing.assert_allclose(found, formulas["rwsc"](dense), atol=1e-5)


@pytest.mark.parametrize(("name", "p"), [("spmsc", -2), ("spmsc", 0), ("pmlsc", 3), ("pmlsc", -1)])
def test_a_large_power_mean_is_matrix_free_with_the_same_eigenvectors(snapshot, formulas, name, p):
    dense, views = snapshot(name, 501)
    operator = build(name, views, p=p)
    assert isinstance(operator, Operator)
    expected = linalg.eigh(formulas[name](dense, p=p))[1]
    chosen = expected[:, [0, 1, 2, 100, 250, 400, 500]].astype(np.float32)
    products = operator @ chosen
    values = (chosen * products).sum(axis=0)
    # The logarithm is nearly singular at the signed shift of 1e-6, so its series is less exact.
    np.testing.assert_allclose(products, chosen * values, atol=1e-5 if p else 1e-3)
    assert values[:3].max() < values[3] and (np.diff(values[3:]) > 0).all()
    assert values.min() > -1e-4 and values.max() < 2


def test_a_large_power_mean_finds_the_communities_of_like_views():
    network, truth = generators.dynamic_sbm(600, 1, 3, 0.04, 0.003, random_state=0)
    tracker = CommunityTracker(3, "pmlsc", "static", random_state=0)
    assert ami(truth[0], tracker.fit_predict([[network[0]] * 2])[0]) > 0.9


@pytest.mark.parametrize("name", ["spmsc", "pmlsc"])
def test_a_high_power_warns_where_it_has_no_root(snapshot, name):
    with pytest.warns(UserWarning, match="use p=3 or less"):
        build(name, snapshot(name, 501)[1], p=10)


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("nsc", {"regularization": -1.0}),
        ("rwsc", {"teleport": 0.0}),
        *((name, {"p": p}) for name in ("spmsc", "pmlsc") for p in (-100, 1e-9, 100)),
    ],
    ids=str,
)
def test_parameters_out_of_range_are_refused(snapshot, name, params):
    with pytest.raises(ValueError, match=f"{next(iter(params))} is"):
        build(name, snapshot(name)[1], **params)


@pytest.mark.parametrize("smoothing", ["static", "geodesic"])
def test_a_missing_view_does_not_swamp_a_high_power(smoothing):
    network, truth = generators.dynamic_sbm(90, 5, 3, 0.4, 0.05, random_state=0)
    tracker = CommunityTracker(3, "pmlsc", smoothing, random_state=0)
    alone = tracker.fit_predict(network)
    assert ami(truth.ravel(), alone.ravel()) > 0.9
    np.testing.assert_array_equal(tracker.fit_predict([[a, 0 * a] for a in network]), alone)
