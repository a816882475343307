"""What to tell a user whose columns were not recognised. A guess is worse than no advice."""

from collections.abc import Hashable
from itertools import combinations

import pandas as pd

from sdcd.io.tables.cells import as_text, is_numeric
from sdcd.io.tables.header import is_value
from sdcd.io.tables.layouts import holds_timestamps
from sdcd.io.tables.missing import MISSING_MARKS
from sdcd.io.tables.names import FALLBACK_NAMES, plain, role_of, words
from sdcd.warning import option

# The words by which the names of two columns differ, if they are an edge's ends or its bounds.
_ENDS = "from/to source/target src/dst src/dest sender/receiver sender/recipient caller/callee "
_ENDS += "origin/destination home/away 1/2 a/b u/i tail/head head/tail"
_BOUNDS = "from/to from/until start/end start/stop begin/end first/last since/until onset/terminus"
_NODE_WORDS = {"id", "node", "user", "person", "player", "actor"}
_TIME_WORDS = {"timeset", "timestamp", "date", "year", "when", "created", "period", "wave", "round"}
_MOST_SHOWN, _SAMPLE_ROWS = 40, 200


def listing(table: pd.DataFrame) -> str:
    """Show the columns: by name or, without a header, by their first cell."""
    shown = [
        f"{name} ({str(first)[:20]!r}, ...)" if isinstance(name, int) else repr(str(name)[:40])
        for name, first in table.iloc[0, :_MOST_SHOWN].items()
    ]
    return ", ".join(shown) + (", ..." if table.shape[1] > _MOST_SHOWN else "")


def ask_for(table: pd.DataFrame, missing: list[str], unused: list[int], has_nodes: bool) -> str:
    """Ask for the missing roles. ``has_nodes`` tells that a column of names is known already."""
    if table.index.name != "line" and table.index.equals(table.columns) and len(table) > 3:
        return "this DataFrame is an adjacency matrix; pass a list of them to TemporalNetwork"
    if table.shape[1] < 2 + ("time" in missing):
        remedy = (
            f"add the third, give a file for each snapshot, or pass {option('time', '')} for a "
            "single one"
        )
        if table.shape[1] == 1:
            remedy = f"if this is an edge list, name its separator with {option('delimiter')}"
        return (
            f"an edge needs a source, a target and a time, but the only columns are "
            f"{listing(table)}; {remedy}"
        )
    sample = table.iloc[:_SAMPLE_ROWS, unused]
    header = list(table.columns)
    sample = sample[[x for x in sample if isinstance(x, str) and header.count(x) == 1]]
    times = [name for name in sample if holds_values(sample[name])]
    advice = _likely_times(sample[times]) if "time" in missing else {}
    rest = sample.drop(columns=list(advice.values()))
    if not has_nodes and (groups := _likely_groups(rest)):
        missing = [*groups, *(role for role in missing if role == "time")]
        advice |= groups
    else:
        advice |= _likely_names(rest, [role for role in missing if role != "time"])
    flags = [
        option(role, advice.get(role, "COLUMN")) for role in (*missing, *advice.keys() & {"end"})
    ]
    roles = " and ".join(", ".join(missing).rsplit(", ", 1))
    untimed = ""
    if missing == ["time"] and not advice:
        untimed = f"; if it has no times, pass {option('time', '')}"
    return (
        f"cannot tell which column holds the {roles}: among {listing(table)} it is ambiguous "
        f"or absent; say which, {'as in' if advice else 'with'} {' '.join(flags)}{untimed}"
    )


def holds_values(column: pd.Series) -> bool:
    """Tell whether the filled cells are numbers or dates."""
    if is_numeric(column) or column.dtype.kind == "M":
        return bool(column.notna().any())
    cells = {str(cell) for cell in column.dropna().tolist()} - {"", *MISSING_MARKS}
    return bool(cells) and all(map(is_value, cells))


def _likely_times(table: pd.DataFrame) -> dict[str, Hashable]:
    if len(bounds := _pairs(list(table.columns), _BOUNDS)) == 1:
        return dict(zip(("time", "end"), bounds[0], strict=True))
    likely = [name for name in table if _is_time(table[name])]
    return {"time": likely[0]} if len(likely) == 1 else {}


def _is_time(column: pd.Series) -> bool:
    """Long numbers may be ids, and a column called response_time holds no moments."""
    named = set(words(column.name))
    if named & _TIME_WORDS:
        return True
    is_number = pd.to_numeric(as_text(column).to_pandas(), errors="coerce").notna().any()
    return holds_timestamps(column) and (bool(named & {"time", "at", "ts"}) or not is_number)


def _likely_groups(table: pd.DataFrame) -> dict[str, Hashable]:
    """Recognise a bibliography's columns, and the plural of the names that we know."""
    found: dict[str, Hashable] = {}
    for role, more in (("node", ""), ("group", " title articletitle")):
        usual = (FALLBACK_NAMES[role] + more).split()
        matches = [name for name in table if plain(name).removesuffix("s") in usual]
        if len(matches) != 1:
            return {}
        found[role] = matches[0]
    return found


def _likely_names(table: pd.DataFrame, roles: list[str]) -> dict[str, Hashable]:
    if roles == ["source", "target"]:
        pairs = [pair for pair in _pairs(list(table.columns), _ENDS) if _are_nodes(table, pair)]
        return dict(zip(roles, pairs[0], strict=True)) if len(pairs) == 1 else {}
    if len(roles) != 1:
        return {}
    likely = [name for name in table if role_of(name) in ("source", "target")]
    if not likely and roles[0] in ("node", "group"):
        likely = [name for name in table if not holds_values(table[name])]
    return {roles[0]: likely[0]} if len(likely) == 1 else {}


def _are_nodes(table: pd.DataFrame, pair: tuple[Hashable, Hashable]) -> bool:
    """Numbers in score1 and score2 are no nodes, nor are years in from and to."""
    if not any(holds_values(table[name]) for name in pair):
        return True
    named = set(words(pair[0]))
    return bool(named & _NODE_WORDS) or (len(named) == 1 and named != {"from"})


def _pairs(names: list[Hashable], contrasts: str) -> list[tuple[Hashable, Hashable]]:
    """Return the pairs of names that differ by one of these contrasts, and in no other word."""
    found = []
    for one, other in combinations(names[:_MOST_SHOWN], 2):
        if len(words(one)) == len(words(other)):
            differing = [(a, b) for a, b in zip(words(one), words(other), strict=True) if a != b]
            if len(differing) == 1 and "/".join(differing[0]) in contrasts.split():
                found.append((one, other))
    return found
