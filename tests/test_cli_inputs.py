import json
from itertools import combinations

import numpy as np
import pytest

from sdcd.cli import main
from sdcd.experiments.datasets.custom import load
from sdcd.io.safe_text import read_csv

EDGES = "".join(f"{u},{v}\n" for group in ("abc", "xyz") for u, v in combinations(group, 2))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "days").mkdir()
    for day in (9, 10):
        (tmp_path / f"days/day{day}.csv").write_text(f"source,target\n{EDGES}")

    def call(*arguments):
        return main(["track", *arguments, "-k", "2", "--smoothing", "static"]), *capsys.readouterr()

    return call


@pytest.mark.parametrize("paths", [["days"], ["days/day10.csv", "days/day9.csv"]])
def test_the_command_and_the_harness_take_the_same_paths(run, tmp_path, paths):
    status, out, _ = run(*paths)
    assert status == 0 and "numbers from the names" in out
    assert read_csv("outputs/days/labels.csv")["time"].unique().tolist() == [9, 10]
    assert len(json.loads((tmp_path / "outputs/days/track.json").read_text())["inputs"]) == len(
        paths
    )
    assert load(paths).network.times.tolist() == [9, 10]


def test_results_do_not_go_among_the_inputs(run):
    status, _, err = run("days", "--out", "days")
    assert status == 2 and "is the input" in err


def test_an_array_says_its_axis(run):
    np.save("a.npy", np.dstack([np.kron(np.eye(2), np.ones((3, 3)))] * 4))
    assert "time on the last axis" in run("a.npy")[1]
    np.save("a.npy", np.ones((3, 3, 3)))
    assert "--time-axis last" in run("a.npy")[2]


def test_bad_rows_are_counted_in_the_summary(run, tmp_path):
    (tmp_path / "days/day9.csv").write_text(f"source,target\n{EDGES}a,\n")
    assert "--bad-rows skip" in run("days")[2]
    assert "12; 1 bad row skipped" in run("days", "--bad-rows", "skip")[1]


def test_groups(run, tmp_path):
    rows = "".join(f"{node},{group},1\n" for group in ("abc", "xyz") for node in group)
    (tmp_path / "papers.csv").write_text(f"Who,Title,Year\n{rows}")
    assert "zhou" in run("papers.csv", "--node", "Who", "--group", "Title")[1]
    assert read_csv("outputs/papers/labels.csv")["community"].tolist() == [0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize(
    ("template", "flags"),
    [
        (",a,b,c\na,0,1,{0}\nb,1,0,1\nc,{0},1,0\n", []),
        ("season,present\n200{0}-0{1},a; b\n200{0}-0{1},b; c\n", ["--node", "present"]),
        ('source,target,timeset\na,b,"<[{0}, {0}]>"\nb,c,"<[{0}, {0}]>"\n', ["--time", "timeset"]),
    ],
)
def test_later_files_are_read_as_the_first(tmp_path, monkeypatch, template, flags):
    monkeypatch.chdir(tmp_path)
    for t in (1, 2, 3):
        (tmp_path / f"{t}.csv").write_text(template.format(t, t + 1))
    assert main(["track", "1.csv", "2.csv", "--out", "out", *flags]) == 0
    assert main(["update", "out", "3.csv"]) == 0
    labels = read_csv(tmp_path / "out/labels.csv")
    assert labels.groupby("snapshot")["node"].agg("".join).tolist() == ["abc"] * 3


@pytest.mark.filterwarnings("ignore:.* no true label")
def test_the_harness_reads_missing_labels_and_times(tmp_path):
    (tmp_path / "edges.csv").write_text("source,target,time\nNA,b,1\nb,c,1\n")
    (tmp_path / "truth.csv").write_text("node,community,time\nNA,x,NULL\nb,NA,1\nc,y,1\n")
    labelled = load(str(tmp_path / "edges.csv"), str(tmp_path / "truth.csv"))
    assert labelled.labels.tolist() == [[0, -1, 1]]
