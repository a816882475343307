"""One colour-blind-safe look for every figure."""

import re
from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
from cycler import cycler

from sdcd.report.appearance import PALETTE

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "pdf.fonttype": 42,  # embedded TrueType, which publishers ask for
    "savefig.dpi": 200,
    "text.usetex": False,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}


def paper_style() -> AbstractContextManager[None]:
    """Return a context in which figures are drawn and saved in the project's style."""
    return mpl.rc_context(_STYLE)


def literal(text: object) -> str:
    """Return ``text`` in a form that matplotlib shows as typed, never as mathematics."""
    shown = re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", " ", str(text)).replace("$", r"\$")
    # Legends hide a label that starts with an underscore.
    return f"\N{ZERO WIDTH SPACE}{shown}" if shown.startswith("_") else shown
