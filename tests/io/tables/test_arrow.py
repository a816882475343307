"""Tables that offer only Arrow's stream interface, in the types that polars and DuckDB use."""

import datetime
import uuid
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sdcd import read_edges

DAYS = [datetime.date(2020, 1, day) for day in (1, 2)]


class Stream:
    def __init__(self, table):
        self.table = table

    def __arrow_c_stream__(self, requested_schema=None):
        return self.table.__arrow_c_stream__(requested_schema)


@pytest.mark.parametrize(
    "names",
    [
        pa.array(["a", " b"]),
        pa.array(["a", "b"], pa.string_view()),
        pa.DictionaryArray.from_arrays(
            pa.array([1, 0], pa.uint32()), pa.array(["b", "a"], pa.string_view())
        ),
    ],
)
def test_a_stream_is_a_table(edges_of, names):
    columns = {"from": names, "to": ["c", "c"], "start": DAYS, "end": [None, DAYS[1]]}
    network = read_edges(Stream(pa.table(columns | {"w": [Decimal("1.500"), Decimal(2)]})))
    assert edges_of(network) == {(0, "a", "c"): 1.5, (1, "a", "c"): 1.5, (1, "b", "c"): 2}
    assert [time.date() for time in network.times.tolist()] == DAYS


@pytest.mark.parametrize(("kind", "bits"), [(pa.date32(), 32), (pa.timestamp("us"), 64)])
def test_an_infinite_end_lasts(kind, bits):
    ends = pa.array([2 ** (bits - 1) - 1, 5], f"int{bits}").cast(kind)
    starts = pa.array([1, 5], f"int{bits}").cast(kind)
    network = read_edges(pa.table({"i": [1, 2], "j": [3, 3], "start": starts, "end": ends}))
    assert [matrix.nnz // 2 for matrix in network] == [1, 2]


def test_spark_times_do_not_wrap(tmp_path):
    starts = [datetime.datetime(year, 1, 1) for year in (1650, 1700)]
    columns = {"i": [1, 2], "j": [3, 3], "start": starts, "end": [datetime.datetime.max] * 2}
    path = tmp_path / "edges.parquet"
    pq.write_table(
        pa.table(columns), path, use_deprecated_int96_timestamps=True, store_schema=False
    )
    network = read_edges(path)
    assert network.times.tolist() == starts
    assert [matrix.nnz // 2 for matrix in network] == [1, 2]


def test_uuids_are_their_usual_text(tmp_path):
    ids = [uuid.UUID(int=number) for number in (1, 2, 2**127)]
    column = pa.array([one.bytes for one in ids], pa.uuid())
    table = pa.table({"i": column[:2], "j": column[1:], "t": [1, 2]})
    pq.write_table(table, tmp_path / "edges.parquet")
    for data in (table, tmp_path / "edges.parquet"):
        assert sorted(read_edges(data).nodes) == list(map(str, ids))


@pytest.mark.parametrize(
    "unused",
    [
        pa.array([[("a", 1)], []], pa.map_(pa.string_view(), pa.int8())),
        pa.RunEndEncodedArray.from_arrays([2], ["a"]),
        pa.array([(1, 1, 1)] * 2, pa.month_day_nano_interval()),
        pa.ListArray.from_arrays(
            [0, 1, 2], pa.DictionaryArray.from_arrays([0, 0], pa.array(["a"], pa.string_view()))
        ),
    ],
)
def test_an_unused_column_may_have_any_type(edges_of, unused):
    table = pa.table({"i": ["a", None], "j": ["b", "c"], "t": [1, 2], "type": unused})
    with pytest.warns(UserWarning, match="skipped 1 bad row"):
        assert edges_of(read_edges(table, bad_rows="skip")) == {(0, "a", "b"): 1}


def test_faults_are_named():
    with pytest.raises(ValueError, match="row 2: column 'j' is empty"):
        read_edges(pa.table({"i": [1, 2], "j": [2, None], "t": [1, 1]}))
    with pytest.raises(ValueError, match="cannot be read as a table"):
        read_edges(pa.chunked_array([[1, 2]]))


@pytest.mark.parametrize("name", ["type", "count", "value", "interval", "end", "group", "blob"])
@pytest.mark.parametrize("cell", [b"\xff\xfe", [1, 2], {"a": 1}])
def test_an_unused_column_may_have_any_name_and_type(name, cell):
    table = pa.table({"source": ["a"], "target": ["b"], "time": [1], name: [cell]})
    assert read_edges(table).n_edges == read_edges(table.to_pandas()).n_edges == 1


def test_periods_in_parquet_are_their_starts(tmp_path):
    months = pd.PeriodIndex(["2024-01", "2024-03"], freq="M")
    pd.DataFrame({"i": ["a", "b"], "j": ["b", "c"], "time": months}).to_parquet(tmp_path / "a.pq")
    assert read_edges(tmp_path / "a.pq").times.astype("M8[D]").astype(str).tolist() == [
        "2024-01-01",
        "2024-03-01",
    ]
