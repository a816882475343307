"""Each compiled kernel, and the score, against plain numpy on dense arrays."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.special import digamma, xlogy
from sklearn.metrics import adjusted_rand_score

from sdcd import TemporalNetwork
from sdcd.blockmodel.inference.beliefs import count_under
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.inference.sweep import LINK, forward_backward
from sdcd.blockmodel.inference.evidence import damp_repeats
from sdcd.blockmodel.model.contraction import contract, is_renaming, largest_overlaps, sort_by
from sdcd.blockmodel.model.objective import Terms, vary
from sdcd.blockmodel.model.states import States, as_matrix, weight_inside
from sdcd.blockmodel.search import bisection, merges
from sdcd.blockmodel.search.louvain import louvain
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
    ends, weights = bisection._inner_edges(states.edges, factors, members_of_1, place, starts[1])
    inner = np.zeros((own.sum(), own.sum()))
    np.add.at(inner, tuple(ends.T), weights)
    assert np.allclose(inner, np.tril(mixed[own][:, own]), atol=1e-6)
    some = square(contract(states.edges, np.where(own, -1, labels), factors, labels))
    assert np.allclose(some, summed * (np.arange(K) != 1)[:, None])

    a, b = np.triu_indices(K, 1)
    by_cell = contract(states.edges, states.cells(labels), factors, labels)
    blocks = [(members.T * (states.snapshot == t)) @ mixed @ members for t in range(T)]
    assert np.allclose(merges._between(by_cell, a, b, T, K), np.array(blocks)[:, a, b], atol=1e-4)


def test_partners_are_the_communities_with_most_surplus_weight(states):
    labels = states.node % K
    graph = contract(states.edges, states.cells(labels), np.ones(states.directions), labels)
    weights = square(graph)[:, :K].reshape(K, T, K)
    surplus = xlogy(weights, 2 * weights).clip(0).sum(axis=1) * ~np.eye(K, dtype=bool)
    found = merges._partners(graph, np.ones((K, T)), 0, K).reshape(K, -1)
    assert np.array_equal(found, np.argsort(-surplus)[:, :2])


def test_repeats_of_a_pair_total_the_digamma_formula(states, monkeypatch):
    counted = states.reweighted(np.ones(len(states.weights)))
    nodes, r = np.eye(D)[states.node], 0.5
    before = nodes.T @ dense(counted) @ nodes
    monkeypatch.setattr(f"{damp_repeats.__module__}.recurrence", lambda *_: np.array([1 / r]))
    fit = Fit.of_labels(Terms(counted, np.ones(1)), states.node % K)
    after = nodes.T @ dense(damp_repeats(fit, power=1)) @ nodes
    assert np.allclose(after, r * (digamma(r + before) - digamma(r)), rtol=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_louvain_reaches_the_modularity_of_networkx(seed):
    graph = nx.random_partition_graph([20, 30, 10, 25, 15], 0.3, 0.04, seed=seed)
    states = States.of(WorkingNetwork.of(TemporalNetwork([nx.to_numpy_array(graph)])))
    cost, rng = states.degrees / states.totals, np.random.default_rng(seed)
    labels = louvain(states.edges, cost, states.degrees, rng)
    ours = [set(np.flatnonzero(labels == label)) for label in np.unique(labels)]
    theirs = nx.community.louvain_communities(graph, seed=seed)
    assert nx.community.modularity(graph, ours) > nx.community.modularity(graph, theirs) - 0.015


def test_viterbi_finds_the_best_times_to_be_one():
    gains = np.random.default_rng(0).normal(size=(6, 5, 4))
    kinds = {(1, 1): 1, (0, 1): 2, (1, 0): 3}

    def total(own, path):
        steps = (own[t, kinds[path[t - 1 : t + 1]]] for t in range(1, 5) if path[t - 1] or path[t])
        return own[:, 0] @ path + sum(steps)

    for own, when, best in zip(gains, *merges.viterbi(gains), strict=True):
        score, path = max((total(own, path), path) for path in product((0, 1), repeat=5))
        assert (best, tuple(when)) == (pytest.approx(score), path)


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


def test_a_renaming_is_a_labelling_with_the_same_groups():
    labels = np.array([0, 1, 1, 2])
    for others in product(range(4), repeat=4):
        if len(set(others)) == max(others) + 1:
            is_same = adjusted_rand_score(labels, others) == 1
            assert is_renaming(labels, np.array(others)) == is_same


def test_the_small_kernels():
    taken = merges.matching(np.array([0, 1, 2, 0]), np.array([1, 2, 3, 3]), 4)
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
