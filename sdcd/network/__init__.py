"""The network: as the caller gives it, with its true communities, and as the algorithms see it."""

from sdcd.network.temporal import TemporalNetwork

__all__ = ["TemporalNetwork"]
