"""Scores of a whole sequence, over the nodes that have a true label and an edge in a snapshot.

Many trackers say nothing of a node while it has no edge, so such a node counts for none of them.
"""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from sdcd import metrics
from sdcd.history.events import find_events
from sdcd.network.labelled import LabelledNetwork
from sdcd.network.temporal import edge_masks

# How many snapshots early or late a found event may be.
TOLERANCE = 2
_LEAST_OVERLAP = 0.5


class _Change(NamedTuple):
    what: Hashable
    snapshot: int
    nodes: frozenset[Hashable]


def snapshot_ami(data: LabelledNetwork, outcome: Any) -> dict[str, Any]:
    """The mean of the snapshots' AMIs, weighted by their scored nodes. Ids play no part."""
    pairs = [(a[a >= 0], b[a >= 0]) for a, b in zip(*_scored(data, outcome), strict=True)]
    # Against a single true community, AMI is 0 for any mistake, however small.
    pairs = [(truth, found) for truth, found in pairs if len(np.unique(truth)) > 1]
    if not pairs:
        return {}
    values = [metrics.ami(truth, _apart(found)) for truth, found in pairs]
    return {"snapshot_ami": np.average(values, weights=[len(truth) for truth, _ in pairs])}


def pooled_ami(data: LabelledNetwork, outcome: Any) -> dict[str, Any]:
    """One AMI over all node-snapshot pairs, which swapped ids and flicker lower."""
    truth, found = _scored(data, outcome)
    known = truth >= 0
    return {"pooled_ami": metrics.ami(truth[known], _apart(found[known]))} if known.any() else {}


def event_accuracy(data: LabelledNetwork, outcome: Any) -> dict[str, Any]:
    """Precision and recall of births, deaths, merges and splits; and, apart from those, of moves.

    Events are read in the same way from the true ids and from the found ones, and matched one to
    one. A match is of the same kind, at most `TOLERANCE` snapshots apart, and of the same node or
    of communities whose members have a Jaccard overlap of a half or more.

    F1 is defined wherever there is something to find, and is 0 for a method that reports nothing.
    ``false_events`` and ``false_moves`` count the reports without a match, on any network.
    """
    truth, found = (_changes(labels) for labels in _scored(data, outcome))
    scores: dict[str, Any] = {}
    for name, planted, reported in zip(("event", "move"), truth, found, strict=True):
        n_matched = _count_matches(planted, reported)
        scores[f"{name}_precision"] = n_matched / len(reported) if reported else None
        scores[f"{name}_recall"] = n_matched / len(planted) if planted else None
        scores[f"{name}_f1"] = 2 * n_matched / (len(planted) + len(reported)) if planted else None
        scores[f"false_{name}s"] = len(reported) - n_matched
    return scores


def _scored(data: LabelledNetwork, outcome: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the true and the found labels, with -1 wherever a node is not scored."""
    network = data.network
    has_edge = edge_masks(network.views, network.is_directed, network.is_bipartite)[0]
    is_scored = has_edge & (data.labels >= 0)
    return np.where(is_scored, data.labels, -1), np.where(is_scored, outcome.labels_, -1)


def _apart(labels: np.ndarray) -> np.ndarray:
    """Put each unlabelled node in a community of its own."""
    return np.where(labels < 0, labels.max() + 1 + np.arange(len(labels)), labels)


def _changes(labels: np.ndarray) -> tuple[list[_Change], list[_Change]]:
    """Return the communities' events and the nodes' moves."""
    labels = np.where(
        labels < 0, -1, np.unique(labels, return_inverse=True)[1].reshape(labels.shape)
    )
    steps, nodes = np.nonzero(labels >= 0)
    # For each community, its members in each snapshot where it is seen.
    members: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for t, node, community in zip(
        steps.tolist(), nodes.tolist(), labels[steps, nodes].tolist(), strict=True
    ):
        members[community][t].append(node)
    first_seen = (labels >= 0).argmax(axis=0)
    last_seen = len(labels) - 1 - (labels[::-1] >= 0).argmax(axis=0)
    events, moves = [], []
    for event in find_events(labels, range(labels.shape[1]), np.arange(len(labels))):
        t = event.snapshot
        if event.kind == "move":
            moves.append(_Change(event.node, t, frozenset([event.node])))
            continue
        # Those who took part: the members just before an ending, or just after a beginning.
        is_ending = event.kind in ("death", "merge")
        moment, involved = t - is_ending, set()
        for community in event.sources if is_ending else event.targets:
            seen = members[community]
            involved.update(seen[min(seen, key=lambda step: abs(step - moment))])
        # Nodes that only come into sight, or go out of it, make no event.
        is_seen_across = (
            last_seen[list(involved)] >= t if is_ending else first_seen[list(involved)] < t
        )
        if is_seen_across.mean() >= 0.5:
            events.append(_Change(event.kind, t, frozenset(involved)))
    return events, moves


def _count_matches(planted: list[_Change], reported: list[_Change]) -> int:
    at: dict[tuple[Hashable, int], list[int]] = defaultdict(list)
    for index, change in enumerate(reported):
        at[change.what, change.snapshot].append(index)
    pairs = [
        (row, column)
        for row, change in enumerate(planted)
        for t in range(change.snapshot - TOLERANCE, change.snapshot + TOLERANCE + 1)
        for column in at.get((change.what, t), ())
        if _overlap(change.nodes, reported[column].nodes) >= _LEAST_OVERLAP
    ]
    if not pairs:
        return 0
    possible = sparse.csr_array((np.ones(len(pairs)), np.array(pairs, np.int32).T))
    return int((maximum_bipartite_matching(possible) >= 0).sum())


def _overlap(a: frozenset[Hashable], b: frozenset[Hashable]) -> float:
    return len(a & b) / len(a | b)
