"""How the communities of several levels lie within each other."""

from typing import Any

import numpy as np
import pandas as pd

from sdcd.history.spells import Spells
from sdcd.report.memberships import Memberships
from sdcd.report.results import Level, Side
from sdcd.report.titles import IN_A_TITLE, title_of
from sdcd.report.traits import Profile, profiles_of
from sdcd.report.wording import percent, span


def nesting(side: Side) -> list[list[dict[str, Any]]]:
    """Return each level's groups, coarse to fine and largest first.

    A group's parent is the one of the level before that holds most of its members over time.
    """
    coarser = [None, *(level.spells for level in side.levels)]
    return [_groups(side, level, above) for level, above in zip(side.levels, coarser, strict=False)]


def _groups(side: Side, level: Level, coarser: Spells | None) -> list[dict[str, Any]]:
    spells = level.spells
    sizes = pd.Series(spells.cells.size).groupby(spells.cells.community).agg(["min", "max"])
    central = Memberships(spells, level.inside).central(IN_A_TITLE)
    parents, profiles = _parents(spells, coarser), _profiles(side, spells)
    return [
        {
            "id": id_,
            "title": title_of(id_, [side.nodes[x] for x in central[id_]], profiles.get(id_)),
            "size": span([least, most]),
            "parent": parents[id_][0],
            "within": percent(parents[id_][1]),
        }
        for id_, least, most in sizes.loc[spells.largest_first].itertuples()
    ]


def _parents(spells: Spells, coarser: Spells | None) -> dict[int, tuple[int, float]]:
    """Return each group's parent, and the share of its members that lie in that."""
    above = np.zeros(len(spells), int) if coarser is None else coarser.at(spells.node, spells.first)
    members = pd.Series(spells.length).groupby([spells.community, above]).sum()
    shares = members / members.groupby(level=0).transform("sum")
    return {id_: (parent, share) for (id_, parent), share in shares.sort_values().items()}


def _profiles(side: Side, spells: Spells) -> dict[int, Profile]:
    if not side.attributes:
        return {}
    labels = spells.at(side.members.node, side.members.snapshot)
    # Any member without a group here counts under an id that none has.
    labels[labels < 0] = labels.max() + 1
    return profiles_of(side.members.relabelled(labels), side.attributes)
