"""The scaling table as a picture: a bar for each series' time, and its AMI beside it."""

import pandas as pd
from matplotlib.figure import Figure

from ..figures.emphasis import looks_with_baselines
from ..running.isolation import FINISHED
from .tables import format_seconds, row_name


def draw(table: pd.DataFrame) -> Figure:
    """Draw a panel for each row of ``scaling.csv``."""
    styles = looks_with_baselines(table)
    order = list(styles)
    sizes = table.groupby(["n_nodes", "n_snapshots"], sort=False)
    figure = Figure(figsize=(1.9 + 3 * len(sizes), 1 + 0.27 * len(order)))
    axes = figure.subplots(1, len(sizes), sharex=True, sharey=True, squeeze=False)[0]
    seconds = table.loc[table["status"] == FINISHED, "seconds"].tolist() or [1]
    left, right = min(seconds) / 3, max(seconds) * 3
    for ax, (size, cells) in zip(axes, sizes, strict=True):
        for cell in cells.to_dict("records"):
            series = cell["method"], cell["smoothing"]
            y, end, text = order.index(series), left, f"N/A: {cell['status']}"
            if cell["status"] == FINISHED:
                end = cell["seconds"]
                text = f"{format_seconds(end)}, AMI {cell['mean_ami']:.4f}"
                ax.barh(y, end, height=0.65, color=styles[series].line["color"])
            ax.annotate(text, (end, y), (3, 0), textcoords="offset points", va="center", size=7.5)
        measured = set(zip(cells["method"], cells["smoothing"], strict=True))
        for y in (y for y, series in enumerate(order) if series not in measured):
            ax.annotate(
                "not run", (left, y), (3, 0), textcoords="offset points", va="center", size=7.5
            )
        ax.set(title=row_name(*size), xlabel="CPU seconds on one thread", xscale="log")
        ax.tick_params(axis="y", length=0)
    # The longest bar leaves room for its text.
    axes[0].set_xlim(left, right * (right / left) ** 0.5)
    axes[0].set_yticks(range(len(order)), [look.label for look in styles.values()])
    axes[0].set_ylim(len(order) - 0.4, -0.6)
    return figure
