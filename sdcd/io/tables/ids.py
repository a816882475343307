"""Columns of names that are all plain whole numbers, as in most large logs."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.tables.cells import TEXT, as_text, has_only_digits

_IDS_PER_CELL = 4  # with larger gaps, a table of all numbers would outgrow the column


def encode_ids(columns: Sequence[pd.Series]) -> tuple[list[Hashable], list[np.ndarray]] | None:
    """Return the names in order, and each column's positions among them; None for other names.

    Looking numbers up in a table is several times as fast as hashing their text.
    """
    numbers = []
    for column in columns:
        if (own := _plain_numbers(column)) is None:
            return None
        numbers.append(own)
    largest = max(int(own.max(initial=0)) for own in numbers)
    if largest > _IDS_PER_CELL * sum(map(len, numbers)):
        return None
    is_used = np.zeros(largest + 1, bool)
    for own in numbers:
        is_used[own] = True
    position = np.cumsum(is_used, dtype=np.int32) - 1
    names: list[Hashable] = list(map(str, np.flatnonzero(is_used).tolist()))
    return names, [position[own] for own in numbers]


def _plain_numbers(column: pd.Series) -> np.ndarray | None:
    """Return the numbers of a column of text, if writing them again would give the same text."""
    if column.dtype != TEXT:
        return None
    text = as_text(column)
    if not has_only_digits(text):
        return None
    padded = text.filter(pc.starts_with(text, "0"))
    if (pc.max(pc.binary_length(padded)).as_py() or 0) > 1:
        return None
    try:
        return text.cast(pa.int32()).to_numpy()
    except pa.ArrowInvalid:  # too large
        return None
