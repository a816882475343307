"""No few rows close the windows before them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sdcd import read_edges
from sdcd.io.safe_text import read_csv
from sdcd.io.times.frontier import find_frontier


def stray(*times):
    return pd.DataFrame(
        [("a0", "a1", time) for time in times], columns=["source", "target", "time"]
    )


@pytest.mark.parametrize(
    ("windows", "open_window", "strays"),
    [
        ({1: 30, 2: 30, 3: 5}, 3, []),
        ({1: 30, 2: 30, 3: 1}, 2, []),
        ({1: 30, 2: 30, 4: 2}, 2, []),
        ({1: 30, 366: 1}, 1, [366]),
        ({1: 30, 2: 30, 33: 1, 366: 2, 367: 1}, 2, [33, 366, 367]),
        ({-9000: 1, 1: 30, 2: 30, 366: 1}, 2, [366]),
        ({1: 30, 2: 30, 366: 30}, 2, []),
        ({1: 30, 2: 30, 366: 30, 367: 30}, 367, []),
        ({1: 30, 2: 30, 9: 30, 10: 30, 17: 1}, 10, []),
        ({1: 1, 3: 1, 4: 1, 7: 1, 9: 1, 10: 1, 366: 1}, 4, [366]),
    ],
)
def test_the_frontier(windows, open_window, strays):
    positions = np.array(list(windows))
    found = find_frontier(positions, np.array(list(windows.values())), has_grid=True)
    assert (positions[found.open], positions[found.strays].tolist()) == (open_window, strays)


def test_the_report_warns_of_what_is_left_out_until_it_is_counted(sdcd, feed, days):
    late = days(1)[:2].assign(target="b0")
    feed([days(1, 2, 3), pd.concat([days(4), late, stray("2025-03-04")]), days(5)])
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert "2 row(s) came late" in report and "1 row(s) are far ahead" in report
    sdcd("update out --refit")
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert "came late" not in report and "1 row(s) are far ahead" in report


@pytest.mark.usefixtures("no_pictures")
class TestUpdates:
    @pytest.mark.parametrize("flags", ["--window day", ""])
    @pytest.mark.parametrize("times", [["2024-04-03"], ["2025-03-03", "2204-03-03"]])
    @pytest.mark.parametrize("piece", [0, 1], ids=["tracked", "updated"])
    def test_strays_are_set_aside(self, feed, days, counted, warned, piece, times, flags):
        pieces = [days(1, 2), days(3), days(4, 5)]
        pieces[piece] = pd.concat([stray(*times), pieces[piece]])
        assert "far ahead of the rest" in feed(pieces, flags)
        assert counted() == counted(read_edges(days(1, 2, 3, 4, 5)))
        assert read_csv("out/late_rows.csv", dtype=str)["time"].tolist() == times
        assert f"{len(times)} row(s) are far ahead" in warned()

    @pytest.mark.parametrize("time", ["2024-03-04", "2024-03-05", "2024-03-20"])
    def test_a_row_that_is_ahead_and_right_loses_nothing(self, feed, days, counted, warned, time):
        pieces = [days(1, 2), days(3)[:20], stray(time), days(3)[20:], days(20)[1:], days(21)]
        feed(pieces)
        assert counted() == counted(read_edges(pd.concat(pieces)))
        assert not warned()

    @pytest.mark.parametrize("place", [75, 89])
    def test_a_stray_that_is_mended_in_the_log_is_gone(self, feed, days, counted, warned, place):
        mistyped = days(1, 2, 3)
        mistyped.loc[place, "time"] = "2025-03-03"
        feed([days(1, 2), mistyped, days(1, 2, 3, 4)])
        assert counted() == counted(read_edges(days(1, 2, 3, 4)))
        assert not warned()

    def test_a_misnamed_snapshot_closes_nothing(self, sdcd, days, counted):
        Path("days").mkdir()
        for at, name in enumerate(["2024-03-01", "2024-03-02", "2025-03-03", "2024-03-04"]):
            days(1)[at:].drop(columns="time").to_csv(f"days/{name}.csv", index=False)
            if at:
                sdcd("update out days" if at > 1 else "track days --out out")
        assert counted() == counted(read_edges("days"))

    @pytest.mark.parametrize("piece", [0, 1], ids=["tracked", "updated"])
    def test_a_planned_end_closes_nothing(self, feed, days, counted, warned, piece):
        pieces = [x.assign(end=x["time"]) for x in (days(1, 2), days(3), days(4), days(5))]
        pieces[piece].loc[0, "end"] = "2024-03-25"
        feed(pieces, "--window day --end end")
        assert counted() == counted(read_edges(pd.concat(pieces), window="day", end="end"))
        assert not warned()

    def test_an_end_beyond_the_horizon_is_no_end_for_now(self, feed, days, counted, warned):
        pieces = [x.assign(end=x["time"]) for x in (days(1, 2), days(3), days(4))]
        pieces[1].loc[0, "end"] = "2204-03-03"
        feed(pieces, "--window day --end end")
        endless = pd.concat(pieces).replace("2204-03-03", "")
        assert counted() == counted(read_edges(endless, window="day", end="end"))
        assert "up to 2204-03-03" in warned()

    def test_skipped_rows_stay_a_warning(self, feed, days, warned):
        bad = pd.concat([stray("soon"), days(3)])
        feed([days(1, 2), bad, days(4)], "--window day --bad-rows skip")
        assert "1 bad row(s) were skipped" in warned()
