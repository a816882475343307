"""Objects that a configuration names by a dotted path."""

import inspect
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from ..errors import ConfigError, check_flag, describe, unknown


def locate(path: Any) -> Any:
    """Import and return the object at ``module.name``."""
    module, _, name = str(path).rpartition(".")
    try:
        return getattr(import_module(module), name)
    except (Exception, SystemExit) as error:  # The user's module may raise anything.
        message = f"cannot load {path}: " + " ".join(describe(error, str(path)).split())
        is_absent = isinstance(error, ImportError) and f"{module}.".startswith(f"{error.name}.")
        if is_absent or not module:
            message += (
                "; write module.name, with the module in the --config-dir folder or on PYTHONPATH"
            )
        raise ConfigError(message) from error


def split(node: Any, key: str) -> tuple[str, dict[str, Any]]:
    """Return the ``_target_`` of a configuration node, and its other keys."""
    if not isinstance(node, Mapping) or "_target_" not in node:
        raise ConfigError(f"{key} needs a _target_, the dotted path of a function")
    return node["_target_"], {name: value for name, value in node.items() if name != "_target_"}


def check_call(function: Callable[..., Any], key: str, *args: Any, **params: Any) -> None:
    """Refuse parameters that the function does not take, and missing ones, without calling it."""
    if not callable(function):
        raise ConfigError(f"{key}: its _target_ is not a function")
    signature = inspect.signature(function)
    known = signature.parameters
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in known.values()):
        for name in params.keys() - known.keys() - {"random_state"}:
            raise unknown("key", f"{key}.{name}", [f"{key}.{other}" for other in known])
        if "random_state" in params.keys() - known.keys():
            raise ConfigError(f"{key}: its function must take the argument random_state")
    for name, value in params.items():
        if name in known and isinstance(known[name].default, bool):
            check_flag(f"{key}.{name}", value)
    try:
        signature.bind(*args, **params)
    except TypeError as error:
        raise ConfigError(f"{key}: its function {error}") from error
