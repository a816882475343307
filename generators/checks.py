"""Checks of a generator's parameters, which run before any sampling."""

import functools
import inspect
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, ParamSpec

import numpy as np

from sdcd.network.labelled import LabelledNetwork

Parameters = ParamSpec("Parameters")
RandomState = int | np.random.Generator | None

# These names mean the same in every model.
_COUNTS = ("n_nodes", "n_snapshots", "n_communities", "n_views")
_PROBABILITIES = ("p_in", "p_out", "p_switch", "eta_in", "eta_out", "overlap", "persistence")


def checked(
    check_model: Callable[..., None] | None = None,
) -> Callable[[Callable[Parameters, LabelledNetwork]], Callable[Parameters, LabelledNetwork]]:
    """Make a generator check its parameters first, and offer that check alone as ``.check``.

    The parameters that models share are checked by name. ``check_model`` then receives all of
    them as keywords, defaults included.
    """

    def decorate(
        generator: Callable[Parameters, LabelledNetwork],
    ) -> Callable[Parameters, LabelledNetwork]:
        signature = inspect.signature(generator)

        def check(*args: Any, **kwargs: Any) -> None:
            try:
                call = signature.bind(*args, **kwargs)
            except TypeError as error:
                known = ", ".join(signature.parameters)
                raise TypeError(f"{generator.__name__}: {error}; it takes {known}") from None
            call.apply_defaults()
            _check_shared(call.arguments)
            if check_model is not None:
                check_model(**call.arguments)

        @functools.wraps(generator)
        def generate(*args: Parameters.args, **kwargs: Parameters.kwargs) -> LabelledNetwork:
            check(*args, **kwargs)
            return generator(*args, **kwargs)

        generate.check = check  # type: ignore[attr-defined]
        return generate

    return decorate


def is_number(value: Any) -> bool:
    """Whether ``value`` is a real number, and not a boolean."""
    return isinstance(value, Real) and not isinstance(value, bool)


def check_count(name: str, value: Any, least: int = 1) -> None:
    """Refuse anything but an integer of at least ``least``."""
    if not (is_number(value) and isinstance(value, Integral) and int(value) >= least):
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")


def check_probability(name: str, value: Any) -> None:
    """Refuse anything but a number in [0, 1]."""
    if not (is_number(value) and 0 <= value <= 1):
        raise ValueError(f"{name} must be a probability between 0 and 1, not {value!r}")


def check_at_least(name: str, value: Any, least: float) -> None:
    """Refuse anything but a finite number of at least ``least``."""
    if not (is_number(value) and least <= value < np.inf):
        raise ValueError(f"{name} must be a number of at least {least:g}, not {value!r}")


def check_enough_nodes(name: str, n_nodes: int, n_communities: int) -> None:
    """Refuse more communities than there are nodes to fill them."""
    if n_nodes < n_communities:
        raise ValueError(
            f"{name}={n_nodes} cannot fill {n_communities} communities; "
            "use more nodes or fewer communities"
        )


def as_array(name: str, values: Any, ndim: int) -> np.ndarray:
    """Return a non-empty float array of ``ndim`` dimensions, or refuse."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != ndim or not array.size:
        form = "a list of numbers" if ndim == 1 else "a matrix of numbers, in rows of equal length"
        raise ValueError(f"{name} must be {form}, not {values!r}")
    return array


def as_probability_matrix(name: str, values: Any) -> np.ndarray:
    """Return a matrix whose entries lie in [0, 1], or refuse."""
    matrix = as_array(name, values, 2)
    for row, column in np.argwhere(~((matrix >= 0) & (matrix <= 1))):
        check_probability(f"{name}[{row}][{column}]", float(matrix[row, column]))
    return matrix


def _check_shared(parameters: dict[str, Any]) -> None:
    for name, value in parameters.items():
        if name in _COUNTS:
            check_count(name, value)
        elif name in _PROBABILITIES:
            check_probability(name, value)
    check_enough_nodes("n_nodes", parameters["n_nodes"], parameters.get("n_communities", 1))
    if not isinstance(parameters["random_state"], np.random.Generator | None):
        check_count(
            "random_state, unless a numpy Generator or None,", parameters["random_state"], 0
        )
