"""From rows of edges to sparse snapshots."""

import unicodedata
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from sdcd.io.limits import check_states
from sdcd.io.presence import Spells, find_presence
from sdcd.io.tables.cells import TEXT, as_text, is_numeric
from sdcd.io.tables.missing import SPREADSHEET_ERRORS
from sdcd.io.tables.spelling import respelled
from sdcd.io.times.snapshots import Snapshots
from sdcd.network import TemporalNetwork
from sdcd.network.positions import distinct
from sdcd.network.snapshot import Snapshot
from sdcd.warning import warn

# A curly apostrophe, a soft hyphen and the characters of no width.
_UNSEEN = str.maketrans("\u2019", "'", "\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff")
_ROUNDING = 1e-13


class Named(NamedTuple):
    """The distinct names in a column, and the position among them of each row's name."""

    names: list[Hashable]
    codes: np.ndarray


def encode_names(*columns: pd.Series, as_written: bool = True) -> list[Named]:
    """Number the names that the columns share, in an order that no order of rows affects.

    Unless names count ``as_written``, 7.0 is 7, and é is the same as one character or as two.
    """
    if len({is_numeric(column) for column in columns}) > 1:
        # pandas reads one column as numbers and the other as text if only one holds a word.
        columns = tuple(column.convert_dtypes().astype("string") for column in columns)
    if len({column.dtype for column in columns}) > 1:  # or long ids could become floats
        columns = tuple(column.astype(object) for column in columns)
    joined = pd.concat([column.reset_index(drop=True) for column in columns])
    codes, listed = _factorize(joined, as_written)
    merged, unique = pd.factorize(np.fromiter(listed, object, len(listed)))
    order = natural_order(unique.tolist())
    names = unique[order].tolist()
    warn_of_lookalikes(listed)
    if errors := sorted(set(SPREADSHEET_ERRORS).intersection(listed)):
        warn(f"{errors[0]!r} was read as a name; if it is a spreadsheet's error, mend its rows")
    codes = np.argsort(order).astype(np.int32)[merged][codes]
    starts = np.cumsum([len(column) for column in columns[:-1]], dtype=int)
    return [Named(names, part) for part in np.split(codes, starts)]


def encode_groups(column: pd.Series, as_written: bool = True) -> Named:
    """Number the groups, which may be nearly as many as the rows, by their names as text."""
    codes, names = _factorize(column, as_written)
    numbers, texts = pd.factorize(pd.Series(list(map(as_name, names))), sort=True)
    return Named(texts.to_numpy(object).tolist(), numbers[codes])


def as_name(name: Hashable) -> str:
    """Return a name as a text file spells it, so that Parquet's 7 is a CSV file's 7."""
    return str(int(name) if isinstance(name, float) and name.is_integer() else name)


def _factorize(column: pd.Series, as_written: bool) -> tuple[np.ndarray, list[Hashable]]:
    if column.dtype == TEXT:  # pandas would copy the text, and widen the codes
        encoded = as_text(column).dictionary_encode()
        codes = np.concatenate([np.zeros(0, np.int32), *(x.indices for x in encoded.chunks)])
        listed = encoded.chunks[-1].dictionary.to_numpy(False).tolist() if len(codes) else []
    else:
        codes, names = pd.factorize(column)
        listed = names.to_numpy(object).tolist()  # Arrow's cells are slow to fetch one by one
    listed = [name.strip() if isinstance(name, str) else name for name in listed]
    return codes, listed if as_written else respelled(listed)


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
        if (twin := seen.setdefault(look, name)) != name:
            warn(f"{twin!a} and {name!a} are different names; to join them, spell them alike")
            return


def natural_order(names: list[Hashable]) -> np.ndarray:
    """Return the order that puts 2 before 10, whether they are numbers or text, and words last."""
    texts = list(map(str, names))
    numbers = [
        float(text) if text.isdecimal() or type(name) in (int, float) else np.inf
        for name, text in zip(names, texts, strict=True)
    ]
    # Long ids may round to one float.
    n_digits = np.where(np.abs(numbers) < 2**53, 0, list(map(len, texts))) * np.isfinite(numbers)
    keys = pa.table({"number": numbers, "digits": n_digits, "text": pa.array(texts, pa.string())})
    return pc.sort_indices(keys, [(key, "ascending") for key in keys.column_names]).to_numpy()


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
    spells: list[Spells],
) -> TemporalNetwork:
    """Sum the rows of each snapshot and view into a matrix over that snapshot's nodes.

    ``spells`` has, for each side, when the files list its nodes, if they do.
    """
    rows_of = positions_by_value(snapshots.of_row, len(snapshots.times))
    ends = [[sources], [targets]] if bipartite else [[sources, targets]]
    names = [own[0].names for own in ends]
    seen = [[distinct([end.codes[rows] for end in own]) for rows in rows_of] for own in ends]
    n_views = len(views.names) if views else 1
    check_states(sum(len(nodes) for side in seen for nodes in side), n_views)

    built, mirror = [], not (directed or bipartite)
    places = [np.empty(len(own), np.int32) for own in names]  # in the snapshot at hand
    for t, rows in enumerate(rows_of):
        for place, side in zip(places, seen, strict=True):
            place[side[t]] = np.arange(len(side[t]))
        shape, matrices = (len(seen[0][t]), len(seen[-1][t])), []
        layers = positions_by_value(views.codes[rows], n_views) if views else [slice(None)]
        for own in (rows[layer] for layer in layers):
            i, j = places[0][sources.codes[own]], places[-1][targets.codes[own]]
            values = np.ones(len(own)) if weights is None else weights[own]
            matrix = _add_up(values, i, j, shape, mirror)
            if (values < 0).any():
                # 0.1 + 0.2 - 0.3 is no edge, although rounding leaves a trace.
                noise = _ROUNDING * _add_up(np.abs(values), i, j, shape, mirror)
                matrix = matrix.multiply(abs(matrix) > noise)
            matrices.append(matrix if weighted else matrix.sign())
        built.append(Snapshot(tuple(matrices), seen[0][t], seen[-1][t]))

    presence = [
        find_presence(seen[side], len(own), always_present, spells[side] if spells else None)
        for side, own in enumerate(names)
    ]
    return TemporalNetwork._of_snapshots(built, snapshots.times, names, presence)


def positions_by_value(values: np.ndarray, count: int) -> list[np.ndarray]:
    """Return the positions at which each of 0, 1, ... stands."""
    narrow = values.astype(np.min_scalar_type(count))  # numpy sorts these by counting
    order = np.argsort(narrow, kind="stable")
    return np.split(order, np.searchsorted(narrow[order], np.arange(1, count, dtype=narrow.dtype)))


def _add_up(
    values: np.ndarray, i: np.ndarray, j: np.ndarray, shape: tuple[int, int], mirror: bool
) -> sparse.csr_array:
    matrix = sparse.csr_array((values, (i, j)), shape=shape)
    if not mirror:
        return matrix
    both = matrix + matrix.T
    return both - sparse.diags_array(matrix.diagonal()) if (i == j).any() else both
