"""Edges with several spells: an edge exists during its own, while both its ends do."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterable, Mapping
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sdcd.io.tables.cells import BadRows, refuse_rows, without_bad_rows
from sdcd.io.tables.missing import is_missing
from sdcd.io.times.intervals import OPEN_END, OPEN_START, is_endless, is_startless
from sdcd.io.times.parsing import Times, parse_times

# The columns that `unfold` takes: lists of the edge's own spells, and of those of its weight.
SPELLS, CHANGES = "\0spells", "\0changes"
# The columns that it adds, beside OPEN_START and OPEN_END.
START, END, ENDLESS = "\0start", "\0end", "\0endless"

# Bounds are places on a line: 2 r at the r-th distinct time, and odd between two times.
Span = tuple[int, int]


class Spell(NamedTuple):
    """A stretch of time as a file writes it. An empty bound is no bound."""

    start: str
    end: str
    open_start: bool = False  # the start is not itself included
    open_end: bool = False
    value: str = ""  # the weight during it, if it is a weight's spell


class Unfolded(NamedTuple):
    """Spells whose times have been read."""

    edges: pd.DataFrame  # a row for each stretch of time in which an edge has one weight
    lives: pd.DataFrame  # id, start and end: when the nodes exist
    times: Times  # the distinct ones


class _Line(NamedTuple):
    """The distinct times, and the place among them of each bound, by its text."""

    times: Times
    starts: dict[str, int]
    ends: dict[str, int]

    @property
    def last(self) -> int:
        return 2 * len(self.times.values) - 2

    def span(self, spell: Spell) -> Span:
        start, end = self.starts.get(spell.start), self.ends.get(spell.end)
        return (
            0 if start is None else start + spell.open_start,
            self.last if end is None else end - spell.open_end,
        )

    def spans(self, spells: list[Spell]) -> list[Span]:
        return _union(map(self.span, spells)) if spells else [(0, self.last)]

    def is_backwards(self, spell: Spell) -> bool:
        return self.starts.get(spell.start, 0) > self.ends.get(spell.end, self.last)

    def bounds(self, spans: list[Span]) -> dict[str, np.ndarray]:
        start, end = np.array(spans, int).reshape(-1, 2).T
        return {
            START: self.times.values[start // 2],
            END: self.times.values[(end + 1) // 2],
            OPEN_START: start % 2 == 1,
            OPEN_END: end % 2 == 1,
        }


def unfold(
    edges: pd.DataFrame,
    name: Hashable,
    weight: Hashable,
    options: Mapping[str, Any],
    lives: Mapping[str, list[Spell]] | None = None,
) -> Unfolded | None:
    """Turn the columns `SPELLS` and `CHANGES` into rows; return None if they name no time.

    Messages call the times ``name``. ``lives`` has the spells of the nodes, if those have any.
    """
    lives = lives or {}
    line, edges, skipped = without_bad_rows(
        edges, lambda rows: _read_times(rows, name, lives, options), options["bad_rows"] == "skip"
    )
    if line is None:
        return None
    alive = {node: line.spans(spells) for node, spells in lives.items()}
    during = [line.spans(spells) for spells in edges[SPELLS]]
    for end in ("source", "target") if alive else ():
        nodes = edges[end].tolist()
        during = [_common(x, alive.get(node, x)) for x, node in zip(during, nodes, strict=True)]

    copies, spans, values, endless = [], [], [], []
    for at, (spells, changes) in enumerate(zip(edges[SPELLS], edges[CHANGES], strict=True)):
        lasts = any(x.end not in line.ends for x in spells or changes) or not (spells or changes)
        for span, value in _weighed(during[at], changes, bool(spells), line):
            copies.append(at)
            spans.append(span)
            values.append(value)
            endless.append(lasts and span[1] == line.last)
    rows = edges.drop(columns=[SPELLS, CHANGES]).iloc[copies]
    rows = rows.assign(**line.bounds(spans), **{ENDLESS: endless})
    if any(value is not None for value in values):
        plain = rows[weight].tolist() if weight in rows else [None] * len(rows)
        rows[weight] = [y if x is None else x for x, y in zip(values, plain, strict=True)]
    rows.attrs["skipped"] = skipped

    ids = [node for node, own in alive.items() for _ in own]
    bounds = line.bounds([span for own in alive.values() for span in own])
    nodes = pd.DataFrame({"id": ids, **bounds}).rename(columns={START: "start", END: "end"})
    return Unfolded(rows, nodes, line.times)


def _read_times(
    edges: pd.DataFrame,
    name: Hashable,
    lives: Mapping[str, list[Spell]],
    options: Mapping[str, Any],
) -> _Line | None:
    """Read all bounds as one column of a table."""
    of_edges = [own + changes for own, changes in zip(edges[SPELLS], edges[CHANGES], strict=True)]
    every = {spell for spells in (*of_edges, *lives.values()) for spell in spells}
    starts = pd.Series(sorted({spell.start for spell in every}), dtype="string")
    ends = pd.Series(sorted({spell.end for spell in every}), dtype="string")
    starts, ends = starts[~is_missing(starts) & ~is_startless(starts)], ends[~is_endless(ends)]
    if not (texts := sorted({*starts, *ends})):
        return None

    def refuse(faulty: Mapping[Spell, str], problem: str, remedy: str = "") -> None:
        found = [next((faulty[x] for x in spells if x in faulty), "") for spells in of_edges]
        column = pd.Series(found, edges.index, name=name)
        refuse_rows(column, (column != "").to_numpy(bool), problem, remedy)
        for node, spells in lives.items():
            if own := [faulty[spell] for spell in spells if spell in faulty]:
                raise ValueError(f"node {node!r} has the time {own[0]!r}, which {problem}; mend it")

    column = pd.Series(texts, pd.RangeIndex(1, len(texts) + 1, name="distinct time"), name=name)
    try:
        times = parse_times(column, options["time_format"], options["decimal"], options["clock"])
    except BadRows as error:
        unread = set(column[error.bad])
        faulty = {x: text for x in every for text in (x.end, x.start) if text in unread}
        refuse(faulty, error.problem, error.remedy)
        raise
    distinct, ranks = np.unique(times.values, return_inverse=True)
    places = dict(zip(texts, (2 * ranks).tolist(), strict=True))
    line = _Line(
        times._replace(values=distinct),
        {text: places[text] for text in starts},
        {text: places[text] for text in ends},
    )
    if backwards := {x: f"{x.start} to {x.end}" for x in every if line.is_backwards(x)}:
        refuse(backwards, "ends before it starts")
    return line


def _weighed(
    during: list[Span], changes: list[Spell], has_spells: bool, line: _Line
) -> list[tuple[Span, str | None]]:
    """Cut an edge's spans where its weight changes. None stands for its plain weight."""
    pieces = _in_turn([(line.span(change), change.value) for change in changes])
    if not pieces:
        return [(span, None) for span in during]
    found = [(span, value) for piece, value in pieces for span in _common(during, [piece])]
    if has_spells:  # where they outlast the values, unless just from one time to the next
        rest = _common(during, _gaps([piece for piece, _ in pieces], line.last))
        found += [((start, end), None) for start, end in rest if start < end or start % 2 == 0]
    return found


