"""Running tasks as jobs of a Hydra launcher, such as submitit on Slurm: one job per setting."""

import json
import os
import shutil
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, suppress
from dataclasses import asdict
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from subprocess import CalledProcessError
from tempfile import mkdtemp
from typing import Any
from unittest.mock import patch

from sdcd.io.atomic import atomic_path

from ..config.composition import Composer, Request
from ..config.startup import import_path
from ..errors import RunError, first_line
from ..planning import fingerprint
from ..planning.units import Outcome, Task
from ..storage.cache import Store, writing_to
from .backends import run_tasks

_POLL_SECONDS = 1.0


def launch(
    tasks: list[Task], request: Request, config: dict[str, Any], composer: Composer, store: Store
) -> Iterator[Outcome]:
    """Submit the jobs and yield their outcomes: each failure at once, and the rest at the end.

    Jobs write their units to the store themselves, so their work outlives this process.
    """
    jobs: dict[str, list[Task]] = {}
    for task in tasks:
        jobs.setdefault(task.units[0].setting, []).append(task)
    if not jobs:
        return
    parent = store.folder.with_name("_jobs")
    with writing_to(parent):
        folder = Path(mkdtemp(prefix=f"{config['name']}-", dir=parent))
    print(f"Waiting for {len(jobs)} jobs. Their logs are in {folder}", flush=True)
    run = partial(run_tasks, parallel=config["parallel"], n_jobs=config["n_jobs"])
    job = partial(_job, list(jobs.values()), run, store, folder, fingerprint.source_hash())
    overrides = [
        *request.hydra_overrides,
        "hydra.sweeper.params=null",  # They are among the settings already.
        f"hydra.sweep.dir={json.dumps(str(folder), ensure_ascii=False)}",
        f"+job=range({len(jobs)})",
    ]
    paths = filter(None, [os.environ.get("PYTHONPATH"), *import_path(composer.folders)])
    failed: set[str] = set()
    with patch.dict(os.environ, PYTHONPATH=os.pathsep.join(paths)), _Queue() as queue:
        sweep = queue.start(partial(composer.hydra.multirun, composer.config_name, job, overrides))
        while not wait([sweep], _POLL_SECONDS).done:
            for path in folder.glob("[!.]*.failure"):
                if path.stem not in failed:
                    failed.add(path.stem)
                    yield Outcome(**json.loads(path.read_bytes()))
    if error := sweep.exception():  # Each launcher has errors of its own.
        raise RunError(
            f"a job failed ({first_line(error)}); see {folder}. "
            "The same command runs only what is missing"
        ) from error
    # What is left is the launcher's own pickles and logs.
    shutil.rmtree(folder, ignore_errors=True)
    outcomes = (one for batch in sweep.result() for done in batch for one in done.return_value)
    yield from (outcome for outcome in outcomes if outcome.key not in failed)


class _Queue(ExitStack):
    """Runs Hydra's sweep in the background, and cancels its jobs if the block is interrupted."""

    def __init__(self) -> None:
        super().__init__()
        self.jobs: list[Any] = []
        self.submitting = threading.Lock()
        self.is_cancelled = False

    def start(self, multirun: Callable[..., Any]) -> Future[Any]:
        sweep: Future[Any] = Future()

        def work() -> None:
            try:
                sweep.set_result(multirun(with_log_configuration=False))
            except Exception as error:
                # Hydra gives up at the first failed job, while the others run on.
                with suppress(Exception):
                    for job in self.jobs:
                        job.wait()
                sweep.set_exception(error)

        if find_spec("submitit"):
            self._record_jobs()
        self.push(self._cancel)
        threading.Thread(target=work, daemon=True).start()
        return sweep

    def _record_jobs(self) -> None:
        """Hydra's launcher keeps submitit's handles to itself."""
        from submitit import AutoExecutor

        submit = AutoExecutor.map_array

        def recording(*arguments: Any) -> list[Any]:
            with self.submitting:
                if self.is_cancelled:
                    raise RunError("cancelled")
                jobs = submit(*arguments)
                self.jobs += jobs
            return jobs

        self.enter_context(patch.object(AutoExecutor, "map_array", recording))

    def _cancel(self, interruption: type[BaseException] | None, *_: Any) -> None:
        if interruption is None:
            return
        with self.submitting:
            self.is_cancelled = True
        left = []
        for job in self.jobs:
            try:
                job.cancel()
            except (OSError, CalledProcessError):
                left.append(job.job_id)
        message = f"Cancelled {len(self.jobs) - len(left)} jobs."
        if left:
            message += f" These may still run; stop them with: scancel {' '.join(left)}"
        elif not self.jobs:
            message = "No job is known to have started. Stop any that has with its queue's tools."
        print(f"\n{message}", file=sys.stderr)


def _job(
    jobs: list[list[Task]],
    run: Callable[[list[Task]], Iterator[Outcome]],
    store: Store,
    folder: Path,
    expected: str,
    config: Any,
) -> list[Outcome]:
    fingerprint.check_source(expected, "this job")
    outcomes = []
    for outcome in run(jobs[config.job]):
        store.save(outcome)
        outcomes.append(outcome)
        if outcome.error is not None:
            with atomic_path(folder / f"{outcome.key}.failure") as temporary:
                temporary.write_text(json.dumps(asdict(outcome)))
    return outcomes
