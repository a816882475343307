"""Scores that compare two clusterings of the same nodes."""

from sdcd.metrics.adjusted import ami
from sdcd.metrics.elementwise import element_centric
from sdcd.metrics.hierarchical import hierarchical_nmi

__all__ = ["ami", "element_centric", "hierarchical_nmi"]
