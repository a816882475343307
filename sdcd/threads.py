"""Threads over snapshots. Sparse products release the GIL, so they scale across cores."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

from joblib import cpu_count
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

# Below this many stored entries per item, handing work to threads costs more than it saves.
_LEAST_WORK = 40_000
_n_threads: ContextVar[int] = ContextVar("n_threads", default=1)


@cache
def _native_pools() -> ThreadpoolController:
    return ThreadpoolController()


@cache
def _available_cores() -> int:
    return int(cpu_count())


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
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(function, items))
