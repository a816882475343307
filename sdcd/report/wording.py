"""Numbers, times and names as they appear in sentences and labels."""

import re
import unicodedata
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from sdcd.io.times.texts import time_texts
from sdcd.network import TemporalNetwork

# Controls, which a terminal would obey; marks that turn the text around; halves of characters.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_NAME_LENGTH = 32
_YEARS = (1500, 2200)  # whole times between these read as years
_ANSWERS = ("yes", "true", "false", "other", "unknown", "low", "medium", "high")


def count(number: int, noun: str) -> str:
    """Return such as ``"1 node"`` or ``"2,000 communities"``."""
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"


def span(numbers: Iterable[int]) -> str:
    """Return such as ``"3"`` or ``"3 to 5"``."""
    return " to ".join(f"{number:,}" for number in dict.fromkeys([min(numbers), max(numbers)]))


def percent(share: float) -> str:
    """Return a share that is rounded to 0% or 100% only if it is that."""
    text = f"{share:.0%}"
    if 1e-9 < share < 1 - 1e-9:
        return {"0%": "under 1%", "100%": "over 99%"}.get(text, text)
    return text


def time_word(times: np.ndarray) -> str:
    """Return what a sentence needs before a time: nothing, if it is a date or a year."""
    if times.dtype.kind == "M":
        return ""
    are_years = ((times >= _YEARS[0]) & (times <= _YEARS[1]) & (times % 1 == 0)).all()
    return "" if are_years else "time "


def at_word(times: np.ndarray) -> str:
    """Return the words before the time in ``in 2005``, ``on 2024-03-01`` or ``at time 7``."""
    if time_word(times):
        return "at time "
    text = time_texts(times)[0]
    if ":" in text:
        return "at "
    return "on " if text.count("-") == 2 else "in "


def shorten(name: Hashable, length: int = _NAME_LENGTH) -> str:
    """Return a name on one line of bounded length."""
    text = " ".join(_UNPRINTABLE.sub(" ", str(name)).split())
    return text if len(text) <= length else f"{text[: length - 1]}…"


def name_list(names: Iterable[Hashable]) -> str:
    """Return such as ``"Ann, Bo"``."""
    return ", ".join(_isolated(shorten(name)) for name in names)


def community_title(community: int, names: Iterable[Hashable], trait: str = "") -> str:
    """Return such as ``"#0 (Ann, Bo)"`` or ``"#0 (92% sales: Ann, Bo)"``."""
    listed = name_list(names)
    return f"#{community} ({trait}: {listed})" if trait else f"#{community} ({listed})"


def value_text(column: str, values: np.ndarray) -> str:
    """Write a value or the ends of a range, after the column's name unless it speaks for itself."""
    name = column_text(column)
    if values.dtype.kind == "f":
        return f"{name} {' to '.join(f'{number:.10g}' for number in values.tolist())}"
    (value,) = values
    is_word = sum(map(str.isalpha, value)) > 2 and value.casefold() not in _ANSWERS
    text = _isolated(shorten(value))
    return text if is_word else f"{name} {text}"


def column_text(column: str) -> str:
    """Return the name of a metadata's column as it may stand in a sentence."""
    return _isolated(shorten(column))


def withheld(notes: list[str]) -> list[str]:
    """Stand in for the notes on a table about the nodes, which quote its path and its cells."""
    text = "there were notes on the tables about the nodes; they may quote them, so are not shown"
    return [text] if notes else []


def describe_method(tracker: Any) -> str:
    """Say what did the work. The block model takes at most a start from a spectral method."""
    if not (tracker._learned or tracker._live):
        return f"{tracker.method_}, smoothing {tracker.smoothing}"
    start = "" if tracker.method == "auto" else f" (with method {tracker.method_})"
    return f"dynamic block model{start}"


def describe_network(network: TemporalNetwork) -> str:
    """Return such as ``"simple, undirected, weighted; 120 edges in all"``."""
    kind = [network.kind, "weighted" if network.is_weighted else "unweighted"]
    if not (network.is_directed or network.is_bipartite):
        kind.insert(1, "undirected")
    return f"{', '.join(kind)}; {count(network.n_edges, 'edge')} in all"


def _isolated(text: str) -> str:
    """Keep right-to-left script from reordering the names and numbers beside it."""
    if text.isascii():
        return text
    turns = any(unicodedata.bidirectional(character) in ("R", "AL", "AN") for character in text)
    return f"\N{FIRST STRONG ISOLATE}{text}\N{POP DIRECTIONAL ISOLATE}" if turns else text
