"""Faults that the user can mend, which are printed without a traceback."""

import traceback
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any


class ConfigError(Exception):
    """The command or a configuration file is wrong. The exit status is 2."""


class RunError(Exception):
    """The run cannot go on, because of its disk or its workers. The exit status is 1."""


class MissingDataError(FileNotFoundError):
    """A dataset's file is not on this machine, and cannot be fetched."""


def unknown(kind: str, name: object, known: Iterable[str]) -> ConfigError:
    """Return the error for a name that is not among ``known``, with the nearest one."""
    choices = sorted(known)
    nearest = get_close_matches(str(name), choices, n=1, cutoff=0.65)
    advice = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(choices)}"
    return ConfigError(f"unknown {kind} {name!r}; {advice}")


def runs_here(experiment: str) -> ConfigError:
    """Return the error for a cluster that an experiment with a runner of its own would not use."""
    return ConfigError(
        f"{experiment} runs on this machine, and sends nothing to a cluster; drop parallel= and "
        "hydra/launcher=, and start the command on a compute node, as with srun or sbatch"
    )


def check_flag(key: str, value: Any) -> None:
    """Refuse text such as ``no`` for a flag, since Python would take it for true."""
    if isinstance(value, str):
        raise ConfigError(f"{key} must be true or false, not {value!r}")


def check_count(key: str, value: Any, least: int = 1) -> None:
    """Refuse anything but an integer from ``least`` up."""
    if type(value) is not int or value < least:
        raise ConfigError(f"{key} must be an integer of at least {least}, not {value!r}")


def check_amount(key: str, value: Any, may_be_zero: bool = False) -> None:
    """Refuse anything but a positive number."""
    if type(value) not in (int, float) or not (value > 0 or (may_be_zero and value == 0)):
        raise ConfigError(f"{key} must be a positive number, not {value!r}")


def describe(error: BaseException, *targets: str) -> str:
    """Return an error's type and message, with the line of the plug-in that it came through."""
    tops = {target.partition(".")[0] for target in targets} - {"sdcd"}
    lines = [
        f" ({Path(frame.f_code.co_filename).name}, line {number})"
        for frame, number in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] in tops
    ]
    return f"{type(error).__name__}: {error}" + "".join(lines[-1:])


def first_line(error: BaseException) -> str:
    """Return the first line of an error's message."""
    return str(error).strip().partition("\n")[0]
