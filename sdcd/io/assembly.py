"""From rows of edges to sparse snapshots."""

import unicodedata
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.io.tables.cells import is_numeric
from sdcd.io.times.snapshots import Snapshots
from sdcd.network import TemporalNetwork
from sdcd.network.layouts import Stated
from sdcd.warning import warn

_SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!")
# A curly apostrophe, a soft hyphen and the characters of no width.
_UNSEEN = str.maketrans("\u2019", "'", "\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff")
_ROUNDING = 1e-13


class Named(NamedTuple):
    """The distinct names in a column, and the position among them of each row's name."""

    names: list[Hashable]
    codes: np.ndarray


def encode_names(*columns: pd.Series) -> list[Named]:
    """Number the names that the columns share, in an order that no order of rows affects."""
    if len({is_numeric(column) for column in columns}) > 1:
        # pandas reads one column as numbers and the other as text if only one holds a word.
        columns = tuple(column.convert_dtypes().astype("string") for column in columns)
    factors = [_factorize(column) for column in columns]
    names = sorted({name for _, distinct in factors for name in distinct}, key=natural_order)
    warn_of_lookalikes(names)
    position = {name: at for at, name in enumerate(names)}
    if error := next((name for name in _SPREADSHEET_ERRORS if name in position), None):
        warn(f"{error!r} was read as a name; if it is a spreadsheet's error, mend its rows")
    return [
        Named(names, np.array([position[name] for name in distinct], np.int32)[codes])
        for codes, distinct in factors
    ]


def encode_groups(column: pd.Series) -> Named:
    """Number the groups, which may be nearly as many as the rows, by their names as text."""
    codes, names = _factorize(column)
    numbers, texts = pd.factorize(pd.Series(list(map(as_name, names))), sort=True)
    return Named(texts.to_numpy(object).tolist(), numbers[codes])


def as_name(name: Hashable) -> str:
    """Return a name as a text file spells it, so that Parquet's 7 is a CSV file's 7."""
    return str(int(name) if isinstance(name, float) and name.is_integer() else name)


def _factorize(column: pd.Series) -> tuple[np.ndarray, list[Hashable]]:
    codes, distinct = pd.factorize(column)
    # Arrow's cells are slow to fetch one by one.
    listed = distinct.to_numpy(object).tolist()
    names = [name.strip() if isinstance(name, str) else name for name in listed]
    return codes, names


def warn_of_lookalikes(names: Iterable[Hashable]) -> None:
    """Note the first two names that a reader would take for one."""
    seen: dict[str, Hashable] = {}
    for name in names:
        look = str(name)
        if not look.isascii():
            look = unicodedata.normalize("NFKC", look).translate(_UNSEEN)
        look = " ".join(look.casefold().split()).strip(" .")
        if look.endswith(".0") and look[:-2].isdecimal():  # a column once stored as floats
            look = look[:-2]
        if (twin := seen.setdefault(look, name)) is not name:
            warn(f"{twin!a} and {name!a} are different names; to join them, spell them alike")
            return


def natural_order(name: Hashable) -> tuple[Any, ...]:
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
    held: list[np.ndarray],
) -> TemporalNetwork:
    """Sum the rows of each snapshot and view into a matrix.

    ``held`` has, for each side, the nodes that the files list at each snapshot, if they do.
    """
    n_snapshots, n_views = len(snapshots.times), len(views.names) if views else 1
    shape = (len(sources.names), len(targets.names))
    layer = snapshots.of_row * n_views + (views.codes if views else 0)
    order = np.argsort(layer.astype(np.min_scalar_type(n_snapshots * n_views)), kind="stable")
    ends = np.cumsum(np.bincount(layer, minlength=n_snapshots * n_views))
    row_seen = np.zeros((n_snapshots, shape[0]), dtype=bool)
    column_seen = np.zeros((n_snapshots, shape[1]), dtype=bool) if bipartite else row_seen

    matrices, mirror = [], not (directed or bipartite)
    for at, rows in enumerate(np.split(order, ends[:-1])):
        i, j = sources.codes[rows], targets.codes[rows]
        row_seen[at // n_views, i] = column_seen[at // n_views, j] = True
        values = np.ones(len(rows)) if weights is None else weights[rows]
        matrix = _add_up(values, i, j, shape, mirror)
        if (values < 0).any():
            # 0.1 + 0.2 - 0.3 is no edge, although rounding leaves a trace.
            noise = _ROUNDING * _add_up(np.abs(values), i, j, shape, mirror)
            matrix = matrix.multiply(abs(matrix) > noise)
        matrices.append(matrix if weighted else matrix.sign())

    seen = (row_seen, column_seen)[: 1 + bipartite]
    present = (
        [x | y for x, y in zip(seen, held, strict=True)] if held else list(map(presence, seen))
    )
    return TemporalNetwork(
        Stated(matrices[t * n_views : (t + 1) * n_views] for t in range(n_snapshots)),
        snapshots.times,
        nodes=sources.names,
        column_nodes=targets.names if bipartite else None,
        present=None if always_present else present[0],
        column_present=None if always_present or not bipartite else present[1],
    )


def _add_up(
    values: np.ndarray, i: np.ndarray, j: np.ndarray, shape: tuple[int, int], mirror: bool
) -> sparse.csr_array:
    matrix = sparse.csr_array((values, (i, j)), shape=shape)
    return matrix + matrix.T - sparse.diags_array(matrix.diagonal()) if mirror else matrix


def presence(seen: np.ndarray) -> np.ndarray:
    """A node is present from the first snapshot in which it is seen to the last."""
    return np.logical_or.accumulate(seen) & np.logical_or.accumulate(seen[::-1])[::-1]
