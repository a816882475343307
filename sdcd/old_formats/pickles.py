"""Trackers that sdcd pickled up to 0.3, as their bare attributes and with no format version."""

from typing import Any

from sdcd.history.record import TableHistory
from sdcd.live.stream import Live
from sdcd.old_formats import format_1, format_2

_LATER_PARAMETERS: dict[str, Any] = {"resolution": 1.0, "stickiness": 1.0, "min_size": None}


def upgraded(state: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes that such a tracker has today."""
    attributes = _LATER_PARAMETERS | state
    live = attributes.get("_live")
    if "_settings" in attributes:
        attributes["_settings"] = _LATER_PARAMETERS | attributes["_settings"]
    if live is not None or attributes.get("_learned"):
        attributes.pop("memberships_", None)  # it was None, and now waits for first use
    if live is not None:
        attributes["_live"] = _without_filter(live)
    if live is None and "labels_" in attributes and not attributes.get("_histories"):
        # Those releases kept only tables, and took every silence for an event.
        attributes["_histories"] = [
            TableHistory(attributes[f"{side}labels_"], attributes[f"{side}confidence_"], least=0)
            for side in ("", "column_")
            if attributes[f"{side}labels_"] is not None
        ]
    return attributes


def _without_filter(old: Any) -> Live:
    live = format_2.without_filter(vars(old))
    live.history, live.known = old.history, old.known
    if hasattr(old, "chronicles"):
        live.sides = format_1.migrate(live, old.chronicles)
    else:
        live.sides = list(map(format_2.pickled_side, old.sides))
    live.start_from_shown()
    return live
