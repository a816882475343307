"""Pajek's .net files. networkx would take all that follows the first list of lines for more."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from sdcd.io.damage import unless_damaged
from sdcd.io.formats.graph import Edge, Graph, tabulate, to_text
from sdcd.io.limits import check_memory

Lines = list[tuple[int, str]]
_VERTEX = re.compile(r'(\d+)(?:\s+(?:"([^"]*)"|(\S+)))?')
_TIMES = re.compile(r"\[[\d\s,*-]+\]$")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_LINKS = ("*edges", "*edgeslist", "*arcs", "*arcslist", "*matrix")


def read(data: bytes, options: Mapping[str, Any]) -> Graph:
    """Read the file's one network. Beside arcs, an edge runs both ways."""
    sections = _sections(to_text(data, options["encoding"]))
    vertices = [section for section in sections if section[0][0] == "*vertices"]
    if len(vertices) != 1:
        raise ValueError(
            f"the Pajek file has {len(vertices)} lists of vertices; save one network as .net"
        )
    with unless_damaged("Pajek file"):
        count, n_rows = [*map(int, vertices[0][0][1:3]), 0][:2]
    nodes = _nodes(count, n_rows, vertices[0][1])
    edges = [
        Edge(u, v, {"weight": weight}, directed=not words[0].startswith("*edges"))
        for words, lines in sections
        if words[0] in _LINKS
        for u, v, weight in _links(words[0], lines, count, n_rows)
    ]
    return tabulate({}, edges)._replace(nodes=nodes)


def _sections(text: str) -> list[tuple[list[str], Lines]]:
    sections: list[tuple[list[str], Lines]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith(("%", "#")):
            continue
        if line.startswith("*"):
            sections.append((line.lower().split(), []))
            if sections[-1][0][0] not in ("*network", "*vertices", *_LINKS):
                raise ValueError(
                    f"line {number}: Pajek's section {line[:30]!r} is not read; save the network "
                    "alone, as .net"
                )
        elif _TIMES.search(line):
            raise ValueError(
                f"line {number}: Pajek's time intervals are not read; save a file for each time"
            )
        elif line and sections:
            sections[-1][1].append((number, line))
    return sections


def _nodes(count: int, n_rows: int, lines: Lines) -> pd.DataFrame:
    check_memory(n_rows=10 * count)
    labels = {str(number): str(number) for number in range(1, count + 1)}
    for number, line in lines:
        if not (match := _VERTEX.match(line)) or match[1] not in labels:
            raise ValueError(f"line {number} is not one of the {count} vertices; mend it")
        labels[match[1]] = match[2] or match[3] or match[1]
    nodes = pd.DataFrame({"label": labels}, dtype=object)
    return nodes.assign(bipartite=[int(n >= n_rows) for n in range(count)]) if n_rows else nodes


def _links(kind: str, lines: Lines, count: int, n_rows: int) -> Iterator[tuple[str, str, float]]:
    for row, (number, line) in enumerate(lines, 1):
        words = line.split()
        if kind == "*matrix":
            links = [(str(row), str(j), w) for j, w in enumerate(words, 1 + n_rows)]
            if (len(lines), len(words)) != (n_rows or count, count - n_rows):
                raise ValueError(f"line {number}: the matrix does not fit the vertices; mend it")
        elif kind.endswith("list"):
            links = [(words[0], other, "1") for other in words[1:]]
        else:  # a letter after the two ends starts the drawing options
            weighted = len(words) > 2 and not (words[2].isalpha() and len(words) > 3)
            links = [(words[0], "".join(words[1:2]), words[2] if weighted else "1")]
        for u, v, weight in links:
            known = all(end.isdecimal() and 0 < int(end) <= count for end in (u, v))
            if not (known and _NUMBER.fullmatch(weight)):
                raise ValueError(
                    f"line {number} should hold vertices from 1 to {count} and a weight, but is "
                    f"{line[:60]!r}; mend or delete it"
                )
            if float(weight):
                yield str(int(u)), str(int(v)), float(weight)
