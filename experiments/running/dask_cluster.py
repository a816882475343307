"""Running tasks as the futures of a Dask cluster."""

import logging
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from time import monotonic
from typing import Any

import cloudpickle
from dask.utils import parse_timedelta
from distributed import Client, Future, KilledWorker, LocalCluster, wait

from ..errors import RunError, describe, first_line
from ..planning import fingerprint
from ..planning.units import Outcome, Task
from .simulation import simulate, simulate_apart

_POLL_SECONDS = 1.0


def run_on_dask(tasks: list[Task], parallel: dict[str, Any], n_workers: int) -> Iterator[Outcome]:
    """Yield the tasks' outcomes as they finish. The scheduler gives them to any worker that joins.

    When a worker dies, Dask blames every task that it held. So a blamed task runs again, with each
    unit in a process of its own. If it is blamed even then, it has a last turn with no other task.
    """
    _send_plugins_by_value(tasks)
    timeout = parse_timedelta(parallel.get("timeout") or 60)
    with ExitStack() as stack:
        client = _connect(parallel.get("address"), timeout, n_workers, stack)
        try:
            yield from _outcomes(client, tasks, timeout)
        except RunError:
            raise
        except Exception as error:  # A lost scheduler shows itself in many ways.
            raise RunError(
                f"the Dask cluster failed ({first_line(error)}). "
                "The same command runs only what is missing"
            ) from error


def _outcomes(client: Client, tasks: list[Task], timeout: float) -> Iterator[Outcome]:
    pending: dict[Future, tuple[Task, int]] = {}
    suspects: list[Task] = []

    def submit(task: Task, n_blamed: int) -> None:
        arguments = cloudpickle.dumps(task), fingerprint.source_hash(), n_blamed > 0
        pending[client.submit(_work, *arguments, pure=False, priority=n_blamed)] = task, n_blamed

    for task in tasks:
        submit(task, 0)
    while pending:
        for future in _next_done(client, list(pending), timeout):
            task, n_blamed = pending.pop(future)
            try:
                yield from future.result()
            except KilledWorker:
                if n_blamed == 0:
                    submit(task, 1)
                elif n_blamed == 1:
                    suspects.append(task)
                else:
                    message = "its simulation keeps killing its Dask worker; set memory_limit"
                    yield from (Outcome(unit.key, error=message) for unit in task.units)
            future.release()
        if suspects and not pending:
            submit(suspects.pop(), 2)


def _next_done(client: Client, futures: list[Future], timeout: float) -> list[Future]:
    """Wait for some futures. Dask itself would wait for ever once its last worker has gone."""
    had_workers = monotonic()
    while not (done := [future for future in futures if future.done()]):
        if client.nthreads():
            had_workers = monotonic()
        elif monotonic() > had_workers + timeout:
            raise RunError(
                f"the Dask cluster has had no worker for {timeout:g} s; start one, or raise "
                "parallel.timeout. The same command runs only what is missing"
            )
        with suppress(TimeoutError):
            wait(futures, _POLL_SECONDS, return_when="FIRST_COMPLETED")
    return done


def _connect(address: str | None, timeout: float, n_workers: int, stack: ExitStack) -> Client:
    if address is None:
        cluster = LocalCluster(
            n_workers=n_workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Left unset, the workers of older versions serve HTTP on every interface.
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={
                "dashboard": False,
                "dashboard_address": "127.0.0.1:0",
                "allowed_failures": 0,  # We retry more safely ourselves.
            },
            silence_logs=logging.CRITICAL,
        )
        address = stack.enter_context(cluster).scheduler_address
    try:
        client = stack.enter_context(Client(address, timeout=timeout))
        client.run(fingerprint.source_hash)  # Fails at once where sdcd is missing.
    except (OSError, ValueError, ImportError) as error:
        raise RunError(
            f"cannot use the Dask scheduler at {address} ({first_line(error)}); "
            "it needs at least one worker, with sdcd installed"
        ) from error
    return client


def _send_plugins_by_value(tasks: list[Task]) -> None:
    """The workers' disks may lack their code."""
    for target in {target for task in tasks for target in task.plugins}:
        for name, paths in fingerprint.plugin_modules(target).items():
            if name in sys.modules and not fingerprint.is_installed(paths[0]):
                cloudpickle.register_pickle_by_value(sys.modules[name])


def _work(packed: bytes, expected: str, is_suspect: bool) -> list[Outcome]:
    fingerprint.check_source(expected, "a Dask worker")
    try:
        task = pickle.loads(packed)
    except Exception as error:  # Such as a plug-in's library that is not installed there.
        raise RunError(f"a Dask worker cannot load its task: {describe(error)}") from error
    return simulate_apart(task) if is_suspect else simulate(task)
