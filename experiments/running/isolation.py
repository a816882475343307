"""Running a function alone in another process, under limits of time and memory."""

import atexit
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
from tempfile import TemporaryDirectory, TemporaryFile
from time import monotonic, sleep
from typing import Any

import cloudpickle
import psutil

from sdcd.io.atomic import atomic_path

GB = 10**9
FINISHED, TIME_LIMIT, MEMORY_LIMIT, FAILED = "finished", "time limit", "memory limit", "failed"
CPU_LIMIT = "CPU limit"

_POLL_SECONDS = 0.05
# Finding a process's children reads the whole table of processes.
_CHILDREN_SECONDS = 1.0
# What imports may take on a busy shared disk, before the clock starts.
_START_SECONDS = 600
_PR_SET_PDEATHSIG = 1
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Limits:
    """A function's seconds by the clock, and its processes' resident GB and CPU seconds."""

    seconds: float = 900
    gb: float = 16
    cpu_seconds: float = math.inf

    def describe(self, status: str) -> str:
        """Name the limit that a status says was reached, or else return the status."""
        sizes = {TIME_LIMIT: f"{self.seconds:g} s", MEMORY_LIMIT: f"{self.gb:g} GB"}
        sizes[CPU_LIMIT] = f"{self.cpu_seconds:g} s"
        return f"{status} of {sizes[status]}" if status in sizes else status


UNLIMITED = Limits(math.inf, math.inf)


class _Server:
    """A process that runs the calls whose folders it is sent, one after another."""

    def __init__(self) -> None:
        self.context = _context()
        self.log = TemporaryFile()  # noqa: SIM115
        # Not through PYTHONPATH, which would break any other Python that a method starts.
        code = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import _serve; _serve()"
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", code, str(os.getpid()), *sys.path],
            stdin=subprocess.PIPE,
            stdout=self.log,
            stderr=self.log,
            env=os.environ | ONE_THREAD,
            bufsize=0,
        )
        self.family = [psutil.Process(self.process.pid)]

    def send(self, folder: Path) -> None:
        assert self.process.stdin is not None
        with suppress(OSError):  # It has died, which the watch reports.
            self.process.stdin.write(json.dumps(str(folder)).encode() + b"\n")

    def stop(self) -> str:
        """End it and its children, and return what it printed."""
        for process in _with_children(self.family):
            with suppress(psutil.Error):
                process.kill()
        with self.process, self.log:
            self.log.seek(0)
            return self.log.read().decode(errors="replace").strip()


_IDLE: list[_Server] = []


def run_alone(
    function: Callable[..., None],
    arguments: dict[str, Any],
    limits: Limits,
    *,
    warm_up: Callable[[], None] | None = None,
    reuse: bool = False,
) -> dict[str, Any]:
    """Call ``function(record, **arguments)`` in another process, and return what it recorded.

    ``record(**values)`` keeps values even if the process is stopped later. The result also has a
    ``status`` and, if that is "failed", an ``error``. ``warm_up`` runs before the clocks start.
    The process is a new one, unless ``reuse`` lets it serve several calls to save their imports.
    """
    with TemporaryDirectory(prefix="sdcd-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        with (folder / "call.pickle").open("wb") as file:
            cloudpickle.dump((function, arguments, warm_up), file)
        server = _idle_server() if reuse else _Server()
        outcome: dict[str, Any] = {}
        try:
            server.send(folder)
            outcome = _watch(server, limits, folder)
        finally:
            if reuse and outcome.get("status") == FINISHED:
                _IDLE.append(server)
            else:
                log = server.stop()
        if outcome["status"] == FAILED:
            outcome["error"] = _explain(server.process.returncode, log)
        with suppress(FileNotFoundError):
            outcome = json.loads((folder / "record.json").read_text()) | outcome
        return outcome


def _context() -> tuple[Any, ...]:
    return list(sys.path), Path.cwd(), dict(os.environ)


def _idle_server() -> _Server:
    while _IDLE:
        server = _IDLE.pop()
        if server.process.poll() is None and server.context == _context():
            return server
        server.stop()
    return _Server()


@atexit.register
def _stop_idle_servers() -> None:
    while _IDLE:
        _IDLE.pop().stop()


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


def _watch(server: _Server, limits: Limits, folder: Path) -> dict[str, Any]:
    listed, peak, has_started = -math.inf, 0.0, False
    deadline, cpu_deadline = monotonic() + _START_SECONDS + limits.seconds, math.inf
    while True:
        sleep(_POLL_SECONDS)
        if (folder / "returned").exists():
            return {"status": FINISHED}
        if server.process.poll() is not None:
            return {"status": FAILED}
        if monotonic() > listed + _CHILDREN_SECONDS:
            server.family, listed = _with_children(server.family), monotonic()
        used = sum(map(_cpu_seconds, server.family))
        if not has_started and (folder / "record.json").exists():
            has_started = True
            deadline, cpu_deadline = monotonic() + limits.seconds, used + limits.cpu_seconds
        peak = max(peak, sum(map(_resident_gb, server.family)))
        reached = {
            MEMORY_LIMIT: peak > limits.gb,
            TIME_LIMIT: monotonic() > deadline,
            CPU_LIMIT: used > cpu_deadline,
        }
        for status in filter(reached.get, reached):
            return {"status": status, "peak_gb": peak}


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


def _cpu_seconds(process: psutil.Process) -> float:
    try:
        return sum(process.cpu_times()[:4])  # Its own, and that of its finished children.
    except psutil.Error:
        return 0.0


def _explain(status: int, log: str) -> str:
    if status < 0:
        return f"ended by signal {-status}; if the machine ran out of memory, lower memory_limit"
    last_line = log.rpartition("\n")[2]
    return last_line if "Traceback" in log else f"its process exited with status {status}"


def _serve() -> None:
    """Be the other process."""
    # Without the parent, nobody would enforce the limits.
    exit_with(int(sys.argv[1]))
    # That thread cannot run while a C library holds the GIL, as leidenalg does for minutes.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # A function that reads its standard input must find it empty, and not wait on our pipe.
    requests = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for line in requests:
        _call(Path(json.loads(line)))
    os._exit(0)


def _call(folder: Path) -> None:
    recorded: dict[str, Any] = {}

    def record(**values: Any) -> None:
        recorded.update(values)
        with atomic_path(folder / "record.json") as temporary:
            temporary.write_text(json.dumps(recorded))

    with (folder / "call.pickle").open("rb") as file:
        function, arguments, warm_up = pickle.load(file)
    if warm_up:
        warm_up()
    record()  # The clocks start, now that the imports are done.
    function(record, **arguments)
    (folder / "returned").touch()
