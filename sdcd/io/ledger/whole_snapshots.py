"""Adding files that hold whole snapshots to a ledger: finding their times, and their twins."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io.later_files import Later
from sdcd.io.ledger.record import Ledger
from sdcd.io.ledger.rows import fingerprints, is_edge, join, to_numbers
from sdcd.io.ledger.tally import Tally
from sdcd.io.times.file_names import times_in_names, without_suffixes
from sdcd.io.times.parsing import CONTENT, NAME
from sdcd.warning import warn


def add_snapshots(ledger: Ledger, files: list[Later]) -> Tally:
    """Add new snapshots, and let another version of one replace the earlier."""
    tally, names, fresh = Tally(), dict[Any, str](), []
    seen = {(file["time"], file["digest"]) for file in ledger.files}
    earlier_times = {file["time"] for file in ledger.files}
    for name, rows in _timed(ledger, files):
        entry, n_rows = ledger.describe_snapshot(name, rows), int(is_edge(rows).sum())
        time = entry["time"]
        if (time, entry["digest"]) in seen:
            tally.repeated += n_rows
            continue
        if time in names:
            raise ValueError(
                f"{names[time]!r} and {name!r} differ, but are both the snapshot of "
                f"{ledger.recipe.show(time)}; join them, or leave one out"
            )
        is_late = bool(ledger.is_closed([time])[0])
        if is_late:
            tally.late += n_rows
        elif time in earlier_times:
            tally.revised += n_rows
            warn(f"{name!r} replaces the earlier snapshot of {ledger.recipe.show(time)}")
        else:
            tally.new += n_rows
        names[time] = name
        fresh.append(rows.assign(late=is_late))
        seen.add((time, entry["digest"]))
        ledger.files.append(entry)
    ledger.rows = join([ledger.rows[~ledger.rows["time"].isin(names)], *fresh])
    return tally


def _timed(ledger: Ledger, files: list[Later]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each snapshot with its time. One that goes by its turn needs those before it added."""
    if ledger.recipe.timing == CONTENT:
        yield from ((file.name, rows) for file in files for rows in file.frames)
    elif ledger.recipe.timing == NAME:
        for file, time in zip(files, _times_by_name(ledger, files), strict=True):
            yield file.name, file.frames[0].assign(time=time)
    else:
        yield from _by_turn(ledger, files)


def _times_by_name(ledger: Ledger, files: list[Later]) -> list[Any]:
    """Read the names beside the earlier ones, whose times must then come out as they did."""
    for depth in (1, 2, 3):  # the time may be in a folder's name
        earlier = {(_label(file["name"], depth), file["time"]) for file in ledger.files}
        names = [file["name"] for file in ledger.files] + [file.name for file in files]
        tails = {_label(name, depth): _tail(name, depth) for name in names}
        if len(dict(earlier)) < len(earlier):
            continue
        times = times_in_names(list(tails.values()), ledger.recipe.options["time_format"])
        if times is not None and (times.values.dtype.kind == "M") == ledger.recipe.dates:
            found = dict(zip(tails, to_numbers(times.values).tolist(), strict=True))
            if earlier <= found.items():
                return [found[_label(file.name, depth)] for file in files]
    known = {file["name"] for file in ledger.files}
    new = [file.name for file in files if file.name not in known] or [files[0].name]
    raise ValueError(
        f"the name {new[0]!r}{', or that of another new file,' * (len(new) > 1)} does not tell a "
        f"time as {ledger.files[0]['name']!r} does; name every file in that way"
    )


def _tail(name: str, depth: int) -> str:
    return "/".join(PurePath(name).parts[-depth:])


def _label(name: str, depth: int) -> str:
    return without_suffixes(_tail(name, depth).lower())


def _by_turn(ledger: Ledger, files: list[Later]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Follow the dates or numbers in the names, if they have any, or else the order given."""
    last = max(ledger.files, key=lambda file: file["time"])
    names = list(dict.fromkeys(_tail(x, 1) for x in (last["name"], *(x.name for x in files))))
    times = times_in_names(names, ledger.recipe.options["time_format"]) if names[1:] else None
    rank = dict(zip(names, np.zeros(len(names)) if times is None else times.values, strict=True))
    for file in sorted(files, key=lambda file: rank[_tail(file.name, 1)]):
        first = _turn(ledger, file)
        if first > last["time"] and rank[_tail(file.name, 1)] < rank[names[0]]:
            raise ValueError(
                f"by its name, {file.name!r} comes before {last['name']!r}, which is tracked "
                "already; leave it out, or run 'sdcd track' on all the files"
            )
        yield from ((file.name, x.assign(time=first + t)) for t, x in enumerate(file.frames))


def _turn(ledger: Ledger, file: Later) -> int:
    """Return the time of a file's first snapshot, where only its content can tell."""
    versions: dict[int, set[int]] = {}
    for entry in ledger.files:
        versions.setdefault(entry["time"], set()).add(entry["digest"])
    last = max(versions)
    digests = [ledger.digest(rows) for rows in file.frames]
    for first in sorted(versions):
        same = [x in versions.get(first + t, ()) for t, x in enumerate(digests[: last + 1 - first])]
        # A stack that has grown may also have completed its last snapshot.
        if all(same) or (len(same) > 1 and all(same[:-1]) and first + len(same) > last):
            if all(same) and not any(x["name"] == file.name for x in ledger.files):
                warn(f"{file.name!r}: {len(same)} snapshot(s) equal earlier ones, and count once")
            return first
    own = [entry["time"] for entry in ledger.files if entry["name"] == file.name]
    if own and len(digests) == 1 and (own[-1] < last or _has_grown(ledger, file.frames[0], last)):
        return own[-1]
    return last + 1


def _has_grown(ledger: Ledger, rows: pd.DataFrame, last: int) -> bool:
    """Tell a file that starts with the last snapshot's rows from a new one under its name."""
    earlier = ledger.rows[(ledger.rows["time"] == last) & is_edge(ledger.rows)]
    before, now = (
        fingerprints(x, ["weight"], ledger.recipe.unordered) for x in (earlier, rows[is_edge(rows)])
    )
    whole = before[: max(len(before) - 1, 1)]  # the last line may have been half written
    return np.array_equal(whole, now[: len(whole)])
