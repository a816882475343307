"""What each community is called."""

from collections.abc import Hashable, Sequence

from sdcd.report.results import Side
from sdcd.report.traits import Profile
from sdcd.report.wording import community_title

IN_A_TITLE = 3


def community_names(side: Side) -> dict[int, Hashable]:
    """Return each community's given name, or else its most central member's that is still free."""
    names, ranked = dict[int, Hashable](), side.memberships.ranked
    taken = set(map(str, side.names.values()))
    for id_ in side.spells.largest_first.tolist():
        free = (side.nodes[node] for node in ranked[id_] if str(side.nodes[node]) not in taken)
        numbered = f"{side.nodes[ranked[id_][0]]} ({id_})"
        names[id_] = side.names[id_] if id_ in side.names else next(free, numbered)
        taken.add(str(names[id_]))
    return dict(sorted(names.items()))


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
