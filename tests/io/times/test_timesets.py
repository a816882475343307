"""Gephi's spreadsheet of edges."""

import pandas as pd
import pytest

from sdcd import read_edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def gephi(*rows):
    table = pd.DataFrame(rows, columns=["Source", "Target", "timeset", "Weight"])
    return table.assign(Type="Undirected").to_csv(index=False)


def weights(network):
    return {t: m[0, 1] for t, m in zip(network.times.tolist(), network, strict=True) if m[0, 1]}


@pytest.mark.parametrize(
    ("timeset", "weight", "expected"),
    [
        ("<[2.0, 3.0]>", 2, {2: 2, 3: 2}),
        ("<[1.0, 2.0]; [2.0, 4.0)>", 1, {1: 1, 2: 1, 3: 1}),
        ("<(2.0, 4.0)>", 1, {3: 1}),
        ("<[3.0, Infinity]>", 1, {3: 1, 4: 1}),
        ("[,2)", 1, {1: 1}),
        ("", 1, {1: 1, 2: 1, 3: 1, 4: 1}),
        ("<[1.0, 2.0]>", "<[1.0, 1.0, 5.0]; [2.0, 3.0, 7.0]>", {1: 5, 2: 7}),
        ("<empty>", "<[2.0, 3.0, 7.0]>", {2: 7, 3: 7}),
    ],
)
def test_intervals(read, timeset, weight, expected):
    clock = ("x", "y", "<[1.0, 1.0]; [4.0, 4.0]>", 1)
    assert weights(read(gephi(("a", "b", timeset, weight), clock))) == expected


def test_timestamps(read):
    rows = [("a", "b", "<[1.0, 3.0]>", 1), ("x", "y", "<[1.0, 2.0, 3.0]>", 1)]
    assert weights(read(gephi(*rows))) == {1: 1, 3: 1}
    assert weights(read(gephi(("a", "b", "", "<[1.0, 4.0]; [3.0, 6.0]>")))) == {1: 4, 3: 6}


def test_two_times_could_be_either(read):
    content = gephi(("a", "b", "<[2020-01-01, 2020-01-03]>", 1))
    with pytest.warns(UserWarning, match="read as intervals.*'Timestamp'"):
        assert len(read(content, window="day")) == 3
    assert len(read(content.replace("timeset", "Timestamp"), window="day")) == 2


@pytest.mark.parametrize("cell", ["<[1.0, soon]>", "<[3.0, 2.0]>", "<[1.0, 2.0"])
def test_a_bad_set_names_its_line_or_is_skipped(read, cell):
    good = [("a", "b", f"<[{t}, {t}]>", 1) for t in (1, 2)]
    content = gephi(*good, ("a", "b", cell, 1))
    with pytest.raises(ValueError, match="line 4: column 'timeset' holds"):
        read(content)
    with pytest.warns(UserWarning, match="skipped 1 bad row"):
        assert weights(read(content, bad_rows="skip")) == {1: 1, 2: 1}


def test_files_stay_snapshots_unless_the_column_is_named(save):
    paths = [save(gephi(("a", "b", f"<[{t}0, {t}0]>", 1)), f"{t}.csv") for t in (1, 2)]
    with pytest.warns(UserWarning, match="pass time='timeset'"):
        assert read_edges(paths).times.tolist() == [1, 2]
    assert read_edges(paths, time="timeset").times.tolist() == [10, 20]
