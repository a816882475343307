import shutil

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sdcd import read_edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DAYS = ["2024-01-15", "2024-02-15"]
ROWS = pd.DataFrame({"src": [*"abca"], "dst": [*"bcdd"], "date": DAYS * 2, "shard": [0, 0, 0, 1]})


@pytest.mark.parametrize("keys", [[], ["date"], ["shard", "date"]])
def test_a_folder_of_parts_is_one_table(tmp_path, edges_of, keys):
    for part, rows in enumerate([ROWS[:3], ROWS[3:]]):
        table, name = pa.Table.from_pandas(rows), f"part-{part}-{{i}}.snappy.parquet"
        pq.write_to_dataset(table, tmp_path, partition_cols=keys, basename_template=name)
    pq.write_metadata(table.schema, tmp_path / "_metadata")
    for name in ("_SUCCESS", "._SUCCESS.crc", ".part-0-0.snappy.parquet.crc"):
        (tmp_path / name).touch()
    network = read_edges(tmp_path)
    assert edges_of(network) == edges_of(read_edges(ROWS))
    assert network.times.astype("M8[D]").astype(str).tolist() == DAYS


def test_parts_may_hold_their_key_too(tmp_path, edges_of):
    for day, rows in ROWS.groupby("date"):
        (folder := tmp_path / f"date={day}").mkdir()
        rows.assign(date=pd.Timestamp(day).date()).to_parquet(folder / "00000000.parquet")
    assert edges_of(read_edges(tmp_path)) == edges_of(read_edges(ROWS))


def test_other_parquet_files_stay_snapshots(tmp_path):
    for year in (2020, 2021):
        ROWS[["src", "dst"]].to_parquet(tmp_path / f"{year}.parquet")
    assert read_edges(tmp_path).times.tolist() == [2020, 2021]


def test_sparks_marks_beside_text_are_ignored(tmp_path):
    ROWS.to_csv(tmp_path / "part-00000.csv", index=False)
    (tmp_path / "_SUCCESS").touch()
    assert read_edges(tmp_path).n_edges == 4


def test_damaged_and_delta_folders_are_refused(tmp_path):
    (tmp_path / "part-0.parquet").write_bytes(b"PAR1")
    with pytest.raises(ValueError, match="folder of Parquet parts is damaged"):
        read_edges(tmp_path)
    (tmp_path / "_delta_log").mkdir()
    with pytest.raises(ValueError, match="Delta table"):
        read_edges(tmp_path)


@pytest.mark.parametrize(("root", "base"), [("edges", "."), (".", "edges")])
def test_a_zipped_folder_of_parts_is_one_table(tmp_path, edges_of, root, base):
    pq.write_to_dataset(pa.Table.from_pandas(ROWS), tmp_path / "edges", ["shard", "date"])
    archive = shutil.make_archive(tmp_path / "packed", "zip", tmp_path / root, base)
    assert edges_of(read_edges(archive)) == edges_of(read_edges(ROWS))
