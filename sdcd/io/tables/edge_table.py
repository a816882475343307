"""A table of edges whose columns are known, whichever files it came from."""

from dataclasses import dataclass, field

import pandas as pd

from sdcd.io.times.parsing import Times


@dataclass
class EdgeTable:
    """The rows, and what their files say beyond them."""

    rows: pd.DataFrame  # from several files, the first level of its index is the file
    positions: dict[str, int]  # of the column that plays each role
    directed: bool
    bipartite: bool
    file_times: Times | None = None  # one for each file, in place of a time column
    nodes: pd.DataFrame | None = None  # name, side (0 or 1) and, if known, start and end
    read_as: Times | None = None  # what the times meant, if they have been read already
    own_snapshots: bool = False  # each distinct time is a snapshot, however many there are
    # By role, how cells that hold several values are read: a list's separator ("" for none), or
    # the kind of a set of times. Reading fills in what is not given.
    cell_forms: dict[str, str] = field(default_factory=dict)
