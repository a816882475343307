"""The network and its communities as a dynamic graph in GEXF 1.2, for Gephi.

The file is written as a stream, since networkx's writer holds a tree of all the edges in memory.
"""

import os
import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import count
from xml.sax.saxutils import quoteattr

import numpy as np
from scipy import sparse

from sdcd import __version__
from sdcd.history.spells import Spells
from sdcd.io.atomic import atomic_path
from sdcd.io.paths import expand_home
from sdcd.io.times.texts import time_texts
from sdcd.network import TemporalNetwork
from sdcd.network.presence import Presence
from sdcd.report.appearance import community_colours
from sdcd.report.results import Results, Side
from sdcd.report.titles import community_names

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_GREY = (0.8, 0.8, 0.8)


def write_gexf(
    results: Results, network: TemporalNetwork | None, path: str | os.PathLike[str]
) -> None:
    """Write the graph, whole or not at all."""
    if network is None:
        raise ValueError(
            "a GEXF file needs the edges, but this tracker does not hold its network, as when "
            "sdcd 0.1 pickled it; fit it again"
        )
    with (
        atomic_path(expand_home(path)) as temporary,
        temporary.open("w", encoding="utf-8", newline="\n") as file,
    ):
        file.writelines(f"{line}\n" for line in _lines(results.sides, network))


def _lines(sides: Sequence[Side], network: TemporalNetwork) -> Iterator[str]:
    time_format, stamps = _stamps(network.times)
    # A directed network that is coclustered has one set of nodes, with two communities each.
    prefixes = ("", "") if network.is_bipartite else ("", "column_")
    direction = "directed" if network.is_directed or network.is_bipartite else "undirected"
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield (
        '<gexf xmlns="http://www.gexf.net/1.2draft" '
        'xmlns:viz="http://www.gexf.net/1.2draft/viz" version="1.2">'
    )
    yield f"<meta><creator>sdcd {__version__}</creator></meta>"
    yield f'<graph mode="dynamic" defaultedgetype="{direction}" timeformat="{time_format}">'
    lasting = {"bipartite": "integer"} if network.is_bipartite else {}
    changing = {}
    for prefix in prefixes[: len(sides)]:
        lasting |= {f"{prefix}main_community": "integer", f"{prefix}community_name": "string"}
        changing[f"{prefix}community"] = "integer"
    yield _declare("node", "static", lasting)
    yield _declare("node", "dynamic", changing)
    if network.is_multiview:
        yield _declare("edge", "static", {"view": "integer"})

    taken: set[str] = set()
    row_ids = column_ids = _unique_ids(network.nodes, taken)
    values = [_values(*each, stamps) for each in zip(sides, prefixes, strict=False)]
    yield "<nodes>"
    if network.is_bipartite:
        column_ids = _unique_ids(network.column_nodes, taken)
        parts = zip(sides, (row_ids, column_ids), network._presence, strict=False)
        for part, (side, ids, present) in enumerate(parts):
            marked = [own + _value("bipartite", part) for own in values[part]]
            yield from _nodes(side, ids, marked, present, stamps)
    else:
        joined = list(map("".join, zip(*values, strict=True)))
        yield from _nodes(sides[0], row_ids, joined, network._presence[0], stamps)
    yield "</nodes>\n<edges>"
    yield from _edges(network, row_ids, column_ids, stamps)
    yield "</edges>\n</graph>\n</gexf>"


def _nodes(
    side: Side, ids: list[str], values: list[str], present: Presence, stamps: list[str]
) -> Iterator[str]:
    spells = [""] * len(ids)
    for node, interval in _intervals(present, stamps):
        spells[node] += f"<spell {interval}/>"
    colours, main = community_colours(side.spells), side.memberships.main_community.tolist()
    for node, name in enumerate(side.nodes):
        if not spells[node]:
            continue  # without a spell, it would be there at all times
        red, green, blue = (round(255 * x) for x in colours.get(main[node], _GREY))
        yield (
            f"<node id={ids[node]} label={_quoted(name)}>"
            + (values[node] and f"<attvalues>{values[node]}</attvalues>")
            + f"<spells>{spells[node]}</spells>"
            + f'<viz:color r="{red}" g="{green}" b="{blue}"/></node>'
        )


def _values(side: Side, prefix: str, stamps: list[str]) -> list[str]:
    """Return each node's attributes."""
    values, names = [""] * len(side.nodes), community_names(side)
    for node, community in enumerate(side.memberships.main_community.tolist()):
        if community >= 0:
            values[node] = _value(f"{prefix}main_community", community)
            values[node] += _value(f"{prefix}community_name", names[community])
    ids = side.spells.community.tolist()
    for community, (node, interval) in zip(ids, _intervals(side.spells, stamps), strict=True):
        values[node] += f'<attvalue for="{prefix}community" value="{community}" {interval}/>'
    return values


def _edges(
    network: TemporalNetwork, row_ids: list[str], column_ids: list[str], stamps: list[str]
) -> Iterator[str]:
    # An edge for each snapshot: Gephi and networkx disagree on how a changing weight is written.
    numbers = count()
    for stamp, (views, rows, columns) in zip(stamps, network._snapshots, strict=True):
        for view, matrix in enumerate(views):
            one_way = network.is_directed or network.is_bipartite
            edges = matrix.tocoo() if one_way else sparse.triu(matrix, format="coo")
            rest = "/>"
            if network.is_multiview:
                rest = f"><attvalues>{_value('view', view)}</attvalues></edge>"
            fields = (rows[edges.row].tolist(), columns[edges.col].tolist(), edges.data.tolist())
            for row, column, weight in zip(*fields, strict=True):
                yield (
                    f'<edge id="{next(numbers)}" source={row_ids[row]} target={column_ids[column]}'
                    f' weight="{weight!r}" start="{stamp}" end="{stamp}"{rest}'
                )


def _intervals(runs: Presence | Spells, stamps: list[str]) -> Iterator[tuple[int, str]]:
    """Yield each run's node and its times."""
    fields = (runs.node.tolist(), runs.first.tolist(), runs.stop.tolist())
    for node, first, stop in zip(*fields, strict=True):
        yield node, f'start="{stamps[first]}" end="{stamps[stop - 1]}"'


def _stamps(times: np.ndarray) -> tuple[str, list[str]]:
    if times.dtype.kind != "M":
        return "integer" if times.dtype.kind in "iu" else "double", list(map(repr, times.tolist()))
    stamps = [text.replace(" ", "T") for text in time_texts(times, ("D", "s", "ms", "us"))]
    return "dateTime" if "T" in stamps[0] else "date", stamps


def _unique_ids(names: Sequence[Hashable], taken: set[str]) -> list[str]:
    """Use the names as ids, with a number after any that reads like an earlier one."""
    ids = []
    for name in names:
        id_, numbers = _quoted(name), count(2)
        while id_ in taken:
            id_ = _quoted(f"{name} ({next(numbers)})")
        taken.add(id_)
        ids.append(id_)
    return ids


def _declare(owner: str, mode: str, types: dict[str, str]) -> str:
    listed = (
        f'<attribute id="{key}" title="{key}" type="{type_}"/>' for key, type_ in types.items()
    )
    return f'<attributes class="{owner}" mode="{mode}">{"".join(listed)}</attributes>'


def _value(key: str, value: Hashable) -> str:
    return f'<attvalue for="{key}" value={_quoted(value)}/>'


def _quoted(text: Hashable) -> str:
    """Return an attribute's value. A character that XML forbids is spelt as Python spells it."""
    return quoteattr(_NOT_XML.sub(lambda match: ascii(match[0])[1:-1], str(text)))
