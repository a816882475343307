"""Deciding which column of a table is which."""

from collections.abc import Hashable, Mapping

import pandas as pd

from sdcd.io.tables.advice import ask_for, holds_values, listing
from sdcd.io.tables.layouts import recognise_layout
from sdcd.io.tables.lists import looks_listed
from sdcd.io.tables.names import ALL_ROLES, FALLBACK_NAMES, ROLES, count_roles, plain, role_of
from sdcd.io.times.timesets import holds_sets
from sdcd.warning import option, warn

_ENDS, _MEMBERSHIP = ("source", "target"), ("node", "group")
_NAMING = (*_ENDS, *_MEMBERSHIP)
_SAMPLE_ROWS = 200
_TIME_SETS = ("timeset", "timeinterval", "interval")  # as Gephi has called the column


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
            twin = next((other for other in chosen if chosen[other] == position), None)
            if twin and {twin, role} != set(_MEMBERSHIP):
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
        if "time" in open_roles and "time" not in chosen:
            chosen |= _by_time_sets(table, chosen, needs_time)
    if "node" in chosen and "group" not in chosen and looks_listed(table.iloc[:, chosen["node"]]):
        chosen["group"] = chosen["node"]  # each row is a group
    required = [*(_MEMBERSHIP if chosen.keys() & _MEMBERSHIP else _ENDS)]
    required += ["time"] * (needs_time or "end" in chosen)
    if not numbered:
        _warn_of_unconfirmed_header(table, given, required)
    if missing := [role for role in required if role not in chosen]:
        unused = [at for at in free if at not in chosen.values()]
        raise ValueError(ask_for(table, missing, unused, bool(chosen.keys() & _NAMING)))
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
    is_groups = known.keys() >= set(_MEMBERSHIP) and not ("source" in known or "target" in chosen)
    if not is_groups:
        unwanted += _MEMBERSHIP
    if is_groups or chosen.keys() & _MEMBERSHIP:
        unwanted += [*_ENDS, "weight"]
    if "weight" in found and not holds_values(table.iloc[:_SAMPLE_ROWS, found["weight"]]):
        unwanted.append("weight")  # such as a frequency of "daily"
    return {role: at for role, at in found.items() if role not in unwanted}


def _by_time_sets(table: pd.DataFrame, chosen: dict[str, int], needs_time: bool) -> dict[str, int]:
    """Gephi writes its column of times even if it is empty, or if only the weights have times."""
    at = next((at for at, name in enumerate(table.columns) if plain(name) in _TIME_SETS), None)
    if at is None or at in chosen.values():
        return {}
    if not any(holds_sets(table.iloc[:, x]) for x in (at, chosen.get("weight", at))):
        return {}
    if needs_time:
        return {"time": at}
    warn(
        "each file was read as a snapshot; to use the edges' own times, pass "
        f"{option('time', table.columns[at])}"
    )
    return {}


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
        f"{option(argument, wanted)} is not a column; the columns are {listing(table)}"
    )


def _by_name(table: pd.DataFrame, free: list[int], roles: list[str]) -> dict[str, int]:
    found = {}
    for role in roles:
        matches = [at for at in free if role_of(table.columns[at]) == role]
        names = [table.columns[at] for at in matches]
        if role == "source" and list(map(plain, names)) == ["u", "i"]:
            continue  # a user and an item, so the advice has to name both ends
        if len(matches) > 1:
            choices = names if len(set(names)) == len(names) else [at + 1 for at in matches]
            raise ValueError(
                f"the {role} column is ambiguous: it could be {' or '.join(map(repr, names))}; "
                f"choose {' or '.join(option(role, choice) for choice in choices)}"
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
            f"the row {listing(table)} was read as the header; if it is an edge, put a header "
            "above it"
        )
