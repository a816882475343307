"""What cannot fit in memory is refused at once, before the system ends the process."""

from collections.abc import Iterator
from contextlib import contextmanager

import psutil

_ALWAYS_FITS = 10**7  # bytes


@contextmanager
def room_for(what: str, n_bytes: int, remedy: str) -> Iterator[None]:
    """Raise a MemoryError that names the remedy, before or while ``what`` is built."""
    message = f"{what} would take {n_bytes / 1e9:.1f} GB, which is more than is free; {remedy}"
    if n_bytes > _ALWAYS_FITS and n_bytes > psutil.virtual_memory().available:
        raise MemoryError(message)
    try:
        yield
    except MemoryError:  # the process has a limit of its own
        raise MemoryError(message) from None
