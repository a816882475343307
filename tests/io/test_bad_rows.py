import pandas as pd
import pytest

from sdcd import read_edges
from sdcd.io.dispatch import read_network

GOOD = "i,j,t,w\na,b,2020-01-01,1\nb,c,2020-01-02,2\na,c,2020-01-02,3\n"
BAD = ["x,y,NA,1\n", "x,,2020-01-03,1\n", "x,y,2020-01-03,heavy\n", "x,y,2020-01-03,1,1\n"]


@pytest.mark.parametrize("row", BAD)
def test_refusing_is_the_default_and_names_the_option(read, row):
    with pytest.raises(ValueError, match=r"line 5.*bad_rows='skip'"):
        read(GOOD + row)


def test_skipped_rows_are_counted_and_leave_no_trace(save, read, edges_of):
    with pytest.warns(UserWarning, match="skipped 5 bad row.s. of 8: .*line 8.*2 like line 5"):
        reading = read_network(save(GOOD + "".join(BAD) + BAD[0]), bad_rows="skip")
    assert (reading.n_skipped, reading.network.nodes) == (5, list("abc"))
    assert edges_of(reading.network) == edges_of(read(GOOD))


def test_rows_are_skipped_across_files_and_in_frames(save):
    paths = [save(GOOD + row, f"{n}.csv") for n, row in enumerate(BAD)]
    with pytest.warns(UserWarning, match=r"skipped 4 bad row.*3\.csv', line 5"):
        assert read_edges(paths, bad_rows="skip").n_edges == 3
    frame = pd.DataFrame({"i": ["a", None], "j": "b", "t": 0}, index=[7, 7])
    with pytest.warns(UserWarning, match="skipped 1 bad"):
        assert read_edges(frame, bad_rows="skip").n_edges == 1


def test_a_wrong_column_is_not_skipped(read):
    with pytest.raises(ValueError, match="every row is bad"):
        read("i,j,t,w\na,b,1,x\na,c,1,y\n", bad_rows="skip")


def test_rs_missing_value_as_a_name_gets_a_note(read):
    with pytest.warns(UserWarning, match="'NA' was read as a name in 1 row"):
        read("home,visitor,season,goals\na,b,1,2\nc,NA,1,NA\n")
