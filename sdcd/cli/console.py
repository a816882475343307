"""The `sdcd` command: everything that it prints, and its exit status."""

import atexit
import gc
import io
import json
import logging
import os
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from tqdm import tqdm

from sdcd.cli.arguments import as_flag, build_parser
from sdcd.cli.progress import Progress, progress_bar
from sdcd.warning import options_spelled

_PATIENCE_SECONDS = 3.0  # quicker work shows no progress
_OBJECTS_PER_COLLECTION = 20_000
_CHANGED = 3  # the exit status of --fail-on-change
_REMEDIES = {
    "track": ("try another --out", "try a longer --window, or fewer communities"),
    "update": ("mend that, and run the same update again", "give fewer files at a time"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    escape_unprintable()
    if argv is None:  # the process ends with the command, so its last collections are wasted
        atexit.register(gc.freeze)
    arguments = build_parser().parse_args(argv)
    on_disk, on_memory = _REMEDIES[arguments.command]
    try:
        with (
            _reporting(arguments.command, not arguments.quiet),
            options_spelled(as_flag),
            _collecting_seldom(),
        ):
            module = import_module(f"sdcd.cli.{arguments.command}")
            summary = getattr(module, arguments.command)(arguments)
    except ValueError as error:
        return _fail(_one_line(error), 2)
    except OSError as error:
        return _fail(f"cannot write {error.filename}: {error.strerror}; {on_disk}", 1)
    except MemoryError:
        return _fail(f"out of memory; {on_memory}", 1)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    lines, status = [], 0
    if arguments.command == "update":
        summary, data = summary
        status = _CHANGED if arguments.fail_on_change and data["changes"] else 0
        lines = [json.dumps(data)] if arguments.json else []
    if not (lines or arguments.quiet):
        indent = "\n" + " " * 13
        lines = [f"{name:<12} " + text.replace("\n", indent) for name, text in summary.items()]
    try:
        for line in lines:
            print(line, flush=True)
    except BrokenPipeError:  # as after `| head`; Python would complain again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status


def escape_unprintable() -> None:
    """Let the console show an escape for a character that it lacks, rather than fail."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Spare the garbage collector's passes over all that the libraries load, which stays."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _one_line(message: Exception | str) -> str:
    return " ".join(str(message).splitlines())


def _fail(message: str, status: int) -> int:
    print(f"sdcd: error: {message}", file=sys.stderr)
    return status


class _Console(logging.Handler):
    """Shows warnings as notes, and how far the work is while it goes on."""

    def __init__(self, command: str) -> None:
        super().__init__()
        self.progress = Progress(command)
        self.finished = threading.Event()
        self.notes: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        self.progress.follow(record)

    def note(self, message: Warning | str, *_: Any, **__: Any) -> None:
        text = _one_line(message)
        if "missing from font" in text:  # matplotlib says so once for every character
            text = "the figure's font lacks some characters of the names; the tables have them all"
        if text not in self.notes:
            self.notes.add(text)
            tqdm.write(f"note: {text}", file=sys.stderr)

    def show_progress(self) -> None:
        start = time.monotonic()
        if self.finished.wait(_PATIENCE_SECONDS):
            return

        def line() -> str:
            return f"[{time.monotonic() - start:.0f} s] {self.progress}"

        # A log file cannot erase the line, so it keeps it.
        with progress_bar(line(), bar_format="{desc}", leave=not sys.stderr.isatty()) as bar:
            while not self.finished.wait(bar.mininterval):
                bar.set_description_str(line())


@contextmanager
def _reporting(command: str, show_progress: bool) -> Iterator[None]:
    console, logger = _Console(command), logging.getLogger("sdcd")
    level = logger.level
    logger.addHandler(console)
    logger.setLevel(logging.INFO)
    ticker = threading.Thread(target=console.show_progress if show_progress else None, daemon=True)
    ticker.start()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = console.note
            yield
    finally:
        console.finished.set()
        ticker.join()
        logger.removeHandler(console)
        logger.setLevel(level)
