"""However the rows arrive, the result holds the network of all of them read at once."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sdcd import read_edges
from sdcd.io.safe_text import read_csv

pytestmark = pytest.mark.usefixtures("no_pictures")

SCHEDULES = {
    "pieces": [(0, 100), (100, 110), (110, 230), (230, 320)],
    "growing log": [(0, 100), (0, 110), (0, 110), (0, 230), (0, 320)],
    "overlapping exports": [(0, 100), (60, 190), (185, 195), (130, 320)],
    "a piece again": [(0, 100), (100, 215), (0, 100), (100, 215), (215, 320)],
    "one half window first": [(0, 15), (15, 30), (30, 320)],
    "a log that is rotated": [(0, 100), (100, 150), (100, 210), (210, 320)],
}


def save(table, name="log.csv"):
    table.to_csv(name, index=False)


@pytest.mark.parametrize("coarse", [False, True], ids=["seconds", "hours"])
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_each_row_counts_once(sdcd, log, counted, schedule, coarse):
    if coarse:  # many rows are then equal, and yet different contacts
        log["time"] = log["time"].dt.floor("h")
    # Pieces that part within an hour could each be a correction of that hour.
    is_in_doubt = coarse and schedule not in ("growing log", "overlapping exports")
    for at, (start, stop) in enumerate(SCHEDULES[schedule]):
        save(log[start:stop])
        update = "update out log.csv" + " --add" * is_in_doubt
        sdcd(update if at else "track log.csv --window 1h --out out")
    assert counted() == counted(read_edges(log, window="1h"))
    assert not Path("out/late_rows.csv").exists()


def seconds(log):
    return (log["time"] - pd.Timestamp(0)) // pd.Timedelta("1s")


KINDS = {
    "a grid that does not divide the day": (lambda x: x, {"window": "67min"}),
    "Unix times": (lambda x: x.assign(time=seconds(x)), {"window": "5000"}),
    "fractions": (lambda x: x.assign(time=0.13 + x.index / 100), {"window": "0.7"}),
    "no window": (lambda x: x.assign(time=x.index // 45), {}),
    "months": (
        lambda x: x.assign(time=pd.date_range("2023-08-09", periods=320, freq="2D")),
        {"window": "5months"},
    ),
    "weeks, day first": (
        lambda x: x.assign(
            time=(pd.Timestamp("2024-01-24") + pd.to_timedelta(x.index // 8, "D")).strftime(
                "%d/%m/%Y"
            )
        ),
        {"window": "2w"},
    ),
    "signed views": (
        lambda x: x.assign(view=np.where(x.index % 3, "mail", "call"), w=x.index % 7 - 1.5),
        {"window": "1h"},
    ),
    "directed": (lambda x: x, {"window": "1h", "directed": True}),
    "bipartite": (lambda x: x, {"window": "1h", "bipartite": True}),
    "intervals": (
        lambda x: x.assign(e=x["time"] + pd.Timedelta("1s")),
        {"window": "1h", "end": "e"},
    ),
    "groups": (
        lambda x: pd.DataFrame(
            {"node": x["source"], "group": x["source"].str[0], "t": x.index // 7}
        ),
        {"window": "9"},
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_columns_and_grid_stay(feed, log, counted, kind):
    change, options = KINDS[kind]
    table = change(log)
    flags = " ".join(f"--{k} {v}".removesuffix(" True") for k, v in options.items())
    feed(
        [table[:100], table[90:125], table[125:].iloc[:, ::-1]],
        flags,
        "--add" * (kind == "no window"),
    )
    save(table)
    assert counted() == counted(read_edges("log.csv", **options))


def test_closed_windows_never_change_and_batches_do_not_matter(sdcd, log, contents):
    save(log[:100])
    for folder in ("out", "once"):
        sdcd(f"track log.csv --window 1h --out {folder}")
    for end in (110, 200, 260, 320):
        earlier = {
            name: read_csv(f"out/{name}", dtype=str) for name in ("labels.csv", "events.csv")
        }
        open_time = earlier["labels.csv"]["time"].max()
        save(log[:end])
        sdcd("update out log.csv")
        for name, table in earlier.items():
            old, new = (
                x[x["time"] < open_time] for x in (table, read_csv(f"out/{name}", dtype=str))
            )
            assert old.equals(new)
    sdcd("update once log.csv")
    assert contents()["labels.csv"] == contents("once")["labels.csv"]
    labels = read_csv("out/labels.csv")
    assert {"a5", "b5"} <= set(labels["node"])
    assert labels.groupby(labels["node"].str[0])["community"].nunique().tolist() == [1, 1]


def test_a_last_window_that_was_complete_keeps_its_labels(sdcd, feed, log, contents):
    early = log["time"].dt.hour < 4
    feed([log[early]], "--window 1h")
    before = contents()["labels.csv"]
    save(log[~early])
    sdcd("update out log.csv")
    assert contents()["labels.csv"].startswith(before)


def test_a_file_given_again_changes_nothing(sdcd, feed, log, contents):
    feed([log[:100], log[100:]], "--window 1h")
    before = contents()
    log[100:].sample(frac=1, random_state=0).to_parquet("copy.parquet")
    assert "nothing is new: 660 row(s)" in sdcd("update out log.csv copy.parquet log.csv --quiet")
    assert contents() == before


def test_late_rows_are_listed_and_noted_once(sdcd, feed, log, counted):
    on_time = log.drop([3, 50])
    printed = feed([on_time[:100], log[:200], log], "--window 1h")
    assert printed.count("2 row(s) start before 2024-03-13 02") == 1
    assert counted() == counted(read_edges(on_time, window="1h"))
    late = read_csv("out/late_rows.csv", parse_dates=["time"])
    assert late.iloc[:, :3].to_numpy().tolist() == log.loc[[3, 50]].to_numpy().tolist()
    sdcd("track log.csv --window 1h --out out")
    assert not Path("out/late_rows.csv").exists()


def test_totals_that_are_exported_again_replace_the_earlier_ones(sdcd, feed, log, counted):
    def totals(rows):
        hourly = rows.assign(time=rows["time"].dt.floor("h"))
        return hourly.groupby(list(rows)).size().rename("weight").reset_index()

    feed([totals(log[:100])], "")
    for end in (115, 220, 320):
        save(totals(log[:end]))
        assert "fitted anew" not in sdcd("update out log.csv --replace")
    assert counted() == counted(read_edges(log, window="1h"))


def test_a_last_line_that_was_half_written_is_taken_back(sdcd, log, counted):
    text = log[["time", "source", "target"]].to_csv(index=False)
    cuts = [text.index("\n", at) - 1 for at in (3000, 5000)]  # a3 is cut down to a
    for at, end in enumerate([*cuts, None]):
        Path("log.csv").write_text(text[:end])
        sdcd("update out log.csv" if at else "track log.csv --window 1h --out out")
    assert counted() == counted(read_edges(log, window="1h"))


def test_an_interval_without_an_end_lasts_until_it_gets_one(feed, log, counted):
    ties = log.drop_duplicates(["source", "target"]).drop(columns="time").reset_index(drop=True)
    ties["start"] = 2000 + ties.index // 8
    ties["end"] = (ties["start"] + 3).astype("Int64")

    def as_of(year):
        return ties.assign(end=ties["end"].where(ties["end"] <= year))[ties["start"] <= year]

    ended = as_of(2004).query("start == 2004 or end == 2004")
    feed([as_of(2002), as_of(2003), ended, as_of(2006)], "")
    assert counted() == counted(read_edges(as_of(2006)))
    assert not Path("out/late_rows.csv").exists()


def test_names_match_across_formats_and_a_header_may_be_missing(sdcd, log, counted):
    log = log.replace({"^a": "1", "^b": "2"}, regex=True).astype({"source": int, "target": int})
    log[:100].to_parquet("first.parquet")
    log[100:].to_csv("tail.txt", index=False, header=False)
    Path("quiet.csv").write_text("source,target,time\n")
    Path("empty.csv").touch()
    sdcd("track first.parquet --window 1h --out out")
    assert sdcd("update out quiet.csv tail.txt empty.csv").count("it has no edges") == 2
    assert counted() == counted(read_edges(log, window="1h"))


@pytest.mark.parametrize("flags", ["-k 2", "--directed", "--bipartite", "--unweighted"])
def test_windows_that_hold_next_to_nothing(feed, log, flags):
    log["weight"] = 1
    rows = [("a0", "a0", 1), ("a1", "a2", 0), ("new", "newer", 1), ("a1", "b1", -1)]
    odd = pd.DataFrame(rows, columns=["source", "target", "weight"])
    odd["time"] = pd.date_range("2024-03-14", periods=4, freq="h")
    feed([log[:100], *(odd[at : at + 1] for at in range(4))], f"--window 1h {flags}")
    assert (
        "newer" in Path("out/column_labels.csv" if "bi" in flags else "out/labels.csv").read_text()
    )


def test_a_group_whose_first_member_comes_alone(feed, log, counted):
    table = KINDS["groups"][0](log)
    feed([table[:63], table[:64], table[:130]], "--window 9")
    assert counted() == counted(read_edges(table[:130], window=9))


def test_track_notes_files_that_overlap(sdcd, log):
    save(log[:100], "a.csv")
    save(log[90:], "b.csv")
    assert "10 row(s) are also in another file" in sdcd("track a.csv b.csv --window 1h")


def test_names_of_any_type_can_be_tracked(sdcd, log):
    for end in ("source", "target"):
        log[end] = log[end].str.encode("ascii")
    log.to_parquet("log.parquet")
    sdcd("track log.parquet --window 1h --out out")
    assert read_csv("out/labels.csv")["node"].nunique() == 12


def test_presence_always_keeps_the_silent(feed, log):
    later = log[100:].query("source != 'a0' and target != 'a0'")
    feed([log[:100], later], "--window 1h --presence always")
    assert (read_csv("out/labels.csv")["node"] == "a0").sum() == 8


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,when\na1,a2,2024-03-14\n", "lacks the column 'source'"),
        ("source,target,time\na1,a2,17\n", "lacks dates"),
        ("source,target,time\na1,a2,2204-03-14\n", "more than a year from now"),
        ("source,target,time\na1,a2,2024-03-14\na1,,2024-03-14\n", "--bad-rows skip"),
        ("graph [ node [ id 1 ] ]", "made from tables"),
    ],
)
def test_a_bad_file_changes_nothing(sdcd, feed, log, contents, text, message):
    feed([log[:100]], "--window 1h")
    before = contents()
    save(log)
    Path("bad.txt").write_text(text)
    assert message in sdcd("update out log.csv bad.txt", status=2)
    assert contents() == before
