"""Folders of format 1, written by the release that had it. Never make them anew."""

import shutil
from pathlib import Path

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
