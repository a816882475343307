"""Which communities are the largest, and who stands for each."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from sdcd.report.results import Side
from sdcd.report.traits import Profile
from sdcd.report.wording import community_title

IN_A_TITLE = 3


def memberships(side: Side) -> pd.DataFrame:
    """Return a row for each node and each of its communities: snapshots, last, inside."""
    stays = side.members.stays
    columns = {
        "community": stays.community,
        "node": stays.node,
        "snapshots": stays.length,
        "last": stays.last,
        "inside": 0.0 if side.weights is None else side.by_stay(side.weights.inside),
    }
    groups = pd.DataFrame(columns).groupby(["community", "node"], as_index=False)
    return groups.agg({"snapshots": "sum", "last": "max", "inside": "sum"})


def central_members(side: Side, most: int) -> dict[int, list[int]]:
    """Return the positions of the nodes with most weight inside each community, over all time.

    Ties go to the longer membership, and then to the earlier node.
    """
    ranked = memberships(side).sort_values(["inside", "snapshots"], ascending=False, kind="stable")
    central: dict[int, list[int]] = {}
    for community, node in ranked.groupby("community").head(most)[["community", "node"]].to_numpy():
        central.setdefault(int(community), []).append(int(node))
    return central


def community_names(side: Side) -> dict[int, Hashable]:
    """Return the name that the user gave to each community, or else its most central member's."""
    central = central_members(side, 1)
    return {id_: side.names.get(id_, side.nodes[node]) for id_, (node,) in central.items()}


def community_titles(side: Side) -> dict[int, str]:
    """Return each community's number, with its given name or else as `title_of` does."""
    titles = {}
    for id_, nodes in central_members(side, IN_A_TITLE).items():
        if id_ in side.names:
            titles[id_] = community_title(id_, [side.names[id_]])
        else:
            titles[id_] = title_of(id_, [side.nodes[x] for x in nodes], side.profiles.get(id_))
    return titles


def title_of(community: int, central: Sequence[Hashable], profile: Profile | None) -> str:
    """Return a community's number, with any clear trait, and its central members."""
    if profile is None or profile.headline is None:
        return community_title(community, central)
    return community_title(community, central[: IN_A_TITLE - 1], str(profile.headline))


def by_size(labels: np.ndarray) -> np.ndarray:
    """Return the ids, largest first. A community's members are summed over the snapshots."""
    sizes = pd.Series(labels[labels >= 0]).value_counts().sort_index()
    return sizes.sort_values(ascending=False, kind="stable").index.to_numpy()
