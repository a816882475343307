"""The plain record from which every table, page and graph is made."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from sdcd.network import TemporalNetwork
from sdcd.report.stays import Stays
from sdcd.report.weights import NodeWeights, measure_weights
from sdcd.report.wording import count, describe_network
from sdcd.tracking.events import Changes, find_changes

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
    recorded: Changes | None = None  # the events of live updates, which hindsight must not change

    @cached_property
    def stays(self) -> Stays:
        """The labels, as stays."""
        return Stays.of(self.labels)

    @cached_property
    def changes(self) -> Changes:
        """The events."""
        return find_changes(self.labels) if self.recorded is None else self.recorded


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
    check_is_fitted(tracker, "labels_")
    if tracker.labels_.max(initial=-1) < 0:
        raise ValueError("no snapshot has had an edge yet, so there is nothing to report")
    network, times = network_of(tracker), tracker.times_
    weights: Sequence[NodeWeights | None] = (None, None)
    read = {"Snapshots": f"{len(times):,}", "Nodes": f"{len(tracker.nodes_):,}"}
    if network is not None:
        weights = measure_weights(network, tracker.labels_, tracker.column_labels_)
        read["Network"] = describe_network(network)
    read["Method"] = f"{tracker.method_}, smoothing {tracker.smoothing}"

    side = partial(Side, times=times, signed=network is not None and network.is_signed)
    sides = [
        side(tracker.labels_, tracker.nodes_, confidence=tracker.confidence_, weights=weights[0])
    ]
    if tracker.column_labels_ is not None:
        targets = side(
            tracker.column_labels_,
            tracker.column_nodes_,
            confidence=tracker.column_confidence_,
            weights=weights[1],
            noun="target",
        )
        sides = [replace(sides[0], noun="source"), targets]
        read["Nodes"] = ", ".join(count(len(each.nodes), each.noun) for each in sides)
    sides[0] = replace(sides[0], names=tracker._names())
    sides = [replace(each, recorded=tracker._recorded(i)) for i, each in enumerate(sides)]
    return Results(sides, read, getattr(tracker, "_warnings", ()))


def network_of(tracker: Any) -> TemporalNetwork | None:
    """Return the network that the tracker's labels describe, if it holds it."""
    network = tracker._edges() if hasattr(tracker, "_network") else None
    fits = network is not None and tracker.labels_.shape == (len(network), network.n_nodes)
    return network if fits else None
