"""Trackers that sdcd pickled up to 0.3, as their bare attributes and with no format version."""

from typing import Any

from sdcd.history.record import TableHistory
from sdcd.old_formats.format_1 import migrate

_LATER_PARAMETERS: dict[str, Any] = {"resolution": 1.0, "stickiness": 1.0}


def upgraded(state: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes that such a tracker has today."""
    attributes = _LATER_PARAMETERS | state
    live = attributes.get("_live")
    if live is not None and "chronicles" in (parts := vars(live)):
        live.sides = migrate(live, parts.pop("chronicles"), parts.pop("memories"))
    if live is None and "labels_" in attributes and not attributes.get("_histories"):
        # Those releases kept only tables, and took every silence for an event.
        attributes["_histories"] = [
            TableHistory(attributes[f"{side}labels_"], attributes[f"{side}confidence_"], least=0)
            for side in ("", "column_")
            if attributes[f"{side}labels_"] is not None
        ]
    return attributes
