"""A user's own edge list, with true labels if they have them."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io import read_edges
from sdcd.io.names import plain, role_of
from sdcd.io.table import read_table
from sdcd.io.times import parse_times
from sdcd.labelled import LabelledNetwork
from sdcd.network import TemporalNetwork

_NODE_NAMES = ("node", "id", "name")
_COMMUNITY_NAMES = ("community", "label", "class", "group", "cluster")


def load(path: str, labels: str | None = None, **options: Any) -> LabelledNetwork:
    """Read an edge list with `read_edges`, to which ``options`` go, and a table of true labels.

    The table has the columns node and community. With a time column as well, a snapshot takes
    each node's latest row at or before the snapshot's time. An empty community means none.
    """
    network = read_edges(str(path), **options)
    if labels is None:
        return LabelledNetwork(network, np.full(network.present.shape, -1))
    try:
        truth = _read_labels(read_table(str(labels)), network, options.get("time_format"))
    except ValueError as error:
        raise ValueError(f"labels in {labels}: {error}") from error
    return LabelledNetwork(network, truth)


def _read_labels(
    table: pd.DataFrame, network: TemporalNetwork, time_format: str | None
) -> np.ndarray:
    names = _column(table, _NODE_NAMES).astype(str)
    communities = _column(table, _COMMUNITY_NAMES).astype("string").replace("", pd.NA)
    rows = pd.DataFrame(index=table.index)
    rows["node"] = pd.Index(map(str, network.nodes)).get_indexer(names)
    rows["community"] = pd.factorize(communities, sort=True)[0]
    rows["time"], rows["start"] = _starts(table, network.times, time_format)
    strangers = names[rows["node"] < 0].unique()
    rows = rows[rows["node"] >= 0].drop_duplicates()
    if len(clashes := rows.index[rows.duplicated(["node", "time"])]):
        raise ValueError(
            f"line {clashes[0]} gives {names[clashes[0]]!r} a second community; "
            "if labels change, add a time column"
        )

    truth = np.full(network.present.shape, -1)
    for node, community, _, start in rows.sort_values("time").itertuples(index=False):
        truth[start:, node] = community
    truth[~network.present] = -1
    if (truth < 0).all():
        raise ValueError("no row matches a node and a time of the network; spell them as it does")
    if len(strangers):
        message = f"{len(strangers)} labelled nodes have no edge, such as {strangers[0]!r}"
        warnings.warn(message, stacklevel=2)
    if n_unlabelled := int((truth < 0).all(axis=0).sum()):
        warnings.warn(f"{n_unlabelled} nodes have no true label, and are not scored", stacklevel=2)
    return truth


def _column(table: pd.DataFrame, usual: tuple[str, ...]) -> pd.Series:
    columns = {plain(name): name for name in table.columns}
    for name in usual:
        if name in columns:
            return table[columns[name]]
    raise ValueError(f"it needs a header with a column called {' or '.join(usual)}")


def _starts(table: pd.DataFrame, times: np.ndarray, time_format: str | None) -> tuple[Any, Any]:
    """Return each row's time, and the first snapshot that it applies to."""
    candidates = [name for name in table.columns if role_of(name) == "time"]
    if not candidates:
        return 0, 0
    name = min(candidates, key=lambda name: plain(name) != "time")
    values = parse_times(table[name], time_format).values
    if (values.dtype.kind == "M") != (times.dtype.kind == "M"):
        raise ValueError(f"write the column {name!r} as the edge list writes its times")
    return values, np.searchsorted(times, values)
