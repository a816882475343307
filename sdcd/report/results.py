"""The plain record from which every table, page and graph is made."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import tee
from typing import Any

import numpy as np
import pandas as pd

from sdcd.history.changes import Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History, TableHistory
from sdcd.history.spells import Spells
from sdcd.history.table import Members, in_communities
from sdcd.io.metadata import NODE, positions_of, read_metadata, warn_of_unmatched
from sdcd.network import TemporalNetwork
from sdcd.report.attributes import Attribute, attributes_of
from sdcd.report.explanation import Question, explain_changes
from sdcd.report.memberships import Memberships
from sdcd.report.mixing import Mixing, measure_mixing
from sdcd.report.quality import community_quality
from sdcd.report.traits import Profile, profiles_of
from sdcd.report.weights import NodeWeights, measure_weights
from sdcd.report.wording import count, describe_method, describe_network, withheld
from sdcd.unfitted import check_is_fitted
from sdcd.warning import recorded_warnings, warn

NO_EDGES = (
    "this tracker does not hold its network, as when sdcd 0.1 pickled it, so the shares of weight "
    "are missing and the central members are the longest-standing; fit it again to get both"
)


@dataclass(frozen=True, eq=False)
class Side:
    """The communities of the nodes; in a coclustering, of the sources or of the targets."""

    spells: Spells  # of the members, idle ones included
    history: History  # the labels of the nodes that have an edge, and what they show
    nodes: Sequence[Hashable]
    times: np.ndarray
    weights: NodeWeights | None = None
    names: Mapping[int, Hashable] = field(default_factory=dict)  # the user's, by community id
    noun: str = "node"  # or "source", or "target"
    signed: bool = False  # whether the weights leave out negative edges
    weigh: Callable[[], Changes] | None = None  # adds the search's doubt to the events: slow
    measure: Callable[[], Mixing] | None = None  # reads all the edges
    worth: Callable[[], np.ndarray] | None = None  # of each id in the objective; so does this
    explain: Callable[[Sequence[Question]], np.ndarray] | None = None  # and this
    surprises: Callable[[], pd.DataFrame] | None = None  # and these, the first by positions
    mixing_p_values: Callable[[], np.ndarray] | None = None
    partners: Sequence[Hashable] = ()  # the nodes at the other end of the edges
    metadata: pd.DataFrame | None = None  # as `read_metadata` returns it
    levels: Sequence["Side"] = ()  # coarse to fine, if they are to be shown
    level: int = 0  # the place of the tracked communities among those

    @classmethod
    def of_table(
        cls,
        labels: np.ndarray,
        nodes: Sequence[Hashable],
        times: np.ndarray,
        confidence: np.ndarray | None = None,
        **more: Any,
    ) -> "Side":
        """Read (T, d) lasting ids, with -1 for none."""
        spells, history = Spells.of_table(labels, confidence), TableHistory(labels, confidence)
        return cls(spells, history, nodes, times, **more)

    def described_by(self, metadata: pd.DataFrame) -> "Side":
        """Add metadata, to the levels too."""
        levels = [level.described_by(metadata) for level in self.levels]
        return replace(self, metadata=metadata, levels=levels)

    @property
    def has_confidence(self) -> bool:
        """Whether the tracker says how sure its labels are."""
        return self.spells.total_confidence is not None

    @property
    def changes_are_weighed(self) -> bool:
        """Whether the events have a confidence. Those of another level do, unlike its labels."""
        return not np.isnan(self.changes.column("confidence")).all()

    @cached_property
    def changes(self) -> Changes:
        """The events, with their confidence."""
        return self.history.changes if self.weigh is None else self.weigh()

    @cached_property
    def members(self) -> StateLabels:
        """An entry for each member in each snapshot, which only the metadata needs."""
        return self.spells.spelt_out()

    @cached_property
    def memberships(self) -> Memberships:
        """Each node's time and weight in each of its communities."""
        return Memberships(self.spells, None if self.weights is None else self.weights.inside)

    @cached_property
    def mixing(self) -> Mixing | None:
        """The weight within and between the communities, if the edges are at hand."""
        return None if self.measure is None else self.measure()

    @cached_property
    def quality(self) -> pd.DataFrame | None:
        """Each community's share by chance and its evidence, if the edges are at hand."""
        if self.mixing is None or self.worth is None:
            return None
        return community_quality(self.mixing, self.worth())

    @cached_property
    def attributes(self) -> list[Attribute]:
        """The metadata's columns, those that the communities follow most closely first."""
        if self.metadata is None:
            return []
        return attributes_of(self.metadata, self.members, self.nodes, self.times)

    @cached_property
    def profiles(self) -> dict[int, Profile]:
        """What the metadata says of each community that it sets apart."""
        return profiles_of(self.members, self.attributes) if self.attributes else {}


@dataclass(frozen=True, eq=False)
class Results:
    """What was read, what was found, and what was warned of."""

    sides: Sequence[Side]
    read: Mapping[str, str] = field(default_factory=dict)  # headings and their texts
    warnings: Sequence[str] = ()
    source: str | None = None  # the input's name
    is_bipartite: bool = False

    def side(self, name: str) -> Side:
        """Return the ``"rows"`` or the ``"columns"``."""
        if name not in ("rows", "columns")[: len(self.sides)]:
            raise ValueError(f"side is {name!r}; use 'rows', or 'columns' after method='scc'")
        return self.sides[name == "columns"]

    def described_by(self, metadata: pd.DataFrame) -> "Results":
        """Add metadata that has been read."""
        names = metadata[NODE].unique()
        found = [positions_of(names, side.nodes) >= 0 for side in self.sides]
        described = [side for side, matches in zip(self.sides, found, strict=True) if matches.any()]
        notes = []
        # User 1 is not film 1. In a directed network, though, both sides are the same nodes.
        if self.is_bipartite and (found[0] & found[1]).any():
            fits = [
                matches.sum() / (len(names) + len(side.nodes))
                for matches, side in zip(found, self.sides, strict=True)
            ]
            described = [self.sides[int(np.argmax(fits))]]
            notes.append(
                "some names in the metadata are both sources and targets, so it was taken to "
                f"describe only the {described[0].noun}s; if not, give the two kinds other names"
            )
            warn(notes[0])
        nodes = [node for side in described for node in side.nodes]
        warn_of_unmatched(metadata, nodes, self.sides[0].times)
        notes += _unmatched_counts(names, nodes)
        sides = [x.described_by(metadata) if x in described else x for x in self.sides]
        return replace(self, sides=sides, warnings=[*self.warnings, *notes])


