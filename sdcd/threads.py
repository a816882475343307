"""Threads. Sparse products and compiled kernels release the GIL, so they scale across cores.

A pool lasts for one call, so a forked worker inherits none. A thread starts no others.
"""

import operator
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar

from joblib import cpu_count
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

# Below this many stored entries per item, handing work to threads costs more than it saves.
_LEAST_WORK = 40_000
MOST_WORK = 2_000_000  # in one call of a kernel, so that Ctrl-C is heard soon
_n_threads: ContextVar[int] = ContextVar("n_threads", default=1)


@cache
def _native_pools() -> ThreadpoolController:
    return ThreadpoolController()


@cache
def _machine_cores() -> int:
    return int(cpu_count())


def _available_cores() -> int:
    """Joblib and Dask tell each worker its share of the cores by OpenMP's variable."""
    share = os.environ.get("OMP_NUM_THREADS", "")
    return min(int(share), _machine_cores()) if share.isdecimal() else _machine_cores()


@contextmanager
def use_threads(n_jobs: int | None) -> Iterator[None]:
    """Let `thread_map` use ``n_jobs`` threads (-1: one per core), and hold BLAS to one.

    Our dense algebra is small: BLAS threads slow it down, and make its rounding depend on them.
    """
    count = 1 if n_jobs is None else n_jobs if n_jobs > 0 else _available_cores() + 1 + n_jobs
    token = _n_threads.set(max(count, 1))
    try:
        with _native_pools().limit(limits=1):
            yield
    finally:
        _n_threads.reset(token)


def thread_map(
    function: Callable[[Item], Result], items: Sequence[Item], work: int
) -> list[Result]:
    """Map over ``items`` in order, on threads if ``work`` (stored entries in all) repays them."""
    count = min(_n_threads.get(), len(items))
    if count < 2 or work < _LEAST_WORK * len(items):
        return [function(item) for item in items]
    pool = ThreadPoolExecutor(count)
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(cancel_futures=True)


def together(
    first: Callable[[], Result], second: Callable[[], Item], work: int
) -> tuple[Result, Item]:
    """Call two functions, at the same time if ``work`` repays it."""
    found: list[Any] = thread_map(operator.call, [first, second], work)
    return found[0], found[1]


def in_parts(function: Callable[[int, int], Result], size: int, work: int) -> list[Result]:
    """Call ``function(start, stop)`` on ranges that cover ``size`` items, on threads if it pays.

    The ranges depend on the number of threads, so the result must not.
    """
    n_threads = max(min(_n_threads.get(), work // (4 * _LEAST_WORK + 1)), 1)
    count = n_threads * (1 + work // (n_threads * MOST_WORK))
    if count == 1:
        return [function(0, size)]
    ranges = list(pairwise(size * part // count for part in range(count + 1)))
    return thread_map(lambda bounds: function(*bounds), ranges, work)
