"""What a Hydra user types takes effect, or is refused with the alternative."""

import pytest
import yaml

from sdcd.experiments.config.composition import Composer
from sdcd.experiments.config.settings import expand

SMALL = "n_sims=1", "smoothing=static"
ON_TINY = "# @package _global_\ndefaults: [tiny, _self_]\n"


def settings_of(*arguments):
    (request,) = Composer().requests(arguments)
    return {setting.name: setting.config for setting in expand(request)[0]}


def written(folder):
    return {path.parent.relative_to(folder).as_posix() for path in folder.rglob("summary.csv")}


@pytest.mark.parametrize(
    ("in_file", "typed", "folder"),
    [
        ("", "hydra.run.dir=A", "A"),
        ("", "hydra.sweep.dir=B", "B"),
        ("", "-m hydra.run.dir=A", "A"),
        ("", "hydra.run.dir=A/${seed}-${hydra:job.name} hydra.job.name=j seed=4", "A/4-j"),
        ("hydra: {run: {dir: A}, sweep: {dir: B}}", "", "A"),
        ("hydra: {run: {dir: A}, sweep: {dir: B}}", "-m", "B"),
        ("hydra: {run: {dir: A}, sweep: {dir: B}}", "seed=0,1", "B"),
        ("hydra: {run: {dir: A}, sweep: {dir: B}, mode: MULTIRUN}", "", "B"),
        ("hydra: {sweep: {dir: B}}", "-m hydra.run.dir=A", "A"),
        ("hydra: {run: {dir: A}}", "out=C", "C"),
        ("hydra: {run: {dir: '${out}/A'}}", "out=C", "C/A"),
        ("out: C", "hydra.run.dir=A", "A"),
    ],
)
def test_hydras_folders_stand_for_out(run, mine, tmp_path, in_file, typed, folder):
    mine("experiment/own.yaml", ON_TINY + in_file)
    done = run("experiment=own", *SMALL, *typed.split())
    assert done.status == 0, done.err
    assert written(tmp_path) == {f"{folder}/own"}


def test_a_sweep_in_a_file_runs_in_workers_into_its_folder(start, finish, mine, read):
    hydra = "hydra:\n  sweep: {dir: B}\n  sweeper:\n    params:\n      generator.p_in: 0.5,0.7\n"
    mine("experiment/own.yaml", ON_TINY + hydra)
    finish(start("-m", "experiment=glob(ow*)", *SMALL, "n_jobs=2", "~settings.fast"))
    assert set(read("own", "B").scores.setting) == {"slow, p_in=0.5", "slow, p_in=0.7"}


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("experiment=own seed=3", {"slow"}),
        ("experiment=own seed=3,4", {"slow, seed=3", "slow, seed=4"}),
        ("experiment=tiny +site=far", {"slow, seed=5", "slow, seed=6"}),
        ("experiment=summary include=own figure=null", {"own/slow, seed=1", "own/slow, seed=2"}),
        (
            "experiment=tiny +hydra.sweeper.params.seed='7,8'",
            {"slow, seed=7", "slow, seed=8"},
        ),
    ],
)
def test_the_sweepers_params_come_before_the_command_line(run, mine, read, typed, names):
    mine("experiment/own.yaml", ON_TINY + "hydra: {sweeper: {params: {seed: '1,2'}}}")
    mine("site/far.yaml", "# @package _global_\nhydra: {sweeper: {params: {seed: '5,6'}}}")
    done = run(*typed.split(), "name=x", *SMALL, "~settings.fast")
    assert done.status == 0, done.err
    assert set(read("x").scores.setting) == names


@pytest.mark.parametrize("entry", ["file://shelf/conf", "shelf/conf", "pkg://shelf.conf"])
def test_the_search_path_adds_to_the_config_dir(start, finish, read, tmp_path, entry):
    (tmp_path / "shelf/conf/experiment").mkdir(parents=True)
    (tmp_path / "shelf/conf/experiment/far.yaml").write_text(ON_TINY)
    finish(start(f"hydra.searchpath=[{entry}]", "experiment=glob(fa*)", *SMALL, "n_jobs=1"))
    assert set(read("far").scores.method) == {"nsc", "probe"}


def test_glob_lists_methods():
    methods = settings_of("experiment=sbm", "method=glob(*sc,exclude=[*s?sc,?sc,g*])")["paper"]
    assert set(methods["method"]) == {"ddsc", "pmlsc", "rwsc", "spmsc"}


@pytest.mark.parametrize(
    ("typed", "p_switch"),
    [
        ("~settings +settings={own:{generator:{p_switch:0.3}}}", {"own": 0.3}),
        ("settings=null settings={a:{}} +settings={b:{}} generator.p_switch=0.2", {"a": 0.2}),
        ("~settings generator={p_switch:0.3} generator={p_in:0.5}", {"default": 0.3}),
        ("~settings generator.p_switch=0.1,0.2 generator.p_switch=0.3", {"default": 0.3}),
        ("~settings generator.p_switch=0.1,0.2 generator={p_switch:0.3}", {"default": 0.3}),
        ("~settings ~generator.p_switch +generator.p_switch=0.3", {"default": 0.3}),
        (
            "~settings ~generator.p_switch +generator.p_switch=1 +generator.p_switch=0",
            {"default": 0},
        ),
        ("~settings.paper ~generator.p_switch", {"near_static, p_switch=None": None}),
        (
            "~settings.paper generator={p_switch:0.3} generator.p_switch=0.4",
            {"near_static, generator={'p_switch': 0.3}, p_switch=0.4": 0.4},
        ),
    ],
)
def test_overrides_apply_in_order(typed, p_switch):
    settings = settings_of("experiment=sbm", *typed.split())
    assert {name: one["generator"].get("p_switch") for name, one in settings.items()} == p_switch


