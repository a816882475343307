"""Running tasks through joblib: on this machine's cores, or on a Dask cluster."""

import logging
import os
import pickle
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from importlib.util import find_spec
from typing import Any

from joblib import Parallel, delayed, effective_n_jobs, parallel_config

from ..errors import ConfigError, RunError, first_line, unknown
from ..planning import fingerprint
from ..planning.units import Outcome, Task
from .simulation import simulate

_KEYS = {"local": {"backend"}, "dask": {"backend", "address", "timeout"}}


def check_backend(parallel: dict[str, Any], n_jobs: Any) -> None:
    """Refuse a back end that cannot run."""
    if type(n_jobs) is not int or n_jobs == 0:
        raise ConfigError(f"n_jobs must be a number of workers, or -1 for all; not {n_jobs!r}")
    if parallel.get("backend") not in _KEYS:
        raise unknown("parallel.backend", parallel.get("backend"), _KEYS)
    for key in parallel.keys() - _KEYS[parallel["backend"]]:
        raise ConfigError(f"parallel.{key} is not a key of the {parallel['backend']} back end")
    if parallel["backend"] == "dask" and find_spec("distributed") is None:
        raise ConfigError('parallel=dask needs an extra: pip install ".[dask]" (in the checkout)')


def run_tasks(tasks: list[Task], parallel: dict[str, Any], n_jobs: int) -> Iterator[Outcome]:
    """Yield the tasks' outcomes as they finish. Only the caller touches the disk."""
    if not tasks:
        return
    run = _on_dask if parallel["backend"] == "dask" else _locally
    for outcomes in run(tasks, parallel, min(effective_n_jobs(n_jobs), len(tasks))):
        yield from outcomes


def _locally(tasks: list[Task], _: dict[str, Any], n_workers: int) -> Iterator[list[Outcome]]:
    try:
        with parallel_config("loky", inner_max_num_threads=1):
            pool = Parallel(
                n_workers, return_as="generator_unordered", batch_size=1, max_nbytes=None
            )
            yield from pool(delayed(simulate)(task, os.getpid()) for task in tasks)
    except BrokenExecutor as error:
        raise RunError(
            "a worker process died, perhaps for lack of memory; try a smaller n_jobs. "
            "The same command runs only what is missing"
        ) from error


def _on_dask(
    tasks: list[Task], parallel: dict[str, Any], n_workers: int
) -> Iterator[list[Outcome]]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    expected = fingerprint.source_hash()
    with ExitStack() as stack:
        _connect(parallel, n_workers, stack)
        stack.enter_context(parallel_config("dask"))
        pool = Parallel(-1, return_as="generator_unordered", batch_size=1, pre_dispatch="all")
        try:
            yield from pool(delayed(_unpack)(packed, expected) for packed in _pack(tasks))
        except (KilledWorker, CancelledError, OSError) as error:
            raise RunError(
                f"the Dask cluster failed ({first_line(error)}). "
                "The same command runs only what is missing"
            ) from error


def _connect(parallel: dict[str, Any], n_workers: int, stack: ExitStack) -> None:
    from distributed import Client, LocalCluster

    address, timeout = parallel.get("address"), parallel.get("timeout", 60)
    if address is None:
        cluster = LocalCluster(
            n_workers=n_workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Left unset, the workers of older versions serve HTTP on every interface.
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.ERROR,
        )
        address = stack.enter_context(cluster).scheduler_address
    try:
        client = stack.enter_context(Client(address, timeout=timeout))
        client.wait_for_workers(1, timeout=timeout)
        client.run(fingerprint.source_hash)  # Fails at once where sdcd is missing.
    except (OSError, ValueError, ImportError) as error:
        raise RunError(
            f"cannot use the Dask scheduler at {address} ({first_line(error)}); "
            "it needs at least one worker, with sdcd installed"
        ) from error


def _pack(tasks: list[Task]) -> Iterator[bytes]:
    """Serialise tasks with the code of their plug-ins, which the workers' disks may lack."""
    import cloudpickle

    named = {target for task in tasks for target in task.plugins}
    for target in named:
        for name, paths in fingerprint.plugin_modules(target).items():
            if name in sys.modules and not fingerprint.is_installed(paths[0]):
                cloudpickle.register_pickle_by_value(sys.modules[name])
    return map(cloudpickle.dumps, tasks)


def _unpack(packed: bytes, expected: str) -> list[Outcome]:
    fingerprint.check_source(expected, "a Dask worker")
    return simulate(pickle.loads(packed))
