"""The library's messages in the command line's terms."""

import re
import shlex

from sdcd.cli.arguments import FORMAT_OPTIONS, READER_OPTIONS, TRACKER_OPTIONS

_OTHER_NAMES = {"n_communities": "-k", "random_state": "--seed"}


def in_flags(message: str) -> str:
    """Put a library message on one line, with ``window='1d'`` turned into ``--window 1d``."""
    names = (*READER_OPTIONS, *FORMAT_OPTIONS, *TRACKER_OPTIONS)
    quoted = r"""(?<!\w)(?:'[^']*'|"[^"]*")"""

    def rewrite(match: re.Match[str]) -> str:
        name, value = match.groups()
        if name is None or (value is None and "_" not in name):
            return match[0]  # the user's own text, or an ordinary word
        flag = _OTHER_NAMES.get(name, f"--{name.replace('_', '-')}")
        if value in (None, "True"):
            return flag
        word = value if value.isidentifier() or value.isdecimal() else value[1:-1]
        return f"{flag} {word!r}" if word in (".", ",") else f"{flag} {shlex.quote(word)}"

    pattern = rf"{quoted}|\b({'|'.join(names)})\b(?:=({quoted}|\w+))?"
    return re.sub(pattern, rewrite, " ".join(message.splitlines()))
