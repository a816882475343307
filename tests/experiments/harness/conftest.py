import json
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import psutil
import pytest

from sdcd.experiments.entry import main

ROOT = Path(__file__).resolve().parents[3]

# An algorithm that logs its calls, and waits while a file named by $GATE exists.
PROBE = """
import os, pathlib, time
import numpy as np

def track(network, random_state):
    with open(os.environ["CALLS"], "a") as log:
        print(os.getpid(), file=log)
    n_calls = len(pathlib.Path(os.environ["CALLS"]).read_text().split())
    while n_calls > 2 and os.path.exists(os.environ["GATE"]):
        time.sleep(0.02)
    return np.random.default_rng(random_state).integers(2, size=network.present.shape)
"""
TINY = """# @package _global_
defaults:
  - override /generator: dynamic_sbm
  - override /method: [nsc]
n_sims: 3
generator: {n_nodes: 30, n_snapshots: 4, p_in: 0.6}
smoothing: [static, geodesic]
figure: null
settings:
  slow: {}
  fast:
    generator: {p_switch: 0.1}
"""


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """Write a file into the user's --config-dir, which has the experiment `tiny` and `probe`."""
    folder = tmp_path / "mine"

    def write(name, text):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)

    write("experiment/tiny.yaml", TINY)
    write("method/probe.yaml", "probe: {_target_: probe.track}")
    write("probe.py", PROBE)
    monkeypatch.setenv("CALLS", str(tmp_path / "calls"))
    monkeypatch.setenv("GATE", str(tmp_path / "gate"))
    monkeypatch.chdir(tmp_path)
    return write


@pytest.fixture
def calls(tmp_path):
    """The process id of each call of the probe so far."""
    path = tmp_path / "calls"
    return lambda: [int(pid) for pid in path.read_text().split()] if path.exists() else []


@pytest.fixture
def run(mine, tmp_path, capsys, monkeypatch):
    """Run the command in this process, importing the user's modules afresh."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(*arguments):
        capsys.readouterr()
        status = main(["--config-dir", "mine", "n_jobs=1", *arguments])
        for path in (tmp_path / "mine").glob("*.py"):
            sys.modules.pop(path.stem, None)
        sys.path_importer_cache.clear()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def read(tmp_path):
    """Read a result folder with plain pandas and json."""

    def read(name="tiny", out="outputs"):
        folder = tmp_path / out / name
        return SimpleNamespace(
            folder=folder,
            text=(folder / "scores.csv").read_bytes(),
            scores=pd.read_csv(folder / "scores.csv"),
            summary=pd.read_csv(folder / "summary.csv"),
            manifest=json.loads((folder / "manifest.json").read_text()),
        )

    return read


@pytest.fixture(scope="session")
def checkout(tmp_path_factory):
    """A copy of the source, which nobody edits while the tests run."""
    copy = tmp_path_factory.mktemp("checkout")
    for name in ("sdcd", "generators", "experiments", "conf"):
        shutil.copytree(ROOT / name, copy / name)
    shutil.copy(ROOT / "run.py", copy)
    return copy


@pytest.fixture
def spawn(fork_python, checkout, mine):
    """Start Python on the copy, in a process group of its own. None outlives the test."""
    started = []

    def spawn(*arguments, **options):
        path = os.pathsep.join([str(checkout), os.environ["PYTHONPATH"]])
        env = {"PYTHONPATH": path, "PYTHONDONTWRITEBYTECODE": "1"}
        started.append(fork_python(*arguments, env=env, **options))
        return started[-1]

    yield spawn
    for process in started:
        if process.poll() is None:
            parent = psutil.Process(process.pid)
            for member in [*parent.children(recursive=True), parent]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.poll(timeout=None)
        process.stdout.close()


@pytest.fixture
def start(spawn, checkout):
    """Start `tiny`, with the probe, as a real process."""
    command = checkout / "run.py", "--config-dir", "mine", "experiment=tiny", "method=[nsc,probe]"
    return lambda *arguments, **options: spawn(*command, *arguments, **options)


@pytest.fixture
def finish():
    """Wait for a process, check its exit status, and return what it printed."""

    def finish(process, status=0):
        output = process.finish()
        assert process.returncode == status, output
        return output

    return finish
