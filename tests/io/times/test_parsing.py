import datetime

import numpy as np
import pandas as pd
import pytest

from sdcd.io.times.parsing import parse_times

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
        ("2020-03-14T16:09:26+01:00", MOMENT),
        ("2020-03-14 15:09:26 UTC", MOMENT),
        ("3/14/2020 3:09:26 PM", MOMENT),
        ("Sat, 14 Mar 2020 10:09:26 -0500", MOMENT),
        ("2020-03-14 16:09:26 UTC+1", MOMENT),
        ("2020-03-14 10:09:26 GMT-0500", MOMENT),
        ("Sat, 14 Mar 2020 07:09:26 -0800 (PST)", MOMENT),
        ("2020031415", "2020-03-14T15"),
        *[(cell, "2020-04") for cell in ("2020Q2", "2020-q2", pd.Period("2020Q2"))],
        (pd.Period(DAY, "W"), "2020-03-09"),
        (datetime.date(2020, 3, 14), DAY),
        (pd.Timestamp("2020-03-14 16:09:26+01:00"), MOMENT),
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


def test_durations_are_seconds():
    assert parse(pd.to_timedelta([1, 2], "min")).tolist() == [60, 120]


@pytest.mark.parametrize("time_format", [None, "%m/%d/%y"])
def test_a_two_digit_year_in_the_future_gets_a_note(time_format):
    with pytest.warns(UserWarning, match="row 1: '3/14/68' was read as 2068-03-14"):
        parse(["3/14/99", "3/14/68"], time_format)


@pytest.mark.parametrize(
    ("cell", "is_utc"),
    [
        (f"{MOMENT}+01:00", True),
        ("14 March 2020 15:09 -0500", True),
        (pd.Timestamp(MOMENT, tz="Europe/Paris"), True),
        (MOMENT, False),
        ("14 March 2020 3:09 PM", False),
    ],
)
def test_the_meaning_tells_of_a_change_to_utc(cell, is_utc):
    assert ("UTC" in parse_times(pd.Series([cell])).meaning) == is_utc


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
        ([DAY + " 10:00 EST"], None, "time_format="),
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
