import numpy as np
import pytest

from sdcd import CommunityTracker, Method, register_method
from sdcd.parameters import check_parameters


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        *(({"n_communities": k}, "n_communities") for k in (0, 2.0, True, "3", [], [2, 0], None)),
        *(({name: "x"}, name) for name in CommunityTracker().get_params()),
        ({"n_components": 0}, "n_components"),
        ({"min_communities": 5, "max_communities": 4}, "above max_communities"),
        ({"tol": np.nan}, "tol"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"random_state": -1}, "random_state"),
        ({"method": "nsc", "method_params": {"p": 1}}, "no parameter 'p'; it takes regularization"),
        ({"method": "spmsc", "method_params": {"p": "1"}}, "finite number"),
        ({"method": "pmlsc", "method_params": {"p": "1"}}, "finite number"),
        *(({name: np.array(["a", "b"])}, f"unknown {name}") for name in ("method", "smoothing")),
    ],
    ids=str,
)
def test_impossible_parameters_are_refused_without_data(parameters, message):
    with pytest.raises(ValueError, match=message):
        check_parameters(CommunityTracker(**parameters))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"n_communities": 5}, "only 4 nodes"),
        ({"n_communities": [2, 5]}, "at snapshot 1 is 5"),
        ({"n_communities": [2, 2, 2]}, "3 values for 2 snapshots"),
        ({"n_components": 5}, "n_components is 5"),
        ({"min_communities": 5}, "min_communities is 5"),
        ({"n_column_communities": 2}, "use method='scc'"),
        ({"method_params": {"p": 1}}, "'nsc' has no parameter 'p'"),
    ],
    ids=str,
)
def test_parameters_that_do_not_suit_the_network_are_refused(parameters, message):
    with pytest.raises(ValueError, match=message):
        CommunityTracker(**parameters).fit([np.pad(np.ones((4, 4)), 1)] * 2)


def test_a_network_of_self_loops_is_refused():
    with pytest.raises(ValueError, match="nothing to cluster"):
        CommunityTracker().fit([np.eye(3)])


@pytest.mark.parametrize(
    ("params", "message"), [({}, "needs 'q'"), ({"q": 1, "rng": 0}, "no parameter 'rng'")], ids=str
)
def test_a_users_method_is_not_called_with_parameters_that_it_cannot_take(params, message):
    method = Method("own", lambda adjacency, q, rng, **others: adjacency)
    check_parameters(CommunityTracker(method=method, method_params={"q": 1, "other": 2}))
    with pytest.raises(ValueError, match=message):
        check_parameters(CommunityTracker(method=method, method_params=params))


def test_a_matrix_or_a_function_is_not_taken_for_a_method():
    with pytest.raises(ValueError, match="must be a function"):
        Method("own", np.eye(3))
    with pytest.raises(ValueError, match="not a Method"):
        register_method(abs)
