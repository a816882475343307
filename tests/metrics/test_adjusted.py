import numpy as np
import pytest
from sklearn.metrics import adjusted_mutual_info_score

from sdcd.metrics import ami


@pytest.mark.parametrize("seed", range(40))
def test_equals_scikit_learn(seed):
    rng = np.random.default_rng(seed)
    n_nodes = rng.choice([8, 30, 120, 3000])
    shares = rng.dirichlet(np.ones(rng.integers(2, 40)))
    a = rng.choice(len(shares), n_nodes, p=shares) - 1
    b = np.where(rng.random(n_nodes) < rng.random(), a, rng.integers(4, size=n_nodes))
    assert ami(a, b) == pytest.approx(adjusted_mutual_info_score(a, b), abs=1e-10)


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ([0], [5], 1),
        ([0, 0, 0], [-1, -1, -1], 1),
        ([0, 1, 2], [2, 0, 1], 1),
        ([0, 0, 0, 0], [0, 1, 2, 3], 0),
        ([0, 0, 1, 1], [0, 1, 2, 3], 0),
        ([0, 0, 1, 1], [0, 1, 0, 1], -0.5),
        (["x", "x", "y"], [True, True, False], 1),
    ],
)
def test_corner_cases(a, b, expected):
    assert ami(a, b) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([0, 1], "2 and 3 nodes"),
        ([], "without nodes"),
        ([[0, 1, 1]], "one snapshot at a time"),
        ([[0], [1, 2]], "flat vector"),
        ([0, 1, np.nan], "NaN"),
        ([0.1, 0.9, 0.4], "fractions"),
        (["a", None, "b"], "missing values"),
        (np.array([1, np.nan, 2], dtype=object), "NaN"),
    ],
)
def test_bad_labels_are_refused(labels, message):
    with pytest.raises(ValueError, match=message):
        ami(labels, [0, 1, 1])
