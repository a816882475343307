from datetime import date

import pandas as pd
import pytest

from sdcd.io.times.file_names import times_from_names
from sdcd.io.times.parsing import parse_times

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def times(cells, name="time", time_format=None):
    values = parse_times(pd.Series(cells.split(), name=name), time_format).values
    return (values.astype("M8[D]") if values.dtype.kind == "M" else values).tolist()


def mondays(*weeks):
    return [date.fromisocalendar(2020, week, 1) for week in weeks]


@pytest.mark.parametrize(
    ("cells", "name", "expected"),
    [
        ("2020-W05 2020-W53", "time", mondays(5, 53)),
        ("2020w1 2020w12", "time", mondays(1, 12)),
        ("2020-05 2020-06", "week", mondays(5, 6)),
        ("2020/21", "YearWeek", mondays(21)),  # which looks like a season
        ("202005 202006", "week", [202005, 202006]),
        ("202010 202011 202012 202013 202014", "time", [*range(202010, 202015)]),
        ("2020-05", "time", [date(2020, 5, 1)]),
        ("2020-05-04", "week", [date(2020, 5, 4)]),
    ],
)
def test_weeks_are_not_months(cells, name, expected):
    assert times(cells, name) == expected


def test_numbers_beyond_twelve_tell_weeks():
    with pytest.warns(UserWarning, match="read as ISO weeks"):
        assert times("2020-05 2020-21 2020-52") == mondays(5, 21, 52)


@pytest.mark.parametrize("cells", ["2020-11 2020-12 2020-13", "2005-09 2010-14 2015-19"])
def test_a_slip_or_a_period_is_no_week(cells):
    with pytest.raises(ValueError, match="not a number or a date that we know"):
        times(cells)


def test_a_format_settles_it():
    with pytest.raises(ValueError, match=r"row 0.*'2021-00'.*time_format='%Y-%W'"):
        times("2021-00 2021-01", "week")
    assert times("2021-00 2021-01", "week", "%Y-%W") == [date(2020, 12, 28), date(2021, 1, 4)]
    assert times("2021-01", "week", "%Y-%U") == [date(2021, 1, 3)]
    assert times("202005", "week", "%G%V") == mondays(5)
    assert times("2020-05", "week", "ymd") == [date(2020, 5, 1)]


def test_other_parts_of_a_year_get_a_note():
    with pytest.warns(UserWarning, match="'2020-1' .* 'quarter' were read as months"):
        assert times("2020-1 2020-2", "quarter") == [date(2020, 1, 1), date(2020, 2, 1)]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("week_2020-05.csv week_2020-06.csv", [5, 6]),
        ("week_202005.csv week_202006.csv", [202005, 202006]),
        ("2020-05.csv 2020-21.csv 2020-52.csv", [5, 21, 52]),
    ],
)
def test_weeks_in_the_names_of_files(names, expected):
    assert times_from_names(names.split(), None).values.tolist() == expected
