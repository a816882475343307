"""`sdcd update`: from a folder of results and later files to the same folder, up to date."""

import json
import logging
import shlex
from argparse import Namespace
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import pandas as pd
from sklearn.base import clone

from sdcd.cli.arguments import FORMAT_OPTIONS, Instruction, track_command
from sdcd.cli.folder import locked, replacing
from sdcd.cli.outputs import FORMAT_VERSION, LATE, RECORD, check_folder, free_names, write_outputs
from sdcd.cli.state import CLOSED, LEDGER, load_state, save_state
from sdcd.cli.summary import describe_tally, summarise_update
from sdcd.cli.track import check_sources, reading_errors
from sdcd.io.assembly import as_name
from sdcd.io.ledger.intake import late_rows, take_in
from sdcd.io.ledger.recipe import COLUMN
from sdcd.io.ledger.record import Ledger, Unreadable
from sdcd.io.ledger.rows import to_numbers
from sdcd.io.ledger.snapshots import Builder, digest, open_windows
from sdcd.io.paths import expand_home
from sdcd.io.times.snapshots import FEW_TIMES
from sdcd.live.rewind import rewind
from sdcd.tracker import CommunityTracker
from sdcd.warning import warn

logger = logging.getLogger(__name__)


def update(arguments: Namespace) -> dict[str, str]:
    """Add the files' new rows; return the summary. A user's mistake raises ValueError."""
    folder, sources = expand_home(arguments.folder), list(map(expand_home, arguments.files))
    if not folder.is_dir():
        raise ValueError(
            f"{str(folder)!r} is not a folder; name first the one that 'sdcd track' wrote"
        )
    check_sources(sources)
    given = {name: getattr(arguments, name) for name in (*FORMAT_OPTIONS, "bad_rows")}
    with locked(folder):
        record, ledger, tracker = _open(folder)
        for source in sources:
            check_folder(folder, source, remedy="keep it elsewhere")
        before = digest(open_windows(ledger).get(ledger.open), ledger.recipe)
        n_files = len(ledger.files)
        with reading_errors(sources[0]):
            tally = take_in(ledger, sources, {k: v for k, v in given.items() if v is not None})
        added = {"Update": describe_tally(tally)}
        if not (tally.new or tally.revised or tally.late):
            warn(f"nothing is new: {tally.repeated:,} row(s) were given before, and count once")
            if len(ledger.files) > n_files:
                with replacing(folder) as staging:
                    ledger.save(staging / LEDGER)
            return added | {"Wrote": "nothing"}

        late, late_name = late_rows(ledger), free_names(folder)[LATE]
        late_note = (
            f"{tally.late:,} row(s) start before {ledger.recipe.show(ledger.open)}, in windows "
            f"that are closed and stay as they were; they are in {late_name!r}, and 'sdcd track' "
            "on all the rows would count them"
        )
        with replacing(folder) as staging:
            tracker = _extend(tracker, ledger, before, staging)
            logger.info("Writing to %s", folder)
            save_state(staging, ledger, tracker)
            summary = summarise_update(record["summary"], added, ledger, tracker)
            if len(late):
                summary["Late rows"] = f"{len(late):,} in all, listed in {late_name}"
            inputs = list(dict.fromkeys([*record["inputs"], *map(str, sources)]))
            record |= {"inputs": inputs, "summary": summary}
            written = write_outputs(folder, staging, tracker, record, late)
    if tally.late:
        warn(late_note)
    return summary | {"Wrote": f"{folder}: {', '.join(written)}"}


def _open(folder: Path) -> tuple[dict[str, Any], Ledger, CommunityTracker]:
    """Read the folder's state, or say which command would give it one."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
        options, version = dict(record["options"]), int(record["format_version"])
        inputs, has_state = record.get("inputs") or [record["input"]], LEDGER in record["files"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ValueError(
            f"{str(folder)!r} holds no result, as its {RECORD!r} is missing or damaged; first run: "
            f"sdcd track FILE... --out {shlex.quote(str(folder))}"
        ) from error
    if version > FORMAT_VERSION:
        raise ValueError(f"{str(folder)!r} is from a later version of sdcd; upgrade to update it")
    if has_state:
        try:
            return record, *load_state(folder)
        except Unreadable as error:
            reason = str(error)
    elif options.get("smoothing", "auto") != "auto":
        reason = f"only the default smoothing can be updated, and not {options.pop('smoothing')!r}"
    else:
        reason = f"{str(folder)!r} holds no saved state (sdcd 0.1 saved none)"
    if not has_state and {"memberships.csv", "hierarchies.json"} & set(record["files"]):
        reason = f"the method {options.pop('method')!r} cannot be updated"
    raise Instruction(
        f"{reason}; track all the files so far once more, and update from then on: "
        + track_command(inputs, options, folder)
    )


def _extend(tracker: Any, ledger: Ledger, before: int, staging: Path) -> CommunityTracker:
    """Feed the windows that are not closed, and move the ledger's open window to the last.

    ``before`` is the digest that the open window had. The tracker is saved before it is fed the
    last window, so that the next update can feed that again.
    """
    recipe, windows = ledger.recipe, open_windows(ledger)
    builder = Builder(recipe, [tracker.nodes_, tracker.column_nodes_ or []])
    if to_numbers(tracker.times_[-1]) == ledger.open:  # the fit of `sdcd track` holds that window
        if digest(windows.get(ledger.open), recipe) == before:
            windows.pop(ledger.open, None)
        elif len(tracker.times_) > 1:
            rewind(tracker)
        elif windows:
            tracker = _fit_again(tracker, ledger, builder, windows)
    if recipe.window is None and recipe.timing == COLUMN and len(windows) > FEW_TIMES:
        warn(
            f"the result has no window, so each of {len(windows):,} new times is a snapshot; to "
            "join them, run 'sdcd track' on all the files with --window"
        )
    for at, (start, rows) in enumerate(windows.items(), 1):
        logger.info("Adding snapshot %d of %d", at, len(windows))
        if at == len(windows):
            tracker.save(staging / CLOSED)
            ledger.open = start
        network = builder.snapshot(start, rows)
        tracker.partial_fit(network, times=network.times)
    if recipe.timing != COLUMN:  # closed snapshots are known by their digests
        ledger.rows = ledger.rows[ledger.rows["late"] | ~ledger.is_closed(ledger.rows["time"])]
    return tracker


def _fit_again(
    tracker: Any, ledger: Ledger, builder: Builder, windows: dict[Any, pd.DataFrame]
) -> CommunityTracker:
    """Fit the first window anew, and take it from the others."""
    ledger.open = next(iter(windows))
    network = builder.snapshot(ledger.open, windows.pop(ledger.open))
    groups = ledger.extras["known"]
    known: dict[Hashable, str] = {
        x: groups[as_name(x)] for x in network.nodes if as_name(x) in groups
    }
    return clone(tracker).fit(network, known=known or None)
