import pickle
import warnings
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.history.spells import Spells
from sdcd.io.times.texts import time_texts
from sdcd.report.changes import largest_changes
from sdcd.report.events import event_table
from sdcd.report.overview import busiest_times, largest_communities, overview
from sdcd.report.results import Side, results_of
from sdcd.report.tables import changes_per_snapshot, community_table, node_table
from sdcd.report.weights import measure_weights
from sdcd.report.wording import percent

PICKLES = Path(__file__).parents[1] / "release_0_1" / "pickles"


def side_of(*rows, **more):
    labels = np.array([[-1 if x == "." else int(x) for x in row] for row in rows])
    return Side.of_table(
        labels, list("abcdefghijkl")[: labels.shape[1]], 10 * np.arange(len(rows)), **more
    )


@pytest.mark.parametrize("kind", ["simple", "signed", "directed", "multiview"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("any_batch")
def test_the_communities_match_dense_formulas(random_network, kind, seed):
    network, dense = random_network(kind, seed)
    labels = np.random.default_rng(seed).choice([0, 1, 5], (4, 12))
    labels[~network.present] = -1
    weights = measure_weights(network, [Spells.of_table(labels)])
    table = community_table(Side.of_table(labels, network.nodes, network.times, weights=weights))
    positive = dense.clip(0).sum(axis=1) * (1 - np.eye(12))
    both_ways = positive + positive.swapaxes(1, 2)
    assert table["community"].tolist() == [0, 1, 5]
    for row in table.itertuples():
        member = labels == row.community
        inside = np.einsum("ti,tij,tj->i", member, both_ways, member)
        assert row.inside_share == pytest.approx(inside.sum() / both_ways[member].sum())
        ranked = sorted(range(12), key=lambda node: (-inside[node], -member[:, node].sum()))
        assert row.central_members.split("; ") == [f"n{node}" for node in ranked[:5]]
        assert row.name == f"n{ranked[0]}" or f"n{ranked[0]}" in set(table["name"])
        (alive,) = np.nonzero(member.any(axis=1))
        sizes = member.sum(axis=1)[alive]
        assert (row.first_time, row.last_time, row.snapshots) == (alive[0], alive[-1], len(alive))
        assert (row.first_size, row.last_size) == (sizes[0], sizes[-1])
        assert (row.min_size, row.mean_size, row.max_size) == (min(sizes), sizes.mean(), max(sizes))
        assert row.members == member.any(axis=0).sum()


@pytest.mark.usefixtures("any_batch")
def test_a_coclusters_weight_is_inside_if_it_goes_to_its_main_partner(random_network):
    network, dense = random_network("bipartite")
    rng = np.random.default_rng(0)
    rows, columns = rng.integers(3, size=(4, 12)), rng.integers(2, size=(4, 9))
    blocks = np.einsum("tia,tij,tjb->tab", np.eye(3)[rows], dense[:, 0], np.eye(2)[columns])
    for which, labels, axis in ((0, rows, 2), (1, columns, 1)):
        weights = measure_weights(network, list(map(Spells.of_table, (rows, columns))), which)
        side = Side.of_table(labels, range(labels.shape[1]), network.times, weights=weights)
        expected = blocks.max(axis=axis).sum(axis=0) / blocks.sum(axis=(0, axis))
        np.testing.assert_allclose(community_table(side)["inside_share"], expected)


@pytest.mark.parametrize("seed", range(5))
def test_the_nodes_match_a_plain_count(seed):
    rng = np.random.default_rng(seed)
    labels = rng.integers(-1, 3, (7, 20))
    labels[:, 0], labels[:, 1] = -1, [-1] * 6 + [2]
    confidence = np.where(labels < 0, np.nan, rng.random(labels.shape))
    side = Side.of_table(labels, range(20), np.arange(7), confidence)
    table = node_table(side)
    assert table["moves"].sum() == changes_per_snapshot(side).sum()
    assert table.loc[0, ["main_community", "time_share", "mean_confidence"]].isna().all()
    assert np.isnan(table.loc[1, "flexibility"])
    for row in table[2:].itertuples():
        path = [id_ for id_ in labels[:, row.node] if id_ >= 0]
        ((main, stay),) = Counter(reversed(path)).most_common(1)
        moves = sum(a != b for a, b in pairwise(path))
        assert (row.main_community, row.snapshots, row.moves) == (main, len(path), moves)
        assert (row.time_share, row.flexibility) == (stay / len(path), moves / (len(path) - 1))
        assert row.mean_confidence == pytest.approx(np.nanmean(confidence[:, row.node]))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["00000000", "00000111", "00000000"], ["start  end ", "split 0 merge 0"]),
        (["0000...."] * 6 + ["....1111"] * 6, ["start  death ", "birth  end "]),
        (["0000....", "....1111"], ["start  end ", "start  end "]),  # no unusual silence
        (
            ["0000011111.."] * 4 + ["000021111222"] * 4 + ["0000011111.."] * 4,
            ["start  end ", "start  end ", "birth 0 1 death 0 1"],
        ),
    ],
)
def test_what_a_community_came_from_and_became(rows, expected):
    table = community_table(side_of(*rows))
    assert (
        table[["origin", "came_from", "fate", "became"]].agg(" ".join, axis=1).tolist() == expected
    )


