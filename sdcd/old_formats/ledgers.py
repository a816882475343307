"""The ledger of an earlier release, brought up to the present format."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sdcd.io.ledger.record import FORMAT_VERSION, Ledger
from sdcd.io.ledger.rows import from_matrix, is_edge, join, to_numbers
from sdcd.io.times.parsing import COLUMN
from sdcd.network import TemporalNetwork


def migrate(ledger: Ledger, tracked: Callable[[], TemporalNetwork], warnings: list[str]) -> None:
    """Change a ledger in place.

    ``tracked`` returns the network of the tracker that it continues, and ``warnings`` are those
    of its report that the tracker does not give.
    """
    if ledger.format_version < 2:
        _from_format_1(ledger, tracked(), warnings)
    if ledger.format_version < 3:
        ledger.rows["file"] = _file_of_each_row(ledger)
    ledger.format_version = FORMAT_VERSION


def _file_of_each_row(ledger: Ledger) -> np.ndarray:
    """Format 2 did not say which file gave a row. Those that cannot be traced go to the last."""
    if ledger.recipe.timing != COLUMN:
        latest = {file["time"]: at for at, file in enumerate(ledger.files)}
        return ledger.rows["time"].map(latest).to_numpy(np.int32)
    files = np.full(len(ledger.rows), len(ledger.files) - 1, np.int32)
    edges, hashes = np.flatnonzero(is_edge(ledger.rows)), ledger.hashes_to_store(ledger.rows)
    start, traced = 0, [edges[:0]]
    for at, file in enumerate(ledger.files):
        # A file's new rows came in one run, after those of any earlier file that it starts with.
        for head in traced:
            run = edges[start : start + max(file["rows"] - len(head), 0)]
            if int(hashes[rows := np.append(head, run)].sum()) == file["digest"]:
                files[rows], start = at, start + len(run)
                traced = [x for x in traced if x is not head or not len(x)] + [rows]
                break
    return files


def _from_format_1(ledger: Ledger, network: TemporalNetwork, warnings: list[str]) -> None:
    ledger.recipe = replace(
        ledger.recipe,
        ordered_digests=ledger.recipe.kind == "tables",
        cell_forms=dict.fromkeys(("source", "target", "node"), ""),  # no text was split then
    )
    ledger.extras["warnings"] = warnings
    ledger.rows["aside"] = False
    if ledger.recipe.timing != COLUMN:
        _recover_closed_snapshots(ledger, network)
        return
    now_open = ledger.survey()
    # Format 1 let any row close windows. Those of a fit can simply be opened again.
    if to_numbers(network.times[-1]) == ledger.open and not ledger.rows["late"].any():
        ledger.open = now_open


def _recover_closed_snapshots(ledger: Ledger, network: TemporalNetwork) -> None:
    """Format 1 kept no rows of whole snapshots that were closed, but the tracker has their sums."""
    recipe = ledger.recipe
    kept = set(ledger.rows["time"].tolist())
    lost = [t for t, time in enumerate(to_numbers(network.times).tolist()) if time not in kept]
    if recipe.grid or recipe.views or "group" in recipe.positions:  # a sum is not a file's rows
        ledger.extras["lacks_closed_rows"] = any(ledger.is_closed(to_numbers(network.times)))
        return
    frames = []
    for t in lost:
        rows = from_matrix(network, t)
        if recipe.kind == "tables":
            rows = rows[is_edge(rows)]
        if recipe.unordered:
            is_first_way = rows["source"].astype(str) <= rows["target"].astype(str)
            rows = rows[is_first_way | ~is_edge(rows)]
        frames.append(rows)
    ledger.rows = join([*frames, ledger.rows])
