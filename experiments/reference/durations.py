"""How long each step of a reproduction took, kept in its folder so that it travels with it."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from sdcd.io.atomic import atomic_path

from ..storage.cache import writing_to

_FILE = "duration.json"


@dataclass(frozen=True)
class Duration:
    """Seconds by the clock, summed over the sittings that a step needed."""

    seconds: float
    sittings: int

    def __str__(self) -> str:
        minutes = f"{self.seconds / 60:.1f}"
        return minutes if self.sittings == 1 else f"{minutes}, in {self.sittings} sittings"


def read(folder: Path) -> Duration | None:
    """Return a step's duration, or None if it has none that can be read."""
    try:
        stored = json.loads((folder / _FILE).read_bytes())
        return Duration(float(stored["seconds"]), int(stored["sittings"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None


def add(folder: Path, seconds: float, is_afresh: bool) -> None:
    """Add a sitting. One that reused nothing replaces the earlier ones."""
    earlier = (None if is_afresh else read(folder)) or Duration(0, 0)
    total = Duration(round(earlier.seconds + seconds, 1), earlier.sittings + 1)
    with writing_to(folder), atomic_path(folder / _FILE) as temporary:
        temporary.write_text(json.dumps(asdict(total)) + "\n", encoding="utf-8")
