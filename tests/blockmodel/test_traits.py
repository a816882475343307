"""Traits of real data that must neither feign communities nor hide them."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from sdcd import CommunityTracker, generators, read_edges

seeds = pytest.mark.parametrize("seed", range(3))


def fitted(network):
    return CommunityTracker(random_state=0).fit(network)


def kinds(tracker):
    return [event.kind for event in tracker.events_]


def fitted_to_noise(network):
    with pytest.warns(UserWarning, match="no community structure"):
        return fitted(network)


@seeds
def test_a_random_graph_with_hubs_has_no_communities(seed):
    rng = np.random.default_rng(seed)
    activity = 1 + rng.pareto(1.3, 400)
    ends = rng.choice(400, (12_000, 2), p=activity / activity.sum())
    rows = pd.DataFrame(ends, columns=["source", "target"]).assign(time=np.arange(12_000) % 10)
    network = read_edges(rows.query("source != target"), weighted=False)
    assert fitted_to_noise(network).n_communities_.max() == 1


@seeds
def test_random_meetings_have_no_communities(seed):
    rng = np.random.default_rng(seed)
    meetings = [(t, rng.choice(200, 4, replace=False)) for t in range(10) for _ in range(60)]
    rows = [(*pair, t) for t, people in meetings for pair in combinations(people, 2)]
    tracker = fitted_to_noise(read_edges(pd.DataFrame(rows, columns=["source", "target", "time"])))
    assert tracker.n_communities_.max() == 1 and not tracker.events_


@seeds
def test_one_random_graph_repeated_has_no_communities(planted, equal_blocks, seed):
    network = planted(equal_blocks(20, 200, 1), 0.04, 0, keep=1, seed=seed)
    assert fitted_to_noise(network).n_communities_.max() == 1


@pytest.mark.parametrize("seed", range(6))
def test_random_ties_that_change_slowly_have_no_communities(planted, equal_blocks, seed):
    network = planted(equal_blocks(40, 200, 1), 0.03, 0, keep=0.7 + 0.04 * seed, seed=seed)
    assert fitted_to_noise(network).n_communities_.max() == 1


@seeds
def test_teams_are_found_at_sites_that_hardly_meet(planted, equal_blocks, mean_ami, seed):
    teams = equal_blocks(6, 400, 20)
    layers = planted(teams, 0.4, 0.0002, seed=seed), planted(teams // 5, 0.02, 0, seed=seed + 9)
    tracker = fitted([a + b > 0 for a, b in zip(*layers, strict=True)])
    assert mean_ami(teams, tracker.labels_) > 0.99
    assert mean_ami(teams // 5, tracker.levels_[0]) > 0.99


@seeds
def test_counts_that_are_noise_hide_nothing(planted, equal_blocks, mean_ami, seed):
    truth, rng = equal_blocks(12, 300, 6), np.random.default_rng(seed)
    edges = np.array([each.toarray() for each in planted(truth, 0.04, 0.002, seed=seed)])
    counts = np.triu(edges * rng.zipf(1.8, edges.shape).clip(max=1000))
    labels = fitted(counts + counts.swapaxes(1, 2)).labels_
    assert mean_ami(np.where(edges.any(axis=2), truth, -1), labels) > 0.95


@seeds
def test_modules_of_slow_series_stay_as_they_are(equal_blocks, mean_ami, seed):
    truth, rng = equal_blocks(12, 60, 5), np.random.default_rng(seed)
    slow = lfilter([1], [1, -0.9], rng.standard_normal((600, 66)), axis=0)
    series = slow[:, :60] + slow[:, 60 + truth[0]] + 0.6 * slow[:, [65]]
    tracker = fitted([np.corrcoef(window.T) for window in np.split(series, 12)])
    assert mean_ami(truth, tracker.labels_) > 0.95
    assert not (tracker.summary("events")["confidence"] >= 0.9).any()


@seeds
def test_a_slow_merge_is_reported_and_distinct_groups_stay_apart(mean_ami, seed):
    network, truth = generators.granell_benchmark(n_snapshots=24, kind="merge", random_state=seed)
    tracker = fitted(network)
    assert mean_ami(truth, tracker.labels_) > 0.9
    assert {"merge", "split"} <= set(kinds(tracker))


def test_separate_cliques_that_join_have_merged(equal_blocks):
    groups = equal_blocks(12, 60, 6)
    groups[6:, 10:20] = 0
    assert kinds(fitted([1.0 * (row[:, None] == row) for row in groups])) == ["merge"]


def test_leagues_whose_clubs_go_up_and_down_stay_apart(mean_ami):
    rng, tiers = np.random.default_rng(0), [np.arange(80) // 20]
    strength = -np.arange(80.0)
    for _ in range(49):
        row, form = tiers[-1].copy(), strength + rng.normal(0, 12, 80)
        for upper in range(3):
            above, below = (np.flatnonzero(tiers[-1] == tier) for tier in (upper, upper + 1))
            row[above[np.argsort(form[above])[:4]]] = upper + 1
            row[below[np.argsort(form[below])[-4:]]] = upper
        tiers.append(row)
    tracker = fitted([1.0 * (row[:, None] == row) for row in tiers])
    assert mean_ami(tiers, tracker.labels_) > 0.95
