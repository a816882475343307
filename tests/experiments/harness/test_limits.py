"""A unit that reaches a limit is reported as such, and has no score."""

import pytest
from matplotlib.figure import Figure

GREEDY = """
import os, time

def wait(network, random_state):
    time.sleep(600)

def grow(network, random_state):
    held = b"x" * 800_000_000
    time.sleep(600)

def crash(network, random_state):
    os._exit(9)
"""
FIGURE = "figure={_target_:sdcd.experiments.figures.over_time.draw}"
ONE = "experiment=tiny", "n_sims=1", "smoothing=static", "~settings.fast"


@pytest.fixture(autouse=True)
def _greedy(mine):
    mine("greedy.py", GREEDY)
    for name in ("wait", "grow", "crash"):
        mine(f"method/{name}.yaml", f"{name}: {{_target_: greedy.{name}}}")


def test_a_unit_over_the_memory_limit_has_no_score_and_is_not_run_again(run, read):
    command = *ONE, "method=[grow,nsc]", "memory_limit=0.7", FIGURE
    named = "NO SCORE grow (external), setting slow, simulation 0: reached the memory limit of 0.7"
    for to_run in (2, 0):
        done = run(*command)
        assert done.status == 0, done.err
        assert named in done.out
        assert read().manifest["units"]["to_run"] == to_run
    assert named in run(*command, "redraw=true").out
    series = {"setting": "slow", "method": "grow", "smoothing": "external"}
    reached = {"limit": "memory limit of 0.7 GB", "sims": [0]}
    assert read().manifest["limits_reached"] == [series | reached]
    assert (read().folder / "tiny.png").exists()
    run(*ONE, "out=free")
    assert read().text == read(out="free").text


def test_a_run_of_nothing_but_limits_records_them_and_another_limit_tries_again(run, read):
    for seconds in (0.1, 0.2):
        done = run(*ONE, "method=wait", f"time_limit={seconds}")
        assert done.status == 0, done.err
        assert f"reached the time limit of {seconds} s" in done.err
        assert read().manifest["limits_reached"][0]["limit"] == f"time limit of {seconds} s"
    assert read().scores.empty


def test_the_figure_names_what_it_leaves_out(run, monkeypatch):
    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: drawn.append(figure))
    brief = "+settings.brief={time_limit:0.1,smoothing:[],method:{wait:{_target_:greedy.wait}}}"
    assert run(*ONE, brief, FIGURE).status == 0
    assert drawn[0].get_suptitle() == "wait: time limit of 0.1 s; simulations left out: 1"


def test_under_a_limit_a_crash_is_a_named_failure(run):
    done = run(*ONE, "method=crash", "time_limit=600")
    assert done.status == 1
    assert "FAILED tiny: crash (external), setting slow, simulation 0: its process" in done.err


def test_a_limit_leaves_the_users_pythonpath_alone(run, mine, tmp_path, monkeypatch):
    code = """
import os, pathlib
def track(network, random_state):
    pathlib.Path("seen.txt").write_text(os.environ["PYTHONPATH"])
    return network.present.astype(int)
"""
    mine("spy.py", code)
    monkeypatch.setenv("PYTHONPATH", "the user's")
    only = "experiment=tiny", "method=[]", "n_sims=1", "~settings.fast"
    assert run(*only, "+series.spy._target_=spy.track", "time_limit=100").status == 0
    assert (tmp_path / "seen.txt").read_text() == "the user's"
