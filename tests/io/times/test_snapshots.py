import datetime

import numpy as np
import pandas as pd
import pytest

from sdcd import read_edges


def edges_at(times):
    return pd.DataFrame({"source": "a", "target": "b", "time": times})


@pytest.mark.parametrize(
    ("window", "rule"),
    [
        ("10min", "10min"),
        ("1.5 hours", "90min"),
        (datetime.timedelta(hours=7), "7h"),
        (600, "10min"),
        ("7d", "168h"),
        ("week", "W-MON"),
        ("Month", "MS"),
        ("quarter", "QS"),
        ("year", "YS"),
    ],
)
def test_windows_equal_pandas_resampling(window, rule):
    seconds = np.random.default_rng(0).integers(-300_000_000, -200_000_000, 40)
    counts = pd.Series(1, pd.to_datetime(seconds, unit="s")).sort_index()
    counts = counts.resample(rule, closed="left", label="left").sum()
    network = read_edges(edges_at(seconds), window=window)
    np.testing.assert_array_equal(network.times, counts.index[counts > 0].to_numpy())
    assert [matrix[0, 1] for matrix in network] == counts[counts > 0].tolist()


@pytest.mark.parametrize(
    ("times", "window", "starts"),
    [
        ([1, 5, 6, 10, 21], 5, [1, 6, 21]),
        ([0, 0.29, 0.3, 0.7], "0.1", [0, 0.2, 0.3, 0.7]),
        ([2009, 2010, 2011], "2 years", [2009, 2011]),
        ([7, 1, 1000], None, [1, 7, 1000]),
    ],
)
def test_plain_numbers(times, window, starts):
    assert read_edges(edges_at(times), window=window).times.tolist() == starts


def test_a_duration_takes_plain_numbers_as_seconds():
    with pytest.warns(UserWarning, match="taken as seconds"):
        assert read_edges(edges_at([20, 580, 1900]), window="10min").times.tolist() == [0, 1800]


@pytest.mark.parametrize(
    ("times", "window", "count"),
    [(1_600_041_600 + 20 * np.arange(3000), "10min", 100), (np.arange(5000), "50", 100)],
)
def test_many_times_get_a_window_that_is_announced(times, window, count):
    with pytest.warns(UserWarning, match=f"window='{window}' into {count}"):
        assert len(read_edges(edges_at(times))) == count


def test_hundreds_of_full_snapshots_are_kept():
    assert len(read_edges(edges_at(np.repeat(np.arange(300), 2)))) == 300


def test_a_tiny_window_is_refused_with_one_that_works():
    edges = edges_at(np.linspace(1.3e9, 1.6e9, 5000).round())
    with pytest.raises(ValueError, match=r"300,000,001 windows.*try window='month'"):
        read_edges(edges, window="1s")
    assert len(read_edges(edges, window="month")) == 115


def test_the_number_of_snapshots_is_limited():
    with pytest.raises(ValueError, match="10,001 snapshots, and the limit is 10,000; try window="):
        read_edges(edges_at(range(10_001)), window=1)


@pytest.mark.parametrize(
    ("times", "window", "message"),
    [
        *[
            ([1], bad, "not a positive")
            for bad in (0, -1, "", "0s", "fortnight", "1.5month", np.nan)
        ],
        ([1], "5m", "minutes or months"),
        (["2020-01-01"], 7, "needs a unit"),
        ([1, 2, 3], "10min", "plain numbers"),
        ([1, 2, 3], "month", "plain numbers"),
    ],
)
def test_windows_that_make_no_sense(times, window, message):
    with pytest.raises(ValueError, match=message):
        read_edges(edges_at(times), window=window)
