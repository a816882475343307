"""Track communities in evolving networks."""

import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sdcd.old_formats import former_modules

if TYPE_CHECKING:
    from sdcd.cohort.fit import fit_cohort
    from sdcd.io import read_edges
    from sdcd.methods import Method, register_method
    from sdcd.network import TemporalNetwork
    from sdcd.network.labelled import LabelledNetwork
    from sdcd.selection import geodesic_check, select_n_communities
    from sdcd.series import read_series
    from sdcd.tracker import CommunityTracker

__version__ = "0.3.0"
__all__ = [
    "CommunityTracker",
    "LabelledNetwork",
    "Method",
    "TemporalNetwork",
    "fit_cohort",
    "geodesic_check",
    "read_edges",
    "read_series",
    "register_method",
    "select_n_communities",
]

# The wheel holds generators/, experiments/ and conf/ inside this package; a checkout, beside it.
_ROOT = Path(__file__).resolve().parent.parent
if not (_ROOT / "sdcd" / "conf").is_dir():
    __path__.append(str(_ROOT))
sys.modules.update(dict.fromkeys(former_modules.NAMES, former_modules))

# Names load on first use, so that `sdcd --help` does not wait for the numerical stack.
_HOMES = {
    "CommunityTracker": "tracker",
    "LabelledNetwork": "network.labelled",
    "Method": "methods",
    "TemporalNetwork": "network",
    "fit_cohort": "cohort.fit",
    "geodesic_check": "selection",
    "read_edges": "io",
    "read_series": "series",
    "register_method": "methods",
    "select_n_communities": "selection",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sdcd' has no attribute {name!r}")
    return getattr(import_module(f"sdcd.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
