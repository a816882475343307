"""The plain record from which every table, page and graph is made."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from sdcd.history.changes import Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History, TableHistory
from sdcd.network import TemporalNetwork
from sdcd.report.weights import NodeWeights, measure_weights
from sdcd.report.wording import count, describe_network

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

    def side(self, name: str) -> Side:
        """Return the ``"rows"`` or the ``"columns"``."""
        if name not in ("rows", "columns")[: len(self.sides)]:
            raise ValueError(f"side is {name!r}; use 'rows', or 'columns' after method='scc'")
        return self.sides[name == "columns"]


def results_of(tracker: Any) -> Results:
    """Collect the record from a fitted tracker of any release."""
    check_is_fitted(tracker, "nodes_")
    if tracker.labels_.max(initial=-1) < 0:
        raise ValueError("no snapshot has had an edge yet, so there is nothing to report")
    network, times = network_of(tracker), tracker.times_
    weights: Sequence[NodeWeights | None] = (None, None)
    read = {"Snapshots": f"{len(times):,}", "Nodes": f"{len(tracker.nodes_):,}"}
    if network is not None:
        weights = measure_weights(network, tracker.labels_, tracker.column_labels_)
        read["Network"] = describe_network(network)
    read["Method"] = f"{tracker.method_}, smoothing {tracker.smoothing}"

    is_signed = network is not None and network.is_signed
    sides = [replace(_side(tracker, 0), weights=weights[0], names=tracker._names())]
    if tracker.column_labels_ is not None:
        targets = replace(_side(tracker, 1), weights=weights[1], noun="target")
        sides = [replace(sides[0], noun="source"), targets]
        read["Nodes"] = ", ".join(count(len(each.nodes), each.noun) for each in sides)
    sides = [replace(each, signed=is_signed) for each in sides]
    return Results(sides, read, getattr(tracker, "_warnings", ()))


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
