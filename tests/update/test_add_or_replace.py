"""A file that could be a correction or an addition stops the update, and a flag settles it."""

import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, read_edges

pytestmark = [pytest.mark.usefixtures("no_pictures"), pytest.mark.filterwarnings("ignore")]


def save(table, name):
    Path(name).parent.mkdir(exist_ok=True)
    table.to_csv(name, index=False)


def changed(table, row, **cells):
    table = table.copy()
    table.loc[row, list(cells)] = list(cells.values())
    return table


@pytest.fixture
def both_readings(sdcd, contents):
    """Check that the update stops; then add in the folder 'added', and replace in 'out'."""

    def run(name):
        before, message = contents(), sdcd(f"update out {name} --refit", status=2)
        assert "--add" in message and "--replace" in message and "note:" not in message
        assert contents() == before
        shutil.copytree("out", "added")
        for line in (f"update added {name} --add", f"update out {name} --replace"):
            sdcd(f"{line} --refit")
            assert "nothing is new" in sdcd(line)

    return run


MENDS = {
    "a name": lambda x: x.replace("a3", "Ann"),
    "a name once": lambda x: changed(x, 40, source="b0", target="a0"),
    "the first row": lambda x: changed(x, 0, target="b0"),
    "every name": lambda x: x.assign(source=x["source"] + "x", target=x["target"] + "x"),
    "a weight": lambda x: changed(x, 70, weight=5),
    "every weight": lambda x: x.assign(weight=200),
    "a time": lambda x: changed(x, 5, time="2024-03-03"),
    "a row deleted": lambda x: x.drop(40),
    "a name, in another order": lambda x: x.replace("a3", "Ann").sample(frac=1, random_state=0),
}


@pytest.mark.parametrize("mend", MENDS)
def test_a_log_exported_again(feed, both_readings, days, counted, mend):
    table = days(1, 2, 3, 4).assign(weight=2)
    feed([table[:30], table[:90]])
    save(mended := MENDS[mend](table), "log.csv")
    both_readings("log.csv")
    assert counted() == counted(read_edges(mended))
    assert sorted(CommunityTracker.load("out/tracker.sdcd").nodes_) == read_edges(mended).nodes
    # A file that starts with a whole earlier one has only grown from it.
    n_repeated = 30 * mended[:30].equals(table[:30])
    assert counted("added") == counted(read_edges(pd.concat([table[n_repeated:90], mended])))


def test_a_year_that_was_mistyped_into_the_past(feed, both_readings, days, counted):
    table = days(1, 2, 3)
    feed([changed(table, 40, time="2014-03-02")])
    save(table, "mended.csv")
    both_readings("mended.csv")
    assert counted() == counted(read_edges(table))


@pytest.mark.parametrize("rows", [slice(60, 90), slice(62, 65), slice(80, 120)])
@pytest.mark.parametrize("weights", [1, [10, 1]], ids=["other", "some equal"])
def test_a_second_file_for_the_same_pairs(feed, both_readings, days, counted, rows, weights):
    table = days(1, 2, 3, 4).assign(weight=10)
    feed([table[:90]])
    second = table[rows][::-1].assign(weight=np.resize(weights, len(table[rows])))
    save(second, "second.csv")
    both_readings("second.csv")
    both = pd.concat([table[:90], second])
    assert counted("added") == counted(read_edges(both))
    latest = both.drop_duplicates(["source", "target", "time"], keep="last")
    assert counted() == counted(read_edges(latest))


def test_an_equal_row_may_be_a_copy_or_a_second_contact(feed, both_readings, days, counted):
    feed([days(1, 2)])
    save(days(2)[4:5], "one.csv")
    twice = pd.concat([days(1, 2), days(2)[4:5]])
    both_readings("one.csv")
    assert counted() == counted(read_edges(days(1, 2)))
    assert counted("added") == counted(read_edges(twice))


def test_so_may_the_few_rows_with_which_a_day_began(feed, both_readings, days, counted):
    feed([first := days(1, 2)[:32]])
    save(days(2)[::-1], "rest.csv")
    both_readings("rest.csv")
    assert counted() == counted(read_edges(days(1, 2)))
    assert counted("added") == counted(read_edges(pd.concat([first, days(2)])))


