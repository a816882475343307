import pandas as pd
import pytest

from sdcd.io.times.file_names import times_from_names
from sdcd.io.times.parsing import parse_times

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def times(cells, name="time", time_format=None):
    values = parse_times(pd.Series(cells.split(), name=name), time_format).values
    return " ".join(str(value)[:7] for value in values)


@pytest.mark.parametrize(
    ("cells", "name", "expected"),
    [
        ("2008-09 2009-10", "Season", "2008 2009"),
        ("2008/09", "school_year", "2008"),
        ("1999-00 2011-12 2012-13", "time", "1999 2011 2012"),
        ("2008/2009 2009\N{EN DASH}2010 2011", "time", "2008 2009 2011"),
        ("200809 200910", "time", "200809 200910"),
        ("2008-09 2009-10", "month", "2008-09 2009-10"),
        ("2008-09 2009-10 2009-11", "time", "2008-09 2009-10 2009-11"),
        ("2008-09 2008-10-14", "time", "2008-09 2008-10"),
        ("2008-09", "time", "2008-09"),
        ("200809 200810", "time", "2008-09 2008-10"),
    ],
)
def test_seasons_and_months(cells, name, expected):
    assert times(cells, name) == expected


def test_a_doubt_gets_a_note_and_a_format_settles_it():
    with pytest.warns(UserWarning, match="read as seasons.*time_format='ymd'"):
        assert times("2008-09 2009-10") == "2008 2009"
    assert times("2008-09 2009-10", time_format="ymd") == "2008-09 2009-10"
    assert times("2008-09", time_format="number") == "2008"


def test_a_mistyped_season_is_a_bad_row():
    with pytest.raises(ValueError, match="row 2: column 'season' holds '2010-12'"):
        times("2008-09 2009-10 2010-12", "season")


def test_seasons_in_the_names_of_files():
    names = ["nba_1999-00.csv", "nba_2008-09.csv", "nba_2012-13.csv"]
    assert times_from_names(names, None).values.tolist() == [1999, 2008, 2012]
