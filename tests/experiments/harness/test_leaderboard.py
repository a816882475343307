import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from sdcd.experiments.config.composition import Composer
from sdcd.experiments.config.settings import expand
from sdcd.experiments.entry import main
from sdcd.experiments.figures import heat_map, threshold
from sdcd.experiments.planning.tasks import make_plan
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
    *("n_sims=1", "~series.tuned"),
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
    for name in ("leaderboard.png", "leaderboard.tex", "critical_difference.pdf"):
        assert (first.folder / name).exists()
    assert len(pd.read_csv(first.folder / "paired_tests.csv")) == 6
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
        ("+baseline_sims.lagoo=1", "did you mean 'lago'"),
        ("dataset_sims=0", "dataset_sims must be an integer"),
        ("+series.t={baseline:infomap,hindsight:3}", "must map parameters to lists"),
        ("+series.t={baseline:multislice_louvain,hindsight:{copling:[1]}}", "did you mean"),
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


def test_generated_networks_are_drawn_several_times_and_real_ones_once():
    chosen = "presets.full=[sbm,hospital]", "baselines=[leiden_sum,lago]", "series=null"
    plan = make_plan(Composer().requests(["experiment=leaderboard", *chosen])[0])
    assert Counter((unit.setting, unit.series.method) for unit in plan.units) == {
        ("sbm", "leiden_sum"): 3,
        ("sbm", "lago"): 1,
        ("hospital", "leiden_sum"): 1,
        ("hospital", "lago"): 1,
    }


def test_hindsight_keeps_the_best_of_its_grid(run, read):
    peer = "baseline:multislice_louvain"
    series = [f"+series.r{r}={{{peer},name:r{r},resolution:{r}}}" for r in (0, 1, 30)]
    series.append(f"+series.best={{{peer},hindsight:{{resolution:[0,1,30]}}}}")
    done = run("experiment=tiny", "method=[]", "~settings.fast", "metrics=snapshot_ami", *series)
    assert done.status == 0, done.err
    scores = read().scores.pivot(index="sim", columns="method", values="value")
    assert scores["multislice_louvain"].equals(scores[["r0", "r1", "r30"]].max(axis=1))
    assert (scores["multislice_louvain"] > scores[["r0", "r30"]].max(axis=1)).all()


def test_a_module_in_the_current_folder_needs_no_config_dir(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [place for place in sys.path if place not in ("", ".")])
    (tmp_path / "lies_here.py").write_text(ENTRANTS)
    only = "presets.full=[sbm]", "~series.default", "baselines=null", "cpu_limit=null"
    mine = "+series.mine._target_=lies_here.halves"
    assert main([*SMALL, *only, mine, "figure=null", "n_jobs=1"]) == 0


def test_the_threshold_figure_draws_both_limits(run, read):
    small = "generator.n_nodes=60", "generator.n_snapshots=3", "n_sims=1", "baselines=null"
    done = run("experiment=threshold", *small, "generator.signal=2", "series=null")
    assert done.status == 0, done.err
    short, _ = threshold.draw(load_results(read("threshold").folder)).axes
    marks = {text.get_text().replace("\n", " "): text.xy[0] for text in short.texts}
    assert marks == pytest.approx({"dynamic limit": 0.64 / 1.36, "static limit": 1})


def test_two_swept_keys_give_a_heat_map_with_the_limits(run, read):
    small = "generator.n_nodes=60", "generator.n_snapshots=3", "n_sims=1", "baselines=null"
    command = "experiment=threshold", *small, "series=null", "smoothing=static"
    done = run(*command, "generator.signal=3,0.2", "generator.memory=0,0.4,0.8")
    assert done.status == 0, done.err
    folder = read("threshold").folder
    assert (folder / "threshold_heat_map.png").exists()
    results = load_results(folder)
    ax = heat_map.draw(results).axes[0]
    means = results.summary.set_index("setting")["mean"]
    assert ax.images[0].get_array()[2, 1] == means["short_memory, signal=3, memory=0.8"]
    dynamic, static = (
        lines.get_paths()[0].vertices * [2.8, 0.4] + [0.2, 0] for lines in ax.collections
    )
    signal, memory = dynamic.T
    assert signal == pytest.approx((1 - memory**2) / (1 + memory**2), abs=1e-3)
    assert np.allclose(static[:, 0], 1)

    assert run(*command, "generator.signal=3,0.2", "generator.memory=0.4").status == 0
    assert not list(folder.glob("*heat_map*"))


def test_without_graph_tool_the_leaderboard_says_how_to_get_it_and_goes_on(run, monkeypatch):
    monkeypatch.setenv("SDCD_GRAPH_TOOL_PYTHON", "no_such_python")
    only = "presets.full=[sbm]", "~series.default", "cpu_limit=null", "figure=null"
    command = *SMALL, *only, "baselines=[graph_tool,leiden_sum]"
    for arguments, status in (((), 0), (("only_available=false",), 2)):
        done = run(*command, *arguments)
        assert done.status == status
        assert "apt install python3-graph-tool" in done.err


def test_held_out_pairs_tune_a_peer_a_tracker_and_a_plug_in_alike(run, read, mine):
    code = "def track(network, random_state, k): return [[i * k // 60 for i in range(60)]] * 4"
    mine("equal.py", code)
    entries = (
        "+series.a={baseline:multislice_louvain,held_out:{resolution:[0,1,30]}}",
        "+series.b={method:nsc,smoothing:aggregate,held_out:{n_communities:[9,2,5]}}",
        "+series.c={_target_:equal.track,held_out:{k:[1,2,6]}}",
    )
    clear = "generator.n_nodes=60", "generator.p_out=0.05", "generator.p_switch=0", "n_sims=1"
    command = "experiment=tiny", "method=[]", "~settings.fast", *clear
    done = run(*command, *entries)
    assert done.status == 0, done.err
    assert read().summary["mean"].tolist() == [1, 1, 1]
    done = run(*command, "+series.d={held_out:{smoothing:[static,auto]}}")
    assert done.status == 2 and "the parameters of one method" in done.err
