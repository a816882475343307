"""The scaling table as Markdown and LaTeX."""

from typing import Any

import pandas as pd

from ..figures.look import label
from ..figures.markup import latex_text, markdown_table
from ..running.isolation import FINISHED, Limits


def describe(cell: Any, limits: Limits) -> str:
    """Return a cell's AMI, time and memory, or else why it has none."""
    if cell["status"] == FINISHED:
        accuracy = f"{cell['mean_ami']:.4f} ± {cell['std_ami']:.4f}"
        return f"{accuracy} ({format_seconds(cell['seconds'])}, {cell['peak_gb']:.1f} GB)"
    stage = cell.get("stage")
    return f"N/A: {limits.describe(cell['status'])}" + (
        f", while {stage}" if isinstance(stage, str) else ""
    )


def format_seconds(seconds: float) -> str:
    """Return a duration to about three digits, without an exponent."""
    return f"{seconds:.{2 if seconds < 10 else 1 if seconds < 100 else 0}f} s"


def row_name(n_nodes: int, n_snapshots: int) -> str:
    """Return the name of a row of the paper's table."""
    return f"d = {n_nodes:,}, T = {n_snapshots:,}"


def markdown(table: pd.DataFrame, limits: Limits) -> str:
    """Return the table in Markdown."""
    return markdown_table(*_grid(table, limits))


def latex(table: pd.DataFrame, limits: Limits) -> str:
    """Return the table as a ``tabular`` that needs no package."""
    header, rows = _grid(table, limits)
    lines = [" & ".join(map(_latex_cell, row)) + r" \\" for row in (header, *rows)]
    opening = rf"\begin{{tabular}}{{l{'c' * (len(header) - 1)}}}"
    body = [r"\hline", lines[0], r"\hline", *lines[1:], r"\hline"]
    return "\n".join([opening, *body, r"\end{tabular}", ""])


def _grid(table: pd.DataFrame, limits: Limits) -> tuple[list[str], list[list[str]]]:
    # Eight series across would not fit a page, so the paper's table is turned on its side.
    rows: dict[str, dict[str, str]] = {}
    for cell in table.to_dict("records"):
        row = rows.setdefault(label(cell["method"], cell["smoothing"]), {})
        row[row_name(cell["n_nodes"], cell["n_snapshots"])] = describe(cell, limits)
    sizes = list(next(iter(rows.values())))
    return ["Method", *sizes], [
        [name, *(row.get(size, "not run") for size in sizes)] for name, row in rows.items()
    ]


def _latex_cell(text: str) -> str:
    """Return a cell on two lines, so that the table fits the width of a page."""
    lines = text.replace(" (", "\n(").replace(", while", ",\nwhile").split("\n")
    escaped = [latex_text(line).replace("±", r"$\pm$") for line in lines]
    if len(lines) == 1:
        return escaped[0]
    return r"\begin{tabular}{@{}c@{}}" + r" \\ ".join(escaped) + r"\end{tabular}"
