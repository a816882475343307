"""A column of amounts that is not used, although its zeros say that a row is no edge."""

import numpy as np
import pandas as pd

from sdcd.io.tables.cells import is_numeric, sample_of, to_numbers
from sdcd.io.tables.names import words
from sdcd.warning import option

_COUNTING = {"n", "num", "number", "count", "counts", "total", "value", "strength", "amount"}
_LEAST_NODES = 6  # fewer may all be linked by chance
_NEARLY_ALL = 0.9


def ask_about_zeros(table: pd.DataFrame, positions: dict[str, int]) -> None:
    """Refuse to guess, if the column's name counts something or the table lists every pair."""
    sample = sample_of(table)
    unused = (at for at in range(table.shape[1]) if at not in positions.values())
    names = [table.columns[at] for at in unused if _has_zeros(sample.iloc[:, at])]
    counting = [name for name in names if _COUNTING.intersection(words(name))]
    if counting or (names and _lists_all_pairs(table, positions)):
        name = (counting or names)[0]
        raise ValueError(
            f"column {name!r} is 0 in some rows, which may mean that they are no edges; pass "
            f"{option('weight', name)} if so, or {option('weight', '')} to count every row"
        )


def _has_zeros(column: pd.Series) -> bool:
    """Tell whether a column holds zeros among other numbers, and does not just number the rows."""
    if not (is_numeric(column) or pd.api.types.is_string_dtype(column)):
        return False
    numbers = to_numbers(column, ".")
    numbers = numbers[~np.isnan(numbers)]
    is_serial = len(np.unique(numbers)) == len(column) > _LEAST_NODES
    return len(numbers) > len(column) / 2 and numbers.any() and not (numbers.all() or is_serial)


def _lists_all_pairs(table: pd.DataFrame, positions: dict[str, int]) -> bool:
    """Without weights, the first snapshot would then be complete, and have no communities."""
    if "time" in positions:
        times = pd.factorize(table.iloc[:, positions["time"]])[0]
    else:
        times = pd.factorize(table.index.get_level_values(0))[0]  # the files
    ends = table.iloc[times == 0, [positions["source"], positions["target"]]]
    ends = ends.astype(str).drop_duplicates()
    sources, targets = (set(ends.iloc[:, side]) for side in range(2))
    n_nodes = len(sources | targets)
    n_pairs = n_nodes * (n_nodes - 1) / 2 if sources & targets else len(sources) * len(targets)
    is_star = min(len(sources), len(targets)) < _LEAST_NODES / 2
    return n_nodes >= _LEAST_NODES and not is_star and len(ends) >= _NEARLY_ALL * n_pairs
