"""Looks for figures with baselines, whose jagged lines would otherwise hide the others."""

from dataclasses import replace

import pandas as pd

from ..baselines import BASELINES
from .look import COLOURS, Look, looks

# The first three colours stay with the spectral methods.
_OWN_COLOURS = (
    *(COLOURS[i] for i in (3, 4, 7, 6, 8, 5)),
    "#44AA99",
    "#117733",
    "#DDCC77",
    "#AA4499",
    "#CC6677",
    "#777777",
    "#661100",
    "#6699CC",
    "#EE8866",
    "#225555",
    "#666633",
    "#EE3377",
)
_BASELINE_COLOURS = dict(zip(BASELINES, _OWN_COLOURS, strict=True))


def looks_with_baselines(table: pd.DataFrame) -> dict[tuple[str, str], Look]:
    """Return the usual looks, but with thin baselines that have one colour in every figure."""
    found = looks(table)
    for (method, smoothing), look in found.items():
        changes: dict[str, object] = {}
        if smoothing == "baseline":
            colour = _BASELINE_COLOURS.get(method, look.line["color"])
            changes = {"color": colour, "markerfacecolor": colour, "linestyle": "-"}
        if smoothing == "baseline" or smoothing.startswith("static"):
            changes |= {"linewidth": 0.7, "markersize": 3, "zorder": 2}
        found[method, smoothing] = replace(look, line=look.line | changes)
    return found