def _union(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] <= span[1]):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged


def _common(some: list[Span], others: list[Span]) -> list[Span]:
    """Intersect two sorted lists, in neither of which spans overlap."""
    if len(some) < len(others):
        some, others = others, some
    found = []
    for start, end in others:
        first = bisect_left(some, start, key=itemgetter(1))
        touching = some[first : bisect_right(some, end, key=itemgetter(0))]
        found += [(max(a, start), min(b, end)) for a, b in touching]
    return found


def _gaps(spans: list[Span], last: int) -> list[Span]:
    starts, ends = [0] + [end + 1 for _, end in spans], [start - 1 for start, _ in spans] + [last]
    return [(start, end) for start, end in zip(starts, ends, strict=True) if start <= end]


def _in_turn(pieces: list[tuple[Span, Any]]) -> list[tuple[Span, Any]]:
    """An edge has one weight at a time: a value ends where the next one starts."""
    pieces = sorted(pieces, key=lambda piece: piece[0])
    limits = [start - 1 for (start, _), _ in pieces[1:]] + [end for (_, end), _ in pieces[-1:]]
    cut = [((a, min(b, limit)), x) for ((a, b), x), limit in zip(pieces, limits, strict=True)]
    return [piece for piece in cut if piece[0][0] <= piece[0][1]]