def _unmatched_counts(names: Sequence[str], nodes: Sequence[Hashable]) -> list[str]:
    """Say for the report how well the metadata matches, without naming anyone who is only in it."""
    n_matched, n_nodes = np.count_nonzero(positions_of(names, nodes) >= 0), len(set(nodes))
    notes = []
    if n_strangers := len(names) - n_matched:
        notes.append(f"{n_strangers:,} of the metadata's {len(names):,} names match no node")
    if n_missing := n_nodes - n_matched:
        notes.append(f"{n_missing:,} of {n_nodes:,} nodes have no metadata")
    return notes


def results_of(tracker: Any, metadata: Any = None) -> Results:
    """Collect the record from a fitted tracker of any release, and from the user's metadata."""
    check_is_fitted(tracker, "nodes_")
    if not len(tracker._history(0).states):
        raise ValueError("no snapshot has had an edge yet, so there is nothing to report")
    network, times = network_of(tracker), tracker.times_
    read = {"Snapshots": f"{len(times):,}", "Nodes": f"{len(tracker.nodes_):,}"}
    if network is not None:
        read["Network"] = describe_network(network)
    read["Method"] = describe_method(tracker)

    sides = [replace(_side(tracker, 0, tracker.nodes_), names=tracker._names())]
    if tracker.column_nodes_ is not None:
        targets = replace(_side(tracker, 1, tracker.column_nodes_), noun="target")
        sides = [replace(sides[0], noun="source"), targets]
        read["Nodes"] = ", ".join(count(len(each.nodes), each.noun) for each in sides)
    if network is not None:
        sides = [_with_edges(tracker, network, sides, side) for side in range(len(sides))]
    is_bipartite = len(sides) > 1 if network is None else network.is_bipartite
    results = Results(sides, read, getattr(tracker, "_warnings", ()), is_bipartite=is_bipartite)
    if metadata is None:
        return results
    nodes = [node for side in sides for node in side.nodes]
    with recorded_warnings() as notes:
        table = read_metadata(metadata, nodes, times)
    return replace(results, warnings=[*results.warnings, *withheld(notes)]).described_by(table)


def with_levels(results: Results, tracker: Any) -> Results:
    """Add the tracker's coarser and finer partitions of the rows."""
    nesting, rows = tracker._nesting, results.sides[0]
    levels = [
        rows if level == nesting.main else at_level(results, tracker, level)
        for level in range(len(nesting))
    ]
    rows = replace(rows, levels=levels, level=nesting.main)
    return replace(results, sides=[rows, *results.sides[1:]])


def at_level(results: Results, tracker: Any, level: int) -> Side:
    """Return the rows as a level other than the main one divides them."""
    rows, nesting = results.sides[0], tracker._nesting
    # The finer level is spread over all labelled nodes, and only then cut to those shown.
    members = _among(nesting.relabel(tracker._members(0), level), rows.spells)
    rows = replace(
        rows,
        spells=Spells.of(members, rows.spells.shape),
        history=nesting.history(level),
        names={},
        weigh=partial(tracker._weighed_changes, 0, level),
    )
    return _with_edges(tracker, tracker._edges(), [rows, *results.sides[1:]], 0, level)


def _among(members: Iterable[Members], shown: Spells) -> Iterable[Members]:
    members, again = tee(members)
    for own, places in zip(members, shown.places(x.nodes for x in again), strict=True):
        yield own.subset((places >= 0) & (own.labels >= 0))


def _side(tracker: Any, side: int, nodes: Sequence[Hashable]) -> Side:
    history, times = tracker._history(side), tracker.times_
    members = in_communities(tracker._members(side), history, len(times))
    spells = Spells.of(members, (len(times), len(nodes)))
    return Side(spells, history, nodes, times, weigh=partial(tracker._weighed_changes, side))


def _with_edges(
    tracker: Any,
    network: TemporalNetwork,
    sides: Sequence[Side],
    side: int,
    level: int | None = None,
) -> Side:
    states = sides[side].history.states
    partners = sides[1 - side].history.states if len(sides) > 1 else None
    return replace(
        sides[side],
        weights=measure_weights(network, [each.spells for each in sides], side),
        measure=partial(measure_mixing, network, states, partners, transposed=side == 1),
        worth=partial(tracker._worth, tracker._sides(level), side),
        explain=partial(
            explain_changes, network, states, two_sided=len(sides) > 1, transposed=side == 1
        ),
        surprises=partial(tracker._surprises, side, level),
        mixing_p_values=partial(tracker._mixing_p_values, side, level),
        partners=sides[-1 - side].nodes,
        signed=network.is_signed,
    )


def network_of(tracker: Any) -> TemporalNetwork | None:
    """Return the network that the tracker's labels describe, if it holds it."""
    network = tracker._edges() if hasattr(tracker, "_network") else None
    shape = len(tracker.times_), len(tracker.nodes_)
    return network if network is not None and shape == (len(network), network.n_nodes) else None
