"""Adding files of timed rows to a ledger: telling new rows from copies of earlier ones."""

import numpy as np
import pandas as pd

from sdcd.io.later_files import Later
from sdcd.io.ledger.record import WHOLE_ROW, Ledger, describe_file
from sdcd.io.ledger.rows import edges_of, fingerprints, is_edge, join
from sdcd.io.ledger.tally import Tally
from sdcd.warning import warn

_NEARLY_ALL = 0.9  # an export may differ from the last by a few deleted rows
_RUN = 8  # so many equal rows in a row are no chance


def add_rows(ledger: Ledger, files: list[Later]) -> Tally:
    """Add the rows that the ledger lacks, file by file."""
    frames = [ledger.rows, *(file.frames[0] for file in files)]
    edges = list(map(edges_of, frames))
    merger, start = _Merger(ledger, join(edges), len(edges[0])), len(edges[0])
    for file, own in zip(files, edges[1:], strict=True):
        merger.add(file.name, np.arange(start, start + len(own)))
        start += len(own)
    # A dynamic graph's nodes are present whenever any of its versions says so.
    spells = [frame[~is_edge(frame)] for frame in frames if not is_edge(frame).all()]
    listed = [join(spells).drop_duplicates()] if spells else []
    ledger.rows = join([merger.rows.assign(late=merger.late)[merger.kept], *listed])
    ledger.survey()
    is_new = np.flatnonzero(merger.kept) >= len(edges[0])
    merger.tally.aside = int(ledger.rows["aside"][: len(is_new)][is_new].sum())
    merger.tally.new = max(merger.tally.new - merger.tally.aside, 0)
    return merger.tally


