"""The paper's overview: every method from static to geodesic, coloured by the kind of network."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sdcd.methods import get_method, method_names
from sdcd.plotting.style import literal

from ..storage.results import Results
from . import dots
from .look import COLOURS, DEFAULT_TRACKER, METRIC_LABELS, drawable_metrics, kind_of, method_label

_IN_A_SENTENCE = {
    "element_centric": "element-centric similarity (E-cS)",
    "modularity": "modularity",
}


def draw(results: Results) -> Figure:
    """Draw a row for each setting and method, at its median of the setting's first metric."""
    summary = _shown(results.summary)
    figure = Figure()
    ax = figure.add_subplot()
    colours: dict[str, str] = {}
    positions: list[float] = []
    labels: list[str] = []
    drawn: dict[str, float] = {}
    for setting, table in summary.groupby("setting", sort=False):
        metric = drawable_metrics(table)[0]
        table = table[table["metric"] == metric]
        drawn[metric] = max(drawn.get(metric, 1), table["median"].max())
        known = (get_method(name).family for name in table["method"] if name in method_names())
        colour = colours.setdefault(next(known, "other"), COLOURS[len(colours) % len(COLOURS)])
        top = positions[-1] + 1.7 if positions else 0
        for offset, (method, rows) in enumerate(table.groupby("method", sort=False)):
            y, medians = top + offset, dict(zip(rows["smoothing"], rows["median"], strict=True))
            if {"static", "geodesic"} <= medians.keys():
                ends = [medians["static"], medians["geodesic"]]
                ax.plot(ends, [y, y], color=colour, alpha=0.5)
            for smoothing, median in medians.items():
                ax.plot(median, y, **dots.mark(smoothing, colour))
            positions.append(y)
            labels.append(DEFAULT_TRACKER if method == "auto" else method_label(str(method)))
        ax.axhspan(top - 0.6, positions[-1] + 0.6, color=colour, alpha=0.07, linewidth=0)
        name = str(setting).replace("/", "\n") + (" (E-cS)" if metric == "element_centric" else "")
        middle, place = (top + positions[-1]) / 2, ax.get_yaxis_transform()
        ax.text(1.01, middle, literal(name), transform=place, va="center", fontsize=7.5)
    dots.style_rows(ax, positions, labels)
    ax.set_xlim(min(summary["median"].min(), 0) - 0.03, 1.03 * max(drawn.values()))
    names = METRIC_LABELS | _IN_A_SENTENCE
    ax.set_xlabel("Median " + ", or ".join(names.get(metric, metric) for metric in drawn))
    figure.set_size_inches(7.2, 1.5 + 0.155 * positions[-1])
    kinds = [Patch(color=colour, label=kind.capitalize()) for kind, colour in colours.items()]
    figure.legend(handles=dots.handles(summary["smoothing"]), loc="outside upper center", ncols=6)
    figure.legend(
        handles=kinds, loc="outside lower center", ncols=8, handlelength=1, columnspacing=1.2
    )
    return figure


def _shown(summary: pd.DataFrame) -> pd.DataFrame:
    """Leave out the oracle, and a series without k where its twin with k has the same mark."""
    rows = summary[summary["smoothing"] != "oracle"]
    kinds = rows["smoothing"].map(kind_of)
    has_k = kinds == rows["smoothing"]
    has_twin = has_k.groupby([rows["setting"], rows["method"], kinds]).transform("any")
    return rows[has_k | ~has_twin].assign(smoothing=kinds)
