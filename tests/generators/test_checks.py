import numpy as np
import pytest

from sdcd import generators


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("dynamic_sbm", {"p_in": 1.5}, "p_in must be a probability"),
        ("dynamic_sbm", {"p_out": float("nan")}, "p_out must be a probability"),
        ("dynamic_sbm", {"p_switch": "0.1"}, "p_switch must be a probability"),
        ("dynamic_sbm", {"n_nodes": 12.5}, "n_nodes must be an integer"),
        ("dynamic_sbm", {"n_snapshots": 0}, "n_snapshots must be an integer"),
        ("dynamic_sbm", {"n_communities": True}, "n_communities must be an integer"),
        ("dynamic_sbm", {"n_communities": 121}, "cannot fill 121"),
        ("dynamic_sbm", {"repeat_switches": "no"}, "True or False"),
        ("dynamic_sbm", {"redraw_at": 0}, "redraw_at must be an integer"),
        ("dynamic_sbm", {"redraw_at": 20}, "less than n_snapshots"),
        ("dynamic_sbm", {"sizes": [1, 2, 3]}, "each of n_communities=2"),
        ("dynamic_sbm", {"sizes": [1, -1]}, "positive proportion"),
        ("dynamic_sbm", {"sizes": [1, 1e-4]}, "community empty"),
        ("dynamic_sbm", {"degree_exponent": 1}, "at least 2"),
        ("dynamic_sbm", {"random_state": -1}, "random_state"),
        ("signed_sbm", {"eta_out": -0.1}, "eta_out must be a probability"),
        ("multiview_sbm", {"n_views": 0}, "n_views must be an integer"),
        ("mixed_sbm", {"overlap": 1}, "no node of its own"),
        ("mixed_sbm", {"n_communities": 1}, "at least 2"),
        ("directed_sbm", {"orientation": [[0.5]]}, "each of n_communities=2"),
        ("directed_sbm", {"orientation": [[0.5, 0.4], [0.4, 0.5]]}, "is 0.8; it must be 1"),
        ("coblock_model", {"block_probabilities": [[0.1], [0.1, 0.2]]}, "rows of equal length"),
        ("coblock_model", {"block_probabilities": [[0.1, 2]]}, r"\[0\]\[1\] must be a probability"),
        ("coblock_model", {"n_columns": 2}, "n_columns=2 cannot fill 3"),
        ("coblock_model", {"p_switch_columns": 2}, "p_switch_columns must be a probability"),
        ("hierarchical_sbm", {"tree": {"p": 0.1}}, "keys p and children"),
        ("hierarchical_sbm", {"tree": {"p": 0.1, "children": [0.2]}}, "two or more"),
        ("hierarchical_sbm", {"tree": {"p": 0.1, "children": [0.2, 3]}}, r"children\[1\]"),
        ("hierarchical_sbm", {"n_nodes": 3}, "cannot fill 4"),
    ],
)
def test_bad_parameters_are_named(name, parameters, message):
    generator = getattr(generators, name)
    for call in (generator, generator.check):
        with pytest.raises(ValueError, match=message):
            call(**parameters)


def test_a_mistyped_name_lists_the_real_ones():
    with pytest.raises(TypeError, match=r"p_inn.*it takes n_nodes"):
        generators.dynamic_sbm.check(p_inn=0.3)


def test_checking_draws_nothing():
    rng = np.random.default_rng(0)
    generators.dynamic_sbm.check(n_nodes=10**12, random_state=rng)
    assert rng.random() == np.random.default_rng(0).random()
