"""`sdcd track --series`: a table of time series in place of edges."""

from pathlib import Path
from typing import Any

import numpy as np

from sdcd.cli.arguments import build_parser
from sdcd.io.edges import Reading
from sdcd.io.times.snapshots import Snapshots
from sdcd.series import read_series
from sdcd.warning import option

_APPLICABLE = ("time", "time_format", "decimal", "delimiter", "encoding", "sheet")


def read_series_file(sources: list[Path], step: int | None, options: dict[str, Any]) -> Reading:
    """Read the one file, given the flags of the edges' reader."""
    if len(sources) > 1 or sources[0].is_dir():
        raise ValueError("--series takes one file; for many subjects, use sdcd.fit_cohort")
    defaults = vars(build_parser().parse_args(["track", "FILE"]))
    for name, value in options.items():
        if value != defaults[name] and name not in (*_APPLICABLE, "window"):
            flag = "--unweighted" if name == "weighted" else option(name)
            raise ValueError(f"{flag} does not apply to --series; leave it out")
    chosen = {name: options[name] for name in _APPLICABLE}
    if (window := options["window"]) is not None:
        chosen["window"] = int(window) if window.isdecimal() else window
    network = read_series(sources[0], step=step, **chosen)
    series, name = network._series, str(sources[0])
    assert series is not None
    n_rows, n_columns = series.values.shape
    notes = {
        "array": f"the correlations of {n_columns:,} series of {n_rows:,} rows",
        "file_of_snapshot": [name] * len(network),
    }
    length = f"{step or series.window} rows, each {series.window} long"
    snapshots = Snapshots(np.empty(0, int), network.times, length, 0)
    meaning = "those of the windows' first rows"
    return Reading(network, {}, [], meaning, snapshots, [], notes, False, 0, (name,), ("table",))
