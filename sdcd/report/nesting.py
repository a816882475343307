"""How the communities of several levels lie within each other."""

from typing import Any

import numpy as np
import pandas as pd

from sdcd.history.spells import Spells
from sdcd.report.results import Side
from sdcd.report.titles import community_titles
from sdcd.report.wording import percent, span


def nesting(side: Side) -> list[list[dict[str, Any]]]:
    """Return each level's groups, coarse to fine and largest first.

    A group's parent is the one of the level before that holds most of its members over time.
    """
    coarser = [None, *(level.spells for level in side.levels)]
    return [_groups(level, above) for level, above in zip(side.levels, coarser, strict=False)]


def _groups(level: Side, coarser: Spells | None) -> list[dict[str, Any]]:
    spells, titles = level.spells, community_titles(level)
    sizes = pd.Series(spells.cells.size).groupby(spells.cells.community).agg(["min", "max"])
    parents = _parents(spells, coarser)
    return [
        {
            "id": id_,
            "title": titles[id_],
            "size": span([least, most]),
            "parent": parents[id_][0],
            "within": percent(parents[id_][1]),
        }
        for id_, least, most in sizes.loc[spells.largest_first].itertuples()
    ]


def _parents(spells: Spells, coarser: Spells | None) -> dict[int, tuple[int, float]]:
    """Return each group's parent, and the share of its members that lie in that."""
    if coarser is None:
        return dict.fromkeys(spells.largest_first.tolist(), (0, 1.0))
    # A spell may outlast its node's spell in the parent, so both are cut wherever either ends.
    n_snapshots = spells.shape[0]
    ends = [x.node * n_snapshots + end for x in (spells, coarser) for end in (x.first, x.stop)]
    cuts = np.unique(np.concatenate(ends))
    pieces = np.divmod(cuts[:-1], n_snapshots)
    members = pd.Series(np.diff(cuts)).groupby([spells.at(*pieces), coarser.at(*pieces)]).sum()
    shares = members / members.groupby(level=0).transform("sum")
    return {id_: (parent, share) for (id_, parent), share in shares.sort_values().items()}
