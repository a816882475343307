"""Check the ways in which a user steers the default tracker."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from sdcd.history.table import Members
from sdcd.methods import Method
from sdcd.warning import option

_MOST_FACTOR = 1e6


def check_factors(tracker: Any) -> None:
    """Raise a ValueError unless ``resolution``, ``stickiness`` and ``min_size`` can take effect."""
    for name, least, words in (("resolution", 1e-12, "above 0"), ("stickiness", 0, "0 or more")):
        value = getattr(tracker, name)
        if not isinstance(value, Real) or not least <= float(value) <= _MOST_FACTOR:
            raise ValueError(f"{name} is {value!r}; it must be a number, {words}, up to a million")
        if value != 1:
            require_block_model(tracker, option(name, value))
    if tracker.min_size not in (None, 1):
        require_block_model(tracker, option("min_size", tracker.min_size))
    for name in ("resolution", "min_size"):
        if getattr(tracker, name) not in (None, 1) and not isinstance(tracker.n_communities, str):
            raise ValueError(
                f"{option(name)} and {option('n_communities')} both set the scale; give only one"
            )


def require_block_model(tracker: Any, what: str, method: Method | None = None) -> None:
    """Refuse, by name, what only the default tracker's model can do."""
    if tracker.smoothing != "auto":
        raise ValueError(f"{what} needs {option('smoothing', 'auto')}, not {tracker.smoothing!r}")
    if method is not None and method.overlapping:
        raise ValueError(
            f"{what} does not apply to the overlapping method {method.name!r}; use "
            f"{option('method', 'auto')}"
        )


def check_steering(
    tracker: Any, method: Method, known: np.ndarray | None, counts: np.ndarray | None
) -> None:
    """Refuse steering that the method or the counts contradict."""
    for name in ("resolution", "stickiness", "min_size"):
        if getattr(tracker, name) not in (None, 1):
            require_block_model(tracker, name, method)
    if known is None:
        return
    require_block_model(tracker, "known", method)
    if counts is not None and np.ptp(counts):
        raise ValueError(f"known needs one {option('n_communities')} for all snapshots, or 'auto'")
    most = tracker.max_communities if counts is None else counts[0]
    if most is not None and (n_groups := len(np.unique(known[known >= 0]))) > most:
        raise ValueError(
            f"known has {n_groups} groups, but at most {most} communities are asked for; "
            f"ask for {n_groups} or more"
        )


def read_known(known: Any, nodes: Sequence[Hashable]) -> tuple[np.ndarray | None, list[Hashable]]:
    """Return each node's group as a number, or -1, and the groups' names."""
    if known is None:
        return None, []
    if not (isinstance(known, Mapping) or hasattr(known, "items")) or np.ndim(known) > 1:
        raise ValueError("known must map nodes to their groups, such as {'Ann': 'sales'}")
    import pandas as pd

    places, groups = {node: i for i, node in enumerate(nodes)}, np.full(len(nodes), -1)
    numbers: dict[Hashable, int] = {}
    for node, group in known.items():
        if node not in places:
            raise ValueError(
                f"known names {node!r}, which is not a node (or, if bipartite, not a source); "
                f"names look like {nodes[0]!r}"
            )
        if not isinstance(group, Hashable) or pd.isna(group) is True:
            raise ValueError(
                f"the group of {node!r} in known is {group!r}; give a name, or leave the node out"
            )
        number = numbers.setdefault(group, len(numbers))
        if groups[places[node]] not in (-1, number):
            raise ValueError(f"known gives {node!r} two groups; keep one")
        groups[places[node]] = number
    return (groups if numbers else None), list(numbers)


def community_names(
    members: Iterable[Members], known: np.ndarray | None, names: Sequence[Hashable]
) -> dict[int, Hashable]:
    """Name each community that holds known nodes after the group that it holds most."""
    if known is None:
        return {}
    known, found = np.append(known, -1), []  # later nodes have no group
    for nodes, labels, _ in members:
        groups = known.take(nodes, mode="clip")
        found.append((labels.astype(np.int64) * len(names) + groups)[groups >= 0])
    keys, counts = np.unique(np.concatenate(found), return_counts=True)
    pairs = (divmod(int(key), len(names)) for key in keys[np.argsort(counts, kind="stable")])
    return {id_: names[group] for id_, group in pairs}
