import pandas as pd
import pytest

from sdcd.experiments.config.composition import Composer
from sdcd.experiments.config.settings import expand
from sdcd.experiments.figures import threshold
from sdcd.experiments.storage.results import load_results

ENTRANTS = """
import time
import numpy as np

def halves(network, random_state):
    assert not network.is_signed
    return np.tile(np.arange(network.n_nodes) * 2 // network.n_nodes, (len(network), 1))

halves.accepts = {"weighted"}

def rest(network, random_state):
    time.sleep(1)
    return halves(network, random_state)

def spin(network, random_state):
    while True:
        pass
"""
SMALL = (
    *("experiment=leaderboard", "presets.full=[sbm,correlations,nhl]", "~series.geodesic"),
    *("~series.live", "baselines=[leiden_snapshot]", "+settings.sbm.generator.n_snapshots=3"),
)


@pytest.fixture(autouse=True)
def _offline(mine, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise ConnectionError("no network")

    mine("entrants.py", ENTRANTS)
    monkeypatch.setenv("SDCD_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setattr("pooch.retrieve", refuse)


def statuses(folder):
    return pd.read_csv(folder / "leaderboard.csv").set_index(["network", "name"])["status"]


def test_a_plug_in_joins_and_what_is_missing_is_named(run, read):
    command = *SMALL, "cpu_limit=null", "+series.mine._target_=entrants.halves", "method=nsc"
    done = run(*command)
    assert done.status == 0, done.err
    assert "nhl is left out: cannot download TeamVsTeam.csv" in done.err
    assert "## Left out\n\n- nhl: cannot download" in done.out
    first = read("leaderboard")
    assert (first.folder / "leaderboard.png").exists()
    assert set(statuses(first.folder)["sbm"]) == {"scored"}
    assert statuses(first.folder)["correlations"].to_dict() == {
        "Geodesic NSC": "not supported",
        "Leiden per snapshot": "simplified",
        "Markov blocks": "scored",
        "mine": "simplified",
    }
    times = pd.read_csv(first.folder / "cpu_times.csv")
    assert len(times) == 7 and times["cpu_seconds"].max() > 0

    assert run(*command, "out=again", "figure=null").status == 0
    assert read("leaderboard", "again").text == first.text
    assert run(*command, "simplify=false").status == 0
    assert statuses(first.folder)["correlations", "mine"] == "not supported"


def test_the_cpu_limit_stops_work_but_not_waiting(run, read):
    entrants = (f"+series.{name}._target_=entrants.{name}" for name in ("rest", "spin"))
    only = "presets.full=[sbm]", "~series.default", "baselines=null"
    done = run(*SMALL, *only, *entrants, "cpu_limit=0.5")
    assert done.status == 0, done.err
    found = statuses(read("leaderboard").folder)["sbm"].to_dict()
    assert found == {"rest": "scored", "spin": "CPU limit of 0.5 s"}


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("preset=quik", "did you mean 'quick'"),
        ("presets.full=[sbn]", "did you mean 'sbm'"),
        ("presets.full=[nhl]", "no data to run on"),
        ("only_available=false", "SDCD_DATA_DIR"),
        ("cpu_limit=-1", "cpu_limit must be a positive number"),
    ],
)
def test_a_bad_command_is_refused(run, argument, message):
    done = run(*SMALL, argument)
    assert done.status == 2
    assert message in done.err


def test_there_are_twenty_networks_and_a_quick_few():
    full, quick = (
        len(expand(Composer().requests(["experiment=leaderboard", f"preset={name}"])[0])[0])
        for name in ("full", "quick")
    )
    assert full >= 20 > quick


def test_a_baseline_is_run_again_only_for_code_that_it_runs(start, finish, checkout):
    def edited(*names):
        for name in names:
            with (checkout / name).open("a") as file:
                file.write("# edited\n")
        small = "n_sims=1", "n_jobs=1", "~settings.fast", "smoothing=static"
        return finish(start(*small, "method=nsc", "baselines=[leiden_warm]"))

    edited()
    assert "1 units stored, 1 to run" in edited("sdcd/tracker.py", "generators/lfr.py")
    assert "0 units stored, 2 to run" in edited("experiments/baselines/leiden_snapshot.py")
    assert "0 units stored, 2 to run" in edited("generators/edges.py")


def test_the_threshold_figure_draws_both_limits(run, read):
    small = "generator.n_nodes=60", "generator.n_snapshots=3", "n_sims=1", "baselines=null"
    done = run("experiment=threshold", *small, "generator.signal=2", "series=null")
    assert done.status == 0, done.err
    short, _ = threshold.draw(load_results(read("threshold").folder)).axes
    marks = {text.get_text().replace("\n", " "): text.xy[0] for text in short.texts}
    assert marks == pytest.approx({"dynamic limit": 0.64 / 1.36, "static limit": 1})
