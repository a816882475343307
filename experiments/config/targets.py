"""Objects that a configuration names by a dotted path, built by Hydra's ``instantiate``."""

import inspect
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from importlib import import_module
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import instantiate
from omegaconf import OmegaConf

from ..errors import ConfigError, check_flag, describe, unknown

# These tell Hydra how to build an object, and are no part of what is built.
_DIRECTIVES = ("_target_", "_partial_", "_convert_", "_recursive_")


def locate(path: Any) -> Any:
    """Import and return the object at ``module.name`` or ``module.Class.name``."""
    module, _, name = str(path).rpartition(".")
    try:
        try:
            # resolve_name would stop at a function that a package exports under its module's name.
            return getattr(import_module(module), name)
        except ModuleNotFoundError as error:
            if "." not in module or not _is_absent(error, module):
                raise
        return pkgutil.resolve_name(str(path))
    except (Exception, SystemExit) as error:  # The user's module may raise anything.
        error_text = " ".join(describe(error, str(path)).split())
        message = f"cannot load {path}: {error_text}"
        if _is_absent(error, module) or not module:
            message += (
                "; write module.name, with the module in the current folder, "
                "in the --config-dir folder or on PYTHONPATH"
            )
        raise ConfigError(message) from error


def split(node: Any, key: str) -> tuple[str, dict[str, Any]]:
    """Return the ``_target_`` of a configuration node, and its parameters as they are written."""
    if not isinstance(node, Mapping) or "_target_" not in node:
        raise ConfigError(f"{key} needs a _target_, the dotted path of a function")
    return node["_target_"], parameters(node)


def parameters(node: Mapping[str, Any]) -> dict[str, Any]:
    """Return a node without the keys that direct Hydra."""
    return {name: value for name, value in node.items() if name not in _DIRECTIVES}


def named_in(node: Any) -> Iterator[str]:
    """Yield the ``_target_`` of a node, and then those nested in it."""
    if isinstance(node, dict) and "_target_" in node:
        yield str(node["_target_"])
    if isinstance(node, dict | list):
        for item in node.values() if isinstance(node, dict) else node:
            yield from named_in(item)


def build(node: Any, key: str) -> Any:
    """Return a node's function with its parameters bound, and any nested targets instantiated.

    The harness supplies the other arguments, so ``_partial_`` is true by default. Where it is
    false, or the target is a class of callable objects, the result of the call is the function.
    """
    path, params = split(node, key)
    target = locate(path)
    if not callable(target):
        raise ConfigError(f"{key}: its _target_ is not a function")
    check_flag(f"{key}._partial_", node.get("_partial_"))
    makes_callables = inspect.isclass(target) and "__call__" in dir(target)
    is_partial = bool(node.get("_partial_", not makes_callables))
    # Text that holds ${...} by now was escaped, and Hydra would interpolate it after all.
    literal = {k: v for k, v in params.items() if "${" in str(v) and not any(named_in(v))}
    rest = {name: value for name, value in node.items() if name not in literal}
    rest |= {"_target_": target if inspect.isroutine(target) else path, "_partial_": True}
    bound = partial(_instantiate(rest, key), **literal)
    if is_partial:
        return bound
    check_call(bound, key)
    try:
        return bound()
    except (Exception, SystemExit) as error:
        raise ConfigError(f"{key}: {describe(error, *named_in(node))}") from error


def build_nested(params: dict[str, Any], key: str) -> dict[str, Any]:
    """Return parameters in which each nested target is instantiated."""
    return {
        name: _instantiate({name: value}, key)[name] if any(named_in(value)) else value
        for name, value in params.items()
    }


def unbind(function: Any) -> tuple[Callable[..., Any], tuple[Any, ...], dict[str, Any]]:
    """Return the function under any partials, and the arguments that they bind."""
    if not isinstance(function, partial):
        return function, (), {}
    inner, args, keywords = unbind(function.func)
    return inner, args + function.args, keywords | function.keywords


def check_call(function: Callable[..., Any], key: str, *args: Any, **params: Any) -> None:
    """Refuse parameters that the function does not take, and missing ones, without calling it."""
    if not callable(function):
        raise ConfigError(f"{key}: its _target_ gives no function; remove _partial_: false")
    function, bound, keywords = unbind(function)
    args, params = bound + args, keywords | params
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


def _instantiate(node: dict[str, Any], key: str) -> Any:
    paths = [path for name, value in node.items() for path in named_in(value)]
    for path in paths:
        locate(path)  # For a message that names the remedy.
    try:
        config = OmegaConf.create({"_convert_": "all", **node}, flags={"allow_objects": True})
        return instantiate(config)
    except (Exception, SystemExit) as error:
        cause = error.__cause__ if isinstance(error, InstantiationException) else None
        reason = " ".join(describe(cause or error, *paths).split())
        raise ConfigError(f"{key}: {reason}") from error


def _is_absent(error: BaseException, module: str) -> bool:
    return isinstance(error, ImportError) and f"{module}.".startswith(f"{error.name}.")
