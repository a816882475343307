import subprocess
import sys

import numpy as np
import pytest

from sdcd import CommunityTracker
from sdcd.experiments.config.composition import Composer
from sdcd.experiments.planning.tasks import make_plan
from sdcd.generators import dynamic_sbm
from sdcd.metrics import ami


def test_the_main_job_writes_its_files(run, read):
    small = "n_sims=2", "generator.n_nodes=30", "generator.n_snapshots=3"
    done = run("experiment=signed_sbm", "-m", *small)
    assert done.status == 0, done.err
    result = read("signed_sbm")
    names = {"scores.csv", "summary.csv", "signed_sbm.png", "signed_sbm.pdf", "manifest.json"}
    assert {path.name for path in result.folder.iterdir()} == {*names, "cpu_times.csv"}
    assert ",".join(result.scores) == "setting,method,smoothing,sim,snapshot,metric,value"
    assert ",".join(result.summary) == "setting,method,smoothing,metric,median,q25,q75,mean,n_sims"
    assert (result.scores.metric == "ami").sum() == 2 * 10 * 2 * 3
    assert {"config", "seed", "versions", "commit", "cpu", "format_version"} <= set(result.manifest)
    assert [s["config"]["generator"]["p_out"] for s in result.manifest["settings"]] == [0.2, 0.3]
    assert str(result.folder) in done.out
    assert "spmsc" in done.out
    assert "100%" in done.err


def test_scores_and_summary_equal_a_calculation_by_hand(run, read):
    run("experiment=tiny")
    result = read()
    task = make_plan(
        Composer(result.folder.parents[1] / "mine").requests(["experiment=tiny"])[0]
    ).tasks[-1]
    network, truth = dynamic_sbm(30, 4, p_in=0.6, p_switch=0.1, random_state=task.seeds[0])
    labels = CommunityTracker(2, "nsc", "geodesic", random_state=task.seeds[1]).fit_predict(network)
    rows = result.scores.query("setting == 'fast' and smoothing == 'geodesic'")
    assert list(rows.query("sim == 2").value) == pytest.approx(list(map(ami, truth, labels)))
    summary = result.summary.query("setting == 'fast' and smoothing == 'geodesic'").iloc[0]
    expected = [*np.quantile(rows.value, [0.5, 0.25, 0.75]), rows.value.mean(), 3]
    assert list(summary["median":]) == pytest.approx(expected)


def test_scores_depend_on_the_seed_but_not_on_the_other_series(run, read):
    run("experiment=tiny", "method=smm,nsc", "out=both")
    run("experiment=tiny", "out=alone")
    run("experiment=tiny", "seed=1", "out=other")
    alone = list(read(out="alone").scores.value)
    assert list(read(out="both").scores.query("method == 'nsc'").value) == alone
    assert list(read(out="other").scores.value) != alone
    assert read(out="alone").scores.groupby(["setting", "sim"]).value.sum().nunique() > 3


@pytest.mark.parametrize("flag", [[], ["-m"]])
def test_several_experiments_keep_all_their_settings(run, read, flag):
    small = "n_sims=1", "method=nsc", "smoothing=static", "series=null", "generator.n_snapshots=2"
    assert run("experiment=sbm,tiny", *flag, *small, "figure=null").status == 0
    assert set(read("sbm").scores.setting) == {"paper", "near_static"}
    assert set(read("tiny").scores.setting) == {"slow", "fast"}


