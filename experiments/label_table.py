"""A file of true labels as a table with the columns ``node`` and ``community``."""

import pandas as pd

from sdcd.io.tables.names import LABEL_NAMES, find_label_columns
from sdcd.io.tables.reading import read_table


def read_label_table(path: str) -> pd.DataFrame:
    """Read any file that `read_table` can, and keep its further columns."""
    table = read_table(path)
    found = find_label_columns(table.columns)
    for role, usual in LABEL_NAMES.items():
        if role not in found:
            raise ValueError(f"it needs a header with a column called {' or '.join(usual)}")
    roles = {at: role for role, at in found.items()}
    return table.set_axis([roles.get(at, name) for at, name in enumerate(table.columns)], axis=1)
