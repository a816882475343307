"""Warnings that point at the user's code."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_RECORDS: ContextVar[tuple[list[str], ...]] = ContextVar("records", default=())


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Point at the caller's own line, whichever of our functions it called."""
    for record in _RECORDS.get():
        if message not in record:
            record.append(message)
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("sdcd."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Collect this thread's warnings for the report, whether or not a filter hides them."""
    record: list[str] = []
    token = _RECORDS.set((*_RECORDS.get(), record))
    try:
        yield record
    finally:
        _RECORDS.reset(token)
