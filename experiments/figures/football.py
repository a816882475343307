"""The paper's football figure, with a second panel for the controls."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..storage.results import Results
from . import panels
from .emphasis import looks_with_baselines
from .look import drawable_metrics

_GIVEN_K = ("static", "aggregate", "geodesic", "auto")


def draw(results: Results) -> Figure:
    """Draw the series that choose k for themselves beside those that are given it."""
    metric, styles = drawable_metrics(results.summary)[0], looks_with_baselines(results.summary)
    figure = Figure(figsize=(8.4, 2.9 * len(results.settings) + 0.8))
    rows = figure.subplots(len(results.settings), 2, squeeze=False)
    for row, setting in zip(rows, results.settings, strict=True):
        name = setting["name"]
        times = pd.DatetimeIndex(results.extras[name]["times"])
        starts = np.flatnonzero(np.diff(times.year, prepend=0))
        scores = results.scores[results.scores["setting"] == name]
        for ax, is_given in zip(row, (False, True), strict=True):
            shown = {key: look for key, look in styles.items() if (key[1] in _GIVEN_K) == is_given}
            panels.plot_over_time(ax, scores, metric, shown)
            ax.set_xticks(starts[::2], times.year[starts[::2]].astype(str))
            ax.set_xticks(starts, minor=True)
            ax.set_xlabel("Season (September, October and November)")
            ax.set_title("k given" if is_given else "k not given")
    panels.add_legend(figure, styles)
    return figure
