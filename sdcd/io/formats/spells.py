"""The times of a dynamic graph: an edge exists during its spells, while both its ends do."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io.formats.graph import Graph
from sdcd.io.times.intervals import OPEN_END, OPEN_START
from sdcd.io.times.parsing import parse_times

CHANGING = "changing weight"  # the attribute that lists (value, start, end)
OPEN = "~"  # before a bound that is not itself included

# Bounds are places on a line: 2 r at the r-th distinct time, and odd between two times.
Span = tuple[int, int]


def with_spells(graph: Graph, weight: str, time_format: str | None) -> Graph:
    """Turn the lists in the columns ``spells`` and `CHANGING` into rows with a start and an end."""
    edges, nodes = graph.edges, graph.nodes
    lists = _lists(nodes, "spells"), _lists(edges, "spells"), _lists(edges, CHANGING)
    texts = {x.lstrip(OPEN) for own in lists for items in own for item in items for x in item[-2:]}
    if not (stamps := sorted(texts - {""})):
        return graph
    column = pd.Series(stamps, name="start or end", index=pd.RangeIndex(1, len(stamps) + 1))
    values = parse_times(column.rename_axis("distinct time"), time_format).values
    times, ranks = np.unique(values, return_inverse=True)
    places, last = dict(zip(stamps, (2 * ranks).tolist(), strict=True)), 2 * len(times) - 2

    def span(start: str, end: str) -> Span:
        return (
            places[start.lstrip(OPEN)] + start.startswith(OPEN) if start else 0,
            places[end.lstrip(OPEN)] - end.startswith(OPEN) if end else last,
        )

    def spans(spells: list[Any]) -> list[Span]:
        found = [span(*spell) for spell in spells]
        if backwards := [x for x, (a, b) in zip(spells, found, strict=True) if a > b + 1]:
            raise ValueError(f"the spell {backwards[0]} ends before it starts; mend it")
        return _union(found) if spells else [(0, last)]

    alive = dict(zip(nodes.index, map(spans, lists[0]), strict=True))
    rows = []
    for at, (u, v, spells, changes) in enumerate(
        zip(edges["source"], edges["target"], *lists[1:], strict=True)
    ):
        during = _common(_common(spans(spells), alive[u]), alive[v])
        pieces = _in_turn([(span(*bounds), value) for value, *bounds in changes])
        for piece, value in pieces:
            rows += [(at, *each, value) for each in _common(during, [piece])]
        if not pieces or spells:  # where its spells outlast its values, the plain weight holds
            rest = (
                _common(during, _gaps([piece for piece, _ in pieces], last)) if pieces else during
            )
            rows += [(at, a, b, None) for a, b in rest if a < b or a % 2 == 0]
    found = pd.DataFrame(rows, columns=["row", "start", "end", "value"])
    start, end = (found[key].to_numpy(int) for key in ("start", "end"))
    edges = edges.drop(columns=["spells", CHANGING], errors="ignore").iloc[found["row"]]
    edges = edges.reset_index(drop=True)
    if found["value"].notna().any():
        edges[weight] = (
            found["value"].astype(object).where(found["value"].notna(), edges.get(weight))
        )
    edges["start"], edges[OPEN_START] = times[start // 2], start % 2 == 1
    edges["end"], edges[OPEN_END] = times[(end + 1) // 2], end % 2 == 1
    lives = _node_spells(alive, times) if any(lists[0]) else None
    return graph._replace(edges=edges, spells=lives, dynamic=True)


def _node_spells(alive: dict[str, list[Span]], times: np.ndarray) -> pd.DataFrame:
    ids = [node for node, spans in alive.items() for _ in spans]
    start, end = (
        np.array([each for spans in alive.values() for each in spans], int).reshape(-1, 2).T
    )
    bounds = {"start": times[start // 2], "end": times[(end + 1) // 2]}
    return pd.DataFrame({"id": ids, **bounds, OPEN_START: start % 2 == 1, OPEN_END: end % 2 == 1})


def _lists(table: pd.DataFrame, name: str) -> list[list[Any]]:
    cells = table[name] if name in table else [None] * len(table)
    return [cell if isinstance(cell, list) else [] for cell in cells]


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
