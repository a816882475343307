import numpy as np
import pytest
from scipy import linalg, sparse

from sdcd.generators import dynamic_sbm
from sdcd.grassmann.pooling import Gram, Pool
from sdcd.grassmann.search_space import SearchSpace, leading_subspace


@pytest.mark.parametrize("size", [100, 400])
@pytest.mark.parametrize("scale", [1.0, -1.0])
def test_leading_subspace_matches_lapack(size, scale):
    matrix = scale * dynamic_sbm(size, 1, 4, 0.3, 0.05, random_state=0).network[0]
    found = leading_subspace(Gram(matrix, scale), 4, np.random.default_rng(0))
    expected = np.linalg.eigh(scale * matrix.toarray())[1][:, ::-1]
    assert linalg.subspace_angles(found, expected[:, :4]).max() < 0.01
    assert abs(found[:, 0] @ expected[:, 0]) > 0.999


@pytest.mark.parametrize("clique", [10, 60])
def test_a_repeated_eigenvalue_is_found_in_full(clique):
    indicators = np.repeat(np.eye(5), clique, axis=0)
    gram = Gram(sparse.csr_array(indicators @ indicators.T))
    found = leading_subspace(gram, 5, np.random.default_rng(0))
    assert linalg.subspace_angles(found, indicators).max() < 0.01


def test_the_projection_survives_useless_directions_and_restarts(planted):
    rng, times = np.random.default_rng(0), np.linspace(0, 1, 3)
    grams = planted(300, 2, times, noise=1)[1]
    space = SearchSpace(Pool(grams, times), 16, rng)
    for _ in range(6):
        kept = rng.standard_normal((space.size, 3))
        before, new = space.lift(kept), rng.standard_normal((300, 4))
        mapping = space.extend(np.hstack([new, new[:, :1], 0 * new[:, :1], before]), keep=kept)
        np.testing.assert_allclose(space.lift(mapping @ kept), before, atol=1e-5)
    basis = space.lift(np.eye(space.size))
    np.testing.assert_allclose(basis.T @ basis, np.eye(space.size), atol=1e-5)
    np.testing.assert_allclose(space.projected, [basis.T @ (g @ basis) for g in grams], atol=1e-5)