@pytest.mark.parametrize(
    "typed",
    ["~generator generator=signed_sbm", "generator=merge,mixed_sbm generator=signed_sbm"],
)
def test_the_last_choice_of_a_group_wins(typed):
    settings = settings_of("experiment=sbm", "~settings", *typed.split())
    assert settings["default"]["generator"]["_target_"] == "sdcd.generators.signed_sbm"


def test_a_repeated_key_keeps_its_earlier_mappings():
    added = "+series={a:{tol:0.1}}", "+series={b:{tol:0.2}}"
    assert set(settings_of("experiment=sbm", "~series", *added)["paper"]["series"]) == {"a", "b"}


def test_a_mapping_replaces_the_experiments_own_sweep():
    settings = settings_of("experiment=switching", "generator={p_in:0.45}")
    assert {config["generator"]["p_in"] for config in settings.values()} == {0.45}


def test_a_primary_config_may_choose_and_sweep_the_experiments(run, mine, tmp_path):
    mine("more/experiment/far.yaml", ON_TINY)
    hydra = "hydra: {searchpath: [mine/more], sweeper: {params: {experiment: 'tiny,far'}}}"
    mine("study.yaml", f"defaults: [config, _self_]\nout: A\n{hydra}")
    done = run("--config-name", "study", *SMALL)
    assert done.status == 0, done.err
    assert written(tmp_path) == {"A/tiny", "A/far"}


def test_a_printed_configuration_runs_as_it_is(run, mine, read):
    printed = run("experiment=tiny", *SMALL, "--cfg", "job", "--resolve").out
    assert yaml.safe_load(printed)["tracker"]["n_communities"] == 2
    assert "${oc.select" in run("experiment=tiny", "--cfg", "job").out
    mine("frozen.yaml", printed)
    assert run("-cn", "frozen.yaml", "out=frozen").status == 0
    run("experiment=tiny", *SMALL)
    assert read(out="frozen").text == read().text


def test_asking_for_what_happens_anyway_is_accepted(run):
    quiet = "hydra/job_logging=disabled", "hydra/hydra_logging=none"
    typed = "hydra.job.chdir=false", "hydra.output_subdir=null", "hydra.mode=RUN", *quiet
    assert run("experiment=tiny", *SMALL, *typed).status == 0


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("hydra/sweeper=optuna", "KEY=range(a,b,step)"),
        ("hydra/sweeper=clever", "only Hydra's basic sweeper"),
        ("experiment=clever", "only Hydra's basic sweeper"),
        ("experiment=moving", "hydra.job.chdir would have no effect here: files go under out"),
        ("+hydra.job.env_set.A=1", "set the variable in your shell"),
        ("hydra.sweep.subdir=x", "name its folder with hydra.sweep.dir"),
        ("hydra.job.name=x", "the key name names"),
        ("hydra.verbose=true", "redirect the output"),
        ("+hydra.callbacks.mine={_target_:a.b}", "hydra.callbacks.mine._target_ would have no"),
        ("+hydra.launcher.partition=cpu", "add parallel=slurm"),
        ("+hydra.sweeper.params.generator.p_in='0.1,0.2'", "the sweep as generator.p_in=a,b"),
        ("out=C hydra.run.dir=A", "give only one"),
        ("hydra.run.dir=${absent}", "hydra.run.dir: Interpolation key 'absent'"),
        ("out=${hydra:runtime.cwd}", "works only under hydra"),
        ("hydra.searchpath=[absent]", "absent is not a folder"),
        ("hydra.searchpath=[pkg://absent]", "No module named 'absent'"),
        ("hydra.searchpath=mine", "is a list"),
        ("experiment=glob(absent*)", "matches no file"),
        ("~experiment", "name an experiment"),
        ("smoothing=glob(*)", "list the values"),
        ("~n_sims=4", "is 3 and not 4"),
        ("--config-name absent", "cannot find absent.yaml"),
        ("--config-name config", "hidden by the built-in one"),
        ("--config-name bare", "defaults: [config, _self_]"),
        ("--config-path mine", "use --config-dir"),
        ("--info", "--cfg job prints"),
        ("--resolve", "goes with --cfg job"),
    ],
)
def test_what_would_have_no_effect_is_refused(run, mine, tmp_path, typed, message):
    mine("hydra/sweeper/clever.yaml", "_target_: hydra_plugins.clever.Sweeper")
    mine(
        "experiment/clever.yaml", "# @package _global_\ndefaults: [override /hydra/sweeper: clever]"
    )
    mine("experiment/moving.yaml", ON_TINY + "hydra: {job: {chdir: true}}")
    mine("config.yaml", "n_sims: 1")
    mine("bare.yaml", "n_sims: 1")
    done = run("experiment=tiny", *typed.split())
    assert done.status == 2
    assert message in done.err
    assert len(done.err.splitlines()) == 1
    assert not (tmp_path / "outputs").exists()
