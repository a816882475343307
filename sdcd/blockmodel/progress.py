"""Say what a fit is doing, and how far it is."""

import logging
from time import monotonic

logger = logging.getLogger(__name__)

_PATIENCE = 20  # seconds


def silence(step: str, done: float = 0.0) -> None:
    """Stand in for `Progress` in the search of a small part."""


class Progress:
    """Logs each step. In a long fit, a step now and then is a warning, which shows by default.

    ``done`` is the share of the work that the steps so far usually take. Each record carries it.
    """

    def __init__(self) -> None:
        self._shown, self.done = monotonic(), 0.0

    def __call__(self, step: str, done: float = 0.0) -> None:
        """Announce a step."""
        self.done = max(self.done, done)
        is_due = monotonic() - self._shown > _PATIENCE
        if is_due:
            self._shown = monotonic()
        logger.log(logging.WARNING if is_due else logging.INFO, step, extra={"done": self.done})
