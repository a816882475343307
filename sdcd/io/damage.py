"""One message for the many errors that libraries raise on a file that they cannot read."""

from collections.abc import Iterator
from contextlib import contextmanager

from sdcd.io.limits import TooLarge


@contextmanager
def unless_damaged(kind: str) -> Iterator[None]:
    """Turn whatever a parser or a decompressor raises into a ValueError with the remedy."""
    try:
        yield
    except (MemoryError, TooLarge):
        raise
    except Exception as error:
        raise ValueError(
            f"the {kind} is damaged, cut short or of a kind that sdcd cannot read "
            f"({type(error).__name__}: {str(error)[:200]}); copy or save it again"
        ) from error
