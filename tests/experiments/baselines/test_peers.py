import networkx as nx
import numpy as np
import pytest

from sdcd import TemporalNetwork
from sdcd.experiments.baselines import BASELINES, kinds, multislice_fitted, multislice_louvain
from sdcd.generators import dynamic_sbm


def multislice_modularity(network, labels):
    total = (labels[1:] == labels[:-1]).sum()
    for adjacency, now in zip(network, labels, strict=True):
        graph = nx.from_scipy_sparse_array(adjacency)
        groups = [np.flatnonzero(now == community) for community in np.unique(now)]
        total += graph.size() * nx.community.modularity(graph, groups)
    return total


@pytest.mark.parametrize("seed", range(3))
def test_our_louvain_reaches_leidenalgs_modularity(seed):
    network = dynamic_sbm(60, 5, 3, 0.5, 0.1, 0.1, random_state=seed).network
    ours, theirs = (
        multislice_modularity(network, BASELINES[name](network, seed))
        for name in ("multislice_louvain", "multislice_leiden")
    )
    assert ours == pytest.approx(theirs, rel=0.01)


@pytest.mark.parametrize("name", ["multislice_leiden", "multislice_louvain", "lago"])
def test_the_unit_of_the_weights_changes_nothing(name):
    network = dynamic_sbm(24, 4, 3, 0.6, 0.2, 0.1, random_state=0).network
    small, large = (
        BASELINES[name](TemporalNetwork([unit * one for one in network]), 0)
        for unit in (2**-7, 2**7)
    )
    assert np.array_equal(small, large)
    assert np.array_equal(small, BASELINES[name](network, 0))


def test_the_fitted_parameters_are_the_models():
    network, labels = dynamic_sbm(600, 8, 3, 0.2, 0.05, 0.1, repeat_switches=True, random_state=0)
    found = multislice_fitted.estimate(multislice_louvain.convert(network), labels.ravel())
    # The rates are 2 and 0.5 times the mean. A node stays with chance 0.9 = p + (1 - p) / 3.
    expected = np.log(1 + 3 * 0.85 / 0.15) / np.log(4), 1.5 / np.log(4)
    assert found == pytest.approx(expected, rel=0.04)


def test_a_warm_start_keeps_a_partition_that_a_cold_one_redraws():
    ring = TemporalNetwork([nx.to_numpy_array(nx.cycle_graph(36))] * 8)
    cold, warm = (BASELINES[name](ring, 0) for name in ("leiden_snapshot", "leiden_warm"))
    assert (warm[1:] != warm[:-1]).mean() < 0.3 * (cold[1:] != cold[:-1]).mean()


@pytest.mark.parametrize(
    ("accepts", "expected"),
    [
        ({"weighted", "directed", "signed"}, [[0, 5, -1], [1, 0, 0], [0, 0, 0]]),
        ({"weighted", "directed"}, [[0, 5, 0], [1, 0, 0], [0, 0, 0]]),
        ({"weighted"}, [[0, 6, 0], [6, 0, 0], [0, 0, 0]]),
        (set(), [[0, 1, 0], [1, 0, 0], [0, 0, 0]]),
    ],
)
def test_a_network_is_simplified_only_as_far_as_needed(accepts, expected):
    views = np.array([[[0, 2, -1], [1, 0, 0], [0, 0, 0]], [[0, 3, 0], [0, 0, 0], [0, 0, 0]]])
    simple = kinds.simplified(TemporalNetwork([views]), accepts)
    assert simple[0].toarray().tolist() == expected
    assert not kinds.refused_traits(simple, accepts)
