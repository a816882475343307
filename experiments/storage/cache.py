"""Finished units on disk, one JSON file each, shared by the experiments of an output folder."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from sdcd.io.atomic import atomic_path

from ..errors import RunError
from ..planning.fingerprint import digest
from ..planning.units import Outcome

_UNIT_FORMAT = 1
_OPTIONAL = ("limit", "cpu_seconds", "unsupported")


class Store:
    """The units under ``out``. ``damaged`` lists the files that could not be read."""

    def __init__(self, out: Path) -> None:
        self.folder = out / "_units"
        self.damaged: list[Path] = []

    def load(self, key: str) -> Outcome | None:
        """Return a stored unit, or None if it is missing or damaged."""
        path = self._path(key)
        try:
            stored = json.loads(path.read_bytes())
            optional = {name: stored.get(name) for name in _OPTIONAL}
            outcome = Outcome(key, stored["value"], stored["warnings"], **optional)
            if stored["format_version"] == _UNIT_FORMAT and stored["checksum"] == _sum(outcome):
                return outcome
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            pass
        self.damaged.append(path)
        return None

    def save(self, outcome: Outcome) -> None:
        """Store a unit atomically. One that reached a limit is stored, but a failure is not."""
        if outcome.error is not None:
            return
        stored = {
            "format_version": _UNIT_FORMAT,
            "checksum": _sum(outcome),
            "value": outcome.value,
            "warnings": outcome.warnings,
            **{name: getattr(outcome, name) for name in _OPTIONAL},
        }
        path = self._path(outcome.key)
        with writing_to(path.parent), atomic_path(path) as temporary:
            temporary.write_text(json.dumps(stored), encoding="utf-8")

    def _path(self, key: str) -> Path:
        return self.folder / key[:2] / f"{key}.json"


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Make a folder, and explain any failure to write into it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise RunError(
            f"cannot write to {folder}: {error.strerror or error}. Earlier results are kept; "
            "free some space, or choose another folder with out=FOLDER"
        ) from error


def check_writable(folder: Path) -> None:
    """Fail before any work, rather than after it, if the folder takes no files."""
    with writing_to(folder), TemporaryFile(dir=folder, buffering=0) as file:
        file.write(b"0")


def _sum(outcome: Outcome) -> str:
    optional = [value for name in _OPTIONAL if (value := getattr(outcome, name))]
    return digest(outcome.key, outcome.value, outcome.warnings, *optional)
