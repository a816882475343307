"""Each compiled kernel, and the score, against plain numpy on dense arrays."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.special import xlogy

from sdcd import TemporalNetwork
from sdcd.blockmodel.inference.beliefs import count_under
from sdcd.blockmodel.inference.evidence import Noise
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.inference.sweep import LINK, forward_backward
from sdcd.blockmodel.inference.weights import with_repeats_damped
from sdcd.blockmodel.model.components import components
from sdcd.blockmodel.model.contraction import contract, largest_overlaps, sort_by
from sdcd.blockmodel.model.derived import map_pieces
from sdcd.blockmodel.model.objective import Terms, best_spells, vary
from sdcd.blockmodel.model.states import States, as_matrix, weight_inside
from sdcd.blockmodel.search import bisection
from sdcd.blockmodel.search.louvain import louvain
from sdcd.blockmodel.search.starts import matching
from sdcd.network.working import WorkingNetwork

T, D, K = 5, 15, 3


@pytest.fixture(params=[False, True], ids=["undirected", "directed"])
def edges(request):
    rng, groups = np.random.default_rng(0), np.arange(D) % K
    found = rng.random((T, D, D)) < np.where(groups[:, None] == groups, 0.45, 0.25)
    found = found * rng.uniform(1, 3, found.shape) * ~np.eye(D, dtype=bool)
    found[2, 0] = found[2, :, 0] = 0  # a gap in one chain
    return found if request.param else np.triu(found) + np.triu(found).swapaxes(1, 2)


@pytest.fixture
def states(edges):
    return States.of(WorkingNetwork.of(TemporalNetwork(edges)))


def dense(states):
    return np.array([states.channel(c).toarray() for c in range(len(states.indptr))], float)


def shares(beliefs):
    table = np.zeros((len(beliefs), K))
    np.add.at(table, (np.arange(len(table))[:, None], beliefs["label"]), beliefs["share"])
    return table


def square(graph):
    return as_matrix(graph[0].ravel(), *graph[1:]).toarray()


def posterior_of_paths(likelihoods, first, steps):
    n, m = likelihoods.shape
    posterior = np.zeros((n, m))
    for path in product(range(m), repeat=n):
        moves = np.prod([steps[i][path[i - 1], path[i]] for i in range(1, n)])
        posterior[range(n), path] += first[path[0]] * likelihoods[range(n), path].prod() * moves
    return posterior / posterior[0].sum(), posterior[0].sum()


def test_states_hold_every_edge_in_its_snapshot(edges, states):
    t, i = states.snapshot, states.node
    expected = edges[t[:, None], i[:, None], i] * (t[:, None] == t) / edges[edges > 0].mean()
    assert len(states) == (edges + edges.swapaxes(1, 2)).any(axis=2).sum()
    assert np.allclose(dense(states), [expected, expected.T][: states.directions])
    assert states.wait[i == 0].tolist() == [0, 1, 2, 1]


@pytest.mark.parametrize("seed", range(3))
def test_forward_backward_equals_a_sum_over_all_paths(seed):
    links, draws = np.empty((4, 3), LINK), np.random.default_rng(seed).random((4, 4, 3))
    draws[0] *= 1e-15**seed  # the likelihoods, so small that the chain must be scaled
    links["likelihood"], links["stay"], links["leave"], links["inflow"] = draws
    likelihoods, stay, leave, inflow = draws
    steps = [np.where(np.eye(3), stay[i], np.outer(leave[i], inflow[i])) for i in range(4)]
    posterior, norm = posterior_of_paths(likelihoods, inflow[0], steps)
    assert forward_backward(links, 4, 3) == pytest.approx(np.log(norm))
    assert np.allclose(links["posterior"], posterior)
    assert np.allclose(np.diff(posterior, axis=0), (links["arrived"] - links["left"])[1:])


@pytest.mark.parametrize("paired", [False, True])
def test_counts_equal_dense_products(states, paired):
    fit = Fit.of_labels(Terms(states, np.array([0.7])), states.node % K).swept()
    q, matrices = shares(fit.beliefs), dense(states)
    assert fit.certainty.min() < 0.9
    counts = count_under(states, fit.beliefs, K, paired)
    for t in range(T):
        own = q * (states.snapshot == t)[:, None]
        inside = np.einsum("ia,cij,ja->ac", own, matrices, own)
        assert np.allclose(states.by_layer(counts.inside[t]), states.by_layer(inside), atol=1e-4)
        assert np.allclose(counts.volume[t], own.T @ matrices.sum(axis=2).T, atol=1e-4)
    assert not paired or np.allclose(counts.blocks, q.T @ matrices @ q, atol=1e-4)


def test_a_sweep_gives_each_node_the_posterior_of_the_dense_poisson_model(states):
    trust, labels = 0.7, states.node % K
    fit = Fit.of_labels(Terms(states, np.array([trust])), labels, rate=0.2)
    found, matrices, chain = shares(fit.swept(in_turn=False).beliefs), dense(states), fit.chain
    for node in range(D):
        own, logs, steps = np.flatnonzero(states.node == node), [], []
        for state, t in zip(own, states.snapshot[own], strict=True):
            others = (states.snapshot == t) & (states.node != node)
            same = np.arange(K)[:, None] == labels[others]
            rates = np.where(same, fit.rates.inside[t], fit.rates.outside[t])
            logs.append(0)
            for matrix in matrices:
                mean = matrix[state].sum() * matrix[:, others].sum(axis=0) / states.totals[t, 0]
                logs[-1] += (matrix[state, others] * np.log(rates) - mean * rates).sum(axis=1)
            stay = (1 - chain.burst[0, t]) / (1 + chain.rate * states.wait[state])
            inflow = chain.inflow[0, t]
            steps.append(np.where(np.eye(K), stay, np.outer((1 - stay) / (1 - inflow), inflow)))
        first = chain.entry[0, states.snapshot[own[0]]]
        expected, _ = posterior_of_paths(np.exp(trust * np.array(logs)), first, steps)
        assert np.allclose(found[own], expected, atol=0.011)  # shares below 0.005 are dropped


def test_the_edges_gain_is_the_dense_log_likelihood_ratio(states):
    labels, matrix, t = states.node % K, dense(states)[0], states.snapshot
    rates = Fit.of_labels(Terms(states, np.ones(1)), labels).rates
    pairs = (t[:, None] == t) & ~np.eye(len(t), dtype=bool)
    base = pairs * np.outer(matrix.sum(axis=1), matrix.sum(axis=0)) / states.totals[t, :1]
    null = (np.bincount(t, matrix.sum(axis=1)) / np.bincount(t, base.sum(axis=1)))[t, None]
    fitted = np.where(labels[:, None] == labels, rates.inside[t, labels], rates.outside[t])
    ratio = (xlogy(matrix, fitted / null) - base * (fitted - null)).sum() * states.directions / 2
    assert ratio > 1
    assert rates.gain == pytest.approx(ratio, abs=1e-3)


def test_rates_vary_only_where_counts_clearly_do():
    means = np.full((200, 2), 50.0)
    counts = np.random.default_rng(0).poisson(means * np.tile([[1, 0.5], [1, 1.5]], (100, 1)))
    factors, _ = vary(counts, means)
    assert np.ptp(factors[:, 0]) < 0.1
    assert factors[:, 1].reshape(-1, 2).mean(axis=0) == pytest.approx([0.5, 1.5], abs=0.1)


def test_sums_by_label_equal_dense_ones(states):
    labels, factors = states.node % K, np.array([1, -0.5])[: states.directions]
    members, matrices, same = np.eye(K)[labels], dense(states), labels[:, None] == labels
    mixed = np.tensordot(factors, matrices, 1)
    summed = square(contract(states.edges, labels, factors))
    assert np.allclose(summed, members.T @ mixed @ members, atol=1e-4)
    assert np.allclose(weight_inside(states.edges, labels), (matrices * same).sum(axis=2).T)
    (starts, order), own = sort_by(labels, K), labels == 1
    place, members_of_1 = np.argsort(order).astype(np.int32), order[starts[1] : starts[2]]
    ends, weights = np.zeros((len(states.indices), 2), int), np.zeros(len(states.indices))
    used = bisection._inner_edges(
        states.edges, factors, members_of_1, place, starts[1], ends, weights
    )
    ends, weights = ends[:used], weights[:used]
    inner = np.zeros((own.sum(), own.sum()))
    np.add.at(inner, tuple(ends.T), weights)
    assert np.allclose(inner, np.tril(mixed[own][:, own]), atol=1e-6)
    some = square(contract(states.edges, np.where(own, -1, labels), factors, labels))
    assert np.allclose(some, summed * (np.arange(K) != 1)[:, None])


def test_a_piece_holds_the_edges_inside_its_label(states):
    labels = states.node % K - 1
    found = map_pieces(states, labels, lambda *piece: piece, np.random.default_rng(0))
    assert len(found) == K - 1
    for label, (inner, members, kept, _) in enumerate(found):
        assert np.array_equal(members, np.flatnonzero(labels == label))
        assert np.array_equal(dense(inner), dense(states)[:, kept][..., kept])
        assert dense(inner).sum() == pytest.approx(dense(states)[:, members][..., members].sum())


def test_components_are_those_of_the_sum_of_the_snapshots():
    graphs = [nx.gnp_random_graph(80, 0.007, seed=seed) for seed in range(3)]
    network = WorkingNetwork.of(TemporalNetwork(graphs))
    nodes, found = np.flatnonzero(network.rows.kept), components(States.of(network))
    expected = [x for x in nx.connected_components(nx.compose_all(graphs)) if len(x) > 1]
    assert len(expected) > 3
    assert sorted(sorted(nodes[found == x]) for x in set(found)) == sorted(map(sorted, expected))


@pytest.mark.parametrize(("unexplained", "power"), [(0, 1), (0.5, 0.75), (1, 0.5)])
def test_a_pair_that_recurs_weighs_between_its_count_and_the_root(states, unexplained, power):
    counted, nodes = states.reweighted(np.ones_like(states.weights)), np.eye(D)[states.node]
    damped = with_repeats_damped(counted, Noise(*np.ones((3, 1)), np.array([unexplained])))
    before, after = (nodes.T @ dense(each) @ nodes for each in (counted, damped))
    assert np.allclose(after, before**power, rtol=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_louvain_reaches_the_modularity_of_networkx(seed):
    graph = nx.random_partition_graph([20, 30, 10, 25, 15], 0.3, 0.04, seed=seed)
    states = States.of(WorkingNetwork.of(TemporalNetwork([nx.to_numpy_array(graph)])))
    cost, rng = states.degrees / states.totals, np.random.default_rng(seed)
    labels = louvain(states.edges, cost, states.degrees, rng)
    ours = [set(np.flatnonzero(labels == label)) for label in np.unique(labels)]
    theirs = nx.community.louvain_communities(graph, seed=seed)
    assert nx.community.modularity(graph, ours) > nx.community.modularity(graph, theirs) - 0.015


@pytest.mark.parametrize("seed", range(5))
def test_the_best_spells_beat_every_other_choice_of_snapshots(seed):
    gains, price = np.random.default_rng(seed).normal(size=8), 0.6
    choices = product((False, True), repeat=8)
    score, best = max((gains @ x - price * np.diff(x).sum(), x) for x in choices)
    is_counted, found = best_spells(gains, price)
    assert (found, tuple(is_counted)) == (pytest.approx(score), best)


@pytest.mark.parametrize("seed", range(5))
def test_the_largest_overlap_is_the_first_peak_of_a_cross_table(seed):
    rng = np.random.default_rng(seed)
    groups, others, sizes = (
        rng.choice([0, 1, 3], 30),
        rng.integers(4, size=30),
        rng.choice(3, 30) + 1,
    )
    for given, weights in ((None, 1), (sizes, sizes)):
        np.add.at(table := np.zeros((4, 4)), (groups, others), weights)
        expected = np.where(table.any(axis=1), table.argmax(axis=1), -1)
        assert largest_overlaps(groups, others, given).tolist() == expected.tolist()


def test_the_small_kernels():
    taken = matching(np.array([0, 1, 2, 0]), np.array([1, 2, 3, 3]), 4)
    assert taken.tolist() == [True, False, True, False]
    values, links = np.random.default_rng(0).random((2, 6))
    reach = [[links[min(i, j) + 1 : max(i, j) + 1].prod() for j in range(6)] for i in range(6)]
    bisection._along_nodes(values, links, spread := np.empty(6))
    assert np.allclose(spread, reach @ values)


@pytest.mark.parametrize("in_turn", [True, False])
def test_the_counts_that_sweeps_keep_up_equal_a_fresh_count(states, in_turn):
    fit = Fit.of_labels(Terms(states, np.array([0.7])), states.node % K)
    for _ in range(4):
        fit = fit.swept(in_turn)
    fresh = count_under(states, fit.beliefs, K, paired=False)
    for kept, counted in zip(fit.counts[:3], fresh[:3], strict=True):
        assert np.allclose(states.by_layer(kept), states.by_layer(counted), atol=1e-4)
