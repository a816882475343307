"""Folders of earlier formats, written by the releases that had them. Never make them anew."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from sdcd import read_edges

pytestmark = pytest.mark.usefixtures("no_pictures")


def copy(name):
    shutil.copytree(Path(__file__).with_name(name), "out")


def test_windows_that_a_mistyped_year_closed_open_again(sdcd, days, counted, warned):
    """It has 1 to 3 March, then one row of 2025, and then 4 March as late rows."""
    copy("format_1_overrun")
    days(5).to_csv("log.csv", index=False)
    assert "closed windows too early" in sdcd("update out log.csv")
    assert counted() == counted(read_edges(days(1, 2, 3, 4, 5)))
    assert "1 row(s) are far ahead" in warned()


def test_closed_snapshots_are_recovered_for_a_refit(sdcd, days, counted):
    """It was tracked on the first two of these files, and updated with the third."""
    copy("format_1_snapshots")
    Path("days").mkdir()
    for day in (1, 2, 3, 4):
        days(day)[day:].drop(columns="time").to_csv(f"days/{day}.csv", index=False)
    assert "26 new rows, 84 given before;" in sdcd("update out days --refit")
    assert counted() == counted(read_edges("days"))


def test_swapped_ends_are_copies_there_too(sdcd, log, counted):
    copy("format_1")
    log.rename(columns={"source": "target", "target": "source"}).to_csv("log.csv", index=False)
    assert "120 new rows, 200 given before" in sdcd("update out log.csv")
    sdcd("update out --refit")
    assert counted() == counted(read_edges(log, window="1h"))


def test_large_times_of_a_graph_stay_numbers(sdcd, counted):
    """It has a path of a, b and c at the GEXF timestamps 1600000000 and 1600000100."""
    copy("format_1_graph")
    Path("later.gexf").write_text(
        '<gexf version="1.3"><graph mode="dynamic" timeformat="double">'
        '<nodes><node id="a"/><node id="c"/></nodes>'
        '<edges><edge source="a" target="c" timestamp="1600000200"/></edges></graph></gexf>'
    )
    sdcd("update out later.gexf")
    assert {time for time, *_ in counted()} == {1600000000, 1600000100, 1600000200}
    assert counted()[1600000200, 0, "a", "c"] == 1


def test_names_are_not_split_there(sdcd, counted):
    copy("format_1")
    Path("log.csv").write_text(
        "source,target,time\na0,a1;a2,2024-03-13 05:00\na1,a2,2024-03-13 05:00\n"
    )
    sdcd("update out log.csv --refit")
    assert any("a1;a2" in key for key in counted())


def test_format_2_learns_its_rows_files_and_keeps_quiet(sdcd, days, counted, warned):
    """It has client/a.csv and client/b.csv of two days, and then a.csv with a third."""
    copy("format_2")
    assert "Dismissed" in warned()
    Path("client").mkdir()
    a, b = days(1, 2, 3).assign(weight=10), days(1, 2)[::2].assign(weight=1)
    a.to_csv("client/a.csv", index=False)
    assert "30 row(s) that this input lacks" in sdcd("track client/a.csv --out out", status=2)
    (a := a.replace("a3", "Ann")).to_csv("client/a.csv", index=False)
    sdcd("update out client/a.csv --replace")
    assert counted() == counted(read_edges(pd.concat([a, b])))
    assert "Dismissed" not in warned()
