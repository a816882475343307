"""CPU time, which other programs on the machine hardly change."""

import os
from collections.abc import Callable
from functools import cache
from time import process_time, thread_time
from typing import TypeVar

Result = TypeVar("Result")

_COMPILATIONS: list[float] = []  # the seconds of each that is left out


def cpu_seconds() -> float:
    """Return the CPU time of this process, and of those that it has started and waited for."""
    times = os.times()
    return process_time() + times.children_user + times.children_system - sum(_COMPILATIONS)


def timed(function: Callable[[], Result]) -> tuple[Result, float]:
    """Return a function's result, and the CPU seconds that it took."""
    start = cpu_seconds()
    return function(), cpu_seconds() - start


@cache
def leave_out_compiling() -> None:
    """Stop the clock whenever numba compiles: no warm-up reaches the kernels of every network."""
    from numba.core import event  # Late, so that it adds nothing to a peer's memory.

    starts: list[float] = []  # a kernel's steps are compiled within it

    class Stopwatch(event.Listener):
        def on_start(self, compilation: event.Event) -> None:
            starts.append(thread_time())

        def on_end(self, compilation: event.Event) -> None:
            seconds = thread_time() - starts.pop()
            if not starts:
                _COMPILATIONS.append(seconds)

    event.register("numba:compile", Stopwatch())
