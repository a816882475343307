from collections import Counter

import numpy as np
import pytest
from scipy import sparse, stats

from sdcd import generators
from sdcd.generators import edges
from sdcd.history.events import find_events


def dense(network):
    return np.array([snapshot.toarray() for snapshot in network])


def same_community(labels):
    return (labels[:, :, None] == labels[:, None, :]) & ~np.eye(labels.shape[1], dtype=bool)


def events(network, labels):
    return find_events(labels, network.nodes, network.times)


def mixing(network, labels):
    ends = [(now, *snapshot.nonzero()) for now, snapshot in zip(labels, network, strict=True)]
    return np.concatenate([now[i] != now[j] for now, i, j in ends]).mean()


@pytest.mark.parametrize(
    "name", ["dynamic_lfr", "granell_benchmark", "factor_correlations", "threshold_sbm"]
)
def test_output_is_symmetric_and_repeatable(name):
    first, again, other = (
        dense(getattr(generators, name)(200, 3, random_state=seed).network) for seed in (0, 0, 1)
    )
    assert np.array_equal(first, first.transpose(0, 2, 1))
    assert not first.diagonal(axis1=1, axis2=2).any()
    assert abs(first).max() <= 1
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_pairs_within_communities_have_their_chances():
    rng = np.random.default_rng(0)
    labels, theta = np.array([0, 3, 0, 0, 3, 3, 0, 5]), np.array([0.1, 2, 0.9, 1.5, 0.3, 0, 0.8, 1])
    copies = (6 * np.arange(4000)[:, None] + labels).ravel()
    first, second = edges.sample_pairs_within(copies, np.tile(theta, 4000), rng)
    assert (copies[first] == copies[second]).all()
    counts = sparse.coo_array((np.ones(len(first)), (first % 8, second % 8)), (8, 8)).toarray()
    expected = np.minimum(np.outer(theta, theta), 1) * same_community(labels[None])[0]
    assert (counts + counts.T) / 4000 == pytest.approx(expected, abs=0.03)


def test_edges_persist_and_each_snapshot_keeps_its_rates():
    network, labels = generators.dynamic_sbm(
        200, 12, 2, 0.4, 0.1, 0.05, persistence=0.7, random_state=0
    )
    joined, inside = dense(network) > 0, same_community(labels)
    assert joined[-1][inside[-1]].mean() == pytest.approx(0.4, abs=0.02)
    assert joined[-1][labels[-1][:, None] != labels[-1]].mean() == pytest.approx(0.1, abs=0.015)
    moved = labels[1:] != labels[:-1]
    touched = moved[:, :, None] | moved[:, None, :]
    could_last = joined[:-1] & inside[1:]
    assert joined[1:][could_last & ~touched].mean() == pytest.approx(0.7 + 0.3 * 0.4, abs=0.01)
    assert joined[1:][could_last & touched].mean() == pytest.approx(0.4, abs=0.06)


@pytest.mark.parametrize("mu", [0, 0.2, 0.6, 1])
def test_lfr_has_its_mixing_and_mean_degree(mu):
    network, labels = generators.dynamic_lfr(3000, 2, mixing=mu, random_state=0)
    assert mixing(network, labels) == pytest.approx(mu, abs=0.01)
    assert network[0].sum() / 3000 == pytest.approx(20, rel=0.03)


def test_lfr_degrees_follow_their_power_law():
    network, _ = generators.dynamic_lfr(
        2000, 30, mean_degree=12, max_degree=60, degree_exponent=2.5, p_switch=0, random_state=0
    )
    degrees = sum(snapshot.sum(axis=1) for snapshot in network) / 30
    # The law from 5.66 to 60 has a mean of 12.
    law = stats.truncpareto(1.5, 60 / 5.66, scale=5.66)
    assert law.mean() == pytest.approx(12, rel=0.01)
    shares = [0.25, 0.5, 0.75, 0.9, 0.99]
    assert np.quantile(degrees, shares) == pytest.approx(law.ppf(shares), rel=0.08)


def test_lfr_makes_thousands_of_communities_of_power_law_sizes():
    network, labels = generators.dynamic_lfr(
        40_000,
        1,
        mean_degree=5,
        max_degree=10,
        min_size=10,
        size_exponent=2,
        max_size=50,
        random_state=0,
    )
    sizes = np.bincount(labels[0])
    assert len(sizes) > 1900
    assert (sizes.min(), sizes.max()) == (10, 50)
    law = stats.truncpareto(1, 5.1, scale=10)
    assert [(sizes < x).mean() for x in (15, 30)] == pytest.approx(law.cdf([15, 30]), abs=0.03)
    assert mixing(network, labels) == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_lfr_labels_hold_the_events_asked_for(seed):
    network, labels = generators.dynamic_lfr(
        2000, 5, n_births=1, n_deaths=2, n_merges=3, n_splits=4, random_state=seed
    )
    found = Counter((e.snapshot, e.kind) for e in events(network, labels) if e.kind != "move")
    asked = {"birth": 1, "death": 2, "merge": 3, "split": 4}
    assert found == {(t, kind): n for t in range(1, 5) for kind, n in asked.items()}
    assert mixing(network, labels) == pytest.approx(0.2, abs=0.01)