def test_an_include_reuses_finished_simulations(run, read):
    run("experiment=tiny", "n_sims=2")
    assert run("experiment=summary", "include=[tiny]", "figure=null", "n_sims=3").status == 0
    assert read("summary").manifest["units"] == {"reused": 8, "to_run": 4}
    assert set(read("summary").scores.setting) == {"tiny/slow", "tiny/fast"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "name an experiment"),
        ("experiment=smb", "unknown experiment 'smb'"),
        ("experiment=sbm generator.p_inn=0.3", "did you mean 'generator.p_in'"),
        ("experiment=sbm +generator.p_inn=0.3", "did you mean 'generator.p_in'"),
        ("experiment=sbm +nsims=3", "did you mean 'n_sims'"),
        ("experiment=sbm method=[nsc,louvain]", "unknown method 'louvain'"),
        ("experiment=sbm smoothing=geo", "unknown smoothing 'geo'"),
        ("experiment=sbm baselines=leiden", "unknown baseline 'leiden'"),
        ("experiment=sbm metrics=vi", "unknown metric 'vi'"),
        ("experiment=sbm generator.p_in=0.3,1.5", "p_in must be a probability"),
        ("experiment=tiny,coblock generator.p_in=0.3", "coblock: unknown key"),
        ("experiment=sbm n_sims=0", "n_sims must be"),
        ("experiment=sbm baseline_sims=0", "baseline_sims must be"),
        ("experiment=sbm time_limit=0", "time_limit must be a positive number"),
        ("experiment=sbm memory_limit=4GB", "memory_limit must be a positive number"),
        ("experiment=tiny,scaling parallel=slurm", "start the command on a compute node"),
        ("experiment=sbm n_jobs=0", "n_jobs must be"),
        ("experiment=sbm ~n_jobs", "n_jobs must be"),
        ("experiment=sbm tracker=3", "tracker holds parameters"),
        ("experiment=sbm +tracker.smoothing=static", "tracker.smoothing is set by"),
        ("experiment=sbm method=[] series=null", "nothing to compare"),
        ("experiment=sbm +series.twin={tol:0.5}", "two series are called"),
        ("experiment=sbm out=a,b", "cannot be swept"),
        ("experiment=sbm name=../x", "names a folder"),
        ("experiment=sbm figure._target_=no.where", "cannot load no.where"),
        ("experiment=sbm redraw=true", "run the experiment first"),
        ("experiment=sbm p_in", "as KEY=VALUE"),
        ("experiment=sbm redraw=no", "redraw must be true or false"),
        ("experiment=sbm only_fitting=no", "only_fitting must be true or false"),
        ("experiment=sbm series.oracle.oracle=no", "oracle must be true or false"),
        ("experiment=custom dataset.path=a.csv dataset.directed=no", "directed must be true or"),
        ("experiment=sbm +series.oracle.tol=1", "the oracle takes no tol"),
        ("experiment=sbm +series.own={target:own.track}", "did you mean 'series.own._target_'"),
        ("experiment=sbm +figure.metrics=[modularty]", "did you mean 'modularity'"),
        ("experiment=sbm +figure.metrics=ami", "figure.metrics must be a list"),
        ("experiment=sbm +figure.pool=0", "figure.pool must be"),
        ("experiment=sbm hydra.launcher.partition=cpu", "add parallel=slurm"),
        ("experiment=summary include=absent", "unknown experiment 'absent'"),
        ("experiment=custom", "dataset.path is required"),
        ("experiment=custom dataset.path=absent.csv", "absent.csv"),
    ],
)
def test_a_mistake_is_refused_in_a_line_before_any_work(run, tmp_path, arguments, message):
    done = run(*arguments.split())
    assert done.status == 2
    assert message in done.err
    assert len(done.err.splitlines()) == 1
    assert not (tmp_path / "outputs").exists()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("bare", "n_sims: 2", "must start with '# @package _global_'"),
        ("broken", "# @package _global_\nsettings: [", "line"),
        ("sbm", "# @package _global_", "hidden by a built-in experiment"),
    ],
)
def test_a_faulty_file_is_refused(run, mine, name, text, message):
    mine(f"experiment/{name}.yaml", text)
    done = run(f"experiment={name}")
    assert done.status == 2
    assert message in done.err


def test_a_name_without_a_value_is_not_dropped_silently(run, mine):
    mine("experiment/blank.yaml", "# @package _global_\ndefaults: [tiny]\nsettings:\n  third:\n")
    done = run("experiment=blank", "n_sims=1", "settings.fast=null")
    assert "settings.third has no value, and is left out" in done.err
    assert "settings.fast" not in done.err


def test_a_metric_that_does_not_apply_is_not_dropped_silently(run, read):
    done = run("experiment=tiny", "n_sims=1", "metrics=events,hierarchical_nmi")
    (note,) = read().manifest["notes"]
    assert note.startswith("hierarchical_nmi is left out")
    assert note in done.err
    assert "births" in done.out


def test_redraw_names_the_keys_that_it_ignores(run):
    run("experiment=tiny", "n_sims=1")
    assert "ignores" not in run("experiment=tiny", "redraw=true").err
    assert "ignores method" in run("experiment=tiny", "redraw=true", "method=smm").err


def test_baselines_may_run_on_fewer_simulations(run, read):
    assert run("experiment=tiny", "baselines=multislice_leiden", "baseline_sims=2").status == 0
    counts = read().summary.groupby("method")["n_sims"].max().to_dict()
    assert counts == {"multislice_leiden": 2, "nsc": 3}


def test_a_missing_baseline_gives_the_install_command(run, monkeypatch):
    monkeypatch.setattr("sdcd.experiments.baselines.baseline.find_spec", lambda name: None)
    done = run("experiment=tiny", "baselines=multislice_leiden")
    assert done.status == 2
    assert 'pip install ".[baselines]"' in done.err


def test_a_tilde_that_names_no_user_is_part_of_the_folders_name(run, read):
    assert run("experiment=tiny", "n_sims=1", "out='~no-such-user'").status == 0
    assert len(read(out="~no-such-user").scores)


def test_a_console_that_lacks_a_character_shows_an_escape(mine, checkout, read, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    tiny = "--config-dir", "mine", "experiment=tiny", "n_jobs=1", "n_sims=1", "name='网络'"
    output = subprocess.check_output([sys.executable, checkout / "run.py", *tiny], text=True)
    assert r"\u7f51\u7edc: median" in output
    assert len(read("网络").scores)
