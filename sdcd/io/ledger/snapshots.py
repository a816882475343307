"""From a ledger's rows to the snapshots of its open window and of the later ones."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io.assembly import Named, as_name, assemble, natural_order
from sdcd.io.groups import assemble_groups
from sdcd.io.ledger.recipe import Recipe
from sdcd.io.ledger.record import Ledger
from sdcd.io.ledger.rows import fingerprints, is_edge, to_numbers
from sdcd.io.times.intervals import Intervals, spread
from sdcd.io.times.parsing import Times
from sdcd.io.times.snapshots import Snapshots, coarsest, make_snapshots
from sdcd.network import TemporalNetwork


def open_windows(ledger: Ledger) -> dict[Any, pd.DataFrame]:
    """Return the rows of each window that is not closed, by its start, in order of time."""
    recipe, rows = ledger.recipe, ledger.rows
    if "end" in rows:
        rows = rows.assign(end=rows["end"].mask(rows["endless"], rows["end"].max()))
    rows = rows[~ledger.is_closed(rows["end" if "end" in rows else "time"])]
    if rows.empty:
        return {}
    n_nodes, n_views = rows["source"].nunique(), len(recipe.views) or 1
    earlier = ledger.is_closed(rows["time"])
    times = Times(recipe.as_times(np.where(earlier, ledger.open, rows["time"])), "")
    try:
        if "end" in rows:
            opened = rows["open_start"].to_numpy() & ~earlier, rows["open_end"].to_numpy()
            intervals = Intervals(times, recipe.as_times(rows["end"]), *opened)
            placed, copies = spread(intervals, recipe.window, n_nodes, n_views, keep_distinct=True)
            rows = rows.iloc[copies]
        else:
            placed = make_snapshots(times, recipe.window, n_nodes, n_views, keep_distinct=True)
    except ValueError as error:
        raise ValueError(
            f"the new rows do not fit the result's windows; check their times, or run 'sdcd track' "
            f"on all the files ({error})"
        ) from error
    starts = to_numbers(placed.times).tolist()
    return {starts[at]: own for at, own in rows.groupby(placed.of_row)}


def digest(rows: pd.DataFrame | None, recipe: Recipe) -> int:
    """Return a number that changes if a window's rows do."""
    return 0 if rows is None else int(fingerprints(rows, ["weight"], recipe.unordered).sum())


class Builder:
    """Makes one snapshot at a time, so that none depends on which others came with it."""

    def __init__(self, recipe: Recipe, sides: Iterable[list[Hashable]]) -> None:
        self.recipe = recipe
        self.nodes = [{as_name(node): node for node in nodes} for nodes in sides]
        # Parquet files and matrices number their nodes, and new ones should go on so.
        self.numbered = [not any(isinstance(x, str) for x in own.values()) for own in self.nodes]

    def snapshot(self, start: Any, rows: pd.DataFrame) -> TemporalNetwork:
        """Return a window's network. Its nodes are those of the rows or, if told so, all."""
        recipe, options = self.recipe, self.recipe.options
        edges, times = rows[is_edge(rows)], coarsest(recipe.as_times([start]))
        placed = Snapshots(np.zeros(len(edges), int), times, None, 0)
        weights, is_groups = edges["weight"].to_numpy(), "group" in recipe.positions
        if is_groups or recipe.bipartite:
            (sources,) = self._named(0, rows[["source"]], edges)
        if is_groups:
            groups = pd.factorize(edges["target"].to_numpy(object), sort=True)[0]
            moments = edges["time"].to_numpy() if recipe.groups_at_moments else None
            kept = weights if options["weighted"] else None
            return assemble_groups(sources, groups, moments, kept, placed, always_present=True)
        if recipe.bipartite:
            (targets,) = self._named(1, rows[["target"]], edges)
        else:
            sources, targets = self._named(0, rows[["source", "target"]], edges)
        views = None
        if recipe.views:
            views = Named([*recipe.views], _positions(edges["view"], recipe.views))
        return assemble(
            sources,
            targets,
            views,
            weights,
            placed,
            directed=recipe.directed or recipe.kind == "matrices",  # which list both directions
            bipartite=recipe.bipartite,
            weighted=options["weighted"],
            always_present=True,
            held=[],
        )

    def _named(self, side: int, columns: pd.DataFrame, edges: pd.DataFrame) -> list[Named]:
        nodes = self.nodes[side]
        texts = {text for name in columns for text in columns[name].unique().tolist()} - {""}
        for text in texts - nodes.keys():
            is_number = text.removeprefix("-").isdecimal() and str(int(text)) == text
            nodes[text] = int(text) if self.numbered[side] and is_number else text
        always = self.recipe.options["presence"] == "always"
        ordered = sorted(nodes if always else texts, key=lambda text: natural_order(nodes[text]))
        names = [nodes[text] for text in ordered]
        return [Named(names, _positions(edges[name], ordered)) for name in columns]


def _positions(column: pd.Series, texts: list[str]) -> np.ndarray:
    codes, used = pd.factorize(column)
    return pd.Index(texts).get_indexer(used.tolist())[codes]
