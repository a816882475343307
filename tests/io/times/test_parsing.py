import datetime

import numpy as np
import pandas as pd
import pytest

from sdcd import read_edges
from sdcd.io.times.parsing import parse_times
from sdcd.network.zones import UTC, Clock

DAY, MOMENT = "2020-03-14", "2020-03-14T15:09:26"


def parse(cells, time_format=None):
    return parse_times(pd.Series(cells, name="time"), time_format).values


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *[(cell, MOMENT) for cell in ("1584198566", 1584198566000, "1584198566000000000")],
        ("1584198566.5", MOMENT + ".5"),
        ("-1428973200", "1924-09-19T23:00"),
        *[
            (cell, DAY)
            for cell in (DAY, "2020/3/14", 20200314, "14/03/2020", "3/14/2020", "3/14/20")
        ],
        *[(cell, DAY) for cell in ("14 March 2020", "Sat, Mar 14th, 2020", "14-Mar-20")],
        *[(cell, "2020-03") for cell in ("2020-03", "March 2020", "202003", "03/2020")],
        ("03.04.2020", "2020-04-03"),
        ("20200314150926", MOMENT),
        ("2020-03-14T15:09:26+01:00", MOMENT),
        ("2020-03-14 15:09:26 UTC", MOMENT),
        ("3/14/2020 3:09:26 PM", MOMENT),
        ("2020031415", "2020-03-14T15"),
        *[(cell, "2020-04") for cell in ("2020Q2", "2020-q2", pd.Period("2020Q2"))],
        (pd.Period(DAY, "W"), "2020-03-09"),
        (datetime.date(2020, 3, 14), DAY),
        (pd.Timestamp("2020-03-14 15:09:26+01:00"), MOMENT),
    ],
)
def test_spellings_of_a_time(cell, expected):
    assert parse([cell])[0] == np.datetime64(expected)


def test_small_numbers_stay_numbers():
    assert parse(["2009", "2010.0"]).tolist() == [2009, 2010]
    assert parse(["0,5", "1"]).tolist() == [0.5, 1]
    assert parse([1584198566], "number").tolist() == [1584198566]


def test_a_date_column_of_spreadsheet_day_numbers():
    times = parse_times(pd.Series(["43904", "43904.5"], name="Date")).values
    assert times.astype("M8[h]").astype(str).tolist() == [f"{DAY}T00", f"{DAY}T12"]


def test_unix_times_may_straddle_1970():
    assert parse([-1428973200, 3600, 1734206400])[1] == np.datetime64("1970-01-01T01")


def test_unix_times_may_start_in_1970():
    years = np.arange("1970", "1990", dtype="M8[Y]")
    assert (parse(years.astype("M8[s]").astype(int)) == years).all()


def test_a_few_numbers_that_look_like_dates_stay_numbers():
    assert parse(range(200_001, 200_100)).tolist() == list(range(200_001, 200_100))


@pytest.mark.parametrize(
    ("cell", "offset"),
    [
        ("[14/Mar/2020:15:09:26 -0700]", -7),
        ("14/Mar/2020:15:09:26 +0530", 5.5),
        ("Sat, 14 Mar 2020 15:09:26 -0800 (PST)", -8),
        ("Sat, 14 Mar 2020 15:09:26 EDT", -4),
        ("Sat, 14 Mar 2020 15:09:26 GMT", 0),
        ("Sat Mar 14 15:09:26 2020 +0100", 1),
        ("Sat Mar 14 15:09:26 2020", 0),
        ("Sat Mar 14 15:09:26 +0200 2020", 2),
        ("Sat Mar 14 15:09:26 CET 2020", 1),
        ("Sat Mar 14 2020 15:09:26 GMT+0100 (Central European Standard Time)", 1),
        ("[Sat Mar 14 15:09:26.000000 2020]", 0),
        ("2020-03-14 15:09:26,000", 0),
        ("2020-03-14 15:09:26 +0100 CET", 1),
        ("2020-03-14 15:09:26 UTC+1", 1),
        ("2020-03-14 15:09:26-03", -3),
        ("2020-03-14T15:09:26.000-0330", -3.5),
        ("2020-03-14T15:09:26+01:00[Europe/Paris]", 1),
        ("March 14, 2020 at 3:09:26 PM", 0),
        ("3/14/2020, 3:09:26\N{NARROW NO-BREAK SPACE}PM", 0),
    ],
)
def test_spellings_of_common_logs(cell, offset):
    table = pd.DataFrame({"source": ["a"], "target": "b", "time": cell})
    assert read_edges(table).times[0] == np.datetime64(MOMENT)
    in_utc = parse_times(table["time"], clock=Clock(UTC)).values[0]
    assert in_utc == pd.Timestamp(MOMENT) - pd.Timedelta(hours=offset)


def test_milliseconds_after_a_comma():
    assert parse([f"{DAY} 15:09:26,123"])[0] == np.datetime64(f"{MOMENT}.123")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "cells",
    [
        pd.to_timedelta([30, 90, 1500], "min"),
        pd.to_timedelta([30, 90, 1500], "min").astype("duration[ms][pyarrow]"),
        ["0 days 00:30:00", "0 days 01:30:00", "1 days 01:00:00"],
        ["0:30:00", "1:30:00", "1 day, 1:00:00"],
        ["00:30:00", "01:30:00", "25:00:00"],
        ["PT30M", "PT1H30M", "P1DT1H"],
        ["30 min", "1.5 h", "25h"],
    ],
)
def test_durations_are_seconds(cells):
    table = pd.DataFrame({"source": "a", "target": "b", "time": cells})
    assert read_edges(table).times.tolist() == [1800, 5400, 90_000]
    assert read_edges(table, window="1h").times.tolist() == [0, 3600, 90_000]
    assert read_edges(table, window="week").times.tolist() == [0]
    lasting = read_edges(
        table.assign(target=[*"bcd"], end=table["time"].shift(-1)), end="end", window="day"
    )
    assert lasting.times.tolist() == [0, 86_400]


