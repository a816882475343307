import numpy as np
import pytest

from sdcd import TemporalNetwork
from sdcd.generators import directed_sbm, dynamic_sbm
from sdcd.network.working import WorkingNetwork
from sdcd.tracking.auto.blocks import Blocks, block_score, evidence
from sdcd.tracking.auto.chain import Paths
from sdcd.tracking.auto.channels import Channels
from sdcd.tracking.auto.damping import damp_repeats
from sdcd.tracking.auto.dimension import count_dimensions
from sdcd.tracking.auto.merging import _merge_losses
from sdcd.tracking.auto.refinement import refine
from sdcd.tracking.auto.steady import steady_grams


def channels_of(network):
    return Channels.of(WorkingNetwork.of(network))


def dense(channels):
    return np.array([[matrix.toarray() for matrix in each] for each in channels.matrices])


@pytest.fixture
def soft():
    channels = channels_of(directed_sbm(30, 3, random_state=0).network)
    beliefs = np.random.default_rng(0).dirichlet(np.ones(4), (3, 30)).swapaxes(1, 2)
    beliefs = np.ascontiguousarray(beliefs, dtype=np.float32)
    return channels, beliefs, channels.neighbours(beliefs)


def test_counts_and_evidence_equal_the_dense_poisson_model(soft):
    channels, beliefs, neighbours = soft
    edges = dense(channels)
    degrees, totals = edges.sum(axis=(1, 3)), edges.sum(axis=(1, 2, 3))
    shares = edges.sum(axis=(2, 3)) / totals[:, None] ** 2
    null = np.einsum("tc,ti,tj,ij->tcij", shares, degrees, degrees, 1 - np.eye(30))
    rates = np.random.default_rng(1).uniform(0.5, 2, (3, 2, 4, 4))

    blocks = Blocks.count(channels, beliefs, neighbours)

    for found, pairs in ((blocks.observed, edges), (blocks.expected, null)):
        assert np.allclose(found, np.einsum("tai,tcij,tbj->tcab", beliefs, pairs, beliefs), 1e-4)
    expected = np.einsum("tcij,tbj,tcab->tai", edges, beliefs, np.log(rates))
    expected -= np.einsum("tcij,tbj,tcab->tai", null, beliefs, rates)
    assert np.allclose(evidence(channels, beliefs, neighbours, rates), expected, atol=1e-3)


@pytest.mark.parametrize("size", [30, 200])
def test_neighbours_equal_the_dense_product_in_batches_and_singly(size):
    channels = channels_of(directed_sbm(size, 45, random_state=0).network)
    beliefs = np.random.default_rng(0).random((45, 3, size), dtype=np.float32)
    expected = np.einsum("tcij,tbj->tcbi", dense(channels), beliefs)
    assert np.allclose(channels.neighbours(beliefs), expected, rtol=1e-4)


def test_merge_losses_equal_scoring_each_merge(soft):
    blocks = Blocks.count(*soft).pooled()
    losses = _merge_losses(blocks, 0.8)
    for a, b in zip(*np.triu_indices(4, 1), strict=True):
        groups = np.eye(4)
        groups[a, b] = 1
        before, after = (
            block_score(each.observed, each.expected, 0.8).sum()
            for each in (blocks, blocks.grouped(np.delete(groups, b, axis=0)))
        )
        assert losses[a, b] == pytest.approx(before - after, abs=1e-3)


@pytest.mark.parametrize(("keep", "persistence"), [(0.0, 1.0), (0.5, 3.0), (0.8, 9.0)])
def test_temper_recovers_bernoulli_dispersion_and_repeats(planted, equal_blocks, keep, persistence):
    labels = equal_blocks(80, 150, 3)
    channels = channels_of(planted(labels, 0.3, 0.2, keep))
    temper = refine(channels, Paths.of_labels(labels, 3), np.zeros(3, int), 0).temper
    assert temper.dispersion == pytest.approx(1 - 0.7 / 3, rel=0.1)
    assert temper.persistence == pytest.approx(persistence, rel=0.2)  # (1 + keep) / (1 - keep)


@pytest.mark.parametrize(("size", "k"), [(150, 1), (150, 5), (400, 1), (400, 3), (400, 20)])
def test_dimensions_are_counted_on_dense_and_sparse_paths(size, k):
    channels = channels_of(dynamic_sbm(size, 6, k, 0.3, 0.05, 0.0, random_state=0).network)
    grams = steady_grams(channels, slice(None))
    assert count_dimensions(grams, channels.times, 64, np.random.default_rng(0)) == k


def test_damped_repeats_total_the_logarithm_in_both_directions():
    edges = np.random.default_rng(0).random((20, 15, 15)) < np.random.default_rng(1).random(
        (15, 15)
    )
    channels = channels_of(TemporalNetwork(edges))
    before, after = dense(channels).sum(axis=0), dense(damp_repeats(channels)).sum(axis=0)
    totals = np.sort(before[0], axis=None)
    knee = totals[np.cumsum(totals) >= totals.sum() / 3][0]
    assert np.allclose(after, knee * np.log1p(before / knee), atol=1e-4)
