"""Small facts about a setting's first network, stored beside the scores for its figure.

An extra is a function from a `LabelledNetwork` to numbers, text, arrays, lists or dictionaries. The
key ``extras`` lists them by dotted path, or by name if they are in this module.
"""

from typing import Any

import numpy as np

import sdcd
from sdcd.metrics import element_centric
from sdcd.network.labelled import LabelledNetwork

_LARGEST_PICTURE = 240
_SHUFFLES = 100


def times(data: LabelledNetwork) -> Any:
    """The snapshots' times."""
    return data.network.times


def labels(data: LabelledNetwork) -> Any:
    """The true labels, of shape (T, d)."""
    return data.labels


def geodesic_check(data: LabelledNetwork) -> Any:
    """The path of the leading modularity eigenvector, and its energy off a great circle."""
    check = sdcd.geodesic_check(data.network)
    return {"trajectory": check.trajectory, "residual_energy": check.residual_energy}


def adjacency(data: LabelledNetwork) -> Any:
    """The first snapshot's edges, with nodes in order of community; a sample if they are many."""
    order = np.argsort(data.labels[0], kind="stable")
    order = order[:: -(-len(order) // _LARGEST_PICTURE)]
    rows, columns = data.network.views[0][0][order][:, order].nonzero()
    return {"n_nodes": len(order), "rows": rows, "columns": columns}


def shuffled_element_centric(data: LabelledNetwork) -> Any:
    """The element-centric similarity of the first snapshot's truth to shuffles of its nodes."""
    rng = np.random.default_rng(0)
    orders = [rng.permutation(data.network.n_nodes) for _ in range(_SHUFFLES)]
    if data.hierarchies is not None:
        tree = data.hierarchies[0]
        return [element_centric(tree, _renamed(tree, order)) for order in orders]
    truth = (data.labels if data.memberships is None else data.memberships)[0]
    return [element_centric(truth, truth[order]) for order in orders]


def _renamed(tree: Any, names: np.ndarray) -> Any:
    return [_renamed(child, names) for child in tree] if np.iterable(tree) else int(names[tree])


def plain(value: Any) -> Any:
    """Convert an extra to what JSON holds. Dates become ISO text."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if value is None or type(value) in (str, bool, int, float):
        return value
    array = np.asarray(value)
    return (array if array.dtype.kind in "biuf" else array.astype(str)).tolist()
