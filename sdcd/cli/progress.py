"""How far a command is, as read from the library's log, and the bar that shows it."""

import logging
import sys
from typing import Any

from tqdm import tqdm

READING, FITTING, WEIGHING, WRITING = "Reading", "Fitting", "Weighing the events", "Writing"
_STAGES = {"track": (READING, FITTING, WEIGHING, WRITING), "update": (READING, FITTING, WRITING)}
# A record opens the stage that it names as `stage`, or else the one of its logger.
_OPENED_BY = {
    "sdcd.tracker": FITTING,
    "sdcd.cli.refresh": FITTING,
    "sdcd.cli.update": WRITING,
}
_FIT, _COMPILER = "sdcd.blockmodel.progress", "sdcd.compiled"


def progress_bar(description: str, **options: Any) -> tqdm:
    """Return a bar on stderr. A log file gets it now and then, rather than five times a second."""
    interval = 0.2 if sys.stderr.isatty() else 10
    return tqdm(desc=description, mininterval=interval, dynamic_ncols=True, **options)


class Progress:
    """The command's stage, the share of that which is done, and the latest message.

    The share comes from the records' optional ``done``. Neither it nor the stage ever goes back.
    """

    def __init__(self, command: str) -> None:
        self._stages, self._at = _STAGES[command], 0
        self._done: float | None = None
        self._message = ""
        self._is_one_fit = self._is_compiling = False

    def follow(self, record: logging.LogRecord) -> None:
        """Take note of a record."""
        stage = getattr(record, "stage", None) or _OPENED_BY.get(record.name)
        if stage in self._stages[self._at + 1 :]:
            self._at, self._done = self._stages.index(stage), None
            self._is_one_fit = record.name == "sdcd.tracker"
            self._is_compiling = False
        if record.name == _COMPILER:  # that goes on through many steps
            self._is_compiling |= record.levelno >= logging.WARNING
            return
        # Updates and the weighing run many small fits, whose shares are not the stage's.
        if record.name == _FIT and not self._is_one_fit:
            return
        self._message = record.getMessage()
        if (done := getattr(record, "done", None)) is not None:
            self._done = max(done, self._done or 0.0)

    def __str__(self) -> str:
        text = f"Stage {self._at + 1} of {len(self._stages)}, {self._stages[self._at].lower()}"
        if (done := self._done) is not None:
            text += f", {int(100 * done)}%"
        if self._is_compiling:
            text += " (compiling; later runs start at once)"
        return f"{text}: {self._message}" if self._message else text
