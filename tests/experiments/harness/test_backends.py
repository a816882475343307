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


def test_a_dask_cluster_survives_a_killed_worker(
    local_scores, spawn, start, finish, wait_for, calls, read, tmp_path
):
    pytest.importorskip("distributed")
    # The cluster starts in an empty folder, where the plug-in cannot be imported.
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    contact = elsewhere / "scheduler.json"
    loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    common = *loopback, "--scheduler-file", contact
    spawn("-m", "distributed.cli.dask_scheduler", "--port", "0", *common, cwd=elsewhere)
    worker = "-m", "distributed.cli.dask_worker", "--nthreads", "1", "--no-nanny", *common
    workers = [spawn(*worker, cwd=elsewhere) for _ in range(2)]
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
    address = json.loads(contact.read_text())["address"]

    (tmp_path / "gate").touch()
    process = start("parallel=dask", f"parallel.address={address}")
    # From the third call on, the probe waits: both workers are then in mid-simulation.
    wait_for(lambda: set(calls()[2:]) == {worker.pid for worker in workers})
    os.kill(workers[0].pid, signal.SIGKILL)
    (tmp_path / "gate").unlink()
    finish(process)
    assert len(calls()) > 6
    assert read().text == local_scores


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
    assert read().text == local_scores


def test_submitit_runs_a_job_for_each_setting(local_scores, start, finish, calls, read, tmp_path):
    pytest.importorskip("submitit")
    process = start("-m", "hydra/launcher=submitit_local", "n_jobs=1")
    finish(process)
    assert len(set(calls()) - {process.pid}) == 2
    assert read().text == local_scores
    assert not list((tmp_path / "outputs").rglob("*.pkl"))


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
