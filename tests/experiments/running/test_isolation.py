import importlib
import os
import subprocess
import sys
import time

import psutil
import pytest

from sdcd.experiments.running.isolation import Limits, run_alone

WORK = """
import ctypes, os, pathlib, subprocess, sys, time
from sdcd.experiments.scaling.timing import peak_gb

def finish(record, value):
    record(value=value, pid=os.getpid(), peak_gb=peak_gb())

def fail(record):
    raise ValueError("no such luck")

def grow(record):
    record(stage="growing")
    held = b"x" * 300_000_000
    time.sleep(60)

def delegate(record):
    code = "import time; held = b'x' * 500_000_000; time.sleep(600)"
    child = subprocess.Popen([sys.executable, "-c", code])
    record(pid=child.pid)
    child.wait()

def read_input(record):
    import scipy.linalg
    record(text=sys.stdin.read())

def leave(record):
    os._exit(0)

def hang(record, pid_file):
    pathlib.Path(pid_file).write_text(str(os.getpid()))
    ctypes.PyDLL(None).sleep(600)  # without releasing the GIL
"""


@pytest.fixture
def work(tmp_path, monkeypatch):
    (tmp_path / "isolated_work.py").write_text(WORK)
    monkeypatch.syspath_prepend(tmp_path)
    return importlib.import_module("isolated_work")


def test_the_work_has_its_own_process_and_its_own_peak(work):
    held = b"x" * 300_000_000
    result = run_alone(work.finish, {"value": [1, 2]}, Limits())
    assert (result["status"], result["value"]) == ("finished", [1, 2])
    assert result["pid"] != os.getpid()
    assert 0 < result["peak_gb"] < len(held) / 1e9


def test_an_error_is_a_failure_and_not_a_limit(work):
    assert run_alone(work.fail, {}, Limits()) == {
        "status": "failed",
        "error": "ValueError: no such luck",
    }


def test_the_memory_limit_is_named_with_the_stage(work):
    result = run_alone(work.grow, {}, Limits(gb=0.25))
    assert (result["status"], result["stage"]) == ("memory limit", "growing")


def test_the_works_own_children_count_and_are_stopped(work, wait_for, is_alive):
    result = run_alone(work.delegate, {}, Limits(gb=0.45))
    assert result["status"] == "memory limit"
    wait_for(lambda: not is_alive(result["pid"]))


def test_nothing_waits_on_standard_input(work):
    # A read that blocks there would hang scipy's import on Windows.
    assert run_alone(work.read_input, {}, Limits(seconds=120)) == {"status": "finished", "text": ""}


def test_work_that_exits_early_has_not_finished(work):
    assert run_alone(work.leave, {}, Limits())["error"] == "its process exited with status 0"


def test_the_time_limit_leaves_no_process(work, tmp_path):
    before = set(psutil.Process().children())
    result = run_alone(work.hang, {"pid_file": str(tmp_path / "pid")}, Limits(seconds=0.2))
    assert result["status"] == "time limit"
    assert set(psutil.Process().children()) <= before


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, a child needs the GIL to exit")
def test_the_work_does_not_outlive_a_killed_parent(work, wait_for, is_alive, tmp_path):
    script = (
        "import isolated_work; from sdcd.experiments.running.isolation import Limits, run_alone;"
        "run_alone(isolated_work.hang, {'pid_file': 'pid'}, Limits())"
    )
    pid_file, environment = tmp_path / "pid", os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=environment) as parent:
        while parent.poll() is None and not (pid_file.exists() and pid_file.read_text()):
            time.sleep(0.02)
        child = int(pid_file.read_text())
        parent.kill()
    wait_for(lambda: not is_alive(child))
