"""Times that are durations since some start, such as ``0 days 01:00:00``."""

import numpy as np
import pandas as pd

from sdcd.io.tables.cells import as_text, is_numeric, refuse_rows, sample_of
from sdcd.warning import option

DURATION = "duration"
# pandas reads more, but wrongly: P1M as a minute, PT0.5H as five hours, and 5 as nanoseconds.
_DURATION = (
    r"-?(\d+ days?,? \+?)?\d+:\d\d:\d\d(\.\d+)?|P(\d+D)?(T(\d+H)?(\d+M)?([\d.]+S)?)?"
    r"|-?([\d.]+ ?(days?|hours?|h|minutes?|min|seconds?|sec|s|ms) ?)+|(\d+h)?\d+m[\d.]+s|\d+h\d+m"
)
_TIME_OF_DAY = r"([01]?\d|2[0-3]):\d\d:[\d.]+"


def holds_durations(column: pd.Series) -> bool:
    """Tell by a column's type, or by most of a sample of its cells."""
    if is_numeric(column) or column.dtype.kind in "mM":
        return column.dtype.kind == "m"
    sample = as_text(sample_of(column)).to_pandas()
    return bool(sample.str.fullmatch(_DURATION).mean() > 0.5)


def to_seconds(column: pd.Series, are_durations: bool) -> np.ndarray:
    """Read durations. Unless they are known to be such, they must not all be times of day."""
    if column.dtype.kind == "m":
        return column.to_numpy("m8[us]") / np.timedelta64(1, "s")
    codes, cells = pd.factorize(as_text(column).to_pandas())
    if not are_durations and cells.str.fullmatch(_TIME_OF_DAY).all():
        raise ValueError(
            f"column {column.name!r} holds times of day, such as {cells[0]!r}; add their dates or, "
            f"if they count from one start, pass {option('time_format', DURATION)}"
        )
    durations = pd.to_timedelta(cells.where(cells.str.fullmatch(_DURATION)), errors="coerce")
    refuse_rows(column, durations.isna()[codes], "is not a duration, such as 2 days 01:30:00")
    return durations.total_seconds().to_numpy()[codes]
