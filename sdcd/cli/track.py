"""`sdcd track`: from the files of a network to a folder of results."""

import logging
import os
import re
from argparse import Namespace
from pathlib import Path

from sdcd.cli.arguments import FORMAT_OPTIONS, READER_OPTIONS, TRACKER_OPTIONS
from sdcd.cli.outputs import check_folder, write_outputs
from sdcd.cli.summary import summarise
from sdcd.io.dispatch import read_network
from sdcd.io.edges import Reading
from sdcd.io.paths import expand_home
from sdcd.tracker import CommunityTracker, check_parameters
from sdcd.warning import recorded_warnings, warn

logger = logging.getLogger(__name__)


def track(arguments: Namespace) -> dict[str, str]:
    """Read, fit and write; return the summary. A user's mistake raises ValueError."""
    sources, options = list(map(expand_home, arguments.files)), vars(arguments)
    tracker_options = {name: options[name] for name in TRACKER_OPTIONS}
    reader_options = {name: options[name] for name in READER_OPTIONS + FORMAT_OPTIONS}
    tracker = CommunityTracker(**tracker_options)
    check_parameters(tracker)
    source = _common_source(sources)
    stem = Path(re.sub(r"\.(gz|bz2|xz)$", "", source.name)).stem
    folder = expand_home(arguments.out or Path("outputs", source.name if source.is_dir() else stem))
    for each in sources:
        if each.is_dir() and folder.exists() and folder.samefile(each):
            raise ValueError(f"{str(folder)!r} is the input; choose another folder with --out")
        check_folder(folder, each)

    with recorded_warnings() as warnings:
        reading = read_files(sources, reader_options)
        tracker.fit(reading.network)
    logger.info("Writing to %s", folder)
    events = tracker.events_
    summary = summarise(reading, tracker, events, window_given=arguments.window is not None)
    inputs = {"input": str(source), "inputs": list(map(str, sources))}
    record = inputs | {"options": reader_options | tracker_options, "summary": summary}
    written = write_outputs(folder, tracker, events, record | {"warnings": warnings})
    return summary | {"Wrote": f"{folder}: {', '.join(written)}"}


def read_files(sources: list[Path], options: dict[str, object]) -> Reading:
    """Read the files, folders or archives. One that cannot be opened is the user's mistake."""
    logger.info("Reading %s", sources[0] if len(sources) == 1 else f"{len(sources):,} files")
    try:
        reading = read_network(sources, **options)
    except OSError as error:
        name = str(error.filename or sources[0])
        raise ValueError(f"cannot read {name!r}: {error.strerror}") from error
    if reading.looks_bipartite:
        warn("no source is ever a target; if they are different kinds of node, pass bipartite=True")
    return reading


def _common_source(sources: list[Path]) -> Path:
    """Return the path that names the run: the one input, or the folder that holds them all."""
    for source in sources:
        if not source.exists():
            raise ValueError(f"{str(source)!r} does not exist; give the path of a file or folder")
    if len(sources) == 1 and sources[0].name not in ("", ".."):
        return sources[0]
    try:
        return Path(os.path.commonpath([source.resolve() for source in sources]))
    except ValueError:  # on different drives
        return sources[0]
