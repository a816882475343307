"""How the communities of several levels lie within each other."""

from typing import Any

import numpy as np
import pandas as pd

from sdcd.report.members import IN_A_TITLE, title_of
from sdcd.report.results import Side
from sdcd.report.traits import profiles_of
from sdcd.report.wording import percent, span


def nesting(side: Side) -> list[list[dict[str, Any]]]:
    """Return each level's groups, coarse to fine and largest first.

    A group's parent is the one of the level before that holds most of its members over time.
    """
    members = side.members
    weights = np.ones(len(members))
    if side.weights is not None:
        weights = side.weights.inside[members.snapshot, members.node]
    levels, coarser = [], np.zeros(len(members), np.intp)
    for table in side.levels:
        labels = table[members.snapshot, members.node]
        columns = {"id": labels, "parent": coarser, "node": members.node, "weight": weights}
        states = pd.DataFrame(columns).assign(snapshot=members.snapshot)[labels >= 0]
        sizes = states.groupby(["id", "snapshot"]).size().groupby("id").agg(["min", "max", "sum"])
        shares = states.groupby("id")["parent"].value_counts(normalize=True).groupby("id").head(1)
        parents = {id_: (parent, share) for (id_, parent), share in shares.items()}
        ranked = states.groupby(["id", "node"])["weight"].sum().sort_values(ascending=False)
        leaders = ranked.groupby("id").head(IN_A_TITLE).reset_index()
        central = leaders.groupby("id")["node"].agg(list)
        # Any member without a group here counts under an id that none has.
        grouped = members.relabelled(np.where(labels < 0, labels.max() + 1, labels))
        profiles = profiles_of(grouped, side.attributes)
        levels.append(
            [
                {
                    "id": id_,
                    "title": title_of(
                        id_, [side.nodes[x] for x in central[id_]], profiles.get(id_)
                    ),
                    "size": span([least, most]),
                    "parent": parents[id_][0],
                    "within": percent(parents[id_][1]),
                }
                for id_, least, most, _ in sizes.sort_values("sum", ascending=False).itertuples()
            ]
        )
        coarser = labels
    return levels
