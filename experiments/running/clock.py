"""CPU time, which other programs on the machine hardly change."""

import os
from collections.abc import Callable
from time import process_time
from typing import TypeVar

Result = TypeVar("Result")


def cpu_seconds() -> float:
    """Return the CPU time of this process, and of those that it has started and waited for."""
    times = os.times()
    return process_time() + times.children_user + times.children_system


def timed(function: Callable[[], Result]) -> tuple[Result, float]:
    """Return a function's result, and the CPU seconds that it took."""
    start = cpu_seconds()
    return function(), cpu_seconds() - start
