"""The ways in which programs write that a cell has no value."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.tables.cells import as_text

# Letter case counts, so that Na and Nan stay words.
MISSING_MARKS = (
    *("NA", "<NA>", "NaN", "nan", "NaT", "None"),  # R and pandas
    *("NULL", "null", "Null", "(null)", "[NULL]", r"\N"),  # SQL
    *("0000-00-00", "0000-00-00 00:00:00"),  # MySQL's dates
    *("N/A", "n/a", "#N/A", "#NV", "#NULL!"),  # spreadsheets
)
SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!")


def is_missing(column: pd.Series, more_marks: tuple[str, ...] = ()) -> np.ndarray:
    """Tell which cells are empty, or say so as R, SQL and spreadsheets do.

    Parameters
    ----------
    column : Series
        Of any type. Mind that a node may be called NA.
    more_marks : tuple of str
        Further texts that count.

    Returns
    -------
    ndarray of bool
        One for each cell.
    """
    if column.dtype.kind == "f":  # Arrow tells NaN from null
        return np.isnan(column.to_numpy(float, na_value=np.nan))
    if column.dtype.kind in "biumM":
        return column.isna().to_numpy(bool)
    return np.asarray(pc.is_in(as_text(column), pa.array(["", *MISSING_MARKS, *more_marks])))
