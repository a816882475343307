"""Every back end gives the local run's scores. All sockets are on loopback."""

import json
import os
import signal

import psutil
import pytest

from sdcd.experiments.config.composition import Composer
from sdcd.experiments.errors import RunError
from sdcd.experiments.planning.fingerprint import check_source


@pytest.fixture
def local_scores(run, read, tmp_path):
    assert run("experiment=tiny", "method=[nsc,probe]", "out=local").status == 0
    (tmp_path / "calls").unlink()
    return read(out="local").text


@pytest.fixture
def cluster(spawn, wait_for, tmp_path):
    """A scheduler's address, and a function that starts a worker. Neither can import plug-ins."""
    pytest.importorskip("distributed")
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    contact = elsewhere / "scheduler.json"
    loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    common = *loopback, "--scheduler-file", contact
    spawn("-m", "distributed.cli.dask_scheduler", "--port", "0", *common, cwd=elsewhere)
    worker = "-m", "distributed.cli.dask_worker", "--nthreads", "1", "--no-nanny", *common
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
    return json.loads(contact.read_text())["address"], lambda: spawn(*worker, cwd=elsewhere)


def test_dask_workers_may_join_late_and_be_killed(
    local_scores, cluster, start, finish, wait_for, calls, read, tmp_path
):
    address, add_worker = cluster
    (tmp_path / "gate").touch()
    process = start("parallel=dask", f"parallel.address={address}", "parallel.timeout=180")
    workers = [add_worker()]
    # From the third call on, the probe waits: the second worker joins a run that is under way.
    wait_for(lambda: len(calls()) > 2)
    workers.append(add_worker())
    wait_for(lambda: set(calls()[2:]) == {worker.pid for worker in workers})
    os.kill(workers[0].pid, signal.SIGKILL)
    (tmp_path / "gate").unlink()
    finish(process)
    assert len(calls()) > 6
    assert read().text == local_scores


def test_a_cluster_without_workers_is_not_waited_for_for_ever(cluster, start, finish, calls):
    process = start("parallel=dask", f"parallel.address={cluster[0]}", "parallel.timeout=5")
    assert "has had no worker for 5 s" in finish(process, 1)
    assert not calls()


def test_a_method_that_kills_its_dask_worker_is_named_and_spares_the_others(
    mine, start, finish, run, read
):
    pytest.importorskip("distributed")
    mine("probe.py", "import os\ndef track(network, random_state):\n    os._exit(9)\n")
    small = "n_sims=1", "smoothing=static"
    output = finish(start("parallel=dask", "n_jobs=1", *small), 1)
    for setting in ("slow", "fast"):
        named = f"FAILED tiny: probe (external), setting {setting}, simulation 0"
        assert f"{named}: its process exited with status 9" in output
    run("experiment=tiny", *small, "out=local")
    assert read().text == read(out="local").text


def test_a_simulation_that_kills_its_worker_even_from_apart_is_given_up(mine, start, finish):
    pytest.importorskip("distributed")
    kill = "os.kill(os.getppid() if '_serve' in str(sys.orig_argv) else os.getpid(), 9)"
    mine("probe.py", f"import os, sys\ndef track(network, random_state):\n    {kill}\n")
    process = start("parallel=dask", "n_jobs=1", "n_sims=1", "method=probe", "~settings.fast")
    assert "simulation 0: its simulation keeps killing its Dask worker" in finish(process, 1)


def test_dask_starts_a_cluster_on_loopback(
    local_scores, start, finish, wait_for, calls, read, tmp_path
):
    pytest.importorskip("distributed")
    (tmp_path / "gate").touch()
    process = start("parallel=dask", "n_jobs=1")
    wait_for(lambda: len(calls()) > 2 or process.poll() is not None)
    family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
    hosts = {c.laddr.ip for member in family for c in member.net_connections()}
    (tmp_path / "gate").unlink()
    finish(process)
    assert hosts == {"127.0.0.1"}
    assert process.pid not in calls()
    assert read().text == local_scores


def test_submitit_runs_a_job_for_each_setting(local_scores, start, finish, calls, read, tmp_path):
    pytest.importorskip("submitit")
    process = start(
        "-m", "hydra/launcher=submitit_local", "n_jobs=1", "+hydra.sweeper.params.seed='0'"
    )
    finish(process)
    assert len(set(calls()) - {process.pid}) == 2
    assert read().text == local_scores
    assert not list((tmp_path / "outputs").rglob("*.pkl"))


def test_a_jobs_failure_is_named_at_once_and_ctrl_c_cancels_the_jobs(
    mine, start, finish, wait_for, is_alive, calls, tmp_path
):
    pytest.importorskip("submitit")
    mine("method/broken.yaml", "broken: {_target_: broken.track}")
    mine("broken.py", "def track(network, random_state):\n    raise KeyError('colour')\n")
    (tmp_path / "gate").touch()
    process = start("hydra/launcher=submitit_local", "n_jobs=1", "method=[broken,probe]")
    # No job can end while the gate is there.
    assert any("broken (external)" in line and "KeyError" in line for line in process.stdout)
    wait_for(lambda: len(set(calls())) == 2)
    process.send_signal(signal.SIGINT)  # The jobs of a real queue are in no group with us.
    assert "Cancelled 2 jobs" in finish(process, 130)
    wait_for(lambda: not any(map(is_alive, calls())))


def test_ctrl_c_cancels_queued_slurm_jobs_or_names_them(
    start, finish, wait_for, tmp_path, monkeypatch
):
    pytest.importorskip("submitit")
    commands = {
        "sbatch": "echo Submitted batch job 7; touch submitted",
        "scancel": 'echo "$1" >>cancelled; [ "$1" = 7_0 ]',
        **dict.fromkeys(("srun", "sacct"), ""),
    }
    for name, script in commands.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    process = start("parallel=slurm")
    wait_for((tmp_path / "submitted").exists)
    process.send_signal(signal.SIGINT)
    output = finish(process, 130)
    assert "Cancelled 1 jobs. These may still run; stop them with: scancel 7_1" in output
    assert (tmp_path / "cancelled").read_text().split() == ["7_0", "7_1"]


def test_the_slurm_config_chooses_the_launcher():
    pytest.importorskip("submitit")
    arguments = ["experiment=sbm", "parallel=slurm", "hydra.launcher.partition=cpu"]
    (request,) = Composer().requests(arguments)
    assert request.has_launcher
    assert "hydra.launcher.partition=cpu" in request.hydra_overrides


def test_a_dead_local_worker_stops_the_run_clearly(start, finish, wait_for, calls, tmp_path):
    (tmp_path / "gate").touch()
    process = start("n_jobs=2")
    wait_for(lambda: len(calls()) > 2)
    os.kill(calls()[-1], signal.SIGKILL)
    assert "error: a worker process died" in finish(process, 1)


def test_other_code_may_not_store_results():
    with pytest.raises(RunError, match="a worker has another version"):
        check_source("theirs", "a worker")