def test_the_overview_tells_what_the_labels_hold():
    side = side_of("000011.", "000111.", "011111.", names={1: "sales"})
    assert overview(side) == [
        "6 nodes form 2 communities over 3 snapshots, from time 0 to 20. "
        "No community was found for another 1 node.",
        "3 nodes (50%) change community. The labels show 3 moves; this smoothing cannot tell how "
        "sure they are. Change is greatest at time 20 (2 nodes), 10 (1 node).",
    ]
    assert largest_communities(side, 5) == [
        "#1 (sales): 2 to 5 members",
        "#0 (a, b, c): 1 to 4 members",
    ]
    assert community_table(side)["name"].tolist() == ["a", "sales"]
    assert busiest_times(side_of("01", "01")) == ""


def test_sure_changes_are_told_apart_from_doubtful_ones(story):
    (side,) = story.sides
    assert overview(side)[1] == (
        "Sure changes: 1 merge. Change is greatest in 2002 (3 nodes). "
        "Doubtful, with a confidence under 90%: 1 move."
    )
    assert largest_changes(side, 5) == [
        "#1 (n4, n5, n6) absorbs #2 (n9, n10, n11) in 2002: 3 members",
        "n0 leaves #0 (n1, n2, n3) for #1 (n4, n5, n6) in 2001; only 60% sure",
    ]
    table = event_table(side)
    assert list(table)[6:] == ["size", "confidence", "earliest", "latest"]
    assert table[["kind", "size", "earliest", "latest"]].to_numpy().tolist() == [
        ["move", 1, 2001, 2001],
        ["merge", 3, 2002, 2002],
    ]
    assert table["confidence"].tolist() == pytest.approx([0.6, 0.95])


def test_names_cannot_steer_a_terminal_or_turn_a_line_around():
    hebrew = "שלום"
    side = Side.of_table(np.zeros((1, 3), int), ["a\x1b[2J\nb", "\u202eevil", hebrew], np.arange(1))
    assert largest_communities(side, 1) == [f"#0 (a [2J b, evil, \u2068{hebrew}\u2069): 3 members"]


def test_rounding_hides_no_difference():
    assert list(map(percent, [0, 0.001, 0.5, 0.999, 1])) == [
        "0%",
        "under 1%",
        "50%",
        "over 99%",
        "100%",
    ]
    for times in (10**15 + np.arange(2), 1e13 + np.arange(2), np.arange(2).astype("M8[ns]")):
        assert len(set(time_texts(times))) == 2


def test_the_tracker_gives_both_tables(tracker, names):
    communities, nodes = tracker.summary("communities"), tracker.summary("nodes")
    assert communities["last_time"].tolist() == [pd.Timestamp("2020-04")] * 2
    assert communities["inside_share"].tolist() == [1, 1]
    assert '; "O\'Neil ""Bo""; &amp; $title %{x}"; ' in communities["central_members"][0]
    assert nodes["node"].tolist() == names
    assert nodes["moves"].tolist() == [1] + [0] * 7
    assert pickle.loads(pickle.dumps(tracker)).summary().equals(communities)


def test_names_of_any_type_stay_as_they_are():
    nodes = [(0, 1), (0, 2), 7, "7"]
    network = TemporalNetwork([np.kron(np.eye(2), np.ones((2, 2)))], nodes=nodes)
    fitted = CommunityTracker(2, smoothing="static", random_state=0).fit(network)
    assert fitted.summary("nodes")["node"].tolist() == nodes


def test_wrong_requests_are_refused(tracker):
    for call, message in [
        (lambda: tracker.summary("edges"), "'communities', 'nodes', 'snapshots', 'events'"),
        (lambda: tracker.summary("nodes", "columns"), "method='scc'"),
        (lambda: CommunityTracker().summary(), "not fitted"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_a_fits_warnings_are_kept_even_if_hidden(tracker):
    fitted, cliques = CommunityTracker(2, smoothing="static"), np.kron(np.eye(2), np.ones((3, 3)))
    with pytest.warns(UserWarning) as shown:
        fitted.fit([cliques] * 2, [1, 2])
    with warnings.catch_warnings(action="ignore"):
        fitted.fit([cliques] * 2, [1, 2])
    assert results_of(fitted).warnings == [str(warning.message) for warning in shown]
    assert results_of(fitted.fit([cliques] * 2)).warnings == []


@pytest.mark.parametrize("name", ["default", "geodesic", "coclustering"])
def test_a_first_release_pickle_gives_all_that_needs_no_edges(name, tmp_path):
    old = pickle.loads((PICKLES / f"{name}.pickle").read_bytes())
    with pytest.warns(UserWarning, match="fit it again"):
        table = old.summary("communities")
    assert table["inside_share"].isna().all()
    assert (
        table["members"].tolist() == old.to_frame().groupby("community")["node"].nunique().tolist()
    )
    assert len(old.summary("nodes")) == 12
    old.to_html(tmp_path / "report.html")
    assert "fit it again" in (tmp_path / "report.html").read_text("utf-8")
    with pytest.raises(ValueError, match="needs the edges"):
        old.to_gexf(tmp_path / "graph.gexf")
    assert not (tmp_path / "graph.gexf").exists()
