"""What became of the rows of an update."""

from dataclasses import dataclass


@dataclass
class Tally:
    """Each row is in one of these counts."""

    new: int = 0
    repeated: int = 0  # were in the ledger already
    revised: int = 0  # took the place of earlier ones
    late: int = 0  # are new or revised, but belong to a closed window