@pytest.mark.parametrize("time_format", [None, "%m/%d/%y"])
@pytest.mark.parametrize("years", [range(1963, 1975), range(1960, 2025), [1968, 1999], [1955]])
def test_two_digit_years_are_not_far_ahead(time_format, years):
    dates = parse([f"3/14/{year % 100:02}" for year in years], time_format)
    assert pd.DatetimeIndex(dates).year.tolist() == list(years)


def test_a_two_digit_year_a_little_ahead_gets_a_note():
    year = datetime.date.today().year + 3
    with pytest.warns(UserWarning, match=f"row 1: .* was read as {year}-03-14"):
        parse(["3/14/19", f"3/14/{year % 100}"])


def test_dotted_months_are_read_as_asked():
    cells = ["2020.1", "2020.2", "2020.10"]
    assert pd.DatetimeIndex(parse(cells, "%Y.%m")).month.tolist() == [1, 2, 10]
    assert parse(cells, "number").tolist() == [2020.1, 2020.2, 2020.1]
    assert parse(["2020.25", "2020.5", "2020.1"]).tolist() == [2020.25, 2020.5, 2020.1]
    assert parse(["2020.09", "2020.10"]).tolist() == [2020.09, 2020.1]


def test_one_clear_date_settles_the_order_of_all():
    assert parse(["03/04/2020", "13/04/2020"])[0] == np.datetime64("2020-04-03")
    assert parse(["03/04/2020", "04/13/2020"])[0] == np.datetime64("2020-03-04")


def test_zones_apply_row_by_row():
    times = parse(["2020-03-14 16:09:26+01:00", "2020-03-14 15:09:26", "2020-03-14T15:09:26Z"])
    assert (times == np.datetime64(MOMENT)).all()


@pytest.mark.parametrize(
    ("time_format", "expected"),
    [("dmy", "2020-04-03"), ("mdy", "2020-03-04"), ("%d/%m/%Y", "2020-04-03")],
)
def test_a_format_settles_an_ambiguous_date(time_format, expected):
    assert parse(["03/04/2020"], time_format)[0] == np.datetime64(expected)


@pytest.mark.parametrize(
    ("cells", "time_format", "message"),
    [
        (["01/01/2020", "03/04/2020"], None, "row 1.*ambiguous.*time_format='dmy' for 2020-04-03"),
        (["13/04/2020", "14/04/2020", "04/13/2020"], None, "row 2"),
        ([DAY, DAY, "2020-02-30"], None, "row 2"),
        ([DAY, DAY, "today"], None, "row 2"),
        ([DAY, DAY, None], None, "row 2: column 'time' is empty"),
        ([DAY + " 10:00 IST"], None, "clear time zone.*time_format="),
        (["Mar 14 15:09:26", "Feb 29 15:09:26"], None, "names no year.*every row"),
        ([DAY, DAY, "2020-13-01"], None, "row 2"),
        (["14 Mar 2020", "15 Mar 2020", "16 Mar 202"], None, "row 2"),
        ([f"25/06/{year}" for year in range(10, 91)], None, "either century"),
        (["2020.1", "2020.10"], None, r"\.10 equals \.1.*%Y\.%m"),
        ([2020.9, 2020.11], None, r"\.11 comes before \.2"),
        (["3.1", "3.10", "3.24"], None, r"\.10 equals \.1"),
        (["23:59:00", "00:01:00"], None, "times of day.*time_format='duration'"),
        (["1 days", "2 days", "5"], None, "row 2.*not a duration"),
        ([1.0, np.nan], None, "row 1"),
        ([pd.Timestamp(DAY), pd.NaT], None, "row 1"),
        ([1584198566, 1584198567, 1584198566000], None, "row 2.*another unit"),
        ([1584198566, 1584198567000, 1584198566000], None, "row 0.*another unit"),
        ([1584198566, 1584198567, 0], None, "row 2.*missing"),
        ([1584198566000, 1584198567000, -1], None, "row 2.*missing"),
        ([20200314, 20200315, 20200231], None, "row 2.*not a date like the others"),
        ([20200314, 20200315, 2020031], None, "row 2.*not a date like the others"),
        ([20200314120000, 20200315120000, 20200231120000], None, "row 2.*not a date like"),
        ([1e300], "number", "too large for a time"),
        (np.array([1, 2**63 + 5], np.uint64), None, "row 1.*too large for a time"),
        (["wave1", "wave2"], None, "every row is bad.*right column.*number the snapshots"),
        ([1], 3, "unknown"),
        ([1584198566000], "s", "too large for Unix seconds"),
        ([DAY], "%d/%m/%Y", "does not match"),
        ([DAY], "%Q", "not a valid pattern"),
        ([DAY], "iso", "unknown"),
    ],
)
def test_unclear_times_are_refused(cells, time_format, message):
    with pytest.raises(ValueError, match=message):
        parse(cells, time_format)
