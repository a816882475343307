"""How the communities of several levels lie within each other."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from sdcd.history.spells import Spells
from sdcd.report.results import Side
from sdcd.report.titles import community_titles
from sdcd.report.wording import percent, span

_NOTABLE_PART = 0.2  # of a group's members


def nesting(side: Side) -> list[list[dict[str, Any]]]:
    """Return each level's groups, coarse to fine and largest first.

    A group's parent is the one of the level before that holds most of its members over time. It
    is also ``partOf`` any other of which it makes up a notable share.
    """
    coarser = [None, *(level.spells for level in side.levels)]
    return [_groups(level, above) for level, above in zip(side.levels, coarser, strict=False)]


def _groups(level: Side, coarser: Spells | None) -> list[dict[str, Any]]:
    spells, titles = level.spells, community_titles(level)
    sizes = pd.Series(spells.cells.size).groupby(spells.cells.community).agg(["min", "max"])
    shared = _shared_members(spells, coarser)
    within = shared / shared.groupby(level=0).transform("sum")
    parents = {id_: (parent, share) for (id_, parent), share in within.sort_values().items()}
    part_of = defaultdict(list)
    for id_, parent in shared.index[
        shared >= _NOTABLE_PART * shared.groupby(level=1).transform("sum")
    ]:
        part_of[id_].append(int(parent))
    return [
        {
            "id": id_,
            "title": titles[id_],
            "size": span([least, most]),
            "parent": parents[id_][0],
            "within": percent(parents[id_][1]),
            "partOf": part_of[id_],
        }
        for id_, least, most in sizes.loc[spells.largest_first].itertuples()
    ]


def _shared_members(spells: Spells, coarser: Spells | None) -> pd.Series:
    """Count the members over time, by group and coarser group. The top level lies in a group 0."""
    if coarser is None:
        return pd.Series(1, pd.MultiIndex.from_product([spells.largest_first, [0]]))
    # A spell may outlast its node's spell in the parent, so both are cut wherever either ends.
    n_snapshots = spells.shape[0]
    ends = [x.node * n_snapshots + end for x in (spells, coarser) for end in (x.first, x.stop)]
    cuts = np.unique(np.concatenate(ends))
    pieces = np.divmod(cuts[:-1], n_snapshots)
    return pd.Series(np.diff(cuts)).groupby([spells.at(*pieces), coarser.at(*pieces)]).sum()
