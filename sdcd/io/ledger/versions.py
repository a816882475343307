"""Finding the earlier rows of which a file of timed rows may be another version."""

from functools import cached_property

import numpy as np
import pandas as pd

from sdcd.io.ledger.intent import MOST
from sdcd.io.ledger.record import WHOLE_ROW, Ledger
from sdcd.io.ledger.rows import fingerprints, is_among


class Versions:
    """Compares the rows of a ledger and of later files, by their places in one table of all."""

    def __init__(self, ledger: Ledger, rows: pd.DataFrame) -> None:
        self.ledger, self.rows = ledger, rows
        self.times, self.file = rows["time"].to_numpy(), rows["file"].to_numpy(copy=True)
        self.hashes = fingerprints(rows, WHOLE_ROW, ledger.recipe.unordered)

    @cached_property
    def keys(self) -> np.ndarray:
        """Hashes of the edge and the time, which a corrected weight or end leaves as they are."""
        return fingerprints(self.rows, ["time"], self.ledger.recipe.unordered)

    def within(self, held: np.ndarray, given: np.ndarray) -> np.ndarray:
        """Return the held rows from the first time of the given ones to their last."""
        times = self.times[held]
        return held[(times >= self.times[given].min()) & (times <= self.times[given].max())]

    def likeliest_first(self, held: np.ndarray, given: np.ndarray, namesake: int) -> np.ndarray:
        """Sort rows so that those of the file most like the given one are paired first."""
        likeness = self._shares(held, pd.Index(self.hashes[held]).isin(self.hashes[given]))
        likeness += MOST * (self.file[held] == namesake)
        return held[np.argsort(-likeness, kind="stable")]

    def earlier_version(
        self, held: np.ndarray, period: np.ndarray, given: np.ndarray, namesake: int
    ) -> np.ndarray:
        """Return the rows of the period that the given ones seem to state again, right or wrong."""
        version = self.restated(period, is_among(self.keys[period], self.keys[given]))
        return version if len(version) else self._rewritten(held, given, namesake)

    def restated(self, held: np.ndarray, is_met: np.ndarray) -> np.ndarray:
        """Return the held rows of those files of which most are met."""
        return held[self._shares(held, is_met) > MOST]

    def _rewritten(self, held: np.ndarray, given: np.ndarray, namesake: int) -> np.ndarray:
        """Return the rows that came under the same name, if the given ones fill the same windows.

        Hardly a row stays equal if the mended name is a hub's, or if the clock was wrong.
        """
        earlier = held[self.file[held] == namesake]
        if not len(earlier):
            return earlier
        before, now = (self.ledger.recipe.starts(self.times[x]) for x in (earlier, given))
        refilled = before[is_among(before, now)]
        is_rewritten = len(refilled) > MOST * len(earlier) and np.ptp(refilled) > 0
        return self.within(earlier, given) if is_rewritten else earlier[:0]

    def redated(self, held: np.ndarray, version: np.ndarray, fresh: np.ndarray) -> np.ndarray:
        """Return the rest of the version's files, if each row of it is back with another time."""
        outside = np.setdiff1d(held[np.isin(self.file[held], self.file[version])], version)
        backdated = fresh[self.times[fresh] <= self.times[version].max()]
        unordered = self.ledger.recipe.unordered
        edges = (
            fingerprints(self.rows.iloc[x], ["weight"], unordered) for x in (outside, backdated)
        )
        return outside if is_among(*edges).all() else outside[:0]

    def _shares(self, held: np.ndarray, is_met: np.ndarray) -> np.ndarray:
        """Return for each row the share of its file's rows that are met."""
        files = self.file[held]
        return np.bincount(files, is_met)[files] / np.bincount(files)[files]