class _Merger:
    """Holds the ledger's rows and then the files', and marks those to keep."""

    def __init__(self, ledger: Ledger, rows: pd.DataFrame, n_earlier: int) -> None:
        self.ledger, self.rows, self.tally = ledger, rows, Tally()
        self.hashes = fingerprints(rows, WHOLE_ROW, ledger.recipe.unordered)
        self.stored = ledger.hashes_to_store(rows) if ledger.recipe.ordered_digests else self.hashes
        self.times, self.late = rows["time"].to_numpy(), rows["late"].to_numpy(copy=True)
        self.kept = np.arange(len(rows)) < n_earlier

    def add(self, name: str, own: np.ndarray) -> None:
        head = self._known_head(name, own)
        self.tally.repeated += head
        if head == len(own):
            return
        self._withdraw_mended(name, own)
        self.ledger.files.append(describe_file(name, self.stored[own]))
        rest, times = own[head:], self.times[own[head:]]
        known = np.flatnonzero(
            self.kept & (self.times >= times.min()) & (self.times <= times.max())
        )
        # What a log held before cannot also explain the rows that it has gained.
        known = known[_pair(self.hashes[known], self.hashes[own[:head]]) < 0]
        self._merge(name, rest, known)

    def _known_head(self, name: str, own: np.ndarray) -> int:
        """Return the length of the longest earlier file with which this one starts."""
        sums = _running_sums(self.stored[own])
        for file in sorted(self.ledger.files, key=lambda file: -file["rows"]):
            if (n_rows := file["rows"]) > len(own):
                continue
            if int(sums[n_rows]) == file["digest"]:
                if file["name"] != name and n_rows < len(own):
                    warn(f"{name!r} starts with the rows of {file['name']!r}, which count once")
                return n_rows
            all_but_last = (int(sums[n_rows - 1]) + file["last"]) % 2**64 == file["digest"]
            if all_but_last and n_rows > (1 if file["name"] == name else _RUN):
                last = np.flatnonzero(self.kept & (self.stored == np.uint64(file["last"])))
                if len(last) and self._withdraw(name, last[-1], own):
                    self.ledger.files.remove(file)
                    return n_rows - 1
        return 0

    def _withdraw_mended(self, name: str, own: np.ndarray) -> None:
        """Take back a doubtful row if the file has the rows before it, and then another."""
        kept, sums = np.flatnonzero(self.kept), _running_sums(self.hashes[own[:-1]])
        runs = sums[_RUN:] - sums[:-_RUN]
        for at in {*np.flatnonzero(self._column("aside")[kept]), len(kept) - 1}:
            if at >= _RUN and self.hashes[kept[at - _RUN : at]].sum() in runs:
                self._withdraw(name, kept[at], own)

    def _withdraw(self, name: str, row: int, own: np.ndarray) -> bool:
        """Take back a row that was half written, or mistyped, unless the file has it too."""
        is_equal = self.hashes == self.hashes[row]
        # It may happen to equal a whole row, as 'Bo' in place of 'Bob' can.
        if is_equal[own].sum() >= is_equal[self.kept].sum():
            return False
        was_counted = not self.late[row] or "end" in self.rows  # a late interval counts in part
        is_closed = was_counted and self.ledger.is_closed(self.times[[row]])[0]
        if is_closed and "end" in self.rows and self._column("endless")[row]:
            edges = fingerprints(
                self.rows.iloc[[row, *own]], ["time"], self.ledger.recipe.unordered
            )
            if edges[0] in edges[1:]:
                return False  # it gets its end as a revision
        when = self.ledger.recipe.show(self.times[row])
        warn(f"{name!r}: a row of {when} has changed since it was read, and was replaced")
        self.kept[row] = False
        self.tally.withdrawn += 1
        self.tally.withdrawn_from_closed += int(is_closed)
        return True

    def _merge(self, name: str, own: np.ndarray, known: np.ndarray) -> None:
        shared = _seam(self.hashes[known], self.hashes[own])
        own, known, n_given = own[shared:], known[: len(known) - shared], len(own)
        twins = _pair(self.hashes[own], self.hashes[known])
        is_copy = twins >= 0
        if is_copy.any() and not self._overlaps(own, known, is_copy):
            warn(
                f"{name!r}: {is_copy.sum():,} row(s) equal earlier ones, but the file does not "
                "repeat the others of their time, so they were counted as new"
            )
            is_copy[:] = False
        revised, replaced = self._revisions(own, known, is_copy, twins[is_copy])
        own = own[~is_copy]
        if n_given > len(own):
            warn(f"{name!r}: {n_given - len(own):,} row(s) repeat earlier ones, and count once")
        if len(revised):
            warn(f"{name!r}: {len(revised):,} row(s) give an earlier one another weight or end")
        is_late = self.ledger.is_closed(self.times[own])
        is_revised = np.isin(own, revised)
        self.late[own] = is_late
        if "end" in self.rows:  # an interval that ends in time leaves the closed windows right
            in_time = self._column("weight")[revised] == self._column("weight")[replaced]
            for rows in (revised, replaced):
                lasts = self._column("endless")[rows]
                in_time &= lasts | ~self.ledger.is_closed(self._column("end")[rows])
            self.late[revised[in_time]] = self.late[replaced[in_time]]
            is_late &= ~np.isin(own, revised[in_time])
        self.kept[own], self.kept[replaced] = True, False
        self.tally.repeated += n_given - len(own)
        self.tally.late += int(is_late.sum())
        self.tally.revised += int((is_revised & ~is_late).sum())
        self.tally.new += int((~is_revised & ~is_late).sum())

    def _overlaps(self, own: np.ndarray, known: np.ndarray, is_copy: np.ndarray) -> bool:
        """Tell whether, at some time, the file or the ledger holds nearly all of the other.

        If not, the times are coarse, such as days, and some pairs have simply met again.
        """
        copies, given, held = map(self._per_time, (own[is_copy], own, known))
        return bool(((copies / given >= _NEARLY_ALL) | (copies / held >= _NEARLY_ALL)).any())

    def _revisions(
        self, own: np.ndarray, known: np.ndarray, is_copy: np.ndarray, twins: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows that give a known edge and time another value, and those they replace.

        That takes an interval without an end, or a file that restates all edges of that time.
        """
        changed, unmatched = own[~is_copy], np.delete(known, twins)
        keys = (
            fingerprints(self.rows.iloc[rows], ["time"], self.ledger.recipe.unordered)
            for rows in (changed, unmatched)
        )
        partners = _pair(*keys)
        revised, replaced = changed[partners >= 0], unmatched[partners[partners >= 0]]
        shares = self._per_time(np.concatenate([known[twins], replaced])) / self._per_time(known)
        restated = np.isin(self.times[replaced], shares.index[shares >= _NEARLY_ALL])
        if "end" in self.rows:
            restated |= self._column("endless")[replaced]
        return revised[restated], replaced[restated]

    def _per_time(self, rows: np.ndarray) -> pd.Series:
        return pd.Series(self.times[rows]).value_counts()

    def _column(self, name: str) -> np.ndarray:
        return self.rows[name].to_numpy()


def _running_sums(hashes: np.ndarray) -> np.ndarray:
    return np.concatenate([np.zeros(1, np.uint64), hashes.cumsum()])


def _seam(earlier: np.ndarray, later: np.ndarray) -> int:
    """Return how many of the last earlier rows are the first later ones."""
    most = min(len(earlier), len(later))
    same = np.flatnonzero(earlier[::-1][:most].cumsum() == later[:most].cumsum())
    return int(same[-1]) + 1 if len(same) else 0


def _pair(some: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return for each hash the position of an equal one among the others, used once, or -1."""
    order, own_order = np.argsort(others, kind="stable"), np.argsort(some, kind="stable")
    wanted, offered = some[own_order], others[order]
    at = np.searchsorted(offered, wanted) + np.arange(len(some)) - np.searchsorted(wanted, wanted)
    found = at < np.searchsorted(offered, wanted, side="right")
    partners = np.full(len(some), -1)
    partners[own_order[found]] = order[at[found]]
    return partners
