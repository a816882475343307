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
        ("dynamic_sbm", {"persistence": 2}, "persistence must be a probability"),
        ("dynamic_lfr", {"mixing": -1}, "mixing must be a probability"),
        ("dynamic_lfr", {"n_births": 0.5}, "n_births must be an integer"),
        ("dynamic_lfr", {"n_nodes": 150}, "cannot always be divided"),
        ("dynamic_lfr", {"min_size": 90, "n_nodes": 250}, "cannot always be divided"),
        ("dynamic_lfr", {"max_degree": 10}, "max_degree must be a number of at least 20"),
        ("dynamic_lfr", {"mean_degree": 2}, "raise mean_degree"),
        ("dynamic_lfr", {"max_size": 25}, "does not fit"),
        ("granell_benchmark", {"kind": "split"}, "one of grow, merge, mixed"),
        ("granell_benchmark", {"n_communities": 2}, "multiple of 4"),
        ("granell_benchmark", {"p_out": 0.6}, "greater than p_out"),
        ("factor_correlations", {"between": 0.5}, "between <= within"),
        ("factor_correlations", {"window": 2}, "window must be an integer of at least 3"),
        ("factor_correlations", {"n_neighbors": 120}, "less than n_nodes"),
        ("threshold_sbm", {"signal": 5}, "cannot exceed mean_degree"),
        ("threshold_sbm", {"mean_degree": 0}, "must be positive"),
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
