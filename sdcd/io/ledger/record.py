"""The ledger: the rows and files that a result has taken in. It is stored as one Parquet file."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sdcd.io.edges import Reading
from sdcd.io.ledger.recipe import COLUMN, Recipe, recipe_of
from sdcd.io.ledger.rows import NAMES, fingerprints, from_matrix, from_rows, to_numbers
from sdcd.warning import warn

FORMAT_VERSION = 1
WHOLE_ROW = ("time", "weight", "end", "endless")


@dataclass
class Ledger:
    """Every window before the one that starts at ``open`` is closed."""

    recipe: Recipe
    rows: pd.DataFrame  # in order of arrival; of whole snapshots, only the open and the late ones
    files: list[dict[str, Any]]  # from `describe_file` or `describe_snapshot`
    open: Any
    extras: dict[str, Any] = field(default_factory=dict)  # whatever the caller wants stored

    def is_closed(self, times: Any) -> np.ndarray:
        """Tell which times lie before the open window."""
        return self.recipe.starts(times) < self.open

    def save(self, path: Path) -> None:
        """Write the rows, with all else as JSON in the metadata under ``sdcd``."""
        state = {"format_version": FORMAT_VERSION, "recipe": asdict(self.recipe)}
        state |= {"files": self.files, "open": self.open, "extras": self.extras}
        table = pa.Table.from_pandas(self.rows, preserve_index=False)
        table = table.replace_schema_metadata({"sdcd": json.dumps(state)})
        with path.open("wb") as file:
            pq.write_table(table, file, compression="zstd", write_page_checksum=True)

    @classmethod
    def load(cls, path: Path) -> "Ledger":
        """Read what `save` wrote."""
        try:
            with path.open("rb") as file:
                table = pq.ParquetFile(file, page_checksum_verification=True).read()
            state = json.loads(table.schema.metadata[b"sdcd"])
            if state["format_version"] <= FORMAT_VERSION:
                recipe = Recipe(**{x.name: state["recipe"][x.name] for x in fields(Recipe)})
                rows = table.to_pandas().astype(dict.fromkeys(NAMES, "category"))
                return cls(recipe, rows, state["files"], state["open"], state["extras"])
        except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
            raise Unreadable(f"{str(path)!r} is missing or damaged") from error
        raise ValueError(f"{str(path)!r} is from a later version of sdcd; upgrade to update it")


class Unreadable(ValueError):
    """The stored state is lost."""


def start_ledger(reading: Reading, options: Mapping[str, Any]) -> Ledger:
    """Record a first reading. Its last window is open."""
    recipe, network = recipe_of(reading, options), reading.network
    last = to_numbers(network.times[-1]).item()
    files = []
    if reading.rows is None:
        for t, name in enumerate(reading.source_notes["file_of_snapshot"]):
            rows = from_matrix(network, t)
            files.append(describe_snapshot(name, rows, recipe))
        return Ledger(recipe, rows, files, last)

    rows = from_rows(reading.rows)
    by_file = rows.groupby(rows.pop("file").to_numpy()).indices
    if recipe.timing == COLUMN:
        hashes = fingerprints(rows, WHOLE_ROW, recipe.unordered)
        files = [describe_file(reading.files[at], hashes[own]) for at, own in by_file.items()]
        if len(by_file) > 1:
            _warn_of_shared_rows([np.unique(hashes[own]) for own in by_file.values()])
        return Ledger(recipe, rows, files, last)
    for at, own in by_file.items():
        files.append(describe_snapshot(reading.files[at], rows.iloc[own], recipe))
    files.sort(key=lambda file: file["time"])
    return Ledger(recipe, rows[recipe.starts(rows["time"]) >= last], files, last)


def _warn_of_shared_rows(hashes: list[np.ndarray]) -> None:
    if n_shared := sum(map(len, hashes)) - len(np.unique(np.concatenate(hashes))):
        warn(
            f"{n_shared:,} row(s) are also in another file, and count each time; if the files "
            "overlap, track the first, and add the others with 'sdcd update'"
        )


def describe_file(name: str, hashes: np.ndarray) -> dict[str, Any]:
    """Return what recognises a file of timed rows, even at the start of a longer one."""
    return {"name": name, "rows": len(hashes), "digest": int(hashes.sum()), "last": int(hashes[-1])}


def describe_snapshot(name: str, rows: pd.DataFrame, recipe: Recipe) -> dict[str, Any]:
    """Return what recognises a whole snapshot."""
    digest = int(fingerprints(rows, ["weight"], recipe.unordered).sum())
    return {"name": name, "time": rows["time"].iloc[0].item(), "digest": digest}
