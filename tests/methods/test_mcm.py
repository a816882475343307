import numpy as np
import pytest
from scipy import linalg

from sdcd import CommunityTracker, Method
from sdcd.methods import get_method, method_names
from sdcd.methods.mcm import Modeler

TRAILING = {"usc", "bhc", "srsc", "gmsc", "spmsc", "gmvsc", "pmlsc"}
ONE_FEWER = {"smm", "srsc"}


def wanted_vectors(name, matrix):
    vectors = linalg.eigh(matrix if name in TRAILING else -matrix)[1]
    return vectors[:, : 2 if name in ONE_FEWER else 3]


def gram_of(name, views, objective):
    modeler = Modeler(get_method(name), objective=objective)
    (gram,) = modeler.grams([views], 2 if name in ONE_FEWER else 3, np.random.default_rng(0))
    return gram @ np.eye(views[0].shape[0], dtype=np.float32)


@pytest.mark.parametrize("objective", ["root", "literal", "subspaces"])
@pytest.mark.parametrize("name", method_names())
def test_each_mcm_spans_the_static_eigenvectors(snapshot, formulas, name, objective):
    dense, views = snapshot(name)
    expected, gram = wanted_vectors(name, formulas[name](dense)), gram_of(name, views, objective)
    singular_vectors = linalg.svd(gram)[0][:, : expected.shape[1]]
    assert linalg.subspace_angles(singular_vectors, expected).max() < 1e-3
    assert linalg.eigvalsh(gram)[0] > -1e-5


@pytest.mark.parametrize("name", ["usc", "nsc", "smm", "bhc"])
def test_the_mcms_are_the_papers(snapshot, formulas, name):
    dense, views = snapshot(name)
    matrix, identity = formulas[name](dense), np.eye(len(dense))
    mcm = {
        "usc": 2 * dense.sum(1).max() * identity - matrix,
        "nsc": identity + matrix,
        "smm": identity + matrix / linalg.norm(matrix),
        "bhc": identity - matrix / linalg.norm(matrix),
    }[name]
    np.testing.assert_allclose(gram_of(name, views, "root"), mcm, rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(gram_of(name, views, "literal"), mcm @ mcm, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("name", method_names())
def test_the_matrix_free_embedding_is_the_static_one(snapshot, formulas, name):
    dense, _ = snapshot(name, 270)
    # The tracker takes weights in units of their mean, which matters to the Bethe Hessian.
    unit = np.abs(dense).sum() / np.count_nonzero(dense)
    expected = wanted_vectors(name, formulas[name](np.divide(dense, unit)))
    # Of a signed power mean's three vectors, the last lies in the bulk and is not determined.
    expected = expected[:, :2] if name in ("gmsc", "spmsc") else expected
    found = CommunityTracker(3, name, "static", random_state=0).fit([dense]).embeddings_[0]
    assert linalg.subspace_angles(found, expected).max() < 0.02


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (lambda a: a[:3], "must return a 30 x 30 matrix"),
        (lambda a: None, "must return a 30 x 30 matrix"),
        (lambda a: np.triu(a.toarray()), "asymmetric"),
        (lambda a: a * np.nan, "NaN"),
    ],
)
def test_a_faulty_matrix_is_refused(snapshot, matrix, message):
    with pytest.raises(ValueError, match=f"'mine' .*{message}"):
        CommunityTracker(3, Method("mine", matrix), "geodesic").fit([snapshot("nsc")[0]])
