"""Paths as people type them."""

import os
from pathlib import Path


def expand_home(path: str | os.PathLike[str]) -> Path:
    """Expand a leading ``~``, unless it is part of a name such as ``~$edges.xlsx``."""
    return Path(os.path.expanduser(path))  # noqa: PTH111, as pathlib raises on such a name
