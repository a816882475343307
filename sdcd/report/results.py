"""The plain record from which every table, page and graph is made."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from sdcd.history.changes import Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History, TableHistory
from sdcd.io.metadata import NODE, positions_of, read_metadata, warn_of_unmatched
from sdcd.network import TemporalNetwork
from sdcd.report.attributes import Attribute, attributes_of
from sdcd.report.mixing import Mixing, measure_mixing
from sdcd.report.traits import Profile, profiles_of
from sdcd.report.weights import NodeWeights, measure_weights
from sdcd.report.wording import count, describe_method, describe_network
from sdcd.warning import recorded_warnings, warn

NO_EDGES = (
    "this tracker does not hold its network, as when sdcd 0.1 pickled it, so the shares of weight "
    "are missing and the central members are the longest-standing; fit it again to get both"
)


@dataclass(frozen=True, eq=False)
class Side:
    """The communities of the nodes; in a coclustering, of the sources or of the targets."""

    labels: np.ndarray  # (T, d) lasting ids, or -1
    nodes: Sequence[Hashable]
    times: np.ndarray
    confidence: np.ndarray | None = None
    weights: NodeWeights | None = None
    names: Mapping[int, Hashable] = field(default_factory=dict)  # the user's, by community id
    noun: str = "node"  # or "source", or "target"
    signed: bool = False  # whether the weights leave out negative edges
    tracked: History | None = None  # by default it is read from the labels
    weigh: Callable[[], Changes] | None = None  # adds the search's doubt to the events: slow
    measure: Callable[[], Mixing] | None = None  # reads all the edges
    metadata: pd.DataFrame | None = None  # as `read_metadata` returns it
    levels: Sequence[np.ndarray] = ()  # (T, d) ids, coarse to fine, if they are to be shown
    level: int = 0  # the place of `labels` among those

    @cached_property
    def history(self) -> History:
        """The labels of the nodes that have an edge, and what they show."""
        return self.tracked or TableHistory(self.labels, self.confidence)

    @cached_property
    def changes(self) -> Changes:
        """The events, with their confidence."""
        return self.history.changes if self.weigh is None else self.weigh()

    @cached_property
    def members(self) -> StateLabels:
        """The labels, those of idle nodes included."""
        return StateLabels.of_table(self.labels)

    @cached_property
    def mixing(self) -> Mixing | None:
        """The weight within and between the communities, if the edges are at hand."""
        return None if self.measure is None else self.measure()

    @cached_property
    def attributes(self) -> list[Attribute]:
        """The metadata's columns, those that the communities follow most closely first."""
        if self.metadata is None:
            return []
        return attributes_of(self.metadata, self.members, self.nodes, self.times)

    @cached_property
    def profiles(self) -> dict[int, Profile]:
        """What the metadata says of each community that it sets apart."""
        return profiles_of(self.members, self.attributes)

    def by_stay(self, values: np.ndarray) -> np.ndarray:
        """Add up (T, d) values over each of the `members`' stays."""
        return self.members.stays.total(values[self.members.snapshot, self.members.node])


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
        # User 1 is not film 1. In a directed network, though, both sides are the same nodes.
        if self.is_bipartite and (found[0] & found[1]).any():
            fits = [
                matches.sum() / (len(names) + len(side.nodes))
                for matches, side in zip(found, self.sides, strict=True)
            ]
            described = [self.sides[int(np.argmax(fits))]]
            warn(
                "some names in the metadata are both sources and targets, so it was taken to "
                f"describe only the {described[0].noun}s; if not, give the two kinds other names"
            )
        nodes = [node for side in described for node in side.nodes]
        warn_of_unmatched(metadata, nodes, self.sides[0].times)
        sides = [replace(x, metadata=metadata) if x in described else x for x in self.sides]
        return replace(self, sides=sides)


def results_of(tracker: Any, metadata: Any = None) -> Results:
    """Collect the record from a fitted tracker of any release, and from the user's metadata."""
    check_is_fitted(tracker, "nodes_")
    if tracker.labels_.max(initial=-1) < 0:
        raise ValueError("no snapshot has had an edge yet, so there is nothing to report")
    network, times = network_of(tracker), tracker.times_
    weights: Sequence[NodeWeights | None] = (None, None)
    read = {"Snapshots": f"{len(times):,}", "Nodes": f"{len(tracker.nodes_):,}"}
    if network is not None:
        weights = measure_weights(network, tracker.labels_, tracker.column_labels_)
        read["Network"] = describe_network(network)
    read["Method"] = describe_method(tracker)

    is_signed = network is not None and network.is_signed
    sides = [replace(_side(tracker, 0), weights=weights[0], names=tracker._names())]
    if tracker.column_labels_ is not None:
        targets = replace(_side(tracker, 1), weights=weights[1], noun="target")
        sides = [replace(sides[0], noun="source"), targets]
        read["Nodes"] = ", ".join(count(len(each.nodes), each.noun) for each in sides)
    sides = [replace(each, signed=is_signed) for each in sides]
    if network is not None:
        sides = [replace(x, measure=partial(_mixing, network, sides, x)) for x in sides]
    is_bipartite = len(sides) > 1 if network is None else network.is_bipartite
    results = Results(sides, read, getattr(tracker, "_warnings", ()), is_bipartite=is_bipartite)
    if metadata is None:
        return results
    nodes = [node for side in sides for node in side.nodes]
    with recorded_warnings() as notes:
        results = results.described_by(read_metadata(metadata, nodes, times))
    return replace(results, warnings=[*results.warnings, *notes])


def _mixing(network: TemporalNetwork, sides: Sequence[Side], side: Side) -> Mixing:
    partners = next((each.history.states for each in sides if each is not side), None)
    return measure_mixing(network, side.history.states, partners, transposed=side is not sides[0])


def _side(tracker: Any, side: int) -> Side:
    labels, nodes, confidence = tracker._tables(side)
    history = tracker._history(side)
    shown = history.living(labels)
    if confidence is not None:  # the background is no community, and a straggler's label a guess
        shown = np.where(confidence == 0, -1, shown)
    weigh = partial(tracker._weighed_changes, side)
    return Side(shown, nodes, tracker.times_, confidence, tracked=history, weigh=weigh)


def network_of(tracker: Any) -> TemporalNetwork | None:
    """Return the network that the tracker's labels describe, if it holds it."""
    network = tracker._edges() if hasattr(tracker, "_network") else None
    fits = network is not None and tracker.labels_.shape == (len(network), network.n_nodes)
    return network if fits else None
