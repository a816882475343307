"""What a method's functions are called with."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from sdcd.methods.method import Method
from sdcd.network.groups import incidence_of

_SUPPLIED = ("n_components", "rng")
_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def adjacency_for(method: Method, views: tuple[Any, ...]) -> Any:
    """Return a snapshot as the method takes it: its groups, all its views, or its only matrix."""
    if "hypergraph" in method.accepts:
        return incidence_of(views)
    return views if "multiview" in method.accepts else views[0]


def supplied_parameters(method: Method) -> list[str]:
    """Return the parameters of the method's matrix that the tracker fills in."""
    return [name for name in _SUPPLIED if name in inspect.signature(method.matrix).parameters]


def check_method_params(method: Method, params: Mapping[str, Any]) -> None:
    """Raise a ValueError unless the method's matrix can be called with these parameters."""
    parameters = list(inspect.signature(method.matrix).parameters.values())[1:]
    named = [each for each in parameters if each.kind not in _VARIADIC]
    known = {each.name: each for each in named if each.name not in _SUPPLIED}
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters)
    for name, value in params.items():
        if name in known:
            _check_value(known[name], value)
        elif not takes_any or name in supplied_parameters(method):
            raise ValueError(
                f"method {method.name!r} has no parameter {name!r}; "
                f"it takes {', '.join(known) or 'none'}"
            )
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in params:
            raise ValueError(f"method {method.name!r} needs {name!r}; give it in method_params")


def _check_value(parameter: inspect.Parameter, value: Any) -> None:
    optional = parameter.annotation == float | None
    wants_number = isinstance(parameter.default, float) or (optional and value is not None)
    if wants_number and not (isinstance(value, int | float | np.number) and np.isfinite(value)):
        raise ValueError(f"method_params[{parameter.name!r}] is {value!r}; give a finite number")
