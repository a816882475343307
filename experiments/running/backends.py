"""Choosing where tasks run, and running them on this machine's cores."""

import os
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from importlib.util import find_spec
from typing import Any

from joblib import Parallel, delayed, effective_n_jobs, parallel_config

from ..errors import ConfigError, RunError, unknown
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
    n_workers = min(effective_n_jobs(n_jobs), len(tasks))
    if parallel["backend"] == "dask":
        from .dask_cluster import run_on_dask

        yield from run_on_dask(tasks, parallel, n_workers)
    else:
        yield from _locally(tasks, n_workers)


def _locally(tasks: list[Task], n_workers: int) -> Iterator[Outcome]:
    try:
        with parallel_config("loky", inner_max_num_threads=1):
            pool = Parallel(
                n_workers, return_as="generator_unordered", batch_size=1, max_nbytes=None
            )
            for outcomes in pool(delayed(simulate)(task, os.getpid()) for task in tasks):
                yield from outcomes
    except BrokenExecutor as error:
        raise RunError(
            "a worker process died, perhaps for lack of memory; try a smaller n_jobs, or set "
            "memory_limit to have the unit named. The same command runs only what is missing"
        ) from error
