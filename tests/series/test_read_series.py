import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from sdcd import read_series
from sdcd.cli import main
from sdcd.io.safe_text import read_csv

pytestmark = pytest.mark.filterwarnings("error")
DAYS = pd.date_range("2024-01-01", periods=30, name="Date")


@pytest.fixture
def table():
    """T is a share, and not the time."""
    return pd.DataFrame(np.random.default_rng(0).standard_normal((30, 4)), columns=list("TABC"))


def assert_correlations(network, table, window=10, step=10):
    starts = range(0, len(table) - window + 1, step)
    for snapshot, start in zip(network, starts, strict=True):
        expected = table[start : start + window].corr(min_periods=window // 2).fillna(0).to_numpy()
        np.testing.assert_allclose(snapshot.toarray(), expected * (1 - np.eye(4)), atol=1e-9)


def test_snapshots_are_the_correlations_of_whole_windows(table):
    network = read_series(table + 1e4, 12, 7)
    assert_correlations(network, table, 12, 7)
    assert (network.nodes, network.times.tolist()) == (list("TABC"), [0, 7, 14])


def test_a_node_is_absent_where_it_is_constant_or_mostly_missing(table):
    table.loc[[1, 2, 25], "T"] = table.loc[12:17, "A"] = table.loc[[2, 3], "C"] = np.nan
    table.loc[20:, "B"] = 0.1
    network = read_series(table, 10)
    assert_correlations(network, table)
    assert np.argwhere(~network.present).tolist() == [[1, 1], [2, 2]]


def test_constant_and_empty_columns_are_named(table):
    with pytest.warns(UserWarning, match="2 constant or empty.*'flat', 'void'"):
        assert read_series(table.assign(flat=3, void=np.nan), 10).nodes == list("TABC")


@pytest.mark.parametrize(
    "write",
    [
        lambda table, path: table.to_csv(path),
        lambda table, path: table.rename_axis(None).to_csv(path, sep="\t"),
        lambda table, path: table[::-1].to_csv(path, sep=";", decimal=","),
        lambda table, path: table.to_excel(path, engine="openpyxl"),
        lambda table, path: table.to_parquet(path),
    ],
)
def test_files_with_dates(table, tmp_path, write):
    write(table.set_axis(DAYS), tmp_path / "series")
    network = read_series(tmp_path / "series", 10)
    assert_correlations(network, table)
    assert (network.nodes, list(network.times)) == (list("TABC"), list(DAYS[::10]))


@pytest.mark.parametrize(
    ("write", "nodes"),
    [
        (lambda table, file: table.to_csv(file), list("TABC")),
        (lambda table, file: table.to_csv(file, index=False, sep=";", decimal=","), list("TABC")),
        (lambda table, file: table.to_csv(file, index=False, header=[7, 3, 5, 1]), list("7351")),
        (lambda table, file: np.savetxt(file, table), [1, 2, 3, 4]),
        (lambda table, file: np.save(file, table), [0, 1, 2, 3]),
    ],
)
def test_files_without_times(table, tmp_path, write, nodes):
    with (tmp_path / "series").open("wb") as file:
        write(table, file)
    network = read_series(tmp_path / "series", 10)
    assert_correlations(network, table)
    assert (network.nodes, network.times.tolist()) == (nodes, [0, 10, 20])


def test_an_empty_row_of_a_file_keeps_its_place(table, tmp_path):
    table.loc[3:4] = np.nan
    table.to_csv(tmp_path / "censored.csv", index=False)
    assert_correlations(read_series(tmp_path / "censored.csv", 10), table)


def test_tables_in_memory(table):
    dated = table.set_axis(DAYS)
    for given in (dated, dated.reset_index(), pa.table(dated), dated.to_period()):
        assert list(read_series(given, 10).times) == list(DAYS[::10])
    assert read_series(table.assign(scan=table.index * 2), 10, time="scan").times[1] == 20


@pytest.mark.parametrize(
    ("change", "window", "message"),
    [
        (lambda x: x.assign(A=x["A"].where(x.index != 4, np.inf)), 10, "row 4: column 'A'"),
        (lambda x: x.assign(note="rest"), 10, "column 'note' holds 'rest'"),
        (lambda x: x.assign(time=x.index // 2), 10, "row 1: .* of an earlier row"),
        (lambda x: x.set_axis(list("AABC"), axis=1), 10, "two columns are called 'A'"),
        (lambda x: x[["A"]], 10, "fewer than two columns"),
        (lambda x: x, 31, "30 rows, too few"),
        (lambda x: x, 2, "window=2 must be"),
        (lambda x: x, "month", "window='month' must be a number of rows"),
    ],
)
def test_bad_input_is_refused_by_name(table, change, window, message):
    with pytest.raises(ValueError, match=message):
        read_series(change(table), window)


def test_the_command_tracks_series(signals, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(signals(0, 0.8, movers=[3])).add_prefix("r").to_csv("scan.csv", index=False)
    command = ["track", "scan.csv", "--series", "--window", "60", "--step", "30"]
    assert main(command) == main(command) == 0
    assert read_csv("outputs/scan/events.csv")["node"].tolist() == ["r3"]
    assert "19 (0 to 540)" in capsys.readouterr().out
    for words, message in (
        (["update", "outputs/scan", "scan.csv"], "--series --step 30"),
        ([*command, "--directed"], "--directed does not apply"),
        (["track", "scan.csv", "--step", "5"], "add --series"),
    ):
        assert main(words) == 2
        assert message in capsys.readouterr().err
