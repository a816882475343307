"""Former names of modules, which stored pickles, manifests and users' YAML files still hold."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "sdcd.labelled": "sdcd.network.labelled",
    "sdcd.tracking.oracle": "sdcd.blockmodel.oracle",
    "sdcd.tracking.events": "sdcd.history.events",
    "sdcd.tracking.identities": "sdcd.live.format_1",
    "sdcd.live.history": "sdcd.live.format_1",
    "sdcd.live.chronicle": "sdcd.live.format_1",
    "sdcd.experiments.custom": "sdcd.experiments.datasets.custom",
    "sdcd.experiments.extras": "sdcd.experiments.running.extras",
}


class Forwarder:
    """An import hook that answers a former name with the module itself, and not with a copy."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        """Claim the former names, and no others."""
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make a placeholder."""

    def exec_module(self, module: ModuleType) -> None:
        """Replace the placeholder."""
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
