"""From a ledger's rows to snapshots, by the same function that made the first ones."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import pandas as pd

from sdcd.io.assembly import Named, as_name, encode_groups, natural_order
from sdcd.io.edges import Rows, build_snapshots
from sdcd.io.ledger.recipe import Recipe
from sdcd.io.ledger.record import Ledger
from sdcd.io.ledger.rows import is_edge
from sdcd.io.tables.edge_table import EdgeTable
from sdcd.io.tables.values import Values
from sdcd.io.times.intervals import OPEN_END, OPEN_START, Intervals
from sdcd.io.times.parsing import Times
from sdcd.network import TemporalNetwork


def network_of_rows(
    ledger: Ledger, nodes: Sequence[Sequence[Hashable]], since: Any = None
) -> TemporalNetwork:
    """Return all windows, or those from the one at ``since``.

    ``nodes`` has each side's earlier nodes, which the later windows hold if all are always present.
    """
    recipe, rows = ledger.recipe, ledger.counted_rows(since)
    edges, listed = rows[is_edge(rows)], rows[~is_edge(rows)]
    if recipe.kind == "matrices":  # one that is all zeros is a snapshot too
        stand_ins = listed[listed["source"] != ""].drop_duplicates("time")
        first_column = listed["target" if recipe.bipartite else "source"].astype(str).max()
        edges = pd.concat([edges, stand_ins.assign(target=first_column)])
    is_groups = "group" in recipe.positions
    columns = [["source"], ["target"]] if recipe.bipartite or is_groups else [["source", "target"]]
    sides, present = [], []
    keep_earlier = since is not None and recipe.options["presence"] == "always"
    for own, earlier in zip(columns, nodes, strict=False):
        texts = {text for column in own for text in rows[column].unique().tolist()} - {""}
        names = _names(texts, earlier, keep_earlier)
        sides += [_named(edges[column], names) for column in own]
        if len(listed):
            spells = listed[listed[own[0]] != ""]
            present.append((_named(spells[own[0]], names), _spells(spells, recipe)))

    times, intervals = Times(recipe.as_times(edges["time"]), ""), None
    if "end" in edges:
        bounds = edges["open_start"].to_numpy(), edges["open_end"].to_numpy()
        intervals = Intervals(times, recipe.as_times(edges["end"]), *bounds)
    directed = recipe.directed or recipe.kind == "matrices"  # which list both directions
    encoded = Rows(
        EdgeTable(pd.DataFrame(), {}, directed, recipe.bipartite, own_snapshots=True),
        [],
        Values({}, times, intervals, edges["weight"].to_numpy(), 0, None),
        sides,
        encode_groups(edges["target"]) if is_groups else None,
        _named(edges["view"], [*recipe.views]) if recipe.views else None,
        present,
    )
    options = recipe.options | {"window": recipe.window}
    return build_snapshots(encoded, options, recipe.groups_at_moments).network


def _names(texts: Iterable[str], earlier: Sequence[Hashable], keep_earlier: bool) -> list[Hashable]:
    """Turn text into names: numbers, if the earlier ones are, as in Parquet or matrices."""
    by_text = {as_name(node): node for node in earlier if not isinstance(node, str)}
    is_numbered = not any(isinstance(node, str) for node in earlier)
    names = set(earlier if keep_earlier else ())
    for text in texts:
        is_number = is_numbered and text.removeprefix("-").isdecimal() and str(int(text)) == text
        names.add(by_text.get(text, int(text) if is_number else text))
    listed = list(names)
    return [listed[at] for at in natural_order(listed)]


def _named(column: pd.Series, names: list[Hashable]) -> Named:
    codes, used = pd.factorize(column)
    return Named(names, pd.Index(map(as_name, names)).get_indexer(used.tolist())[codes])


def _spells(rows: pd.DataFrame, recipe: Recipe) -> pd.DataFrame:
    starts, ends = recipe.as_times(rows["time"]), recipe.as_times(rows.get("end", rows["time"]))
    bounds = {OPEN_START: rows.get("open_start", False), OPEN_END: rows.get("open_end", False)}
    return pd.DataFrame({"start": starts, "end": ends, **bounds})
