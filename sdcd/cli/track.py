"""`sdcd track`: from a file of edges to a folder of results."""

import logging
import re
from argparse import Namespace
from pathlib import Path

from sdcd.cli.arguments import FORMAT_OPTIONS, READER_OPTIONS, TRACKER_OPTIONS
from sdcd.cli.outputs import check_folder, write_outputs
from sdcd.cli.summary import summarise
from sdcd.io.edges import Reading, read_and_describe
from sdcd.io.paths import expand_home
from sdcd.tracker import CommunityTracker, check_parameters
from sdcd.warning import warn

logger = logging.getLogger(__name__)


def track(arguments: Namespace) -> dict[str, str]:
    """Read, fit and write; return the summary. A user's mistake raises ValueError."""
    source, options = expand_home(arguments.file), vars(arguments)
    tracker_options = {name: options[name] for name in TRACKER_OPTIONS}
    reader_options = {name: options[name] for name in READER_OPTIONS + FORMAT_OPTIONS}
    tracker = CommunityTracker(**tracker_options)
    check_parameters(tracker)
    if not source.exists() or source.is_dir():
        fault = "is a folder" if source.is_dir() else "does not exist"
        raise ValueError(f"{str(source)!r} {fault}; give the path of a file of edges")
    stem = Path(re.sub(r"\.(gz|bz2|xz)$", "", source.name)).stem
    folder = expand_home(arguments.out or Path("outputs", stem))
    check_folder(folder, source)

    logger.info("Reading %s", source)
    reading = _read(source, reader_options)
    if reading.looks_bipartite:
        warn("no source is ever a target; if they are different kinds of node, pass bipartite=True")
    tracker.fit(reading.network)
    logger.info("Writing to %s", folder)
    events = tracker.events_
    summary = summarise(reading, tracker, events, window_given=arguments.window is not None)
    record = {"input": str(source), "options": reader_options | tracker_options, "summary": summary}
    written = write_outputs(folder, tracker, events, record)
    return summary | {"Wrote": f"{folder}: {', '.join(written)}"}


def _read(source: Path, options: dict[str, object]) -> Reading:
    try:
        return read_and_describe(source, **options)
    except OSError as error:
        raise ValueError(f"cannot read {str(source)!r}: {error.strerror}") from error