@pytest.mark.parametrize("name", ["b.csv", "b_mended.csv"])
def test_a_correction_spares_the_rows_of_another_source(sdcd, days, counted, name):
    a, b = days(1, 2, 3).assign(weight=10), days(1, 2, 3).assign(weight=1)
    save(a, "a.csv")
    save(b, "b.csv")
    sdcd("track a.csv b.csv --window day --out out")
    save(b := changed(b, 7, weight=10).replace("b2", "Bo"), name)
    assert "in the place of 90 earlier" in sdcd(f"update out {name}", status=2)
    sdcd(f"update out {name} --replace")
    assert counted() == counted(read_edges(pd.concat([a, b])))


def test_two_logs_of_the_same_pairs_that_only_grow_need_no_flag(sdcd, days, counted):
    for last in (2, 3, 9):
        for weight, name in enumerate(("a.csv", "b.csv"), 1):
            save(days(*range(1, last + 1)).assign(weight=weight), name)
        sdcd("update out a.csv b.csv" if last > 2 else "track a.csv b.csv --window day --out out")
    assert counted() == counted(read_edges(["a.csv", "b.csv"]))


def test_the_wrong_flag_can_be_undone(sdcd, days, counted):
    save(days(1, 2).assign(weight=10), "a.csv")
    save(days(2).assign(weight=1), "b.csv")
    sdcd("track a.csv --window day --out out")
    sdcd("update out b.csv --replace")
    assert "nothing is new" in sdcd("update out a.csv b.csv")
    sdcd("update out a.csv --replace")
    sdcd("update out b.csv --add")
    assert counted() == counted(read_edges(["a.csv", "b.csv"]))
    assert "not allowed with" in sdcd("update out b.csv --add --replace", status=2)


@pytest.mark.parametrize("name", ["north/2.csv", "south/2.csv"])
def test_a_second_file_for_one_snapshot(sdcd, both_readings, days, counted, name):
    first, second = days(1, 2).assign(weight=10), days(2)[3:].assign(weight=1)
    for day in (1, 2):
        save(first[:30].drop(columns="time"), f"north/{day}.csv")
    sdcd("track north --out out")
    save(second.drop(columns="time"), name)
    both_readings(name)
    for folder, earlier in (("out", first[:30]), ("added", first)):
        rows = pd.concat([earlier, second])
        assert counted(folder) == counted(read_edges(rows.assign(time=rows["time"].str[-1])))


def test_a_file_without_times_that_is_much_like_the_last(sdcd, both_readings, days, counted):
    first = days(1).assign(time=0)
    save(first.drop(columns="time"), "today.csv")
    sdcd(["track", "today.csv", "--time", "", "--out", "out"])
    save((mended := first.replace("a3", "Ann")).drop(columns="time"), "today.csv")
    both_readings("today.csv")
    assert counted() == counted(read_edges(mended))
    assert counted("added") == counted(read_edges(pd.concat([first, mended.assign(time=1)])))


def test_a_stack_of_matrices_with_one_entry_mended(sdcd, both_readings, counted):
    graphs = [nx.planted_partition_graph(2, 6, 0.8, 0.05, seed=seed) for seed in range(3)]
    stack = np.array(list(map(nx.to_numpy_array, graphs)))
    np.save("net.npy", stack)
    sdcd("track net.npy --out out")
    mended = stack.copy()
    mended[1] *= 2
    np.save("net.npy", mended)
    both_readings("net.npy")
    assert counted() == counted(read_edges("net.npy"))
    np.save("both.npy", np.concatenate([stack, mended]))
    assert counted("added") == counted(read_edges("both.npy"))


def test_a_mended_name_leaves_a_dynamic_graph(sdcd, days):
    for table, line in (
        (days(1, 2, 3), "track net.gexf --out out"),
        (days(1, 2, 3).replace("a3", "Ann"), "update out net.gexf --replace"),
    ):
        CommunityTracker(2, smoothing="static").fit(network := read_edges(table)).to_gexf(
            "net.gexf"
        )
        sdcd(line)
    assert sorted(CommunityTracker.load("out/tracker.sdcd").nodes_) == network.nodes
