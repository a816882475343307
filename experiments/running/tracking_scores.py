"""Scores of a whole sequence, over the nodes that have a true label and an edge in a snapshot.

Many trackers say nothing of a node while it has no edge, so such a node counts for none of them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from sdcd import metrics
from sdcd.network.labelled import LabelledNetwork
from sdcd.network.temporal import edge_masks

from .event_rule import Record, match_events, match_moves

# Unlike shares, these add up over networks.
COUNTS = tuple(
    f"{count}_{kind}s" for kind in ("event", "move") for count in ("true", "found", "reported")
)


def snapshot_ami(data: LabelledNetwork, outcome: Any) -> dict[str, Any]:
    """The mean of the snapshots' AMIs, weighted by their scored nodes. Ids play no part."""
    return _by_snapshot("snapshot_ami", metrics.ami, data, outcome)


def snapshot_nmi(data: LabelledNetwork, outcome: Any) -> dict[str, Any]:
    """The same mean of normalised mutual information, which favours many small communities."""
    from sklearn.metrics import normalized_mutual_info_score

    return _by_snapshot("snapshot_nmi", normalized_mutual_info_score, data, outcome)


def snapshot_ari(data: LabelledNetwork, outcome: Any) -> dict[str, Any]:
    """The same mean of the adjusted Rand index."""
    from sklearn.metrics import adjusted_rand_score

    return _by_snapshot("snapshot_ari", adjusted_rand_score, data, outcome)


def _by_snapshot(
    name: str, metric: Callable[..., float], data: LabelledNetwork, outcome: Any
) -> dict[str, Any]:
    pairs = [(a[a >= 0], b[a >= 0]) for a, b in zip(*_scored(data, outcome), strict=True)]
    # Against a single true community, AMI is 0 for any mistake, however small.
    pairs = [(truth, found) for truth, found in pairs if len(np.unique(truth)) > 1]
    if not pairs:
        return {}
    values = [metric(truth, _apart(found)) for truth, found in pairs]
    return {name: np.average(values, weights=[len(truth) for truth, _ in pairs])}


def pooled_ami(data: LabelledNetwork, outcome: Any) -> dict[str, Any]:
    """One AMI over all node-snapshot pairs, which swapped ids and flicker lower."""
    truth, found = _scored(data, outcome)
    known = truth >= 0
    return {"pooled_ami": metrics.ami(truth[known], _apart(found[known]))} if known.any() else {}


def event_accuracy(data: LabelledNetwork, outcome: Any) -> dict[str, Any]:
    """Precision and recall of communities' beginnings and ends; and, apart from those, of moves.

    They are read in the same way from the true ids and from the found ones, and matched one to one.
    A report is right if it matches any true event, but only those that the edges show have to be
    found. Nodes that only come into sight, or go out of it, make no event.

    F1 is defined wherever there is something to find, and is 0 for a method that reports nothing.
    ``false_events`` and ``false_moves`` count the reports without a match, on any network.
    """
    record = Record(data)
    events = [event for event in record.events_of(outcome.labels_) if event.is_in_sight]
    visible = [place for place, event in enumerate(record.events) if record.is_visible(event)]
    true_moves = record.moves_of(data.labels)
    moves = match_moves(true_moves, record.moves_of(outcome.labels_))
    return {
        **_accuracy("event", match_events(record.events, events), visible),
        **_accuracy("move", moves, list(range(len(true_moves)))),
    }


def _accuracy(kind: str, matches: np.ndarray, wanted: list[int]) -> dict[str, Any]:
    n_right, n_found = int((matches >= 0).sum()), int(np.isin(wanted, matches).sum())
    precision = n_right / len(matches) if len(matches) else None
    recall = n_found / len(wanted) if wanted else None
    return {
        f"{kind}_precision": precision,
        f"{kind}_recall": recall,
        f"{kind}_f1": 2 * precision * recall / (precision + recall)
        if precision and recall
        else recall,
        f"false_{kind}s": len(matches) - n_right,
        f"true_{kind}s": len(wanted),
        f"found_{kind}s": n_found,
        f"reported_{kind}s": len(matches),
    }


def _scored(data: LabelledNetwork, outcome: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the true and the found labels, with -1 wherever a node is not scored."""
    network = data.network
    has_edge = edge_masks(network.views, network.is_directed, network.is_bipartite)[0]
    is_scored = has_edge & (data.labels >= 0)
    return np.where(is_scored, data.labels, -1), np.where(is_scored, outcome.labels_, -1)


def _apart(labels: np.ndarray) -> np.ndarray:
    """Put each unlabelled node in a community of its own."""
    return np.where(labels < 0, labels.max() + 1 + np.arange(len(labels)), labels)
