"""A method given as `command`."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from sdcd import TemporalNetwork
from sdcd.experiments.running.program import ProgramError, read_labels, write_input

# Each node takes the lowest node of its component, and `modulo` folds those together.
COMPONENTS = """
import csv, os, sys
os.chdir(sys.argv[1])
(settings,) = csv.DictReader(open("settings.csv"))
nodes = csv.DictReader(open("nodes.csv"))
lowest = {(row["snapshot"], row["node"]): int(row["node"]) for row in nodes}
for edge in 9 * list(csv.DictReader(open("edges.csv"))):
    ends = [(edge["snapshot"], edge[end]) for end in ("source", "target")]
    lowest.update(dict.fromkeys(ends, min(map(lowest.get, ends))))
with open("labels.csv", "w") as file:
    print("node,snapshot,community", file=file)
    for (snapshot, node), label in lowest.items():
        print(node, snapshot, label % int(settings["modulo"]), sep=",", file=file)
"""
APART = "experiment=tiny", "n_sims=1", "~settings.fast", "generator.p_out=0", "generator.p_switch=0"


@pytest.fixture
def components(run, mine):
    mine("my program.py", COMPONENTS)
    mine("helper.txt", "")
    command = f"""'"{Path(sys.executable).as_posix()}" -S "mine/my program.py"'"""
    mine("method/parts.yaml", f"parts: {{command: {command}, modulo: 99, files: mine/helper.txt}}")
    return lambda *arguments: run(*APART, "method=parts", *arguments)


def test_a_program_is_scored_and_timed_and_gets_its_parameters(components, read):
    done = components("method.parts.modulo=99,1", "metrics=[ami,nmi,ari]")
    assert done.status == 0, done.err
    assert read().summary["mean"].tolist() == [1, 1, 1, 0, 0, 0]
    assert set(read().summary["smoothing"]) == {"external"}
    assert len((read().folder / "cpu_times.csv").read_text().splitlines()) == 3


def test_an_edit_to_its_files_redoes_it(components, mine, read):
    for name, text, to_run in (
        ("helper.txt", "", 1),
        ("unrelated.txt", "new", 0),
        ("helper.txt", "new", 1),
        ("my program.py", COMPONENTS.replace("label % ", "0 * "), 1),
    ):
        mine(name, text)
        assert components().status == 0
        assert read().manifest["units"]["to_run"] == to_run
    assert read().summary["mean"].tolist() == [0]


@pytest.mark.parametrize(
    ("code", "message"),
    [("raise SystemExit('no licence')", "status 1\nno licence"), ("", "must write labels.csv")],
)
def test_its_failure_is_named(components, mine, code, message):
    mine("my program.py", code)
    done = components()
    assert done.status == 1
    assert message in done.err


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("method.parts.command=no_such_program", "not on PATH"),
        ("method.parts.command=3", "a program and its arguments"),
        ("method.parts.files=[lost.R]", "lost.R is not a file"),
        ("+method.parts.accepts=[sined]", "did you mean 'signed'"),
        ("+method.parts.seed=1", "set by the harness"),
        ("method.parts.modulo=[1,2]", "a number or text"),
    ],
)
def test_a_bad_entry_is_refused(components, argument, message):
    done = components(argument)
    assert done.status == 2
    assert message in done.err


def test_it_is_not_given_a_kind_that_it_does_not_accept(components):
    done = components("generator=signed_sbm")
    assert "does not accept a signed network" in done.err


def test_the_files_are_as_documented(tmp_path):
    views = [
        np.array([[0, 2.5, 0], [0, 0, 0], [0, 0, 0]]),
        np.array([[0, 0, 0], [-1, 0, 0], [0] * 3]),
    ]
    network = TemporalNetwork([views], present=[[True, True, False]])
    write_input(tmp_path, network, 7, {"fast": True, "mode": "a,b"})
    assert {path.name: path.read_text().split() for path in tmp_path.glob("*.csv")} == {
        "settings.csv": [
            "n_snapshots,n_nodes,n_columns,n_views,directed,bipartite,seed,fast,mode",
            '1,3,3,2,1,0,7,1,"a,b"',
        ],
        "nodes.csv": ["snapshot,node", "0,0", "0,1"],
        "edges.csv": ["snapshot,source,target,weight,view", "0,0,1,2.5,0", "0,1,0,-1.0,1"],
    }
    write_input(tmp_path, TemporalNetwork([views[0] + views[0].T]), 7, {})
    assert (tmp_path / "edges.csv").read_text().split()[1:] == ["0,0,1,2.5,0"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("0,0,b 0,1,a 0,2,-1", [1, 0, -1]),
        ("0,2.0,1e3 0,0,", [-1, -1, 0]),
        ("", [-1, -1, -1]),
        ("0,3,1", "the node 3; they count from 0 to 2"),
        ("0,-1,1", "the node -1"),
        ("0.5,0,1", "the snapshot 0.5"),
        ("0,0,1 0,0,2", "two rows"),
    ],
)
def test_labels_are_read_or_refused(tmp_path, rows, expected):
    path, network = tmp_path / "labels.csv", TemporalNetwork([1 - np.eye(3)])
    path.write_text("\n".join(["snapshot,node,community", *rows.split()]))
    if isinstance(expected, list):
        assert read_labels(path, network).tolist() == [expected]
    else:
        with pytest.raises(ProgramError, match=expected):
            read_labels(path, network)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_the_example_in_r_runs(run, read):
    shutil.copy(Path(__file__).parents[3] / "examples" / "fading.R", ".")
    done = run(*APART, "method=[]", "+series.r={command:Rscript fading.R,memory:0.7,k:2}")
    assert done.status == 0, done.err
    assert read().summary["mean"].item() > 0.9
