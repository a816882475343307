"""`sdcd track`: from the files of a network to a folder of results."""

import logging
import os
import re
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from sdcd.cli.alerts import sure_changes
from sdcd.cli.arguments import FORMAT_OPTIONS, READER_OPTIONS, TRACKER_OPTIONS
from sdcd.cli.folder import is_half_written, locked, replacing
from sdcd.cli.left_out import unseen_warnings, warn_of_strays, warn_of_unseen
from sdcd.cli.outputs import check_folder, gather_results, write_outputs
from sdcd.cli.overwriting import check_nothing_is_lost, input_checksums, stored_record
from sdcd.cli.progress import WEIGHING, WRITING
from sdcd.cli.series import read_series_file
from sdcd.cli.state import save_state
from sdcd.cli.summary import summarise_fit, summarise_reading
from sdcd.fitting import Tracker
from sdcd.io.assembly import as_name
from sdcd.io.dispatch import read_network
from sdcd.io.edges import Reading
from sdcd.io.known import groups_of, read_known
from sdcd.io.ledger.record import start_ledger
from sdcd.io.ledger.storage import PackedLedger
from sdcd.io.metadata import read_metadata
from sdcd.io.paths import expand_home
from sdcd.live.checks import can_continue
from sdcd.methods import get_method
from sdcd.parameters import check_parameters
from sdcd.report.wording import withheld
from sdcd.warning import recorded_warnings, warn

logger = logging.getLogger(__name__)

_AS_GROUPS = "commits, papers and meetings are best read as groups, with --node and --group"


def track(arguments: Namespace) -> dict[str, str]:
    """Read, fit and write; return the summary. A user's mistake raises ValueError."""
    sources, options = list(map(expand_home, arguments.files)), vars(arguments)
    tracker_options = {name: options[name] for name in TRACKER_OPTIONS}
    reader_options = {name: options[name] for name in READER_OPTIONS + FORMAT_OPTIONS}
    tracker = Tracker(**tracker_options)
    check_parameters(tracker)
    known_file = arguments.known and expand_home(arguments.known)
    metadata_file = arguments.metadata and expand_home(arguments.metadata)
    steering = {"known": known_file and str(known_file), "consensus": arguments.consensus}
    steering["levels"] = arguments.levels
    for name, value in steering.items():
        if value and arguments.smoothing != "auto":
            raise ValueError(f"--{name} needs the default smoothing; leave out --smoothing")
    if arguments.levels and arguments.method != "auto" and get_method(arguments.method).overlapping:
        raise ValueError("--levels needs a method without overlaps; leave out --method")
    extras = {"metadata": metadata_file and str(metadata_file), "gexf": arguments.gexf}
    if arguments.series:
        extras |= {"series": True, "step": arguments.step}
    elif arguments.step is not None:
        raise ValueError("--step is for time series; add --series, or leave it out")
    chosen = reader_options | tracker_options | steering | extras
    every_input = [*sources, *filter(None, (known_file, metadata_file))]
    check_sources(every_input)
    source = _common_source(sources)
    stem = Path(re.sub(r"\.(gz|bz2|xz|zst)$", "", source.name)).stem
    folder = expand_home(arguments.out or Path("outputs", source.name if source.is_dir() else stem))
    # Unless another command is writing, or was killed at it, there is no need to wait.
    with locked(folder) if is_half_written(folder) else nullcontext():
        for each in every_input:
            check_folder(folder, each)

    with recorded_warnings() as warnings:
        if arguments.series:
            with reading_errors(source):
                reading = read_series_file(sources, arguments.step, reader_options)
        else:
            reading = read_files(sources, reader_options)
    record: dict[str, Any] = {
        "input": str(source),
        "inputs": list(map(str, sources)),
        "options": chosen,
    }
    with reading_errors(source):
        record["checksums"] = input_checksums(reading)
    with locked(folder) if folder.is_dir() else nullcontext():
        earlier = stored_record(folder)
        if not arguments.overwrite:
            check_nothing_is_lost(folder, earlier, record, reading)

    known = {}
    with recorded_warnings() as private_notes:
        if known_file:
            with reading_errors(known_file):
                groups = read_known(known_file, reading.network.nodes, arguments.encoding)
            known = {as_name(node): group for node, group in groups.items()}
            _check_room(tracker, n_groups=len(set(known.values())))
        metadata = metadata_file and _read_metadata(metadata_file, reading, options)
    warnings += withheld(private_notes)
    network, summary = reading.network, summarise_reading(reading, arguments.window is not None)
    if arguments.bipartite:
        summary["Advice"] = _AS_GROUPS
    warn_of_unseen(known, network.nodes)
    with recorded_warnings() as passing:  # these hold only until an update
        stored = {"known": known, "warnings": warnings}
        can_update = can_continue(tracker) and not arguments.series
        ledger = _pack_ledger(reading, reader_options, stored) if can_update else None
    del reading  # the fit needs the memory of a large log's rows
    pa.default_memory_pool().release_unused()
    tracker.fit(network, known=groups_of(known, network.nodes) or None)
    results = gather_results(tracker, chosen, metadata)
    logger.info("Checking how sure each event is", extra={"stage": WEIGHING})
    summary |= summarise_fit(tracker, results)
    record["summary"] = summary
    record["warnings"] = [
        *warnings,
        *unseen_warnings(known, network.nodes),
        *passing,
        *results.warnings,
    ]
    logger.info("Saving the tracker in %s", folder, extra={"stage": WRITING})
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder), replacing(folder) as staging:
        if not arguments.overwrite and stored_record(folder) != earlier:
            raise ValueError(
                f"another command has changed {str(folder)!r} meanwhile; run this again"
            )
        if ledger is not None:
            ledger.extras["told"] = sure_changes(results)
            try:
                save_state(folder, staging, ledger, tracker, metadata)
            except ValueError as error:  # the results themselves are still good
                warn(f"this result cannot be updated: {error}")
        written = write_outputs(folder, staging, tracker, results, record)
    return summary | {"Wrote": f"{folder}: {', '.join(written)}"}


