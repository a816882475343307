"""Clocks, and the unit in which costs are compared between machines."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import TypeVar

import numpy as np
import psutil

from sdcd.network import TemporalNetwork

from ..running.clock import cpu_seconds
from ..running.isolation import GB

Result = TypeVar("Result")

_MOST_REPEATS = 5
_ENOUGH_SECONDS = 4


def best_seconds(function: Callable[[], Result], n_jobs: int = 1) -> tuple[float, Result]:
    """Return the least time of a few calls, and the result. A slow function is called once.

    The time is CPU time, unless several threads are to shorten it.
    """
    clock = cpu_seconds if n_jobs == 1 else perf_counter
    times: list[float] = []
    while True:
        start = clock()
        result = function()
        times.append(clock() - start)
        if len(times) == _MOST_REPEATS or sum(times) > _ENOUGH_SECONDS:
            return min(times), result
        del result  # Two results at once would raise the peak of memory.


def pass_seconds(network: TemporalNetwork, n_communities: int) -> float:
    """Time a pass: the float32 CSR product of every snapshot with one d x 2k block, on a thread."""
    matrices = [view.astype(np.float32, copy=False) for views in network.views for view in views]
    shape = (matrices[0].shape[1], 2 * n_communities)
    block = np.random.default_rng(0).standard_normal(shape, dtype=np.float32)

    def one_pass() -> None:
        for matrix in matrices:
            matrix @ block

    return best_seconds(one_pass)[0]


def peak_gb() -> float:
    """Return the most resident memory that this process has held."""
    # On Linux, getrusage would also count the peak of the process that started this one.
    with suppress(OSError):
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) * 1024 / GB
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / GB
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / GB
