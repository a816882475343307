"""Plots of tracked communities. Each takes and returns matplotlib axes."""

from sdcd.plotting.communities import plot_communities
from sdcd.plotting.flows import plot_flows
from sdcd.plotting.geodesic import plot_geodesic_check
from sdcd.plotting.trajectories import plot_trajectories

__all__ = ["plot_communities", "plot_flows", "plot_geodesic_check", "plot_trajectories"]
