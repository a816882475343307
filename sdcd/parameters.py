"""Check a tracker's parameters, alone and against a network."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from sdcd.clustering.choice import FILTERS
from sdcd.grassmann.fit import SolverOptions
from sdcd.methods import Method, general, get_method
from sdcd.methods.calling import check_method_params
from sdcd.methods.registry import method_for
from sdcd.methods.signed import has_a_rare_sign
from sdcd.network import TemporalNetwork
from sdcd.network.working import Side, WorkingNetwork
from sdcd.tracking.plan import Plan
from sdcd.tracking.steering import check_factors, check_steering
from sdcd.warning import option

_CHOICES = {
    "smoothing": ("auto", "static", "aggregate", "geodesic"),
    "k_filter": FILTERS,
    "solver": ("fast", "bmm"),
    "objective": ("root", "literal", "subspaces"),
    "init": ("pooled", "ends"),
}
_OPTIONAL_COUNTS = (
    "n_components",
    "min_communities",
    "max_communities",
    "n_column_communities",
    "max_iter",
    "min_size",
)
# A sweep embeds in as many dimensions as its bound, so it needs a low one.
_SWEEP_BOUND = 10


def check_parameters(tracker: Any) -> None:
    """Raise a ValueError for any parameter that no network could make right."""
    for name, choices in _CHOICES.items():
        value = getattr(tracker, name)
        if not isinstance(value, str | None) or value not in choices:
            raise ValueError(
                f"unknown {name} {value!r}; choose from {', '.join(map(str, choices))}"
            )
    for name in _OPTIONAL_COUNTS:
        value = getattr(tracker, name)
        if not (value is None or _is_count(value)):
            raise ValueError(f"{option(name)} is {value!r}; it must be a whole number, 1 or more")
    _given_counts(tracker.n_communities)
    if (tracker.min_communities or 1) > (tracker.max_communities or np.inf):
        raise ValueError(f"min_communities is above {option('max_communities')}; lower it")
    if not (isinstance(tracker.tol, Real) and 0 <= float(tracker.tol) < np.inf):
        raise ValueError(f"tol is {tracker.tol!r}; it must be a number, 0 or more")
    check_factors(tracker)
    if not (tracker.n_jobs is None or (isinstance(tracker.n_jobs, Integral) and tracker.n_jobs)):
        raise ValueError(f"n_jobs is {tracker.n_jobs!r}; give a number of threads, or -1 for all")
    if not isinstance(tracker.random_state, np.random.RandomState):
        try:
            np.random.default_rng(tracker.random_state)
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"{option('random_state')} is {tracker.random_state!r}; give a whole number of 0 "
                "or more, a numpy Generator or None"
            ) from error
    if not isinstance(tracker.method_params, Mapping | None):
        raise ValueError("method_params must be a dict, such as {'regularization': 1.0}")
    if not (isinstance(tracker.method, str) and tracker.method in ("auto", "general")):
        check_method_params(get_method(tracker.method), tracker.method_params or {})


def make_plan(
    tracker: Any, network: TemporalNetwork, known: np.ndarray | None = None, lenient: bool = False
) -> Plan:
    """Resolve the parameters for one network, refusing those that do not fit it.

    ``lenient`` is for a few snapshots of a longer network, which may be too small for its counts.
    """
    method = method_of(tracker, network, lenient)
    check_method_params(method, tracker.method_params or {})
    working = WorkingNetwork.of(network, two_sided="bipartite" in method.accepts)
    counts = _given_counts(tracker.n_communities)
    sizes = {
        "n_components": (tracker.n_components, working.rows),
        "min_communities": (tracker.min_communities, working.rows),
        "n_column_communities": (tracker.n_column_communities, working.columns),
    }
    if counts is not None:
        if counts.ndim and len(counts) != len(network):
            raise ValueError(
                f"{option('n_communities')} has {len(counts)} values for {len(network)} "
                "snapshots; give one number, or one for each"
            )
        where = f" at snapshot {counts.argmax()}" if counts.ndim else ""
        sizes = {option("n_communities") + where: (counts.max(), working.rows)} | sizes
        counts = np.broadcast_to(np.minimum(counts, working.rows.size), len(network))
    if not lenient:
        for name, (value, side) in sizes.items():
            _check_size(name, value, side)
    if tracker.n_column_communities and method.column_matrix is None:
        raise ValueError(
            f"n_column_communities is set, but method {method.name!r} does not cluster columns; "
            f"use {option('method', 'scc')}"
        )
    check_steering(tracker, method, known, counts)
    searches = tracker.smoothing == "auto"
    least = tracker.min_communities or (1 if searches else 2)
    most = tracker.max_communities or max(least, working.rows.size if searches else _SWEEP_BOUND)
    most = min(most, working.rows.size)
    return Plan(
        network=working,
        method=method,
        method_is_given=tracker.method != "auto",
        method_params=dict(tracker.method_params or {}),
        counts=counts,
        column_count=tracker.n_column_communities,
        k_range=range(min(least, most), most + 1),
        n_components=tracker.n_components,
        k_filter=tracker.k_filter,
        objective=tracker.objective,
        options=SolverOptions(tracker.solver, tracker.init, tracker.tol, tracker.max_iter),
        resolution=float(tracker.resolution),
        stickiness=float(tracker.stickiness),
        known=known,
        min_size=tracker.min_size or 1,
    )


def method_of(tracker: Any, network: TemporalNetwork, lenient: bool) -> Method:
    """Return the tracker's method for a network, or refuse one that cannot take it."""
    if lenient and tracker.method == general.ONE_MODE.name:
        return general.TWO_MODE if network.is_bipartite else general.ONE_MODE
    if network.kind == "signed":
        is_open = tracker.method == "auto" and not tracker.method_params
        if tracker.method == general.ONE_MODE.name or (is_open and has_a_rare_sign(network)):
            return general.ONE_MODE
    return method_for(network, tracker.method)


def _is_count(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and 1 <= int(value) < 2**63


def _given_counts(n_communities: Any) -> np.ndarray | None:
    if isinstance(n_communities, str) and n_communities == "auto":
        return None
    counts = np.asarray(n_communities, dtype=object)
    if counts.ndim > 1 or not counts.size or not all(map(_is_count, counts.flat)):
        raise ValueError(
            f"{option('n_communities')} is {n_communities!r}; give a whole number of 1 or more, "
            "one for each snapshot, or 'auto'"
        )
    return counts.astype(int)


def _check_size(name: str, value: int | None, side: Side) -> None:
    if value is not None and value > side.size:
        raise ValueError(
            f"{name} is {value}, but the snapshots have only {side.size} nodes with an edge; "
            f"ask for at most {side.size}"
        )
