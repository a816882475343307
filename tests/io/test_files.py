import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from sdcd import read_edges
from sdcd.io import limits
from sdcd.io.times.file_names import times_from_names

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.fixture
def folder(save, tmp_path):
    def read(files, **options):
        for name, content in files.items():
            save(content, name)
        return read_edges(tmp_path, **options)

    return read


@pytest.mark.parametrize("route", ["paths", "folder", "zip"])
def test_each_file_is_a_snapshot_in_natural_order(route, save, tmp_path, edges_of):
    files = {
        "day10.csv": "Target,Source\nc,a\n",
        "day9.csv.gz": gzip.compress(b"source;target\na;b\n"),
    }
    clutter = {".DS_Store": b"\0", "~$day9.xlsx": b"\0"}
    paths = [save(content, name) for name, content in (files | clutter).items()][:2]
    packed = {f"data/{name}": content for name, content in files.items()} | {"__MACOSX/x": b"\0"}
    data = save(zipped(packed), "all.zip") if route == "zip" else tmp_path
    network = read_edges(paths if route == "paths" else data, directed=True)
    assert network.times.tolist() == [9, 10]
    assert edges_of(network) == {(0, "a", "b"): 1, (1, "a", "c"): 1}


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["col1_day10_v2.gml", "col1_day9_v2.gml"], [10, 9]),
        (["t0.5.csv", "t0.25.csv"], [0.5, 0.25]),
        (["lag_-1.csv", "lag_1.csv"], [-1, 1]),
        (["net-2.csv", "net-1.csv"], [2, 1]),
        (["net.2", "net.10"], [2, 10]),
        (["1990-1994.csv", "1995-1999.csv"], [1990, 1995]),
        (["2001/edges.csv", "2000/edges.csv"], [2001, 2000]),
        (["march.csv", "Jan.csv"], [3, 1]),
        (["a-2009-12-01.csv", "a-2009-12-30.csv"], ["2009-12-01", "2009-12-30"]),
        (["20201231.txt.gz", "20210101.txt.gz"], ["2020-12-31", "2021-01-01"]),
        (["01.02.2020.csv", "13.01.2020.csv"], ["2020-02-01", "2020-01-13"]),
        (["2020-01-01_0930.csv", "2020-01-01_1000.csv"], ["2020-01-01T09:30", "2020-01-01T10:00"]),
        (["Dec2019.csv", "April2020.csv"], ["2019-12", "2020-04"]),
        (["2019Q4.csv", "2020Q1.csv"], ["2019-10", "2020-01"]),
        (["2019_12.csv", "2020_01.csv"], ["2019-12", "2020-01"]),
    ],
)
def test_times_come_from_the_names(names, expected):
    expected = np.array(expected, "M8[us]" if isinstance(expected[0], str) else None)
    np.testing.assert_array_equal(times_from_names(names, None).values, expected)


def test_names_that_leave_doubt():
    names = ["01-02-2020.csv", "02-01-2020.csv"]
    with pytest.raises(ValueError, match="time_format='dmy'"):
        times_from_names(names, None)
    assert np.argsort(times_from_names(names, "dmy").values).tolist() == [1, 0]
    assert np.argsort(times_from_names(names, "%m-%d-%Y").values).tolist() == [0, 1]
    with pytest.raises(ValueError, match="same date"):
        times_from_names(["a2020-01-01", "b2020-01-01", "a2020-01-02"], None)
    with pytest.warns(UserWarning, match="from 'before' to 'after'"):
        assert times_from_names(["before", "after"], None).values.tolist() == [0, 1]
    with pytest.warns(UserWarning, match="evenly spaced"):
        assert times_from_names(["s2e1", "s1e10", "s1e9"], None).values.tolist() == [2, 1, 0]


@pytest.mark.parametrize("gap", [",", "\t", ";"])
def test_a_first_pair_of_names_is_an_edge(folder, edges_of, gap):
    files = {
        "1.txt": f"Ann Lee{gap}Bo Chan\nBo Chan{gap}Cy Dee\n",
        "2.txt": f"Ann Lee{gap}Cy Dee\n",
    }
    assert list(edges_of(folder(files))) == [
        (0, "Ann Lee", "Bo Chan"),
        (0, "Bo Chan", "Cy Dee"),
        (1, "Ann Lee", "Cy Dee"),
    ]


def test_a_separator_may_end_each_pair(folder):
    assert folder({"1.csv": "a,b,\nb,c,\n", "2.csv": "1,2,\n"}).n_edges == 3


def test_a_pair_that_only_opens_every_file_is_the_header(folder):
    files = {"1.csv": "Caller,Callee\na,b\n", "2.csv": "Caller,Callee\na,c\n"}
    with pytest.warns(UserWarning, match="read as its header"):
        assert folder(files).nodes == ["a", "b", "c"]
    assert folder(files, source="Caller", target="Callee").nodes == ["a", "b", "c"]


def test_a_third_column_is_a_weight_unless_it_follows_the_files(folder, edges_of):
    files = {"1.txt": "1 2 3\n2 3 1\n", "2.txt": "1 3 2\n"}
    with pytest.warns(UserWarning, match="column 3 was read as the weight"):
        assert edges_of(folder(files)) == {(0, "1", "2"): 3, (0, "2", "3"): 1, (1, "1", "3"): 2}
    assert folder(files, time=3).times.tolist() == [1, 2, 3]
    assert folder(files | {"2.txt": "1 3 7\n"}).times.tolist() == [1, 3, 7]


