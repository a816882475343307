"""Warnings that point at the user's code."""

import inspect
import warnings


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Point at the caller's own line, whichever of our functions it called."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("sdcd."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
