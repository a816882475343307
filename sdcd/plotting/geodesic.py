"""The picture of the geodesic check."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from sdcd.plotting.common import axes_or_new

_INSET_INCHES = 2.0


def plot_geodesic_check(check: Any, ax: Axes | None = None) -> Axes:
    """Draw the unit circle and the two mirrored trajectories, coloured by time.

    Points that walk along the circle suggest a geodesic; points that fall inside do not. Axes
    under two inches across are treated as an inset, and get no text or colour bar.

    Parameters
    ----------
    check : GeodesicCheck
        The result of `sdcd.geodesic_check`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from sdcd import geodesic_check
    >>> from sdcd.generators import dynamic_sbm
    >>> from sdcd.plotting import plot_geodesic_check
    >>> network, _ = dynamic_sbm(p_in=0.8, p_out=0.1, random_state=0)
    >>> plot_geodesic_check(geodesic_check(network)).figure.savefig("check.png")
    """
    if not hasattr(check, "trajectory"):
        raise ValueError("pass the result of sdcd.geodesic_check(snapshots)")
    ax = axes_or_new(ax, (4.4, 3.6))
    inches = min(ax.bbox.size) / ax.figure.dpi
    path = np.asarray(check.trajectory)
    ax.add_patch(Circle((0, 0), 1, facecolor="white", edgecolor="0.55", linewidth=0.7))
    for sign in (1, -1):
        ax.plot(*(sign * path).T, color="0.75", linewidth=0.5)
    points = ax.scatter(
        np.r_[path[:, 0], -path[:, 0]],
        np.r_[path[:, 1], -path[:, 1]],
        c=np.tile(np.arange(len(path)), 2),
        cmap="viridis",
        s=np.clip(7 * inches, 4, 24),
        linewidths=0,
        zorder=3,
    )
    ax.set(xlim=(-1.12, 1.12), ylim=(-1.12, 1.12), aspect="equal")
    if inches < _INSET_INCHES:
        ax.set_axis_off()
        return ax
    ax.set(xticks=[-1, 0, 1], xlabel="First principal axis")
    ax.set(yticks=[-1, 0, 1], ylabel="Second principal axis")
    ax.set_title(f"Energy outside the plane: {check.residual_energy:.1%}")
    beside = ax.inset_axes((1.04, 0, 0.04, 1))
    ax.figure.colorbar(points, cax=beside, ticks=MaxNLocator(5, integer=True), label="Snapshot")
    return ax
