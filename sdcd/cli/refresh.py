"""Bringing a tracker up to its ledger: window by window, or by a new fit."""

import logging
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.base import clone

from sdcd.cli.state import CLOSED
from sdcd.io.assembly import as_name
from sdcd.io.known import groups_of
from sdcd.io.ledger.record import Ledger
from sdcd.io.ledger.rows import is_edge, to_numbers
from sdcd.io.ledger.snapshots import network_of_rows
from sdcd.io.ledger.tally import Tally
from sdcd.io.times.parsing import COLUMN
from sdcd.io.times.snapshots import FEW_TIMES
from sdcd.live.arrivals import welcome
from sdcd.live.renumber import keep_ids
from sdcd.live.rewind import rewind
from sdcd.live.silences import label_silences
from sdcd.network import TemporalNetwork
from sdcd.network.layouts import Stated
from sdcd.network.temporal import edge_masks
from sdcd.tracker import CommunityTracker
from sdcd.warning import warn

logger = logging.getLogger(__name__)


def reason_to_refit(ledger: Ledger, tracker: Any, tally: Tally | None = None) -> str:
    """Say why the closed windows cannot stand, if they cannot."""
    rows = ledger.rows[~ledger.rows["aside"]]
    if ledger.is_closed([rows["time"].max()])[0]:
        return "a time far ahead of the rest had closed windows too early"
    if tally is None or not tally.withdrawn:
        return ""
    names = {*rows["source"].unique(), *rows["target"].unique()}
    has_phantom = any(as_name(node) not in names for side in _nodes(tracker) for node in side)
    if tally.withdrawn_from_closed or has_phantom:
        return "the fit had counted a row that has been replaced"
    return ""


def refit(earlier: CommunityTracker, ledger: Ledger) -> CommunityTracker:
    """Fit all the rows that are not set aside, with the earlier settings and ids."""
    ledger.rows["late"] = False
    network = _network(ledger, earlier)
    known = groups_of(ledger.extras["known"], network.nodes)
    tracker = clone(earlier).fit(network, known=known or None)
    keep_ids(tracker, earlier)
    return tracker


def extend(
    tracker: CommunityTracker, ledger: Ledger, since: Any, n_settled: int, staging: Path
) -> None:
    """Label the windows from ``since`` on that follow the tracker's first ``n_settled``.

    The tracker is saved before it is fed the open window, so that the next update can feed that,
    and any after it, again.
    """
    if n_settled < len(tracker.times_):
        rewind(tracker, len(tracker.times_) - n_settled)
    network = _network(ledger, tracker, since)
    times, recipe = to_numbers(network.times), ledger.recipe
    is_new = times > to_numbers(tracker.times_[-1])
    if recipe.window is None and recipe.timing == COLUMN and is_new.sum() > FEW_TIMES:
        warn(
            f"the result has no window, so each of {is_new.sum():,} new times is a snapshot; to "
            "join them, run 'sdcd track' on all the files with --window"
        )
    rule = recipe.options["presence"]
    if rule == "span" and not is_edge(ledger.rows).all():
        rule = "listed"

    def feed(is_wanted: np.ndarray) -> None:
        for t in np.flatnonzero(is_wanted).tolist():
            logger.info("Adding snapshot %d of %d", t + 1, len(network))
            snapshot = _as_seen_then(network, t, tracker, rule)
            welcome(tracker, snapshot, groups_of(ledger.extras["known"], snapshot.nodes))
            tracker.partial_fit(snapshot)

    feed(is_new & (times < ledger.open))
    tracker.save(staging / CLOSED)
    feed(is_new & (times >= ledger.open))
    label_silences(tracker, rule)


def _network(ledger: Ledger, tracker: Any, since: Any = None) -> TemporalNetwork:
    try:
        return network_of_rows(ledger, _nodes(tracker), since)
    except ValueError as error:
        raise ValueError(
            "the rows do not fit the result's windows; check their times, or run 'sdcd track' on "
            f"all the files ({error})"
        ) from error


def _nodes(tracker: Any) -> list[list[Hashable]]:
    return tracker._as_live().history.names


def _as_seen_then(network: TemporalNetwork, t: int, tracker: Any, rule: str) -> TemporalNetwork:
    """Return a snapshot with those present who were known to be at its time.

    Its labels then do not depend on which later rows came in the same update.
    """
    masks = edge_masks([network.views[t]], network.is_directed, network.is_bipartite)
    present = list(masks)
    if rule == "listed":
        present = [network.present[[t]], network.column_present[[t]]]
    elif rule == "always":
        sides = network.nodes, network.column_nodes
        for mask, names, earlier in zip(present, sides, map(set, _nodes(tracker)), strict=False):
            mask |= [name in earlier for name in names]
    columns: dict[str, Any] = {}
    if network.is_bipartite:
        columns = {"column_nodes": network.column_nodes, "column_present": present[1]}
    views, times = Stated([network.views[t]]), network.times[[t]]
    return TemporalNetwork(views, times, nodes=network.nodes, present=present[0], **columns)
