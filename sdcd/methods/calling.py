"""What a method's functions are called with."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from sdcd.methods.method import Method

_SUPPLIED = ("n_components", "rng")


def adjacency_for(method: Method, views: tuple[Any, ...]) -> Any:
    """Return a snapshot as the method takes it: all its views, or its only matrix."""
    return views if "multiview" in method.accepts else views[0]


def supplied_parameters(method: Method) -> list[str]:
    """Return the parameters of the method's matrix that the tracker fills in."""
    return [name for name in _SUPPLIED if name in inspect.signature(method.matrix).parameters]


def check_method_params(method: Method, params: Mapping[str, Any]) -> None:
    """Raise a ValueError unless the method's matrix can be called with these parameters."""
    parameters = list(inspect.signature(method.matrix).parameters.values())[1:]
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return
    known = {each.name: each.default for each in parameters if each.name not in _SUPPLIED}
    for name, value in params.items():
        if name not in known:
            raise ValueError(
                f"method {method.name!r} has no parameter {name!r}; "
                f"it takes {', '.join(known) or 'none'}"
            )
        numeric = isinstance(value, int | float | np.number) and np.isfinite(value)
        if isinstance(known[name], float) and not numeric:
            raise ValueError(f"method_params[{name!r}] is {value!r}; give a finite number")
