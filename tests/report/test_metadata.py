"""Reading a table about the nodes, and what it says of the communities."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kruskal
from sklearn.metrics import adjusted_mutual_info_score

from sdcd.io.metadata import read_metadata
from sdcd.report.attributes import explained_ranks
from sdcd.report.overview import followed_columns
from sdcd.report.results import Results, Side
from sdcd.report.tables import community_table, node_table, snapshot_table
from sdcd.report.titles import community_titles

NODES, TIMES = ["007", "Ann Lee", "NA", "Zoë"], np.arange(3)


def described(labels, times=None, **columns):
    labels = np.atleast_2d(labels)
    nodes = [f"n{node}" for node in range(labels.shape[1])]
    times = np.arange(len(labels)) if times is None else times
    metadata = read_metadata(pd.DataFrame({"node": nodes} | columns), nodes, times)
    return Side.of_table(labels, nodes, times, metadata=metadata)


def read(tmp_path, text):
    (path := tmp_path / "about.csv").write_text(text, "utf-8")
    return read_metadata(path, NODES, TIMES)


@pytest.mark.filterwarnings("ignore:.*as a title")
@pytest.mark.parametrize(
    "text",
    [
        "node,town,age\nAnn Lee,New York,\n007,Ys,30.5\nNA,Ys,7\nZoë,,8\n",
        "Staff list\n\ntown;age;Name\nNew York;NULL;Ann Lee\nYs;30,5;007\nYs;7;NA\n;8;Zoe\u0308\n",
        "Employee\ttown\tage\nAnn Lee\tNew York\t\n007\tYs\t30.5\nNA\tYs\t7\nNA\tYs\t7\nZoë\t\t8\n",
    ],
)
def test_tables_as_people_write_them(tmp_path, text):
    table = read(tmp_path, text)
    assert table["node"].tolist() == ["Ann Lee", "007", "NA", "Zoë"]
    assert table["town"].fillna("").tolist() == ["New York", "Ys", "Ys", ""]
    np.testing.assert_array_equal(table["age"], [np.nan, 30.5, 7, 8])


def test_a_table_without_a_header_keeps_its_first_row(tmp_path):
    assert read(tmp_path, "Zoë,red\n007,blue\n").to_dict("list") == {
        "node": ["Zoë", "007"],
        "column 2": ["red", "blue"],
    }


@pytest.mark.parametrize(
    ("first", "second"),
    [("52000", "48000.5"), ("red", "red"), ("zed@x.org", "zoe@y.org"), ("room 12", "room 7")],
)
def test_an_outsider_s_row_is_no_header(tmp_path, first, second):
    table = read(tmp_path, f"Zed,Zed Lee,{first}\nZoë,Zoë Chan,{second}\n")
    assert list(table) == ["node", "column 2", "column 3"]
    assert table["node"].tolist() == ["Zed", "Zoë"]


def test_unknown_titles_are_a_header(tmp_path):
    table = read(tmp_path, "Employee,Office,Q1\nZoë,Bonn,5\n007,Bonn,7\n")
    assert list(table) == ["node", "Office", "Q1"]


def test_a_frame_may_have_its_nodes_in_the_index():
    frame = pd.DataFrame({"colour": ["red", "blue"]}, index=[7, 9])
    assert read_metadata(frame, [9, 7], TIMES)["node"].tolist() == ["7", "9"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("node,age\n", "no attribute"),
        ("node,age\n7,1\n", "'7', is a node, such as '007'"),
        ("node,age\nZoë,1\nZoë,2\n", "line 3: .* 'Zoë'; keep one, or add a column 'time'"),
        ("node,age\nZoë,1\n,2\n", "line 3: column 'node' is empty"),
        ("node,age,age\nZoë,1,2\n", "two columns 'age'"),
        ("node,time,age\nZoë,2020-01-01,1\n", "holds dates, but the network's times are numbers"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"about.csv.*{message}"):
        read(tmp_path, text)


def test_codes_are_categories_and_amounts_are_numbers():
    numbers = np.arange(30)
    with pytest.warns(UserWarning, match="'unknown', are not numbers"):
        side = described(
            numbers // 10,
            age=["unknown", *numbers[1:]],
            year=numbers % 3,
            boss=np.where(numbers % 2, 20 - numbers // 10, numbers // 10),
            team_id=numbers,
            floor=pd.Categorical(numbers),
            post=[f"{number:03}" for number in numbers],
            sex=numbers % 2,
        )
    assert {each.name for each in side.attributes if each.is_numeric} == {"age", "year"}
    with pytest.warns(UserWarning, match="its values are categories"):
        described([0, 0, 1], pay=["$5", "$7", "$9"])


def test_names_that_match_nothing_get_a_note(tracker, names):
    frame = pd.DataFrame({"node": [*names[1:], "nobody"], "colour": "red"})
    with pytest.warns(UserWarning) as notes:
        tracker.summary(metadata=frame)
    assert "1 of the metadata's 8 names match no node, such as 'nobody'" in str(notes[0].message)
    assert "1 of 8 nodes have no metadata" in str(notes[1].message)


def test_a_name_on_both_sides_of_a_bipartite_network_describes_one():
    sides = [
        Side.of_table(np.zeros((1, n), int), range(n), np.arange(1), noun=noun)
        for n, noun in ((9, "source"), (4, "target"))
    ]
    metadata = read_metadata(pd.DataFrame({"node": range(4), "genre": "jazz"}), range(9), TIMES)
    with pytest.warns(UserWarning, match="only the targets"):
        results = Results(sides, is_bipartite=True).described_by(metadata)
    assert [side.metadata is None for side in results.sides] == [True, False]


def test_a_row_holds_from_its_snapshot_until_the_next_row():
    days = np.array(["2020-01-01", "2020-01-02", "2020-01-03", "2020-01-09"], "M8[D]")
    since = ["2020-01-02 15:00", "2020-01-05 00:00", "2019-01-01 00:00", "2020-01-03 00:00"]
    side = described(
        np.zeros((4, 2), int), days, node=["n0", "n0", "n1", "n1"], time=since, job=[*"abc", None]
    )
    (job,) = side.attributes
    assert "".join(np.append(job.values, "-")[job.codes]) == "-aab" + "cc--"


def test_years_serve_for_a_network_of_dates():
    months = np.arange("2020-11", "2021-03", dtype="M8[M]")
    side = described(np.zeros((4, 1), int), months, node="n0", year=[2020, 2021], job=[*"ab"])
    assert side.attributes[0].codes.tolist() == [0, 0, 1, 1]


def test_the_agreement_is_scikit_learns_ami_or_kruskal_and_walliss_effect():
    rng = np.random.default_rng(0)
    labels = np.where(rng.random((3, 60)) < 0.8, np.arange(60) % 3, rng.integers(-1, 4, (3, 60)))
    colour, age = np.array([*"rgb"] * 20), np.arange(60) % 3 + rng.integers(3, size=60)
    side = described(labels, colour=colour, age=age)
    for row, own in zip(snapshot_table(side).itertuples(), labels, strict=True):
        here = own >= 0
        ami = adjusted_mutual_info_score(own[here], colour[here])
        groups = [age[own == id_] for id_ in np.unique(own[here])]
        effect = (kruskal(*groups).statistic - len(groups) + 1) / (here.sum() - len(groups))
        assert (row.follows_colour, row.follows_age) == pytest.approx((ami, effect))


def test_shuffled_numbers_explain_nothing_on_average():
    labels = np.array([0, 0, 0, 1, 1, 2])
    shuffles = permutations([1, 2, 2, 5, 9, 70])
    assert np.mean([explained_ranks(labels, x) for x in shuffles]) == pytest.approx(0, abs=1e-12)


def test_communities_are_described_titled_and_their_misfits_listed():
    league = np.repeat(["Big Ten", "SEC", "ACC", "Ivy"], [24, 24, 12, 12])
    league[[3, 5]] = "SEC"
    age = np.r_[np.tile([20.5, 60], 24), 39, 40, 41, 42, np.tile([40, 41], 10)]
    side = described(np.tile(np.arange(72) // 24, (2, 1)), league=league, age=age, same="x")
    titles = community_titles(side)
    assert (titles[0], titles[2]) == ("#0 (92% Big Ten: n0, n1)", "#2 (92% age 40 to 41: n48, n49)")
    table = community_table(side)
    assert table["description"][2] == "92% age 40 to 41; 50% ACC, 50% Ivy"
    assert table["misfits"].tolist() == ["n3; n5", "", ""]
    assert node_table(side).query("misfit != ''")["misfit"].to_dict() == {3: "SEC", 5: "SEC"}
    assert followed_columns(side)[0].startswith("league: closely (0.")
    assert followed_columns(side)[2] == "same: too few different values to tell"


def test_noise_describes_no_community_however_many_snapshots_repeat_it():
    rng = np.random.default_rng(0)
    labels = np.tile(np.arange(600) // 6, (20, 1))
    side = described(labels, colour=rng.choice([*"rgb"], 600), age=rng.normal(size=600))
    assert side.profiles == {}
    assert all(": not (" in line for line in followed_columns(side))


def test_a_value_that_few_members_have_makes_no_title():
    colour = np.where(np.arange(80) % 4, None, np.repeat(["red", "blue"], 40))
    side = described(np.arange(80) // 40, colour=colour)
    assert str(side.profiles[0]) == "100% red (of the 25% with a value)"
    assert community_titles(side)[0] == "#0 (n0, n1, n2)"


def told(side):
    tables = community_table(side)["description"], node_table(side)["misfit"]
    return " ".join([*tables[0], *tables[1], *community_titles(side).values()])


@pytest.mark.filterwarnings("ignore:.*categories")
@pytest.mark.parametrize("size", [2, 4, 6, 20])
@pytest.mark.parametrize("spell", [int, lambda x: x + 0.25, "{} EUR".format, "0{}".format])
def test_no_number_of_a_single_person_is_told(size, spell):
    labels = np.r_[np.zeros(size, int), 1 + np.arange(400) // 100]
    pay = 30011 + 20000 * labels + 10 * np.random.default_rng(0).permutation(len(labels))
    pay[-1] = 987654
    text = told(described(np.tile(labels, (3, 1)), pay=list(map(spell, pay))))
    assert [amount for amount in pay if str(amount) in text] == []


def test_a_rounded_range_has_its_true_share_and_a_misfit_only_its_direction():
    labels, pay = np.arange(60) // 20, 30011 + 20000 * (np.arange(60) // 20) + 37 * np.arange(60)
    pay[[3, 45]] = 987654, 1234
    side = described(labels, pay=pay)
    assert len(side.profiles) == 3
    for community, profile in side.profiles.items():
        low, high = map(float, profile.traits[0].value.split()[1::2])
        assert low % 100 == high % 100 == 0
        inside = pd.Series(pay[labels == community]).between(low, high)
        assert profile.traits[0].share == pytest.approx(inside.mean())
    misfits = node_table(side).query("misfit != ''")["misfit"]
    assert misfits.to_dict() == {3: "higher pay", 45: "lower pay"}


def test_a_number_taken_as_a_category_is_told_only_of_a_crowd():
    labels = np.r_[np.arange(200) // 100, 2, 2, 2, 2]
    pay = np.array([41000, 52000, 63000])[labels]
    pay[0] = 52000
    side = described(labels, pay=pd.Categorical(pay))
    assert community_table(side)["description"].tolist() == ["99% pay 41000", "100% pay 52000", ""]
    assert node_table(side)["misfit"][0] == "another pay"
