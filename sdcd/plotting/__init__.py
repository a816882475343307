"""Plots of tracked communities. Each takes and returns matplotlib axes."""
