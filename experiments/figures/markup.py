"""Text and tables in Markdown and LaTeX, in which a user's names stay text."""

import re
from collections.abc import Iterable, Sequence

_LATEX_WORDS = {
    "\\": "backslash",
    "~": "asciitilde",
    "^": "asciicircum",
    "<": "less",
    ">": "greater",
    "|": "bar",
}


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table whose cells are Markdown."""
    lines = [header, ["---"] * len(header), *rows]
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def markdown_text(text: object) -> str:
    """Return text that Markdown shows as typed. An underscore inside a word is harmless."""
    return re.sub(r"[\\`*\[\]<>&$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", str(text))


def latex_text(text: str) -> str:
    """Return text that LaTeX prints as typed."""

    def escape(match: re.Match[str]) -> str:
        word = _LATEX_WORDS.get(match[0])
        return rf"\text{word}{{}}" if word else "\\" + match[0]

    return re.sub(r"[\\~^<>|&%$#_{}]", escape, text)
