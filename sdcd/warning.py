"""Messages for the user: warnings that point at their code, and options as they type them."""

import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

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


def _as_keyword(name: str, value: Any) -> str:
    return name if value is ... else f"{name}={value!r}"


# Not a context variable, which the threads over snapshots would not inherit.
_SPELLINGS: list[Callable[[str, Any], str]] = [_as_keyword]


def option(name: str, value: Any = ...) -> str:
    """Name an argument in a message: as ``window='1d'``, or in the command as ``--window 1d``."""
    return _SPELLINGS[-1](name, value)


@contextmanager
def options_spelled(spell: Callable[[str, Any], str]) -> Iterator[None]:
    """Let `option` use another spelling."""
    _SPELLINGS.append(spell)
    try:
        yield
    finally:
        _SPELLINGS.pop()
