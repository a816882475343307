import numpy as np
import pandas as pd
import pytest

from sdcd import read_edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
HEADER = "source,target,start,end\n"


def counts(network):
    return [matrix.nnz // 2 for matrix in network]


@pytest.mark.parametrize("window", [1, 7, 2.5])
def test_random_intervals_equal_a_dense_count(window):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(0, 6, (40, 2)), columns=["i", "j"])
    frame["t"], frame["w"] = rng.integers(0, 300, 40), rng.integers(1, 5, 40)
    frame["until"] = (frame["t"] + rng.integers(0, 9, 40)).mask(frame["t"] > 270)
    last = max(frame["t"].max(), frame["until"].max())
    starts = np.arange(frame["t"].min(), last + 0.1, window)
    expected = np.zeros((len(starts), 6, 6))
    for i, j, t, w, until in frame.fillna(last).astype(int).to_numpy():
        expected[(starts <= until) & (t < starts + window), i, j] += w
    filled = expected.any(axis=(1, 2))
    network = read_edges(frame, end="until", window=window, directed=True)
    np.testing.assert_array_equal(network.times, starts[filled])
    np.testing.assert_array_equal([matrix.toarray() for matrix in network], expected[filled])


def test_whole_years_need_no_window_and_no_flags(read):
    network = read(HEADER + "a,b,2000,2002\nb,c,2001,\nc,d,2004,2004\n")
    assert (network.times.tolist(), counts(network)) == ([*range(2000, 2005)], [1, 2, 2, 1, 2])
    assert counts(read(HEADER + "a,b,2000,2002\n", time="start")) == [1]


@pytest.mark.parametrize("lasting", ["", "31/12/9999"])
def test_the_end_settles_the_order_of_day_and_month(read, lasting):
    network = read(
        HEADER + f"a,b,01/02/2020,30/04/2020\nb,c,01/04/2020,{lasting}\n", window="month"
    )
    np.testing.assert_array_equal(network.times, np.arange("2020-02", "2020-05", dtype="M8[M]"))
    assert counts(network) == [1, 1, 2]


def test_dates_in_a_frame():
    days = pd.to_datetime(["2020-01-01", "2020-01-03", None])
    frame = pd.DataFrame({"i": ["a", "b"], "j": "c", "start": days[:2], "end": days[1:]})
    assert counts(read_edges(frame, window="day")) == [1, 1, 2]
    assert counts(read_edges(frame)) == [1, 2]
    assert counts(read_edges(frame.assign(end=None))) == [1, 2]


def test_many_times_get_a_window():
    frame = pd.DataFrame({"i": 0, "j": 1, "start": range(0, 2000, 10), "end": 2000})
    with pytest.warns(UserWarning, match="window='20'"):
        assert len(read_edges(frame)) == 101


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,c,5,4", "line 4: column 'end' holds '4', which is before its 'start'"),
        ("a,c,5,soon", "line 4: column 'end' holds 'soon'"),
        ("a,c,,5", "line 4: column 'start' is empty"),
    ],
)
def test_a_bad_interval_names_its_line_or_is_skipped(read, row, message):
    content = f"{HEADER}a,b,1,\nb,c,1,2\n{row}\n"
    with pytest.raises(ValueError, match=message):
        read(content)
    with pytest.warns(UserWarning, match="skipped 1 bad row"):
        assert counts(read(content, bad_rows="skip")) == [2, 2]


@pytest.mark.parametrize(
    ("n_rows", "end", "message"),
    [(1, 10**7 * 2, "windows"), (1, 20_000, "snapshots"), (20_000, 9_000, "180,020,000 edges")],
)
def test_intervals_are_held_to_the_limits(n_rows, end, message):
    frame = pd.DataFrame({"i": [0] * n_rows, "j": 1, "start": 0, "end": end})
    with pytest.raises(ValueError, match=f"{message}, and the limit .* try window="):
        read_edges(frame, window=1)


def test_statnets_terminus_is_not_included(read, edges_of):
    rows = "-Inf,2,a,b\n2,3,a,b\n1,1,b,c\n3,Inf,c,d\n"
    for options, expected in (({}, [1, 2, 3]), ({"window": 2}, [1, 1, 3])):
        network = read(f"onset,terminus,tail,head\n{rows}", source=3, target=4, **options)
        found = {(network.times[t], u + v) for t, u, v in edges_of(network)}
        assert found == {(1, "bc"), *zip(expected, ["ab", "ab", "cd"], strict=True)}


def test_spells_that_share_a_bound_get_a_note(read):
    with pytest.warns(UserWarning, match=r"1 row.* both count .*line 3.*'terminus'"):
        network = read(HEADER + "a,b,1,2\na,b,2,3\nb,c,3,3\n")
    assert [matrix[0, 1] for matrix in network] == [1, 2, 1]


def test_a_fraction_is_not_the_year_9999(read):
    assert counts(read(HEADER + "a,b,0.5,0.9999\nb,c,2.5,2.5\n")) == [1, 1, 1]
