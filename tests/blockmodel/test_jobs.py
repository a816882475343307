"""Surprises, shifts in mixing, memberships and the least size, on networks with planted answers."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from sdcd import CommunityTracker, TemporalNetwork, read_edges
from sdcd.cli import main
from sdcd.generators import dynamic_sbm, mixed_sbm

GROUP = np.arange(100) % 4


def fit(network, **parameters):
    return CommunityTracker(random_state=0, **parameters).fit(network)


def partnered(seed, lasting=0.0, swap=12, directed=False, quieter=12):
    """Four groups in two couples, which change at ``swap``. A tie may last, or one group rest."""
    rng, snapshots = np.random.default_rng(seed), []
    for t in range(12):
        partner = GROUP ^ (1 if t < swap else 2)
        rates = np.select([GROUP[:, None] == GROUP, partner[:, None] == GROUP], [0.3, 0.08], 0.02)
        activity = np.where((GROUP == 0) & (t >= quieter), 0.5, 1)
        edges = rng.random(rates.shape) < rates * activity * activity[:, None]
        if not directed:
            edges = np.triu(edges, 1) | np.triu(edges, 1).T
        lasts = np.triu(rng.random(rates.shape) < lasting * (t > 0), 1)
        snapshots.append(np.where(lasts | lasts.T, snapshots[-1] if t else 0, edges))
    return np.array(snapshots, float) * (1 - np.eye(100))


@pytest.mark.parametrize("teams", [[1, 2, 3], [1]])
@pytest.mark.parametrize("day", [5, 11])
def test_an_account_that_suddenly_touches_other_teams_files_ranks_first(teams, day):
    rng = np.random.default_rng(0)
    rates = np.where(GROUP[:40, None] == np.arange(200) % 4, 0.12, 0.002)
    rates[1] = 0.3  # a robot, which touches more of them every day
    days, accounts, files = np.nonzero(rng.random((12, 40, 200)) < rates)
    touched = rng.choice(np.flatnonzero(np.isin(np.arange(200) % 4, teams)), 30, replace=False)
    rows = [*zip(accounts, files, days, strict=True), *((8, file, day) for file in touched)]
    log = pd.DataFrame([(f"user {a}", f"file {f}", t) for a, f, t in rows])
    log.columns = ["source", "target", "time"]
    table = fit(read_edges(log, bipartite=True, window=1)).summary("surprises")
    assert table.loc[0, ["node", "time"]].tolist() == ["user 8", day]
    assert len({f"file {x}" for x in touched} ^ set(table["partners"][0].split("; "))) <= 2
    assert table["surprise"].is_monotonic_decreasing


@pytest.mark.parametrize("lasting", [0, 0.9])
def test_a_steady_network_has_no_great_surprise(lasting):
    assert fit(partnered(0, lasting)).summary("surprises")["surprise"].max() < np.log2(1200) + 3


def test_enmity_within_a_community_is_a_surprise():
    snapshots = partnered(0) * np.where(GROUP[:, None] == GROUP, 1, -1)
    snapshots[4, 0, 4:60:4] = snapshots[4, 4:60:4, 0] = -1
    assert fit(snapshots).summary("surprises").loc[0, ["node", "snapshot"]].tolist() == [0, 4]


@pytest.mark.parametrize("directed", [False, True])
def test_a_swap_of_partners_is_dated(directed):
    p_values = fit(partnered(0, swap=6, directed=directed)).summary("snapshots")["mixing_p_value"]
    assert p_values.isna().tolist() == [True] + [False] * 11
    assert np.flatnonzero(p_values < 0.001).tolist() == [6]


@pytest.mark.parametrize("trait", [{}, {"lasting": 0.8}, {"directed": True}, {"quieter": 6}])
def test_the_test_of_mixing_holds_its_level(trait):
    tables = [fit(partnered(seed, **trait)).summary("snapshots") for seed in range(12)]
    p_values = np.array([table["mixing_p_value"][1:] for table in tables])
    assert (p_values < 0.05).mean() < 0.08
    assert p_values.min() > 1e-3
    assert (p_values < 0.5).mean() > 0.2


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("smoothing", ["auto", "static"])
@pytest.mark.parametrize("n_cliques", [1, 2])
@pytest.mark.parametrize("n_snapshots", [1, 3])
def test_unchanging_cliques_show_nothing(n_snapshots, n_cliques, smoothing):
    cliques = [np.kron(np.eye(n_cliques), np.ones((6, 6)))] * n_snapshots
    tracker = fit(cliques, n_communities=n_cliques, smoothing=smoothing)
    assert tracker.summary("surprises").empty
    assert (tracker.summary("snapshots")["mixing_p_value"][1:] == 1).all()
    assert tracker.memberships_ is None or (tracker.memberships_.max(axis=2) == 1).all()


def test_members_of_two_communities_are_found():
    drawn = mixed_sbm(300, 12, 4, p_in=0.2, p_out=0.02, random_state=5)
    tracker, is_dual = fit(drawn.network), drawn.memberships.sum(axis=2) > 1
    assert "memberships_" not in vars(tracker)
    shares = tracker.memberships_
    has_two = (shares > 0.2).sum(axis=2) > 1
    assert has_two[is_dual].mean() > 0.9
    assert has_two[~is_dual].mean() < 0.01
    np.testing.assert_allclose(shares.sum(axis=2), 1, atol=1e-5)
    np.testing.assert_array_equal(shares.argmax(axis=2), tracker.labels_)


def test_a_move_is_no_overlap_and_an_update_renews_the_shares():
    network, _ = dynamic_sbm(120, 12, 3, p_in=0.4, p_out=0.05, p_switch=0.03, random_state=0)
    tracker = fit(network[:10])
    assert (tracker.memberships_.max(axis=2) < 1).mean() < 0.01
    assert tracker.partial_fit(network[10:]).memberships_.shape[:2] == (12, 120)


def test_many_communities_have_sparse_shares_and_the_absent_have_none():
    edges, present = np.kron(np.eye(40), np.ones((8, 8))), np.ones((4, 320), bool)
    edges[0, 8:16] = edges[8:16, 0] = 1
    snapshots = np.array([edges] * 4)
    snapshots[2, 0] = snapshots[2, :, 0] = snapshots[3, 319] = snapshots[3, :, 319] = 0
    present[3, 319] = False
    shares = fit(TemporalNetwork(snapshots, present=present)).memberships_
    assert all(map(sparse.issparse, shares))
    np.testing.assert_allclose([x.sum(axis=1) for x in shares], present, atol=1e-5)
    for t in range(4):  # node 0 is idle in one
        assert np.flatnonzero((shares[t] > 0.2).sum(axis=1) > 1).tolist() == [0]


def with_small_groups():
    """Three groups of 30; five who lean on the second; and five who keep to themselves."""
    group = np.repeat(np.arange(5), [30, 30, 30, 5, 5])
    rates = np.diag([0.4, 0.4, 0.4, 1, 1]) + 0.003
    rates[1, 3] = 0.08
    edges = np.triu(np.random.default_rng(0).random((14, 100, 100)) < rates[group][:, group], 1)
    return TemporalNetwork(edges | edges.swapaxes(1, 2))


def assert_small_groups_are_gone(tracker):
    labels, confidence = tracker.labels_[-1], tracker.confidence_[-1]
    assert tracker.n_communities_[-1] == 3
    assert (labels[90:95] == labels[30]).all()
    assert (confidence[95:] == 0).all()


def test_a_small_community_joins_its_neighbour_or_the_background():
    network = with_small_groups()
    assert fit(network).n_communities_[-1] == 5
    np.testing.assert_array_equal(fit(network, min_size=5).labels_, fit(network).labels_)
    assert_small_groups_are_gone(fit(network, min_size=6))


def test_the_least_size_holds_through_saving_and_updates(tmp_path):
    network = with_small_groups()
    fit(network[:11], min_size=6).save(tmp_path / "tracker.sdcd")
    tracker = pickle.loads(pickle.dumps(CommunityTracker.load(tmp_path / "tracker.sdcd")))
    assert_small_groups_are_gone(tracker.partial_fit(network[11:]))
    assert tracker.summary("events").query("confidence >= 0.9").empty


@pytest.mark.parametrize("method", ["auto", "scc"])
def test_if_no_community_is_large_enough_all_are_one(method):
    with pytest.warns(UserWarning, match="lower min_size"):
        tracker = fit(with_small_groups(), min_size=500, method=method)
    assert tracker.summary("communities")["max_size"].tolist() == [100]


def test_a_known_group_may_be_small():
    tracker = CommunityTracker(min_size=6, random_state=0)
    assert tracker.fit(with_small_groups(), known={99: "few"}).n_communities_[-1] == 4


@pytest.mark.parametrize(
    "other",
    [
        {"min_size": 0},
        {"min_size": 2.5},
        {"smoothing": "static"},
        {"method": "osc"},
        {"n_communities": 3},
    ],
)
def test_a_least_size_that_cannot_hold_is_refused(other):
    with pytest.raises(ValueError, match="min_size"):
        fit(with_small_groups(), **{"min_size": 6} | other)


def test_the_command_takes_a_least_size_and_advises_groups(tmp_path, capsys):
    days, sources, targets = np.nonzero([x.toarray() for x in with_small_groups()])
    log, out = tmp_path / "log.csv", tmp_path / "out"
    pd.DataFrame({"source": sources, "target": targets, "time": days}).to_csv(log, index=False)
    assert main(["track", str(log), "--min-size", "6", "--out", str(out)]) == 0
    assert len(pd.read_csv(out / "communities.csv")) == 3
    assert not (out / "memberships.csv").exists()
    assert main(["update", str(out), "--refit"]) == 0
    assert len(pd.read_csv(out / "communities.csv")) == 3
    assert "read as groups" not in capsys.readouterr().out
    assert main(["track", str(log), "--bipartite", "--out", str(tmp_path / "two")]) == 0
    assert "read as groups" in capsys.readouterr().out
