"""Running tasks as jobs of a Hydra launcher, such as submitit on Slurm: one job per setting."""

import json
import os
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from typing import Any
from unittest.mock import patch

from hydra.core.global_hydra import GlobalHydra

from ..config.composition import Composer, Request
from ..errors import RunError, first_line
from ..planning import fingerprint
from ..planning.units import Outcome, Task
from ..storage.cache import Store, writing_to
from .backends import check_source, run_tasks


def launch(
    tasks: list[Task], request: Request, composer: Composer, store: Store
) -> Iterator[Outcome]:
    """Submit the jobs, wait for them, and yield their outcomes.

    Jobs write their units to the store themselves, so their work outlives this process.
    """
    jobs: dict[str, list[Task]] = {}
    for task in tasks:
        jobs.setdefault(task.units[0].setting, []).append(task)
    if not jobs:
        return
    parent = store.folder.with_name("_jobs")
    with writing_to(parent):
        folder = Path(mkdtemp(prefix=f"{request.config.name}-", dir=parent))
    print(f"Waiting for {len(jobs)} jobs. Their logs are in {folder}", flush=True)
    job = partial(_job, list(jobs.values()), store, fingerprint.source_hash())
    sweep = [
        f"+job=range({len(jobs)})",
        f"hydra.sweep.dir={json.dumps(str(folder), ensure_ascii=False)}",
    ]
    paths = [os.environ.get("PYTHONPATH"), composer.config_dir, composer.config_dir and Path.cwd()]
    environment = {"PYTHONPATH": os.pathsep.join(str(path) for path in paths if path)}
    try:
        with composer.session() as common, patch.dict(os.environ, environment):
            hydra: Any = GlobalHydra.instance().hydra
            overrides = [*common, *request.hydra_overrides, *sweep]
            batches = hydra.multirun("config", job, overrides, with_log_configuration=False)
    except Exception as error:  # Each launcher has errors of its own.
        raise RunError(
            f"a job failed ({first_line(error)}); see {folder}. "
            "The same command runs only what is missing"
        ) from error
    # What is left is the launcher's own pickles and logs.
    shutil.rmtree(folder, ignore_errors=True)
    yield from (outcome for batch in batches for job in batch for outcome in job.return_value)


def _job(jobs: list[list[Task]], store: Store, expected: str, config: Any) -> list[Outcome]:
    check_source(fingerprint.source_hash(), expected, "this job")
    outcomes = []
    for outcome in run_tasks(jobs[config.job], dict(config.parallel), config.n_jobs):
        store.save(outcome)
        outcomes.append(outcome)
    return outcomes
