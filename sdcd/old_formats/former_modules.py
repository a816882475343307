"""Stands in for the modules that old pickles name, and that no longer exist.

``sdcd/__init__.py`` enters it in ``sys.modules`` under each of their names, which is where
`pickle.load` looks. It imports a class only when a pickle asks for it.
"""

from pkgutil import resolve_name
from typing import Any

NAMES = (
    "sdcd.labelled",
    "sdcd.live.chronicle",
    "sdcd.live.history",
    "sdcd.tracking.events",
    "sdcd.tracking.identities",
)
_CLASSES = {
    "Chronicle": "sdcd.old_formats.format_1:Chronicle",
    "Event": "sdcd.history.events:Event",
    "History": "sdcd.live.snapshots:Snapshots",
    "Identities": "sdcd.old_formats.format_1:Identities",
    "LabelledNetwork": "sdcd.network.labelled:LabelledNetwork",
    "Snapshot": "sdcd.live.snapshots:Snapshot",
}


def __getattr__(name: str) -> Any:
    if name not in _CLASSES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return resolve_name(_CLASSES[name])
