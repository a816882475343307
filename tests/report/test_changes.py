import pickle
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, TemporalNetwork, read_edges
from sdcd.cli import main
from sdcd.history.labels import StateLabels
from sdcd.history.nesting import Nesting
from sdcd.report.changes import change_table
from sdcd.report.explanation import Question, explain_changes, explanation_table
from sdcd.report.nesting import nesting
from sdcd.report.results import Side

A, B, C, D = ([f"{x}{i}" for i in range(8)] for x in "abcd")


def log_of(teams_by_time):
    rows = [
        (*pair, t)
        for t, teams in enumerate(teams_by_time)
        for team in teams
        for pair in combinations(team, 2)
    ]
    return pd.DataFrame(rows, columns=["source", "target", "time"])


@pytest.fixture(scope="module")
def log():
    """Three leave A for B at time 4, and C and D merge at time 8."""
    moved = [A[3:], B + A[:3]]
    teams = [[A, B, C, D]] * 4 + [[*moved, C, D]] * 4 + [[*moved, C + D]] * 4
    return log_of([[*each, ["b7", "d7"]] for each in teams])


@pytest.fixture(scope="module")
def fitted(log):
    return CommunityTracker(random_state=0).fit(read_edges(log, window=1))


def side_of(*rows):
    labels = np.array([list(map(int, row)) for row in rows])
    return Side.of_table(labels, list("abcdefghijkl")[: labels.shape[1]], np.arange(len(rows)))


def test_nodes_that_move_together_share_a_row_and_the_weightiest_comes_first(fitted):
    table = fitted.summary("changes")
    assert table[["kind", "time", "size"]].to_numpy().tolist() == [["merge", 8, 8], ["move", 4, 3]]
    assert list(table["members"][0]) in (C, D)
    assert table["members"][1] == ("a0", "a1", "a2")
    assert table["description"][1].startswith("a0, a1, a2 leave #0 (a3, ")


def test_a_doubtful_mover_does_not_share_a_row_with_sure_ones():
    side = side_of("0000000011", "1111000011")
    changes = side.history.changes.with_columns(confidence=np.array([1, 0.02, 0.9, 0.5]))
    table = change_table(replace(side, weigh=lambda: changes))
    assert table["members"].tolist() == [("a", "c"), ("d",), ("b",)]
    assert table["confidence"].tolist() == pytest.approx([0.95, 0.5, 0.02])


def test_no_change_gives_an_empty_table_with_the_same_columns(fitted):
    table = change_table(side_of("0011", "0011"))
    assert table.empty
    assert list(table) == list(fitted.summary("changes"))


def test_explain_takes_a_row_in_any_form(fitted):
    table = fitted.summary("changes")
    edges = fitted.explain(table.iloc[1])
    assert edges["weight"].tolist() == [21] * 4 + [30] * 8
    assert edges["to_old"].tolist() == [15] * 4 + [0] * 8
    assert edges["to_new"].tolist() == [0] * 4 + [24] * 8
    for row in (1, table.index[1], list(table.itertuples())[1], table.query("kind == 'move'")):
        pd.testing.assert_frame_equal(fitted.explain(row), edges)
    merge = fitted.explain(0)
    assert merge["to_old"].tolist() == [56] * 12
    assert merge["to_new"].tolist() == [0] * 8 + [64] * 4


def test_explain_refuses_what_is_no_change(fitted):
    table = fitted.summary("changes")
    for row, message in [
        (2, "there is no change 2"),
        (table, "takes one row"),
        (fitted.summary("events").iloc[0], "lacks"),
        ({**table.iloc[0], "members": ("nobody",)}, "not a list of this tracker's nodes"),
    ]:
        with pytest.raises(ValueError, match=message):
            fitted.explain(row)


def test_live_loaded_and_pickled_trackers_explain_alike(fitted, log, tmp_path):
    live = CommunityTracker(random_state=0).fit(read_edges(log.query("time < 11"), window=1))
    live.partial_fit(read_edges(log.query("time == 11"), window=1))
    fitted.save(tmp_path / "a.sdcd")
    for other in (
        live,
        CommunityTracker.load(tmp_path / "a.sdcd"),
        pickle.loads(pickle.dumps(fitted)),
    ):
        assert other.summary("changes")["size"].tolist() == [8, 3]
        for row in (0, 1):
            pd.testing.assert_frame_equal(other.explain(row), fitted.explain(row))


