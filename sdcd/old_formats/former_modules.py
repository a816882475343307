"""Stands in for the modules that old pickles name, and that no longer exist.

``sdcd/__init__.py`` enters it in ``sys.modules`` under each of their names, which is where
`pickle.load` looks. It imports a class only when a pickle asks for it.
"""

from pkgutil import resolve_name
from typing import Any

NAMES = (
    "sdcd.history.telling",
    "sdcd.labelled",
    "sdcd.live.chronicle",
    "sdcd.live.history",
    "sdcd.live.state",
    "sdcd.tracking.events",
    "sdcd.tracking.identities",
)
_RECORDS = ("Chronicle", "Identities", "Live", "LiveSide", "Memory", "Told")
_CLASSES = {
    **dict.fromkeys(_RECORDS, "sdcd.old_formats.format_2:Record"),
    "Event": "sdcd.history.events:Event",
    "History": "sdcd.live.snapshots:Snapshots",
    "LabelledNetwork": "sdcd.network.labelled:LabelledNetwork",
    "Placed": "sdcd.old_formats.format_2:Placed",
    "Row": "sdcd.live.stream:Row",
    "Snapshot": "sdcd.live.snapshots:Snapshot",
}


def __getattr__(name: str) -> Any:
    if name not in _CLASSES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return resolve_name(_CLASSES[name])
