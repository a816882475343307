"""A folder keeps the time zone in which its first files were cut."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from sdcd import read_edges

pytestmark = pytest.mark.usefixtures("no_pictures")


def in_zone(table, zone):
    """Write the table's days, as midnights in Berlin, on the clocks of a zone."""
    stamps = pd.to_datetime(table["time"]).dt.tz_localize("Europe/Berlin")
    return table.assign(time=stamps.dt.tz_convert(zone))


def test_a_folder_that_was_cut_in_utc_stays_so(sdcd, days, counted):
    """Format 2's release tracked the first three of these days. Never make the folder anew."""
    shutil.copytree(Path(__file__).with_name("format_2_zoned"), "out")
    in_zone(days(1, 2, 3, 4), "Europe/Berlin").to_csv("log.csv", index=False)
    assert "30 new rows, 90 given before" in sdcd("update out log.csv")
    assert counted() == counted(read_edges(in_zone(days(1, 2, 3, 4), "UTC"), window="day"))


@pytest.mark.parametrize(("given", "status"), [((1, 2, 3), 0), ((1, 2, 3, 4), 0), ((2, 3, 4), 2)])
def test_a_folder_in_utc_can_be_tracked_again_in_its_own_zone(sdcd, days, given, status):
    shutil.copytree(Path(__file__).with_name("format_2_zoned"), "out")
    in_zone(days(*given), "Europe/Berlin").to_csv("log.csv", index=False)
    printed = sdcd("track log.csv --out out --window day", status)
    assert ("30 row(s) that this input lacks" in printed) == bool(status)


@pytest.mark.parametrize("zone", ["UTC", "Europe/Athens", "America/New_York"])
def test_later_files_are_put_in_the_first_one_s_zone(feed, days, counted, zone):
    pieces = [in_zone(days(1, 2, 3), "Europe/Berlin"), in_zone(days(2, 3, 12), zone)]
    assert "30 new rows, 60 given before" in feed(pieces)
    assert counted() == counted(read_edges(days(1, 2, 3, 12)))


def test_a_folder_without_a_zone_takes_that_of_the_first_file_with_one(feed, days, counted):
    pieces = [days(1, 2), in_zone(days(3, 4), "Europe/Berlin"), in_zone(days(4, 5), "UTC")]
    assert "30 new rows, 30 given before" in feed(pieces)
    assert counted() == counted(read_edges(days(1, 2, 3, 4, 5)))


def test_unix_times_are_put_in_the_folder_s_zone(feed, days, counted):
    later = in_zone(days(3, 4), "UTC")
    later["time"] = later["time"].map(pd.Timestamp.timestamp).astype(int)
    pieces = [in_zone(days(1, 2, 3), "Europe/Berlin"), later, in_zone(days(5), "Europe/Berlin")]
    assert "30 new rows, 30 given before" in feed(pieces)
    assert counted() == counted(read_edges(days(1, 2, 3, 4, 5)))


@pytest.mark.parametrize(("flag", "weight"), [("--add", 3), ("--replace", 2)])
def test_a_correction_in_another_zone_meets_its_rows(sdcd, feed, days, counted, flag, weight):
    feed([in_zone(days(1, 2, 3).assign(weight=1), "Europe/Berlin")])
    in_zone(days(3).assign(weight=2), "America/New_York").to_csv("more.csv", index=False)
    assert "--replace" in sdcd("update out more.csv", status=2)
    sdcd(f"update out more.csv {flag}")
    expected = pd.concat([days(1, 2).assign(weight=1), days(3).assign(weight=weight)])
    assert counted() == counted(read_edges(expected))


def test_summer_time_is_no_other_zone(feed, days, counted):
    winter, summer = days(1, 2, 3), days(1, 2, 3).replace("-03-", "-04-", regex=True)
    pieces = [in_zone(x, "Europe/Berlin") for x in (winter, summer[:60])]
    assert "30 new rows, 60 given before" in feed([*pieces, in_zone(summer, "UTC")])
    assert counted() == counted(read_edges(pd.concat([winter, summer])))


def test_metadata_is_put_in_the_edges_zone(sdcd, days):
    in_zone(days(1, 2, 3), "Europe/Berlin").to_csv("log.csv", index=False)
    staff = pd.DataFrame({"node": "a0", "time": ["2020-01-01", "2020-02-01"], "role": ["x", "y"]})
    in_zone(staff, "UTC").to_csv("staff.csv", index=False)
    assert "2020-01-01 00:00:00 to 2020-02-01" in sdcd(
        "track log.csv --out out --metadata staff.csv"
    )


def test_a_tenth_month_is_not_taken_for_the_first(sdcd, days):
    days(1, 2, 3).replace("2024-03-0", "2024.", regex=True).to_csv("log.csv", index=False)
    sdcd("track log.csv --out out")
    days(4).assign(time="2024.10").to_csv("more.csv", index=False)
    assert ".10 equals .1" in sdcd("update out more.csv", status=2)