def test_lfr_nodes_switch_at_their_rate():
    labels = generators.dynamic_lfr(2000, 6, p_switch=0.2, random_state=0).labels
    assert (labels[1:] != labels[:-1]).mean() == pytest.approx(0.2, abs=0.015)
    assert set(labels[-1]) == set(labels[0])


def test_lfr_says_when_its_communities_run_out():
    with pytest.raises(ValueError, match=r"too few communities .* snapshot \d"):
        generators.dynamic_lfr(300, 10, n_merges=2, random_state=0)


def test_growing_groups_swing_and_keep_their_edges():
    network, labels = generators.granell_benchmark(400, 9, kind="grow", period=8, random_state=0)
    assert (labels == 0).sum(axis=1).tolist() == [100, 75, 50, 75, 100, 125, 150, 125, 100]
    assert (labels == 2).sum(axis=1).tolist() == [100, 125, 150, 125, 100, 75, 50, 75, 100]
    joined, inside = dense(network) > 0, same_community(labels)
    assert joined[inside].mean() == pytest.approx(0.5, abs=0.015)
    assert joined[~inside].mean() == pytest.approx(0.05, abs=0.004)
    assert np.array_equal(*(ends[inside[1:] == inside[:-1]] for ends in (joined[1:], joined[:-1])))
    assert np.array_equal(joined[0], joined[8])


def test_merging_groups_are_one_below_the_limit_of_detection():
    network, labels = generators.granell_benchmark(400, 20, kind="mixed", random_state=0)
    between = dense(network)[:, :100, 100:200]
    wave = 1 - abs(np.arange(20) - 10) / 10
    assert between.mean(axis=(1, 2)) == pytest.approx(0.05 + 0.45 * wave, abs=0.015)
    assert (np.diff(between[:11], axis=0) >= 0).all()
    # 0.5 - p < sqrt((0.5 + p) / 100) from p = 0.405, which the wave passes at 0.79.
    assert np.flatnonzero(labels[:, 0] == labels[:, 100]).tolist() == [8, 9, 10, 11, 12]
    changes = [(e.snapshot, e.kind) for e in events(network, labels) if e.kind != "move"]
    assert changes == [(8, "merge"), (13, "split")]


def test_correlations_have_their_means_and_follow_the_moves():
    network, labels = generators.factor_correlations(
        60, 6, within=0.5, between=0.2, window=2000, step=2000, p_switch=0.2, random_state=0
    )
    expected = np.where(same_community(labels), 0.5, 0.2) * ~np.eye(60, dtype=bool)
    assert (labels[0] != labels[-1]).sum() > 20
    assert dense(network) == pytest.approx(expected, abs=0.1)


def test_overlapping_windows_share_their_noise():
    network, _ = generators.factor_correlations(100, 5, within=0, between=0, random_state=0)
    pairs = dense(network)[:, *np.triu_indices(100, 1)]
    assert pairs.std() == pytest.approx(59**-0.5, rel=0.05)
    assert np.corrcoef(pairs)[0] == pytest.approx([1, 2 / 3, 1 / 3, 0, 0], abs=0.08)


def test_only_the_nearest_neighbours_are_kept():
    full, kept = (
        dense(generators.factor_correlations(40, 1, n_neighbors=n, random_state=0).network)[0]
        for n in (None, 3)
    )
    nearest = full >= np.sort(full, axis=1)[:, [-3]]
    assert np.array_equal(kept, full * (nearest | nearest.T))


@pytest.mark.parametrize("k", [2, 3])
def test_the_threshold_model_has_its_signal_and_memory(k):
    network, labels = generators.threshold_sbm(3000, 20, k, signal=1.5, memory=0.7, random_state=0)
    degree = np.mean([snapshot.sum() for snapshot in network]) / 3000
    contrast = 1 - mixing(network, labels) * k / (k - 1)
    assert (degree, degree * contrast**2) == pytest.approx((4, 1.5), rel=0.03)
    assert (labels[1:] == labels[:-1]).mean() == pytest.approx(0.7 + 0.3 / k, abs=0.01)
