"""What a run prints."""

import sys
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .results import SERIES, Results, calibration_error
from .scoring import COMMUNITY_EVENTS
from .simulation import Outcome, Unit

_MOST_LISTED = 5


def list_failures(units: list[Unit], outcomes: Mapping[str, Outcome]) -> list[dict[str, Any]]:
    """Return one record for each setting, series and error, with the simulations that it hit."""
    records: dict[tuple[str, str, str], dict[str, Any]] = {}
    for unit in units:
        outcome = outcomes.get(unit.key)
        if outcome is not None and outcome.error is not None:
            record = {
                "what": unit.name,
                "setting": unit.setting,
                "sims": [],
                "error": outcome.error,
                "traceback": outcome.traceback,
            }
            record = records.setdefault((unit.setting, unit.name, outcome.error), record)
            record["sims"].append(unit.sim)  # type: ignore[attr-defined]
    return list(records.values())


def count_warnings(units: list[Unit], outcomes: Mapping[str, Outcome]) -> dict[str, int]:
    """Count the simulations in which each series gave each warning."""
    finished = [(unit, outcomes[unit.key]) for unit in units if unit.key in outcomes]
    texts = [f"{unit.name}: {text}" for unit, outcome in finished for text in outcome.warnings]
    return dict(Counter(texts).most_common())


def print_results(results: Results, folder: Path) -> None:
    """Print a table for each setting, the commonest warnings, and where the files are."""
    skipped = ("calibration_gap_", *(f"{kind}s" for kind in COMMUNITY_EVENTS))
    summary = results.summary[~results.summary["metric"].str.startswith(skipped)]
    gaps = results.scores[results.scores["metric"].str.startswith("calibration_gap_")]
    errors = {series: calibration_error(rows) for series, rows in gaps.groupby(SERIES)}
    tables: dict[str, dict[tuple[str, str], dict[str, str]]] = {}
    for row in summary.to_dict("records"):
        setting, method, smoothing = (row[key] for key in SERIES)
        cells = tables.setdefault(setting, {}).setdefault(
            (method, smoothing), {"method": method, "smoothing": smoothing, "sims": row["n_sims"]}
        )
        text = "{median:z.3f} [{q25:z.3f}, {q75:z.3f}] {mean:z.3f}".format(**row)
        cells[row["metric"]] = f"{row['median']:g}" if row["metric"] == "n_communities" else text
    for (setting, *series), error in errors.items():
        if setting in tables:
            tables[setting][series[0], series[1]]["calibration_error"] = f"{error:.3f}"
    print(f"\n{folder.name}: median [quartiles] mean, over simulations and snapshots")
    for setting, rows in tables.items():
        print(f"\n{setting}\n{pd.DataFrame(rows.values()).fillna('').to_string(index=False)}")

    warnings = list(results.manifest["warnings"].items())
    for text, count in warnings[:_MOST_LISTED]:
        print(f"warning, in {count} simulations: {text}", file=sys.stderr)
    if len(warnings) > _MOST_LISTED:
        print(f"manifest.json lists {len(warnings) - _MOST_LISTED} more warnings", file=sys.stderr)
    names = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
    print(f"\nFiles in {folder}: {', '.join(names)}", flush=True)


def print_failures(name: str, failures: list[dict[str, Any]]) -> None:
    """Name everything that failed."""
    for failure in failures:
        where = ""
        if sims := failure.get("sims"):
            listed = ", ".join(map(str, sims[:_MOST_LISTED])) + ", ..." * (len(sims) > _MOST_LISTED)
            where = f", setting {failure['setting']}, simulation {listed}"
        print(f"FAILED {name}: {failure['what']}{where}: {failure['error']}", file=sys.stderr)
