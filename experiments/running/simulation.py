"""What a worker does: draw one network, and compute the units that are missing for it."""

import os
import threading
import traceback
import warnings
from functools import cache

import psutil

from sdcd.network.labelled import LabelledNetwork
from sdcd.threads import use_threads

from ..errors import describe
from ..planning.units import Outcome, Task, Unit
from . import extras, scoring

# Warning filters, thread limits and some baselines' generators are global to a process, and a
# cluster's worker may have several threads.
_ONE_AT_A_TIME = threading.Lock()


def simulate(task: Task, parent: int | None = None) -> list[Outcome]:
    """Compute a task's units. One that fails does not stop the others.

    A local worker is given the process id of its ``parent``, and does not outlive it.
    """
    if parent is not None and parent != os.getpid():
        _exit_with(parent)
    with _ONE_AT_A_TIME, use_threads(1):
        try:
            data = task.source.draw(task.seeds[0])
        except (Exception, SystemExit) as error:
            message = f"{task.source.plugins[0]}: {describe(error, *task.source.plugins)}"
            return [_failure(unit, message) for unit in task.units]
        return [_compute(unit, task, data) for unit in task.units]


def _compute(unit: Unit, task: Task, data: LabelledNetwork) -> Outcome:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            if unit.series is not None:
                value = scoring.score(task.metrics, data, unit.series.run(data, task.seeds[1]))
            elif unit.extra is not None:
                value = extras.plain(unit.extra(data))
        except (Exception, SystemExit) as error:
            return _failure(unit, describe(error, *unit.plugins))
    return Outcome(unit.key, value, sorted({str(warning.message) for warning in caught}))


def _failure(unit: Unit, message: str) -> Outcome:
    return Outcome(unit.key, error=message, traceback=traceback.format_exc())


@cache
def _exit_with(parent: int) -> None:
    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                threading.Event().wait(0.5)
        except psutil.NoSuchProcess:
            pass
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
