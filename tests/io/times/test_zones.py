"""Windows follow the zone that the data states."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from sdcd import TemporalNetwork, read_edges
from sdcd.io.times.parsing import parse_times

MONTHS = pd.date_range("2021-01-01", periods=12, freq="MS")
PAIR = np.array([[0, 1], [1, 0]])
FORMS = {
    "pandas": lambda stamps: stamps,
    "objects": lambda stamps: stamps.astype(object),
    "ISO": lambda stamps: stamps.astype(str),
    "Apache": lambda stamps: stamps.strftime("[%d/%b/%Y:%H:%M:%S %z]"),
    "git": lambda stamps: stamps.strftime("%a %b %d %H:%M:%S %Y %z"),
}


def log(times, **columns):
    return pd.DataFrame({"source": "a", "target": "b", "time": times, **columns})


def counts(network):
    times = network.times.astype("M8[m]").astype(str).tolist()
    return dict(zip(times, [matrix[0, 1] for matrix in network], strict=True))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Santiago", "Asia/Kolkata"])
def test_days_are_those_of_the_zone(form, zone):
    stamps = pd.date_range("2021-03-01", "2021-11-15", freq="h", tz=zone)
    expected = stamps.strftime("%Y-%m-%dT00:00").value_counts().to_dict()
    assert counts(read_edges(log(FORMS[form](stamps)), window="day")) == expected


def test_arrow_parquet_and_patterns(tmp_path):
    table = log(MONTHS.tz_localize("Europe/Berlin"))
    table.to_parquet(tmp_path / "log.parquet")
    for data in (pa.table(table), tmp_path / "log.parquet"):
        assert (read_edges(data, window="month").times == MONTHS).all()
    pattern = "%z %d-%m-%Y %H.%M"
    table["time"] = table["time"].dt.strftime(pattern)
    assert (read_edges(table, time_format=pattern).times == MONTHS).all()


@pytest.mark.parametrize("window", [None, "1h"])
@pytest.mark.parametrize("form", ["pandas", "ISO"])
def test_an_hour_that_comes_twice_is_two_snapshots(form, window):
    stamps = pd.date_range("2021-10-31", periods=6, freq="h", tz="Europe/Berlin")
    with pytest.warns(UserWarning, match=r"times are in UTC\+02:00"):
        network = read_edges(log(FORMS[form](stamps)), window=window)
    assert counts(network) == {f"2021-10-31T0{hour}:00": 1 for hour in range(6)}


def test_an_interval_may_end_in_the_repeated_hour():
    table = log(["2021-10-31T02:50+02:00"], end="2021-10-31T02:10+01:00")
    assert counts(read_edges(table, end="end", window="day")) == {"2021-10-31T00:00": 1}


@pytest.mark.parametrize("end", ["2021-07-01T00:00+02:00", pd.Timestamp("2021-07-01")])
def test_ends_follow_the_zone_too(end):
    table = log(["2021-03-01T00:00+01:00"], end=end)
    assert (read_edges(table, end="end", window="month").times == MONTHS[2:7]).all()


def test_rows_of_several_zones_share_one_clock():
    cells = ["2021-01-01T00:30+01:00", "2020-12-31T18:30-05:00", "2021-01-01T08:30+09:00"]
    even = parse_times(pd.Series(cells))
    assert (even.values == np.datetime64("2020-12-31T23:30")).all()
    assert even.meaning == "dates, shown in UTC"
    mostly = parse_times(pd.Series(cells + cells[:1] * 2))
    assert (mostly.values == np.datetime64("2021-01-01T00:30")).all()
    assert mostly.meaning == "dates, shown in UTC+01:00"


def test_graph_files_share_the_first_one_s_zone(save):
    graph = (
        '<gexf version="1.3"><graph mode="dynamic" timeformat="dateTime">'
        '<nodes><node id="a"/><node id="b"/></nodes>'
        '<edges><edge source="a" target="b" timestamp="{}"/></edges></graph></gexf>'
    )
    stamps = ["2021-01-01T00:00:00+01:00", "2021-01-31T23:00:00Z", "2021-07-01T00:00:00+02:00"]
    paths = [save(graph.format(stamp), f"{at}.gexf") for at, stamp in enumerate(stamps)]
    assert (read_edges(paths, window="month").times == MONTHS[[0, 1, 6]]).all()


@pytest.mark.parametrize("form", [list, pd.Series, pa.array, FORMS["ISO"]])
def test_a_network_shows_its_times_in_their_zone(form):
    times = form(MONTHS.tz_localize("Europe/Berlin"))
    assert (TemporalNetwork([PAIR] * 12, times).times == MONTHS).all()


def test_a_network_keeps_an_hour_that_comes_twice():
    stamps = pd.date_range("2021-10-31", periods=6, freq="h", tz="Europe/Berlin")
    with pytest.warns(UserWarning, match="clocks go back"):
        times = TemporalNetwork([PAIR] * 6, stamps).times
    assert (np.diff(times) == np.timedelta64(1, "h")).all()
