"""Tables that offer only Arrow's stream interface, in the types that polars and DuckDB use."""

import datetime
from decimal import Decimal

import pyarrow as pa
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


def test_faults_are_named():
    with pytest.raises(ValueError, match="row 2: column 'j' is empty"):
        read_edges(pa.table({"i": [1, 2], "j": [2, None], "t": [1, 1]}))
    with pytest.raises(ValueError, match="cannot be read as a table"):
        read_edges(pa.chunked_array([[1, 2]]))
