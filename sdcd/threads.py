"""Threads. Sparse products and compiled kernels release the GIL, so they scale across cores.

A pool lasts for one `use_threads`. Its threads do not inherit it, so they start no others.
"""

import operator
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from joblib import cpu_count
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

# Below this many stored entries per item, handing work to threads costs more than it saves.
_LEAST_WORK = 40_000
MOST_WORK = 2_000_000  # in one call of a kernel, so that Ctrl-C is heard soon
_BALANCED = 250_000  # in one part, so that no thread waits long for the last


class _Team(NamedTuple):
    size: int
    pool: ThreadPoolExecutor | None = None


_ALONE = _Team(1)
_team: ContextVar[_Team] = ContextVar("team", default=_ALONE)
if hasattr(os, "register_at_fork"):  # a fork copies the pool, but not its threads
    os.register_at_fork(after_in_child=lambda: _team.set(_ALONE))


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
    # The pool starts its threads when they are needed.
    with _native_pools().limit(limits=1), ThreadPoolExecutor(max(count, 1)) as pool:
        token = _team.set(_Team(count, pool) if count > 1 else _ALONE)
        try:
            yield
        finally:
            _team.reset(token)


def thread_map(
    function: Callable[[Item], Result], items: Sequence[Item], work: int
) -> list[Result]:
    """Map over ``items`` in order, on threads if ``work`` (stored entries in all) repays them."""
    pool = _team.get().pool
    if pool is None or len(items) < 2 or work < _LEAST_WORK * len(items):
        return [function(item) for item in items]
    return list(pool.map(function, items))  # an error or a Ctrl-C cancels the items that wait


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
    n_threads = max(min(_team.get().size, work // (2 * _LEAST_WORK + 1)), 1)
    count = n_threads * (1 + work // (n_threads * MOST_WORK))
    if n_threads > 1:
        count = max(count, n_threads * min(work // (n_threads * _BALANCED), 4))
    if count == 1:
        return [function(0, size)]
    ranges = list(pairwise(size * part // count for part in range(count + 1)))
    return thread_map(lambda bounds: function(*bounds), ranges, work)
