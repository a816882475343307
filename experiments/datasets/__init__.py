"""The paper's real networks. Their files belong to their authors, and are not part of sdcd."""

from .college_football import football
from .primary_school import school, school_lunch

__all__ = ["football", "school", "school_lunch"]
