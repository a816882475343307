import numpy as np
import pytest
from scipy import sparse, stats

from sdcd.generators import edges


def assert_binomial(counts, n_draws, chances):
    """Each cell's count is plausible, and so are all of them together."""
    certain = (chances == 0) | (chances == 1)
    assert np.array_equal(counts[certain], n_draws * chances[certain])
    counts, chances = counts[~certain], chances[~certain]
    z = (counts - n_draws * chances) / np.sqrt(n_draws * chances * (1 - chances))
    assert abs(z).max() < 5
    assert 1e-4 < stats.chi2.sf((z**2).sum(), len(z)) < 1 - 1e-4


def tally(draw, shape, n_draws):
    counts = np.zeros(shape)
    for _ in range(n_draws):
        np.add.at(counts, draw(), 1)
    return counts


def test_each_ordered_pair_has_its_own_chance():
    rng = np.random.default_rng(0)
    rows, columns = np.array([2, 0, 2, 2, 0]), np.array([1, 0, 2, 1, 1, 0, 2])
    blocks = np.array([[0.05, 1.0, 0.5], [0.3, 0.3, 0.3], [0.9, 0.2, 0.0]])
    counts = tally(lambda: edges.sample_ordered_pairs(rows, columns, blocks, rng), (5, 7), 1500)
    assert_binomial(counts, 1500, blocks[np.ix_(rows, columns)])


@pytest.mark.parametrize("uneven", [False, True])
def test_each_unordered_pair_has_its_own_chance(uneven):
    rng = np.random.default_rng(1)
    labels = np.array([1, 0, 1, 1, 0, 2, 0, 1])
    blocks = np.array([[0.6, 0.1, 0.2], [0.1, 0.4, 0.0], [0.2, 0.0, 0.7]])
    theta = np.array([0.3, 0.5, 0.55, 0.9, 0.35, 1.1, 4.0, 3.0]) if uneven else np.ones(8)

    def draw():
        if uneven:
            return edges.sample_degree_corrected_pairs(labels, blocks, theta, rng)
        return edges.sample_pairs(labels, blocks, rng)

    counts = tally(draw, (8, 8), 1500)
    chances = np.minimum(blocks[np.ix_(labels, labels)] * np.outer(theta, theta), 1)
    assert not counts.diagonal().any()
    assert_binomial(np.triu(counts + counts.T), 1500, np.triu(chances, 1))


@pytest.mark.parametrize("chance", [0.003, 0.1, 0.7])
def test_edges_per_block_are_binomial_in_the_tail_too(chance):
    # At the lowest chance a block is first given one gap, so every edge needs another round.
    labels = np.repeat(np.arange(150), 4)
    blocks = np.full((150, 150), chance)
    rows, columns = edges.sample_ordered_pairs(labels, labels, blocks, np.random.default_rng(2))
    per_block = np.bincount(labels[rows] * 150 + labels[columns], minlength=150**2)
    expected = stats.binom.pmf(np.arange(17), 16, chance) * 150**2
    assert (abs(np.bincount(per_block, minlength=17) - expected) <= 4 * expected**0.5 + 2).all()


def test_cost_follows_the_edges_and_not_the_pairs():
    n_nodes = 200_000
    labels = np.arange(n_nodes) % 50
    blocks = edges.planted_probabilities(50, 1e-4, 1e-300)
    first, second = edges.sample_pairs(labels, blocks, np.random.default_rng(3))
    assert len(first) == pytest.approx(50 * 4000 * 3999 / 2 * 1e-4, rel=0.02)
    assert np.array_equal(labels[first], labels[second])
    half = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(n_nodes, n_nodes))
    matrix = edges.symmetric_adjacency((first, second), n_nodes)
    assert (matrix != half + half.T).nnz == 0
    assert matrix.indices.dtype == np.int32