@pytest.mark.parametrize("row", ["1 2 2.000000e+00\n", "11707602 10593564 2\n"])
def test_long_numbers_are_not_taken_for_times(folder, row):
    with pytest.warns(UserWarning, match="column 3 was read as the weight"):
        assert [m.max() for m in folder({"1.txt": row, "2.txt": row})] == [2, 2]


@pytest.mark.parametrize("header", ["node,group", "Author,Paper"])
def test_files_of_groups(folder, header):
    network = folder({f"{n}.csv": f"{header}\na,x\nb,x\n" for n in (1, 2)})
    assert (network.kind, network.nodes, len(network)) == ("hypergraph", ["a", "b"], 2)


def test_edge_lists_as_networkx_writes_them(folder, edges_of):
    files = {"1.txt": "a b {'weight': 2.5, 'kind': 'x'}\nb c {}\n", "2.txt": "1 2 {}\n"}
    assert edges_of(folder(files)) == {(0, "a", "b"): 2.5, (0, "b", "c"): 1, (1, "1", "2"): 1}


def test_files_with_a_time_column_are_one_table(folder):
    files = {"a1.csv": "1600000000,1,2\n1600090000,2,3\n", "a2.csv": "1600000000,1,3\n"}
    assert [m.nnz // 2 for m in folder(files, window="day")] == [2, 1]
    assert folder(files, time="").times.tolist() == [1, 2]


def test_many_files_stay_snapshots_until_a_window_joins_them(folder):
    files = {f"{n}.csv": "source,target\na,b\n" for n in range(130)}
    assert len(folder(files)) == 130
    assert [m.max() for m in folder({}, window=100)] == [100, 30]


def test_what_is_left_out_is_said(folder):
    files = {"1.csv": "i,j\na,b\n", "2.csv": "", "3.csv": "i,j\n", "README.txt": "Hello"}
    with pytest.warns(UserWarning, match="README"), pytest.warns(UserWarning, match="skipped 2"):
        assert folder(files).times.tolist() == [1]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("i,j\na,b\nc,\n", r"2\.csv', line 3: column 'j' is empty"),
        ("i,j\na,b\nc,d,e\n", r"2\.csv': line 3 has 3 cells"),
        ("id,age\na,1\n", r"2\.csv' has the columns"),
        ("graph [ ]", "files of one kind"),
        (zipped({"3.zip": zipped({"x.csv": "i,j\na,b\n"})}), "zip archive"),
    ],
    ids=range(5),
)
def test_a_fault_names_its_file(folder, second, message):
    with pytest.raises(ValueError, match=message):
        folder({"1.csv": "i,j\na,b\n", "2.csv": second})


def test_no_file_and_the_same_file_twice_are_refused(save, tmp_path):
    with pytest.raises(ValueError, match="holds no data files"):
        read_edges(tmp_path)
    with pytest.raises(ValueError, match="given twice"):
        read_edges([save("i,j\na,b\n"), tmp_path])


@pytest.mark.parametrize(
    ("limit", "message"),
    [("MAX_UNPACKED", "unpacks to"), ("MAX_FILES", "3 files"), ("MAX_SNAPSHOTS", "3 snapshots")],
)
def test_an_archive_is_held_to_the_limits(read, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(ValueError, match=message):
        read(zipped({f"{n}.csv": "i,j\na,b\n" for n in range(3)}))


def test_a_workbook_with_a_damaged_sheet_gets_a_message(read):
    book = io.BytesIO()
    pd.DataFrame({"i": "a", "j": "b", "t": range(400)}).to_excel(book, index=False)
    parts = {name: zipfile.ZipFile(book).read(name) for name in zipfile.ZipFile(book).namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    for length in (600, -300):
        with pytest.raises(ValueError, match=r"damaged workbook|workbook is damaged"):
            read(zipped(parts | {sheet: parts[sheet][:length]}))


@pytest.mark.parametrize("frequency", ["M", "Q", "D", "Y"])
def test_parquet_periods_are_dates(tmp_path, frequency):
    periods = pd.period_range("2020-01-01", periods=3, freq=frequency)
    pd.DataFrame({"i": "a", "j": "b", "t": periods}).to_parquet(tmp_path / "edges.parquet")
    np.testing.assert_array_equal(read_edges(tmp_path / "edges.parquet").times, periods.start_time)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('{"nodes": [], "links": []}', "JSON"),
        ("digraph G {\n a -> b\n}", "Graphviz DOT"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2 5\n", "Matrix Market"),
        ("DL n=5\nformat = edgelist1\n", "UCINET"),
        ("<?xml version='1.0'?><xgmml/>", "XML"),
        (b"\x80\x04\x95\0", "pickle"),
        (b"MATLAB 7.3 MAT-file\0", "MATLAB 7.3"),
        (b"1.csv".ljust(257, b"\0") + b"ustar\0", "tar archive"),
    ],
)
def test_a_format_that_is_not_read_is_named(read, content, name):
    with pytest.raises(ValueError, match=f"{name}.*does not read that format"):
        read(content)


def test_a_table_that_looks_like_another_format_is_a_table(read):
    assert read("<a>,<b>,1600000000\n<b>,graphml >,1600000000\n").n_nodes == 3
