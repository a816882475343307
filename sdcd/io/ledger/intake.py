"""Taking later files into a ledger."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io.files import list_files, naming
from sdcd.io.ledger.recipe import COLUMN, Later, read_later
from sdcd.io.ledger.record import Ledger
from sdcd.io.ledger.rows import is_edge, to_numbers
from sdcd.io.ledger.tally import Tally
from sdcd.io.ledger.timed_rows import add_rows
from sdcd.io.ledger.whole_snapshots import add_snapshots
from sdcd.io.tables.records import NoRows
from sdcd.warning import warn

logger = logging.getLogger(__name__)


def take_in(ledger: Ledger, paths: Sequence[Path], formats: Mapping[str, Any]) -> Tally:
    """Read files, folders or archives, with these options changed, and add what is new."""
    recipe = replace(ledger.recipe, options=ledger.recipe.options | dict(formats))
    files: list[Later] = []
    for file in (file for path in paths for file in list_files([path])):
        logger.info("Reading %s", file.name)
        with naming(file):
            try:
                files.append(read_later(file, recipe))
            except NoRows:
                warn("it has no edges")
    if not files:
        return Tally()
    tally = (add_rows if recipe.timing == COLUMN else add_snapshots)(ledger, files)
    _refuse_the_future(ledger)
    return tally


def late_rows(ledger: Ledger) -> pd.DataFrame:
    """Return the rows that came after their window had closed, under their columns' roles."""
    recipe, rows = ledger.recipe, ledger.rows[ledger.rows["late"] & is_edge(ledger.rows)]
    table = rows[["source", "target"]].astype(object)
    if "group" in recipe.positions:
        table.columns = ["node", "group"]
    table["time"] = recipe.as_times(rows["time"])
    if "end" in rows:
        ends = pd.Series(recipe.as_times(rows["end"]), rows.index)
        table["end"] = ends.convert_dtypes().mask(rows["endless"])
    table["weight"] = rows["weight"]
    return table.assign(view=rows["view"].astype(object)) if recipe.views else table


def _refuse_the_future(ledger: Ledger) -> None:
    """One mistyped year would close every window for good."""
    limit = to_numbers(np.datetime64("today") + np.timedelta64(366, "D"))
    latest = ledger.rows["end" if "end" in ledger.rows else "time"].max()
    if ledger.recipe.dates and ledger.open <= limit < latest:
        raise ValueError(
            f"the time {ledger.recipe.show(latest)} is more than a year from now, and would close "
            "every window before it; mend it or, if it is right, run 'sdcd track' on all the files"
        )
