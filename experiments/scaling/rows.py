"""From the configuration to checked networks and limits."""

import math
import sys
from typing import Any

import psutil

from ..errors import ConfigError, check_amount, unknown
from ..planning.sources import make_source
from ..running.isolation import GB, Limits

_USABLE_SHARE = 0.9
_SCALED = ("p_in_times_d", "p_out_times_d", "p_switch_times_t")
_OF_ROW = ("n_nodes", "n_snapshots", "p_in", "p_out", "p_switch")


def generators(config: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the generator of each row of the chosen preset, with its parameters."""
    if str(config["preset"]) not in config["presets"]:
        raise unknown("preset", config["preset"], config["presets"])
    rows, model = config["presets"][config["preset"]], config["model"]
    if not isinstance(rows, list) or not rows or not all(map(_is_row, rows)):
        raise ConfigError(f"presets.{config['preset']} must list rows as [nodes, snapshots]")
    for key in _SCALED:
        check_amount(f"model.{key}", model[key], may_be_zero=True)
    for key in model.keys() & _OF_ROW:
        raise ConfigError(f"model.{key} differs by row; change presets, or {', '.join(_SCALED)}")
    found = [
        {key: value for key, value in model.items() if key not in _SCALED}
        | {
            "n_nodes": d,
            "n_snapshots": t,
            "p_in": model["p_in_times_d"] / d,
            "p_out": model["p_out_times_d"] / d,
            "p_switch": model["p_switch_times_t"] / t,
        }
        for d, t in dict.fromkeys(map(tuple, rows))
    ]
    for generator in found:
        make_source({"generator": generator}, [])
    return found


def limits(seconds: Any, gb: Any, cpu_seconds: Any = None) -> Limits:
    """Return the limits, with memory lowered to what the machine has."""
    for key, value in (("time_limit", seconds), ("cpu_limit", cpu_seconds)):
        if value is not None:
            check_amount(key, value)
    check_amount("memory_limit", gb)
    usable = round(_USABLE_SHARE * psutil.virtual_memory().total / GB, 1)
    if gb > usable:
        print(f"note: on this machine, the memory limit is {usable:g} GB", file=sys.stderr)
    return Limits(seconds or math.inf, min(gb, usable), cpu_seconds or math.inf)


def _is_row(row: Any) -> bool:
    return isinstance(row, list) and len(row) == 2 and all(type(n) is int and n > 0 for n in row)
