"""Taking later files into a ledger."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sdcd.io.files import list_files, naming
from sdcd.io.ledger.later import Later, read_later
from sdcd.io.ledger.record import Ledger
from sdcd.io.ledger.tally import Tally
from sdcd.io.ledger.timed_rows import add_rows
from sdcd.io.ledger.whole_snapshots import add_snapshots
from sdcd.io.tables.records import NoRows
from sdcd.io.times.parsing import COLUMN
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
    for later in files:
        if later.n_skipped:
            ledger.skipped[later.name] = max(later.n_skipped, ledger.skipped.get(later.name, 0))
        ledger.cut_short = [name for name in ledger.cut_short if name != later.name]
        if later.is_cut_short:
            ledger.cut_short.append(later.name)
    if not files:
        return Tally()
    return add_rows(ledger, files) if recipe.timing == COLUMN else add_snapshots(ledger, files)
