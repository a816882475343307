"""A table of the nodes whose group the user knows."""

import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path

import pandas as pd

from sdcd.io.assembly import as_name, warn_of_lookalikes
from sdcd.io.files import naming
from sdcd.io.tables.missing import is_missing
from sdcd.io.tables.names import FALLBACK_NAMES, find_label_columns, plain
from sdcd.io.tables.reading import read_table
from sdcd.io.tables.records import NoRows
from sdcd.io.tables.spelling import as_whole
from sdcd.warning import warn

_LAYOUT = "give it the two columns 'node' and 'group', with a row for each known node"
_KINDS_OF_GROUP = ("team", "department", "dept", "division", "unit", "party", "category")


def read_known(path: Path, nodes: Iterable[Hashable], encoding: str | None) -> dict[Hashable, str]:
    """Return the group of each node in the table, and of each name that is not a node yet.

    ``encoding`` is the edges', which holds unless the file is Unicode.
    """
    nodes = list(nodes)
    with naming(str(path)):
        try:
            table = read_table(path, encoding=encoding)
        except NoRows:
            raise ValueError(f"it is empty; {_LAYOUT}") from None
        known: dict[str, str] = {}
        pairs = _pairs(table, set(map(name_key, nodes)))
        is_blank = is_missing(pairs["group"])
        for line, name, group in pairs[~is_blank].itertuples():
            if not name:
                raise ValueError(f"line {line} has a group but no node; mend or delete the row")
            if (other := known.setdefault(name, group)) != group:
                raise ValueError(
                    f"line {line}: {name!r} is in both {other!r} and {group!r}; keep one group"
                )
        if not known:
            raise ValueError(f"it gives no node a group; {_LAYOUT}")
        if n_blank := int(is_blank.sum()):
            warn(f"{n_blank:,} row(s) have no group, so those nodes are left free")
        warn_of_lookalikes(sorted(set(known.values())))
    return groups_of(known, [*nodes, *unseen(known, nodes)])


def groups_of(known: Mapping[str, str], nodes: Iterable[Hashable]) -> dict[Hashable, str]:
    """Return the group of those nodes that have one, matched by name as text."""
    if not known:
        return {}
    by_key = {name_key(name): group for name, group in known.items()}
    groups = {node: known.get(as_name(node), by_key.get(name_key(node))) for node in nodes}
    return {node: group for node, group in groups.items() if group is not None}


def unseen(known: Mapping[str, str], nodes: Iterable[Hashable]) -> list[str]:
    """Return the names that are none of the nodes."""
    keys = set(map(name_key, nodes))
    return [name for name in known if name_key(name) not in keys]


def name_key(name: Hashable) -> str:
    """Return a name in one form: programs write 7 as 7.0, and é as one character or two."""
    return unicodedata.normalize("NFC", as_name(as_whole(name)))


def _pairs(table: pd.DataFrame, keys: set[str]) -> pd.DataFrame:
    """Return the columns ``node`` and ``group``, as text."""
    table = table.astype(object).map(lambda cell: "" if pd.isna(cell) else as_name(cell).strip())
    headed = not all(isinstance(name, int) for name in table.columns)
    if not headed and len(table) and len(_roles(table.iloc[0])) == 2:
        table, headed = table.iloc[1:].set_axis(table.iloc[0].tolist(), axis=1), True
    roles = _roles(table.columns)
    if len(roles) == 2:
        table = table.iloc[:, [roles["node"], roles["community"]]]
    elif table.shape[1] != 2:
        raise ValueError(f"its columns are {list(table.columns)[:12]}; {_LAYOUT}")
    elif headed and name_key(table.columns[0]) in keys:  # a first row of words, above numbers
        first = pd.DataFrame([list(table.columns)], [1], table.columns)
        table = pd.concat([first, table])
    elif not headed and len(table) > 1:
        name, group = table.iloc[0]
        is_foreign = name_key(name) not in keys and group not in table.iloc[1:, 1].tolist()
        if is_foreign and (_roles([name, group]) or plain(group) in _KINDS_OF_GROUP):
            warn(f"{name!r} is not a node, so its row was read as the header")
            table = table.iloc[1:]
    return table.set_axis(["node", "group"], axis=1)


def _roles(names: Iterable[object]) -> dict[str, int]:
    names = list(names)
    members = [at for at, x in enumerate(names) if plain(x) in FALLBACK_NAMES["node"].split()]
    return ({"node": members[0]} if members else {}) | find_label_columns(names)
