"""Deciding which column of a table is which."""

from collections.abc import Hashable, Mapping

import pandas as pd

from sdcd.io.tables.layouts import recognise_layout
from sdcd.io.tables.names import ALL_ROLES, FALLBACK_NAMES, ROLES, count_roles, plain, role_of
from sdcd.warning import option, warn

_ENDS, _MEMBERSHIP = ("source", "target"), ("node", "group")


def choose_columns(
    table: pd.DataFrame,
    given: Mapping[str, Hashable | None],
    bipartite: bool = False,
    needs_time: bool = True,
) -> dict[str, int]:
    """Return the position of the column for each role that has one.

    ``given`` maps roles to a name or a number counted from 1, to None for "recognise it", or to
    the empty string for "there is none".
    """
    chosen: dict[str, int] = {}
    for role, wanted in given.items():
        if wanted is not None and wanted != "":
            position = find_column(table, wanted, role)
            if twin := next((other for other in chosen if chosen[other] == position), None):
                raise ValueError(
                    f"{option(twin, given[twin])} and {option(role, wanted)} are the same column; "
                    "change one"
                )
            chosen[role] = position
    free = [at for at in range(table.shape[1]) if at not in chosen.values()]
    is_groups = bool(chosen.keys() & _MEMBERSHIP)
    if is_groups and chosen.keys() & _ENDS:
        raise ValueError(
            "a row is an edge or a membership; name source and target, or node and group"
        )
    open_roles = [x for x in ALL_ROLES if given.get(x) is None and not (is_groups and x in _ENDS)]
    numbered = all(isinstance(name, int) for name in table.columns)
    if numbered and not is_groups:
        found = recognise_layout(table, free, chosen, bipartite)
        chosen |= {role: at for role, at in found.items() if role in open_roles}
    elif not numbered:
        chosen |= _by_name(table, free, [role for role in ROLES if role in open_roles])
        chosen |= _by_fallback(table, chosen, open_roles)
    required = [*(_MEMBERSHIP if chosen.keys() & _MEMBERSHIP else _ENDS)]
    required += ["time"] * (needs_time or "end" in chosen)
    if not numbered:
        _warn_of_unconfirmed_header(table, given, required)
    if missing := [role for role in required if role not in chosen]:
        raise ValueError(_ask_for(table, missing, [at for at in free if at not in chosen.values()]))
    order = (*_MEMBERSHIP, *_ENDS, "time", "end", *ROLES)
    return {role: chosen[role] for role in order if role in chosen}


def _by_fallback(table: pd.DataFrame, chosen: dict[str, int], roles: list[str]) -> dict[str, int]:
    found = {}
    for role, names in FALLBACK_NAMES.items():
        free = (at for at in range(table.shape[1]) if at not in chosen.values())
        matches = [at for at in free if plain(table.columns[at]) in names.split()]
        if role in roles and role not in chosen and len(matches) == 1:
            found[role] = matches[0]
    unwanted = [] if "time" in found else ["end"]  # beside another time, it may end anything
    known = chosen | found
    if known.keys() & _ENDS or not known.keys() >= set(_MEMBERSHIP):
        unwanted += _MEMBERSHIP
    if chosen.keys() & _MEMBERSHIP:
        unwanted += _ENDS
    return {role: at for role, at in found.items() if role not in unwanted}


def find_column(table: pd.DataFrame, wanted: Hashable, argument: str) -> int:
    """Return the position of a column given by name, in any letter case, or by number."""
    names = list(table.columns)
    exact = [at for at, name in enumerate(names) if str(name) == str(wanted)]
    matches = exact or [at for at, name in enumerate(names) if plain(name) == plain(wanted) != ""]
    if len(matches) > 1:
        raise ValueError(
            f"{len(matches)} columns are called {wanted!r}; give the number of one, as in "
            f"{option(argument, matches[0] + 1)}"
        )
    if matches:
        return matches[0]
    if str(wanted).isdecimal() and 1 <= int(str(wanted)) <= len(names):
        return int(str(wanted)) - 1
    raise ValueError(
        f"{option(argument, wanted)} is not a column; the columns are {_listing(table)}"
    )


def _by_name(table: pd.DataFrame, free: list[int], roles: list[str]) -> dict[str, int]:
    found = {}
    for role in roles:
        matches = [at for at in free if role_of(table.columns[at]) == role]
        if len(matches) > 1:
            names = [table.columns[at] for at in matches]
            example = names[0] if names[0] != names[1] else matches[0] + 1
            raise ValueError(
                f"the {role} column is ambiguous: it could be {' or '.join(map(repr, names))}; "
                f"choose one, as in {option(role, example)}"
            )
        if matches:
            found[role] = matches[0]
    return found


def _warn_of_unconfirmed_header(
    table: pd.DataFrame, given: Mapping[str, Hashable | None], required: list[str]
) -> None:
    """A first edge whose time we cannot read passes for a header, and would be lost unseen."""
    by_number = all(str(given.get(role)).isdecimal() for role in required)
    if by_number and table.index.names[-1] == "line" and not count_roles(table.columns):
        warn(
            f"the row {_listing(table)} was read as the header; if it is an edge, put a header "
            "above it"
        )


def _listing(table: pd.DataFrame) -> str:
    shown = [
        f"{name} ({str(first)[:20]!r}, ...)" if isinstance(name, int) else repr(str(name)[:40])
        for name, first in table.iloc[0, :12].items()
    ]
    return ", ".join(shown) + (", ..." if table.shape[1] > 12 else "")


def _ask_for(table: pd.DataFrame, missing: list[str], unused: list[int]) -> str:
    if table.shape[1] < 2 + ("time" in missing):
        remedy = (
            f"add the third, give a file for each snapshot, or pass {option('time', '')} for a "
            "single one"
        )
        if table.shape[1] == 1:
            remedy = (
                f"if this is an edge list, name its separator, as in {option('delimiter', ':')}"
            )
        return (
            f"an edge needs a source, a target and a time, but the only columns are "
            f"{_listing(table)}; {remedy}"
        )
    examples = [table.columns[at] for at in unused] + ["COLUMN"] * 3
    flags = " ".join(option(role, name) for role, name in zip(missing, examples, strict=False))
    roles = " and ".join(", ".join(missing).rsplit(", ", 1))
    return (
        f"cannot tell which column holds the {roles}: among {_listing(table)} it is ambiguous "
        f"or absent; say which, as in {flags}"
    )
