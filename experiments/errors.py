"""Faults that the user can mend, which are printed without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class ConfigError(Exception):
    """The command or a configuration file is wrong. The exit status is 2."""


class RunError(Exception):
    """The run cannot go on, because of its disk or its workers. The exit status is 1."""


def unknown(kind: str, name: object, known: Iterable[str]) -> ConfigError:
    """Return the error for a name that is not among ``known``, with the nearest one."""
    choices = sorted(known)
    nearest = get_close_matches(str(name), choices, n=1, cutoff=0.65)
    advice = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(choices)}"
    return ConfigError(f"unknown {kind} {name!r}; {advice}")


def first_line(error: BaseException) -> str:
    """Return the first line of an error's message."""
    return str(error).strip().partition("\n")[0]
