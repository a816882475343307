"""Say what a fit is doing."""

import logging
from time import monotonic

logger = logging.getLogger(__name__)

_PATIENCE = 20  # seconds


class Progress:
    """Logs each step. In a long fit, a step now and then is a warning, which shows by default."""

    def __init__(self) -> None:
        self._shown = monotonic()

    def __call__(self, step: str) -> None:
        """Announce a step."""
        is_due = monotonic() - self._shown > _PATIENCE
        if is_due:
            self._shown = monotonic()
        logger.log(logging.WARNING if is_due else logging.INFO, step)
