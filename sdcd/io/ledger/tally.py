"""What became of the rows of an update."""

from dataclasses import dataclass


@dataclass
class Tally:
    """Each row that was given is in one of the first five counts."""

    new: int = 0
    repeated: int = 0  # were in the ledger already
    revised: int = 0  # took the place of earlier ones
    late: int = 0  # are new or revised, but belong to a closed window
    aside: int = 0  # are new, but far ahead of the rest
    withdrawn: int = 0  # earlier rows, half written or corrected
    withdrawn_from_closed: int = 0  # those of them that a closed window has counted
