"""Look methods up by name, or choose one for a network."""

from sdcd.methods import (
    coblock,
    directed,
    general,
    hierarchical,
    higher_order,
    multiview,
    overlapping,
    signed,
    simple,
)
from sdcd.methods.method import Method, traits_of
from sdcd.network import TemporalNetwork
from sdcd.network.validation import check_matrix
from sdcd.warning import option

_BUILT_IN = {
    method.name: method
    for module in (
        simple,
        signed,
        overlapping,
        directed,
        multiview,
        coblock,
        hierarchical,
        higher_order,
    )
    for method in module.METHODS
}
_REGISTRY = dict(_BUILT_IN)
_DEFAULT_FOR_KIND = {
    "simple": "nsc",
    "signed": "spmsc",
    "directed": "ddsc",
    "multiview": "gmvsc",
    "bipartite": "scc",
    "hypergraph": "zhou",
}


def register_method(method: Method) -> Method:
    """Make ``method=method.name`` work in this process, and return the method.

    Registering a name again replaces it, unless it is built in.

    Examples
    --------
    >>> from sdcd.methods import Method, get_method, register_method
    >>> plain = register_method(Method("plain", lambda adjacency: adjacency))
    >>> get_method("plain") is plain
    True
    """
    if not isinstance(method, Method):
        raise ValueError(f"{method!r} is not a Method; pass Method(name, matrix)")
    if method.name in (*_BUILT_IN, "auto", general.ONE_MODE.name):
        raise ValueError(f"{method.name!r} names a built-in method; choose another name")
    _REGISTRY[method.name] = method
    return method


def method_names() -> list[str]:
    """Return the names of the registered methods.

    Examples
    --------
    >>> from sdcd.methods import method_names
    >>> method_names()[:4]
    ['usc', 'nsc', 'smm', 'bhc']
    """
    return list(_REGISTRY)


def get_method(method: str | Method) -> Method:
    """Return the method of that name. A `Method` is returned as it is.

    Examples
    --------
    >>> from sdcd.methods import get_method
    >>> get_method("spmsc").family
    'signed'
    """
    if isinstance(method, Method):
        return method
    if not isinstance(method, str) or method not in _REGISTRY:
        raise ValueError(f"unknown method {method!r}; choose from auto, {', '.join(_REGISTRY)}")
    return _REGISTRY[method]


def method_for(network: TemporalNetwork, requested: str | Method) -> Method:
    """Resolve ``"auto"``, or check that the requested method can take the network."""
    if network.kind in _DEFAULT_FOR_KIND:
        default = _REGISTRY[_DEFAULT_FOR_KIND[network.kind]]
    else:
        default = general.TWO_MODE if network.is_bipartite else general.ONE_MODE
    if requested in ("auto", default.name):
        return default
    method = get_method(requested)
    if method.fits(network):
        return method
    unsupported = sorted(traits_of(network) - method.accepts)
    cause = " and ".join(_evidence(network, trait) for trait in unsupported) or (
        f"it has {network.n_nodes} nodes, and the method's dense matrices allow {method.max_nodes}"
    )
    remedy = default.name if default.name in _REGISTRY else "auto"
    raise ValueError(
        f"method {method.name!r} cannot take this network: {cause}; use {option('method', remedy)}"
    )


def _evidence(network: TemporalNetwork, trait: str) -> str:
    """Name the first snapshot that shows a trait."""
    if trait == "bipartite":
        return f"snapshot 0 is bipartite, of shape {network._shape}"
    if trait == "multiview":
        return f"snapshot 0 has {len(network._snapshots[0].views)} views"
    views = ((t, view) for t, each in enumerate(network._snapshots) for view in each.views)
    checked = ((t, check_matrix(view, "")) for t, view in views)
    if trait == "signed":
        causes = (f"snapshot {t} has negative weights" for t, view in checked if view.signed)
    else:
        causes = (
            f"snapshot {t} is not symmetric (directed)" for t, view in checked if not view.symmetric
        )
    return next(causes, f"it is a slice of a {trait} network")
