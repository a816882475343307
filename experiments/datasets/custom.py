"""A user's own network, with true labels if they have them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io import read_edges
from sdcd.io.tables.missing import is_missing
from sdcd.io.tables.names import LABEL_NAMES, find_label_columns, plain, role_of
from sdcd.io.tables.reading import read_table
from sdcd.io.times.parsing import parse_times
from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork
from sdcd.warning import warn

from ..config.targets import check_call


def load(path: str | Sequence[str], labels: str | None = None, **options: Any) -> LabelledNetwork:
    """Read one path or several with `read_edges` and its ``options``, and a table of true labels.

    The table has the columns node and community. With a time column as well, a snapshot takes
    each node's latest row at or before the snapshot's time. An empty time, or 0 among dates, means
    from the start. An empty community means none.
    """
    check_call(read_edges, "dataset", path, **options)
    is_several = isinstance(path, Sequence) and not isinstance(path, str)
    network = read_edges(list(map(str, path)) if is_several else str(path), **options)
    if labels is None:
        return LabelledNetwork(network, np.full(network.present.shape, -1))
    try:
        truth = _read_labels(_read_table(str(labels)), network, options.get("time_format"))
    except ValueError as error:
        raise ValueError(f"labels in {labels}: {error}") from error
    return LabelledNetwork(network, truth)


def _read_table(path: str) -> pd.DataFrame:
    """Return the table with the columns node and community, and any further ones."""
    table = read_table(path)
    found = find_label_columns(table.columns)
    for role, usual in LABEL_NAMES.items():
        if role not in found:
            raise ValueError(f"it needs a header with a column called {' or '.join(usual)}")
    roles = {at: role for role, at in found.items()}
    return table.set_axis([roles.get(at, name) for at, name in enumerate(table.columns)], axis=1)


def _read_labels(
    table: pd.DataFrame, network: TemporalNetwork, time_format: str | None
) -> np.ndarray:
    names = table["node"].astype(str)
    communities = table["community"].astype("string").mask(is_missing(table["community"]))
    rows = pd.DataFrame(index=table.index)
    rows["node"] = pd.Index(map(str, network.nodes)).get_indexer(names)
    rows["community"] = pd.factorize(communities, sort=True)[0]
    clock = _time_column(table)
    rows["time"], rows["start"] = 0, 0
    if clock is not None:
        rows["time"], rows["start"] = _starts(table[clock], network.times, time_format)
    strangers = names[rows["node"] < 0].unique()
    rows = rows[rows["node"] >= 0].drop_duplicates()
    if len(clashes := rows.index[rows.duplicated(["node", "time"])]):
        raise ValueError(
            f"line {clashes[0]} gives {names[clashes[0]]!r} a second community; "
            "if labels change, add a time column"
        )

    truth = np.full(network.present.shape, -1)
    first = np.zeros(network.n_nodes, int)
    earliest = rows.groupby("node")["start"].min()
    first[earliest.index] = earliest
    for node, community, _, start in rows.sort_values("time").itertuples(index=False):
        truth[start:, node] = community
    truth[~network.present] = -1
    if (truth < 0).all():
        raise ValueError("no row matches a node and a time of the network; spell them as it does")
    if len(strangers):
        lack = "are not sources, which alone are scored" if network.is_bipartite else "have no edge"
        message = f"{len(strangers)} labelled nodes {lack}, such as {strangers[0]!r}"
        warn(message)
    if n_unlabelled := int((truth < 0).all(axis=0).sum()):
        warn(f"{n_unlabelled} nodes have no true label, and are not scored")
    too_early = network.present & (np.arange(len(truth))[:, None] < first)
    if too_early.any():
        warn(
            f"{too_early.any(axis=0).sum()} nodes are not scored in snapshots that start before "
            f"their first {clock!r} in the labels; leave it empty to mean from the start"
        )
    return truth


def _time_column(table: pd.DataFrame) -> Any:
    candidates = [name for name in table.columns if role_of(name) == "time"]
    return min(candidates, key=lambda name: plain(name) != "time", default=None)


def _starts(
    column: pd.Series, times: np.ndarray, time_format: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rank of each row's time, and the first snapshot that it applies to."""
    text = column.astype("string").fillna("")
    is_dated = ~is_missing(column)
    # Among Unix times that run through 1970, 0 is a time like any other.
    if times.dtype.kind == "M" and times[0] >= np.datetime64(0, "s"):
        is_dated = is_dated & ~text.str.fullmatch(r"0([.,]0*)?").to_numpy(bool)
    ranks, starts = np.full(len(column), -1), np.zeros(len(column), int)
    if is_dated.any():
        values = parse_times(column[is_dated], time_format).values
        if (values.dtype.kind == "M") != (times.dtype.kind == "M"):
            raise ValueError(f"write the column {column.name!r} as the edge list writes its times")
        ranks[is_dated] = np.unique(values, return_inverse=True)[1]
        starts[is_dated] = np.searchsorted(times, values)
    return ranks, starts
