"""An experiment's result folder: its tables, and how they are written and read."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io.safe_text import read_csv, write_csv

from ..errors import ConfigError, first_line
from ..planning.units import Outcome, Unit
from .manifest import FORMAT_VERSION

SERIES = ["setting", "method", "smoothing"]
_COLUMNS = dict.fromkeys(SERIES, str) | {"sim": int, "snapshot": int, "metric": str, "value": float}
_TIME_COLUMNS = dict.fromkeys(SERIES, str) | {"sim": int, "cpu_seconds": float}
# The snapshot of a value that describes the whole sequence.
WHOLE_SEQUENCE = -1


@dataclass(frozen=True, eq=False)
class Results:
    """All that a figure is drawn from.

    Attributes
    ----------
    scores, summary : DataFrame
        The tables of ``scores.csv`` and ``summary.csv``.
    manifest : dict
        The content of ``manifest.json``.
    extras : dict
        ``extras[setting][name]`` is a stored extra.
    times : DataFrame
        The table of ``cpu_times.csv``; empty for a folder that has none.
    """

    scores: pd.DataFrame
    summary: pd.DataFrame
    manifest: dict[str, Any]
    extras: dict[str, dict[str, Any]]
    times: pd.DataFrame = field(default_factory=lambda: _times([]))

    @property
    def settings(self) -> list[dict[str, Any]]:
        """The name, base name, swept values and configuration of each setting that has scores."""
        scored = set(self.summary["setting"])
        return [setting for setting in self.manifest["settings"] if setting["name"] in scored]

    def write(self, folder: Path) -> None:
        """Write the tables, the manifest and any extras."""
        write_csv(self.scores, folder / "scores.csv")
        write_csv(self.summary, folder / "summary.csv")
        write_csv(self.times, folder / "cpu_times.csv")
        (folder / "manifest.json").write_text(json.dumps(self.manifest, indent=2) + "\n")
        if self.extras:
            (folder / "extras.json").write_text(json.dumps(self.extras) + "\n")


def collect(
    units: list[Unit], outcomes: Mapping[str, Outcome], manifest: dict[str, Any]
) -> Results:
    """Gather finished units, in the plan's order and so whatever order they finished in."""
    rows: list[tuple[Any, ...]] = []
    times: list[tuple[Any, ...]] = []
    extras: dict[str, dict[str, Any]] = {}
    for unit in units:
        outcome = outcomes.get(unit.key)
        if outcome is None or not outcome.has_value:
            continue
        if unit.series is None:
            extras.setdefault(unit.setting, {})[unit.name] = outcome.value
            continue
        head = unit.setting, unit.series.method, unit.series.smoothing, unit.sim
        if outcome.cpu_seconds is not None:
            times.append((*head, outcome.cpu_seconds))
        for metric, values in outcome.value.items():
            pairs = enumerate(values) if isinstance(values, list) else [(WHOLE_SEQUENCE, values)]
            rows += [(*head, t, metric, value) for t, value in pairs if value is not None]
    scores = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    return Results(scores, summarize(scores), manifest, extras, _times(times))


def _times(rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(_TIME_COLUMNS)).astype(_TIME_COLUMNS)


def summarize(scores: pd.DataFrame) -> pd.DataFrame:
    """Summarise each series and metric over all of its simulations and snapshots."""
    groups = scores.groupby([*SERIES, "metric"], sort=False)
    values = groups["value"]
    columns = {
        "median": values.median(),
        "q25": values.quantile(0.25),
        "q75": values.quantile(0.75),
        "mean": values.mean(),
        "n_sims": groups["sim"].nunique(),
    }
    return pd.DataFrame(columns).round(10).reset_index()


def calibration_error(scores: pd.DataFrame) -> float:
    """Return the expected calibration error of the rows given, pooling their simulations.

    It is the sum over bins of abs(mean gap), and NaN if the rows hold no calibration.
    """
    gaps = scores[scores["metric"].str.startswith("calibration_gap_")]
    return float(gaps.groupby("metric")["value"].mean().abs().sum()) if len(gaps) else np.nan


def load_results(folder: Path) -> Results:
    """Read a result folder. Nothing in it is imported or run."""
    try:
        manifest = json.loads((folder / "manifest.json").read_bytes())
        if manifest["format_version"] > FORMAT_VERSION:
            raise ConfigError(
                f"{folder} has format version {manifest['format_version']}, but this sdcd reads "
                f"up to {FORMAT_VERSION}; install a newer one"
            )
        scores = read_csv(folder / "scores.csv", dtype=_COLUMNS)[list(_COLUMNS)]
        if len(scores) != manifest["n_scores"]:
            raise ValueError(f"scores.csv has {len(scores)} of its {manifest['n_scores']} rows")
        path = folder / "extras.json"
        extras = json.loads(path.read_bytes()) if path.exists() else {}
        path = folder / "cpu_times.csv"
        times = read_csv(path, dtype=_TIME_COLUMNS) if path.exists() else _times([])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ConfigError(
            f"cannot read the results in {folder} ({first_line(error)}); run the experiment first"
        ) from error
    return Results(scores, summarize(scores), manifest, extras, times)