def _pack_ledger(reading: Reading, options: dict[str, Any], extras: dict[str, Any]) -> PackedLedger:
    ledger = start_ledger(reading, options)
    ledger.extras = extras
    warn_of_strays(ledger)
    return PackedLedger(ledger)


def _read_metadata(path: Path, reading: Reading, options: dict[str, Any]) -> pd.DataFrame:
    network, zone = reading.network, reading.rows and reading.rows.values.times.zone
    formats = {name: options[name] for name in ("encoding", "decimal", "time_format")}
    nodes = [*network.nodes, *network.column_nodes]
    with reading_errors(path):
        return read_metadata(path, nodes, network.times, zone=zone, **formats)


def _check_room(tracker: Tracker, n_groups: int) -> None:
    """A group that has no room would stop the update in which its first member arrives."""
    for most in (tracker.n_communities, tracker.max_communities):
        if isinstance(most, int) and most < n_groups:
            raise ValueError(
                f"--known has {n_groups} groups, but at most {most} communities are asked for; "
                f"ask for {n_groups} or more"
            )


def read_files(sources: list[Path], options: dict[str, object]) -> Reading:
    """Read the files, folders or archives."""
    logger.info("Reading %s", sources[0] if len(sources) == 1 else f"{len(sources):,} files")
    with reading_errors(sources[0]):
        reading = read_network(sources, **options)
    if reading.looks_bipartite:
        warn(
            "no source is ever a target; if they are different kinds of node, pass --bipartite; "
            + _AS_GROUPS
        )
    return reading


@contextmanager
def reading_errors(source: Path) -> Iterator[None]:
    """Make a file that cannot be opened the user's mistake."""
    try:
        yield
    except OSError as error:
        name = str(error.filename or source)
        raise ValueError(f"cannot read {name!r}: {error.strerror}") from error


def check_sources(sources: list[Path]) -> None:
    """Refuse a path that does not exist."""
    for source in sources:
        if not source.exists():
            raise ValueError(f"{str(source)!r} does not exist; give the path of a file or folder")


def _common_source(sources: list[Path]) -> Path:
    """Return the path that names the run: the one input, or the folder that holds them all."""
    if len(sources) == 1 and sources[0].name not in ("", ".."):
        return sources[0]
    try:
        return Path(os.path.commonpath([source.resolve() for source in sources]))
    except ValueError:  # on different drives
        return sources[0]
