"""Running a function alone in a new process, under limits of time and memory."""

import ctypes
import json
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic, sleep
from typing import Any

import cloudpickle
import psutil

from sdcd.io.atomic import atomic_path

GB = 10**9
FINISHED, TIME_LIMIT, MEMORY_LIMIT, FAILED = "finished", "time limit", "memory limit", "failed"

_POLL_SECONDS = 0.05
# Finding a process's children reads the whole table of processes.
_CHILDREN_SECONDS = 1.0
# What imports may take on a busy shared disk, before the clock starts.
_START_SECONDS = 600
_PR_SET_PDEATHSIG = 1
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Limits:
    """Wall-clock seconds of the function, and resident gigabytes of its process and children."""

    seconds: float = 900
    gb: float = 16

    def describe(self, status: str) -> str:
        """Name the limit that a status says was reached, or else return the status."""
        sizes = {TIME_LIMIT: f"{self.seconds:g} s", MEMORY_LIMIT: f"{self.gb:g} GB"}
        return f"{status} of {sizes[status]}" if status in sizes else status


UNLIMITED = Limits(math.inf, math.inf)


def run_alone(
    function: Callable[..., None], arguments: dict[str, Any], limits: Limits
) -> dict[str, Any]:
    """Call ``function(record, **arguments)`` in a new process, and return what it recorded.

    ``record(**values)`` keeps values even if the process is stopped later. The result also has a
    ``status`` and, if that is "failed", an ``error``.
    """
    with TemporaryDirectory(prefix="sdcd-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        with (folder / "call.pickle").open("wb") as file:
            cloudpickle.dump((function, arguments), file)
        code = f"from {__name__} import _serve; _serve()"
        command = [sys.executable, "-P", "-c", code, name, str(os.getpid())]
        environment = os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with (
            (folder / "log").open("wb") as log,
            subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment
            ) as child,
        ):
            outcome = _watch(child, limits, folder / "record.json")
        if outcome["status"] == FINISHED and not (folder / "returned").exists():
            outcome["status"] = FAILED  # The function called exit(0).
        if outcome["status"] == FAILED:
            log_text = (folder / "log").read_text(errors="replace").strip()
            outcome["error"] = _explain(child.returncode, log_text)
        with suppress(FileNotFoundError):
            outcome = json.loads((folder / "record.json").read_text()) | outcome
        return outcome


@cache
def exit_with(parent: int) -> None:
    """End this process when another does."""

    # Waiting on a pipe would be quicker, but on Windows a thread that blocks on standard input
    # hangs any import that loads a Fortran runtime, as scipy's do.
    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _watch(child: subprocess.Popen[bytes], limits: Limits, first_record: Path) -> dict[str, Any]:
    family, listed = [psutil.Process(child.pid)], -math.inf
    deadline, has_started, peak = monotonic() + _START_SECONDS + limits.seconds, False, 0.0
    try:
        while True:
            with suppress(subprocess.TimeoutExpired):
                return {"status": FINISHED if child.wait(_POLL_SECONDS) == 0 else FAILED}
            if not has_started and first_record.exists():
                deadline, has_started = monotonic() + limits.seconds, True
            if monotonic() > listed + _CHILDREN_SECONDS:
                family, listed = _with_children(family), monotonic()
            peak = max(peak, sum(map(_resident_gb, family)))
            if peak > limits.gb or monotonic() > deadline:
                return {"status": MEMORY_LIMIT if peak > limits.gb else TIME_LIMIT, "peak_gb": peak}
    finally:
        for process in _with_children(family):
            with suppress(psutil.Error):
                process.kill()


def _with_children(family: list[psutil.Process]) -> list[psutil.Process]:
    try:
        return [family[0], *family[0].children(recursive=True)]
    except psutil.Error:  # It has ended, and may have left those that we know.
        return family


def _resident_gb(process: psutil.Process) -> float:
    try:
        return process.memory_info().rss / GB
    except psutil.Error:
        return 0.0


def _explain(status: int, log: str) -> str:
    if status < 0:
        return f"ended by signal {-status}; if the machine ran out of memory, lower memory_limit"
    last_line = log.rpartition("\n")[2]
    return last_line if "Traceback" in log else f"its process exited with status {status}"


def _serve() -> None:
    """Be the new process."""
    folder = Path(sys.argv[1])
    recorded: dict[str, Any] = {}

    def record(**values: Any) -> None:
        recorded.update(values)
        with atomic_path(folder / "record.json") as temporary:
            temporary.write_text(json.dumps(recorded))

    # Without the parent, nobody would enforce the limits.
    exit_with(int(sys.argv[2]))
    # That thread cannot run while a C library holds the GIL, as leidenalg does for minutes.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    with (folder / "call.pickle").open("rb") as file:
        function, arguments = pickle.load(file)
    record()  # The clock starts, now that the imports are done.
    function(record, **arguments)
    (folder / "returned").touch()
    # Freeing gigabytes of small objects one by one can take longer than the work did.
    os._exit(0)
