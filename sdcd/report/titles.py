"""What each community is called."""

from collections.abc import Hashable, Sequence

from sdcd.report.results import Side
from sdcd.report.traits import Profile
from sdcd.report.wording import community_title

IN_A_TITLE = 3


def community_names(side: Side) -> dict[int, Hashable]:
    """Return the name that the user gave to each community, or else its most central member's."""
    central = side.memberships.central(1)
    return {id_: side.names.get(id_, side.nodes[node]) for id_, (node,) in central.items()}


def community_titles(side: Side) -> dict[int, str]:
    """Return each community's number, with its given name or else as `_title` does."""
    titles = {}
    for id_, nodes in side.memberships.central(IN_A_TITLE).items():
        if id_ in side.names:
            titles[id_] = community_title(id_, [side.names[id_]])
        else:
            titles[id_] = _title(id_, [side.nodes[x] for x in nodes], side.profiles.get(id_))
    return titles


def _title(community: int, central: Sequence[Hashable], profile: Profile | None) -> str:
    """Return a community's number, with any clear trait, and its central members."""
    if profile is None or profile.headline is None:
        return community_title(community, central)
    return community_title(community, central[: IN_A_TITLE - 1], str(profile.headline))
