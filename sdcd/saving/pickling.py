"""What a tracker's pickle holds: its public attributes, and the rest as versioned plain data.

So no pickle names an internal class. Nothing is computed for it: what waits for first use, such as
the events' confidence, waits in the copy too.
"""

from typing import Any

import numpy as np

from sdcd.grassmann.geodesic import Geodesic
from sdcd.live.stream import Live
from sdcd.old_formats.pickles import upgraded
from sdcd.saving import FORMAT_VERSION, STAMP, fit
from sdcd.saving.fit import Plain
from sdcd.saving.live import arrays_of, header_of, live_of

_SAVED = "_saved"
# Each is the attribute of that name with a leading underscore.
_ALREADY_PLAIN = ("settings", "warnings", "groups", "known", "learned", "checksum")


def pack(attributes: dict[str, Any]) -> Plain:
    """Return the state to pickle. What a subclass or a user has added stays as it is."""
    state, saved = dict(attributes), dict[str, Any](STAMP)
    saved |= {name: state.pop(f"_{name}") for name in _ALREADY_PLAIN if f"_{name}" in state}
    for name in ("_last_labelled", "_worths"):
        state.pop(name, None)
    network, histories = state.pop("_network", None), state.pop("_histories", ())
    if (live := state.pop("_live", None)) is not None:
        arrays = {name: np.concatenate(pieces) for name, pieces in arrays_of(live)}
        saved["live"] = {"header": header_of(live), "arrays": arrays}
    else:
        saved["histories"] = list(map(fit.pack_history, histories))
        if network is not None:
            saved["network"] = fit.pack_network(network)
    saved["rosters"] = list(map(fit.pack_roster, state.pop("_rosters", ())))
    saved["weighed"] = list(map(fit.pack_changes, state.pop("_weighed", ())))
    if "_nesting" in state:
        saved["nesting"] = fit.pack_nesting(state.pop("_nesting"))
    if (embedding := state.pop("_embedding", None)) is not None:
        state.setdefault("embeddings_", embedding.bases)
        state.setdefault("geodesic_", embedding.geodesic)
    if state.get("geodesic_") is not None:
        saved["geodesic"] = fit.pack_fields(state.pop("geodesic_"))
    return state | {_SAVED: saved}


def unpack(state: Plain) -> dict[str, Any]:
    """Return a tracker's attributes, given the state that this or an earlier release pickled."""
    if _SAVED not in state:
        return upgraded(state)
    attributes = dict(state)
    saved = attributes.pop(_SAVED)
    if (version := saved["format_version"]) > FORMAT_VERSION:
        raise ValueError(f"this pickle has format {version}, from a later sdcd; upgrade sdcd")
    attributes |= {f"_{name}": saved[name] for name in _ALREADY_PLAIN if name in saved}
    if "live" in saved:
        attributes["_live"] = _unpack_live(saved["live"], version)
    elif saved["histories"]:
        histories = list(map(fit.unpack_history, saved["histories"]))
        attributes["_histories"] = histories
        attributes["_rosters"] = list(map(fit.unpack_roster, saved["rosters"], histories))
    if saved["weighed"]:
        attributes["_weighed"] = list(map(fit.unpack_changes, saved["weighed"]))
    if "network" in saved:
        attributes["_network"] = fit.unpack_network(saved["network"])
    if "nesting" in saved:
        attributes["_nesting"] = fit.unpack_nesting(saved["nesting"])
    if "geodesic" in saved:
        attributes["geodesic_"] = Geodesic(**saved["geodesic"])
    return attributes


def _unpack_live(plain: Plain, version: int) -> Live:
    # joblib hands its workers read-only arrays, and an update writes to some.
    arrays = {name: np.require(x, requirements="W") for name, x in plain["arrays"].items()}
    return live_of(plain["header"], arrays, version)
