"""From rows of edges to sparse snapshots."""

import unicodedata
import warnings
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.io.cells import is_numeric, refuse_rows
from sdcd.io.snapshots import Snapshots
from sdcd.network import TemporalNetwork


class Named(NamedTuple):
    """The distinct names in a column, and the position among them of each row's name."""

    names: list[Hashable]
    codes: np.ndarray


def encode_names(*columns: pd.Series) -> list[Named]:
    """Number the names that the columns share, in an order that no order of rows affects."""
    if len({is_numeric(column) for column in columns}) > 1:
        # pandas reads one column as numbers and the other as text if only one holds a word.
        columns = tuple(column.convert_dtypes().astype("string") for column in columns)
    factors = [pd.factorize(column) for column in columns]
    for column, (codes, distinct) in zip(columns, factors, strict=True):
        blank = np.array([isinstance(name, str) and not name.strip() for name in distinct] + [True])
        refuse_rows(column, blank[codes], "is not a name")
    names = sorted({name for _, distinct in factors for name in distinct.tolist()}, key=_natural)
    _warn_of_lookalikes(names)
    position = {name: at for at, name in enumerate(names)}
    return [
        Named(names, np.array([position[name] for name in distinct.tolist()], np.int32)[codes])
        for codes, distinct in factors
    ]


def _warn_of_lookalikes(names: list[Hashable]) -> None:
    seen: dict[str, Hashable] = {}
    for name in names:
        look = unicodedata.normalize("NFKC", str(name)).casefold().strip(" .")
        look = look.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
        if (twin := seen.setdefault(look, name)) is not name:
            warnings.warn(
                f"{twin!a} and {name!a} are different names; to join them, spell them alike",
                stacklevel=2,
            )
            return


def _natural(name: Hashable) -> tuple[Any, ...]:
    """Sort 2 before 10, whether they are numbers or text."""
    if isinstance(name, int | float):
        return 0, name, ""
    text = str(name)
    return (0, int(text), text) if text.isdecimal() and len(text) < 100 else (1, 0, text)


def assemble(
    sources: Named,
    targets: Named,
    views: Named | None,
    weights: np.ndarray | None,
    snapshots: Snapshots,
    *,
    directed: bool,
    bipartite: bool,
    weighted: bool,
    always_present: bool,
) -> TemporalNetwork:
    """Sum the rows of each snapshot and view into a matrix."""
    n_snapshots, n_views = len(snapshots.times), len(views.names) if views else 1
    shape = (len(sources.names), len(targets.names))
    layer = snapshots.of_row * n_views + (views.codes if views else 0)
    order = np.argsort(layer.astype(np.min_scalar_type(n_snapshots * n_views)), kind="stable")
    ends = np.cumsum(np.bincount(layer, minlength=n_snapshots * n_views))
    row_seen = np.zeros((n_snapshots, shape[0]), dtype=bool)
    column_seen = np.zeros((n_snapshots, shape[1]), dtype=bool) if bipartite else row_seen

    matrices = []
    for at, rows in enumerate(np.split(order, ends[:-1])):
        i, j = sources.codes[rows], targets.codes[rows]
        row_seen[at // n_views, i] = column_seen[at // n_views, j] = True
        values = np.ones(len(rows)) if weights is None else weights[rows]
        matrix = sparse.csr_array((values, (i, j)), shape=shape)
        if not (directed or bipartite):
            matrix = matrix + matrix.T - sparse.diags_array(matrix.diagonal())
        matrices.append(matrix if weighted else matrix.sign())

    return TemporalNetwork(
        [matrices[t * n_views : (t + 1) * n_views] for t in range(n_snapshots)],
        snapshots.times,
        nodes=sources.names,
        column_nodes=targets.names if bipartite else None,
        present=None if always_present else _first_to_last(row_seen),
        column_present=None if always_present or not bipartite else _first_to_last(column_seen),
    )


def _first_to_last(seen: np.ndarray) -> np.ndarray:
    return np.logical_or.accumulate(seen) & np.logical_or.accumulate(seen[::-1])[::-1]