def by_loops(views, members, group, two_sided, directed):
    """The weight, that to the group, and that by chance, one edge at a time."""
    sums = np.zeros(3)
    for view in [*views, *(x.T for x in views if directed)]:
        view = view if two_sided else view - np.diag(np.diag(view))
        draw = view.sum(axis=1 if two_sided else 0)
        for i in members:
            others = [x for x in group if x != i]
            sums += view[i].sum() * np.array([1, 0, draw[others].sum() / (draw.sum() - draw[i])])
            if not two_sided:
                sums[1] += view[i, others].sum()
            for j in np.flatnonzero(view[i] * (view.sum(axis=0) > view[i]) * two_sided):
                sums[1] += view[i, j] * view[others, j].sum() / (view[:, j].sum() - view[i, j])
    return sums


@pytest.mark.parametrize("kind", ["simple", "directed", "signed", "bipartite", "multiview"])
@pytest.mark.usefixtures("any_batch")
def test_the_evidence_agrees_with_plain_loops(random_network, kind):
    network, dense = random_network(kind)
    labels = np.random.default_rng(0).integers(-1, 3, (4, 12))
    members, two_sided = [1, 4, 11], kind == "bipartite"
    weights = explain_changes(
        network,
        StateLabels.of_table(labels),
        [
            Question(np.array(members), (0,), (1,), "move"),
            Question(np.array(members), (0, 1), (1,), "merge"),
            Question(np.array(members), (), (2,), "birth"),
        ],
        two_sided,
    )
    move, merge, birth = (explanation_table(each, network.times) for each in weights)
    assert birth["to_old"].isna().all()
    assert ("negative_weight" in move) == (kind == "signed")
    cases = [(move, "old", 0, []), (move, "new", 1, []), (merge, "old", 0, members)]
    cases += [(merge, "new", 1, []), (birth, "new", 2, members)]
    signs = {"": 1, "negative_": -1} if kind == "signed" else {"": 1}
    for (table, name, id_, also), t, prefix in product(cases, range(4), signs):
        group = [x for x in np.flatnonzero(labels[t] == id_) if x not in members] + also
        views = (dense[t] * signs[prefix]).clip(0)
        columns = [prefix + x for x in ("weight", f"to_{name}", f"chance_{name}")]
        expected = by_loops(views, members, group, two_sided, kind == "directed")
        assert table.loc[t, columns].tolist() == pytest.approx(expected)


def test_a_target_that_changes_its_audience_is_explained_by_its_row_alone():
    users, films = np.repeat([0, 1], 8), np.tile(np.repeat([0, 1], 6), (6, 1))
    films[3:, 0] = 1
    network = TemporalNetwork(list(users[None, :, None] == films[:, None, :]))
    tracker = CommunityTracker(random_state=0).fit(network)
    (row,) = tracker.summary("changes", "columns").itertuples()
    edges = tracker.explain(row)
    assert edges["to_old"].tolist() == pytest.approx([8, 8, 8, 0, 0, 0])
    assert edges["to_new"].tolist() == pytest.approx([0, 0, 0, 8, 8, 8])


def test_each_level_has_its_own_events(fitted):
    tracker, states = pickle.loads(pickle.dumps(fitted)), fitted._history(0).states
    first = fitted.labels_[0]
    groups = np.isin(np.arange(4), first[[0, 8]]).astype(int)  # A with B, and C with D
    parts = fitted.labels_.copy()
    parts[6:, 12:16] = 4  # half of B goes its own way
    tracker._nesting = Nesting(states, 12, [groups], StateLabels.of_table(parts))

    assert tracker.summary("events", level=0).empty
    assert tracker.summary("communities", level=0)["max_size"].tolist() == [16, 16]
    assert tracker.summary("events", level=1).equals(fitted.summary("events"))
    split = tracker.summary("changes", level=-1).query("kind == 'split'").iloc[0]
    assert (split["time"], list(split["members"])) == (6, B[4:])
    assert tracker.explain(split)["to_new"].tolist() == [12] * 12
    assert tracker.explain(split).equals(tracker.explain(split.name, level=2))
    with pytest.raises(ValueError, match="levels_ has 3"):
        tracker.summary("events", level=3)


def test_a_group_belongs_to_the_parent_that_holds_it_longest():
    coarse, fine = side_of("0011", "2211", "2211", "2211"), side_of(*["0011"] * 4)
    groups = nesting(replace(coarse, levels=[coarse, fine]))[1]
    assert [(x["parent"], x["within"]) for x in groups] == [(2, "75%"), (1, "100%")]


def test_the_command_tells_the_changes(log, tmp_path, capsys):
    log.replace("a0", "=1+1").to_csv(tmp_path / "log.csv", index=False)
    main(["track", str(tmp_path / "log.csv"), "--window", "1", "--out", str(tmp_path / "out")])
    assert "=1+1, a1, a2 leave #0" in capsys.readouterr().out
    table = pd.read_csv(tmp_path / "out" / "changes.csv")
    assert table["kind"].tolist() == ["merge", "move"]
    assert table["members"][1] == "'=1+1; a1; a2"
    assert table["description"][1].startswith("'=1+1")
