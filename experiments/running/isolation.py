"""Running a function alone in a new process, under limits of time and memory."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

import psutil

from sdcd.io.atomic import atomic_path

from ..config import targets

GB = 10**9
FINISHED, TIME_LIMIT, MEMORY_LIMIT, FAILED = "finished", "time limit", "memory limit", "failed"

_POLL_SECONDS = 0.05
_PR_SET_PDEATHSIG = 1
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Limits:
    """Wall-clock seconds and resident gigabytes for a whole process."""

    seconds: float = 900
    gb: float = 16


def run_alone(
    function: Callable[..., None], arguments: dict[str, Any], limits: Limits
) -> dict[str, Any]:
    """Call ``function(record, **arguments)`` in a new process, and return what it recorded.

    ``record(**values)`` keeps values even if the process is stopped later. The result also has a
    ``status`` and, if that is "failed", an ``error``.
    """
    with TemporaryDirectory(prefix="sdcd-") as name:
        folder = Path(name)
        call = {"function": f"{function.__module__}.{function.__name__}", "arguments": arguments}
        (folder / "call.json").write_text(json.dumps(call))
        (folder / "record.json").write_text("{}")
        command = [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()", name]
        environment = os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with (
            (folder / "log").open("wb") as log,
            subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=environment
            ) as child,
        ):
            try:
                outcome = _watch(child, limits)
            finally:
                child.kill()
        if outcome["status"] == FAILED:
            log_text = (folder / "log").read_text(errors="replace").strip()
            outcome["error"] = _explain(child.returncode, log_text)
        return json.loads((folder / "record.json").read_text()) | outcome


def _watch(child: subprocess.Popen[bytes], limits: Limits) -> dict[str, Any]:
    process, deadline, peak = psutil.Process(child.pid), monotonic() + limits.seconds, 0.0
    while True:
        with suppress(subprocess.TimeoutExpired):
            return {"status": FINISHED if child.wait(_POLL_SECONDS) == 0 else FAILED}
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, process.memory_info().rss / GB)
        if peak > limits.gb or monotonic() > deadline:
            return {"status": MEMORY_LIMIT if peak > limits.gb else TIME_LIMIT, "peak_gb": peak}


def _explain(status: int, log: str) -> str:
    if status < 0:
        return f"ended by signal {-status}; if the machine ran out of memory, lower the limit"
    return log.rpartition("\n")[2] or f"exit status {status}"


def _serve() -> None:
    """Be the new process."""
    folder = Path(sys.argv[1])
    recorded: dict[str, Any] = {}

    def record(**values: Any) -> None:
        recorded.update(values)
        with atomic_path(folder / "record.json") as temporary:
            temporary.write_text(json.dumps(recorded))

    _exit_with_parent()
    call = json.loads((folder / "call.json").read_text())
    targets.locate(call["function"])(record, **call["arguments"])
    # Freeing gigabytes of small objects one by one can take longer than the work did.
    os._exit(0)


def _exit_with_parent() -> None:
    """Without the parent, nobody would enforce the limits."""

    def wait_for_closed_pipe() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=wait_for_closed_pipe, daemon=True).start()
    # That thread cannot run while a C library holds the GIL, as leidenalg does for minutes.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
