"""The stored results, as the arrays that claims are computed from."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io.safe_text import read_csv

from ...errors import ConfigError
from ...figures.look import label
from ...running.isolation import FAILED, FINISHED
from ...scaling.tables import row_name
from ...storage.results import Results, load_results


class MissingResultError(Exception):
    """Something that a claim needs was not measured, so the claim has no verdict."""


class OutOfReachError(Exception):
    """Something that a claim needs was run, and stopped at a limit of time or memory."""


class Setting:
    """The scores of one setting of one experiment."""

    def __init__(self, experiment: str, name: str, results: Results) -> None:
        self.experiment, self.name = experiment, name
        self.title = experiment if len(results.settings) == 1 else f"{experiment}, {name}"
        self._results = results

    @cached_property
    def _rows(self) -> pd.DataFrame:
        # Judging only the simulations that survived would flatter a method.
        if any(fault.get("setting") == self.name for fault in self._results.manifest["failures"]):
            raise MissingResultError(f"simulations of {self.title} failed")
        rows = self._results.scores[self._results.scores["setting"] == self.name]
        if rows.empty:
            raise MissingResultError(f"{self.experiment} has no setting {self.name}")
        return rows

    def scores(self, method: str, smoothing: str, metric: str = "ami") -> np.ndarray:
        """Return a row for each network and a column for each snapshot, NaN where there is none."""
        rows = self._rows[self._rows["metric"] == metric]
        own = rows[(rows["method"] == method) & (rows["smoothing"] == smoothing)]
        if own.empty:
            raise MissingResultError(f"{self.title} has no {metric} of {label(method, smoothing)}")
        table = own.pivot(index="sim", columns="snapshot", values="value")
        table = table.reindex(index=np.unique(rows["sim"]), columns=np.unique(rows["snapshot"]))
        # A dataset is one network, however many seeds the methods ran with.
        is_dataset = self._results.manifest["config"].get("dataset")
        return table.mean().to_numpy()[None] if is_dataset else table.to_numpy()

    def extra(self, name: str) -> Any:
        """Return a stored fact about the setting's first network."""
        try:
            return self._results.extras[self.name][name]
        except KeyError:
            raise MissingResultError(f"{self.title} has no stored {name}") from None


class Evidence:
    """The result folders that can be used, by experiment. Any other experiment is missing."""

    def __init__(self, folders: Mapping[str, Path]) -> None:
        self._folders = folders
        self._results: dict[str, Results] = {}

    def setting(self, experiment: str, name: str = "paper") -> Setting:
        """Return one setting of an experiment."""
        return Setting(experiment, name, self._load(experiment))

    def settings(self, *experiments: str) -> list[Setting]:
        """Return every setting of these experiments."""
        return [
            self.setting(experiment, setting["name"])
            for experiment in experiments
            for setting in self._load(experiment).manifest["settings"]
        ]

    def cell(self, size: tuple[int, int], method: str, smoothing: str) -> dict[str, Any]:
        """Return a cell of the scaling table, whether or not it finished."""
        return self._scaling("scaling.csv", size, method, smoothing).to_dict("records")[0]

    def finished_cell(self, size: tuple[int, int], method: str, smoothing: str) -> dict[str, Any]:
        """Return a cell of the scaling table that has a time and a score."""
        cell = self.cell(size, method, smoothing)
        if cell["status"] != FINISHED:
            name = f"{label(method, smoothing)} at {row_name(*size)}"
            if cell["status"] == FAILED:
                raise MissingResultError(f"{name} failed")
            raise OutOfReachError(f"{name} reached the {cell['status']}")
        return cell

    def cell_scores(self, size: tuple[int, int], method: str, smoothing: str) -> np.ndarray:
        """Return a scaling cell's AMI at each snapshot, as one row."""
        self.finished_cell(size, method, smoothing)
        return self._scaling("scores.csv", size, method, smoothing)["ami"].to_numpy()[None]

    def _scaling(
        self, file: str, size: tuple[int, int], method: str, smoothing: str
    ) -> pd.DataFrame:
        table = self._table("scaling", file)
        keys = table[["n_nodes", "n_snapshots", "method", "smoothing"]]
        rows = table[(keys == [*size, method, smoothing]).all(axis=1)]
        if rows.empty:
            name = f"{label(method, smoothing)} at {row_name(*size)}"
            raise MissingResultError(f"scaling has no {name}")
        return rows

    def _folder(self, experiment: str) -> Path:
        if experiment not in self._folders:
            raise MissingResultError(f"{experiment} has no results")
        return self._folders[experiment]

    def _table(self, experiment: str, file: str) -> pd.DataFrame:
        try:
            return read_csv(self._folder(experiment) / file)
        except (OSError, ValueError) as error:
            raise MissingResultError(f"{experiment}/{file} cannot be read") from error

    def _load(self, experiment: str) -> Results:
        try:
            if experiment not in self._results:
                self._results[experiment] = load_results(self._folder(experiment))
        except ConfigError as error:
            raise MissingResultError(f"the results of {experiment} cannot be read") from error
        return self._results[experiment]
