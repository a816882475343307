"""The usual names of the columns of an edge list, and of a table of labels."""

import re
from collections.abc import Iterable

_USUAL_NAMES = {
    "source": "source from i u src team1 node1 id1 sender home hometeam sourceid fromnodeid",
    "target": "target to j v dst tgt team2 node2 id2 receiver recipient away awayteam targetid "
    "tonodeid",
    "time": "time timestamp date year t ts datetime unixtime unixts snapshot timestep day week "
    "month season",
    "weight": "weight w",
    "sign": "sign",
    "view": "view layer",
}
ROLES = tuple(_USUAL_NAMES)
ALL_ROLES = (*ROLES, "end", "node", "group")
# These count only where the usual names leave a role open, so they make no column ambiguous.
FALLBACK_NAMES = {
    "target": "destination dest destinationid destid visitor visitingteam",
    "weight": "count counts cnt freq frequency",
    "time": "start begin onset since starttime startdate startyear",
    "end": "end stop terminus until endtime enddate endyear",
    "node": "node nodeid member author person attendee participant",
    "group": "group groupid hyperedge hyperedgeid paper meeting event",
}
_ROLE_OF = {name: role for role, names in _USUAL_NAMES.items() for name in names.split()}
# The columns of a table of true labels, likeliest first.
LABEL_NAMES = {
    "node": ("node", "id", "name"),
    "community": ("community", "label", "class", "group", "cluster"),
}


def plain(name: object) -> str:
    """Return a column's name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", str(name).casefold())


def words(name: object) -> list[str]:
    """Return the words and numbers of a name such as ``validFrom`` or ``user_1``, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def role_of(name: object) -> str | None:
    """Return the role that a column of this name usually has. A unit in brackets is ignored."""
    return _ROLE_OF.get(plain(re.sub(r"[(\[].*", "", str(name))))


def count_roles(names: Iterable[object]) -> int:
    """Return how many different roles these names suggest."""
    targets = FALLBACK_NAMES["target"].split()
    roles = {"target" if plain(name) in targets else role_of(name) for name in names}
    return len(roles - {None})


def find_label_columns(names: Iterable[object]) -> dict[str, int]:
    """Return the position of the likeliest name for each role in `LABEL_NAMES` that has one."""
    positions = {plain(name): at for at, name in enumerate(names)}
    return {
        role: positions[name]
        for role, usual in LABEL_NAMES.items()
        for name in reversed(usual)
        if name in positions
    }
