"""Taking later files into a ledger."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from warnings import catch_warnings

import numpy as np

from sdcd.io.files import File, list_files, naming
from sdcd.io.later_files import Later, read_later
from sdcd.io.ledger.intent import Intent
from sdcd.io.ledger.recipe import Recipe
from sdcd.io.ledger.record import Ledger
from sdcd.io.ledger.rows import fingerprints, is_among, to_numbers
from sdcd.io.ledger.tally import Tally
from sdcd.io.ledger.timed_rows import add_rows
from sdcd.io.ledger.whole_snapshots import add_snapshots
from sdcd.io.tables.records import NoRows
from sdcd.io.tables.spelling import AS_WRITTEN, has_other_spellings
from sdcd.io.times.parsing import COLUMN
from sdcd.network.zones import UTC
from sdcd.warning import warn

logger = logging.getLogger(__name__)


def take_in(
    ledger: Ledger, paths: Sequence[Path], formats: Mapping[str, Any], intent: Intent
) -> Tally:
    """Read files, folders or archives, with these options changed, and add what is new."""
    options = ledger.recipe.options | dict(formats)
    options["clock"] = ledger.recipe.clock(ledger.rows["time"])
    recipe = replace(ledger.recipe, options=options)
    files: list[Later] = []
    if any(has_other_spellings(ledger.rows[end].cat.categories) for end in ("source", "target")):
        recipe = replace(recipe, cell_forms=recipe.cell_forms | AS_WRITTEN)
    for file in (file for path in paths for file in list_files([path])):
        logger.info("Reading %s", file.name)
        with naming(file.name):
            try:
                files.append(_read_on_likelier_clock(file, recipe, ledger))
            except NoRows:
                warn("it has no edges")
        if files and (times := files[-1].times) and times.zone:  # it may show summer time
            options["clock"] = times.followed(options["clock"])
            ledger.recipe = replace(ledger.recipe, zone=times.zone)
    for later in files:
        if later.n_skipped:
            ledger.skipped[later.name] = max(later.n_skipped, ledger.skipped.get(later.name, 0))
        ledger.cut_short = [name for name in ledger.cut_short if name != later.name]
        if later.is_cut_short:
            ledger.cut_short.append(later.name)
    if not files:
        return Tally()
    latest = ledger.latest
    tally = (add_rows if recipe.timing == COLUMN else add_snapshots)(ledger, files, intent)
    # A stray row is set aside, but a whole file of them, or many, were written or read wrongly.
    starts = [later.frames[0]["time"].min() for later in files if recipe.timing == COLUMN]
    limit = to_numbers(np.datetime64("today") + np.timedelta64(366, "D"))
    if recipe.dates and latest <= limit < (time := max([ledger.latest, *starts])):
        raise ValueError(
            f"the time {recipe.show(time)} is more than a year from now; mend it or, if it is "
            "right, run 'sdcd track' on all the files"
        )
    return tally


def _read_on_likelier_clock(file: File, recipe: Recipe, ledger: Ledger) -> Later:
    """Stored times without a zone are taken to be in the file's, unless its rows repeat in UTC."""
    later, clock = read_later(file, recipe), recipe.options["clock"]
    if clock.zone or later.times is None or later.times.zone in (None, UTC):
        return later
    options = recipe.options | {"clock": clock._replace(zone=UTC)}
    with catch_warnings(action="ignore"):  # they have just been given
        in_utc = read_later(file, replace(recipe, options=options))
    stored = fingerprints(ledger.rows, ["time"], recipe.unordered)

    def n_repeated(reading: Later) -> int:
        given = fingerprints(reading.frames[0], ["time"], recipe.unordered)
        return int(is_among(given, stored).sum())

    return max(later, in_utc, key=n_repeated)
