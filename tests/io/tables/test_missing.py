import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from sdcd.io.tables.missing import is_missing

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    "column",
    [
        pd.Series(["Na", " NA ", None]),
        pd.Series([0, "NULL", np.nan]),
        pd.Series(["x", "#N/A", ""], dtype="category"),
        pd.Series([0, None, None], dtype="Int64"),
        pd.Series(pd.arrays.ArrowExtensionArray(pa.array([0, np.nan, None]))),
        pd.Series(pd.to_datetime(["2020", None, None])),
    ],
)
def test_columns_of_any_type(column):
    assert is_missing(column).tolist() == [False, True, True]


@pytest.mark.parametrize("mark", ["NA", "NULL", r"\N", "#N/A", "NaN", "None", "Inf", "infinity"])
@pytest.mark.parametrize("times", [("1", "2"), ("01.02.2020", "13.02.2020")])
def test_an_end_that_is_missing_lasts(read, edges_of, mark, times):
    first, last = times
    network = read(f"from,to,start,end\nNa,b,{first},{mark}\nb,c,{last},{last}\n")
    assert set(edges_of(network)) == {(0, "Na", "b"), (1, "Na", "b"), (1, "b", "c")}


def test_missing_times_do_not_decide_what_the_others_are(read):
    with pytest.warns(UserWarning, match="skipped 2 bad row.*'NA', which marks a missing value"):
        network = read("from,to,time\na,b,NA\na,b,NA\na,b,7\n", bad_rows="skip")
    assert network.times.tolist() == [7]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("from,to,time\na,NULL,1\n", "NULL"),
        ("from,to,time,note\na,None,1,None\n", "None"),
        ("node,group,time\na,NA,1\nb,NA,1\n", "NA"),
    ],
)
def test_a_name_that_is_probably_missing_gets_a_note(read, content, name):
    with pytest.warns(UserWarning, match=f"'{name}' was read as a name"):
        assert read(content).n_edges == 1
