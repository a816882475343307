"""Real networks with known communities. Their files belong to their authors, and not to sdcd."""

from .college_football import football
from .high_school_2012 import highschool2012
from .high_school_2013 import highschool2013
from .hockey import nhl
from .hospital_ward import hospital
from .primary_school import school, school_lunch
from .pubmed_citations import pubmed
from .travian_game import travian

__all__ = [
    "football",
    "highschool2012",
    "highschool2013",
    "hospital",
    "nhl",
    "pubmed",
    "school",
    "school_lunch",
    "travian",
]
