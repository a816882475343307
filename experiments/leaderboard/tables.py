"""The leaderboard as Markdown and CSV."""

from typing import Any

import numpy as np
import pandas as pd

from ..baselines import BASELINES
from ..figures.markup import markdown_table, markdown_text
from ..storage.publishing import PAGE
from ..storage.results import Results
from .standings import EVENT_SCORES, N_RESAMPLES, SCORED, SCORES, SIMPLIFIED, Standings

MARK = "†"
_LEIDEN = BASELINES["leiden_snapshot"].title
_MARK_MEANS = (
    f"{MARK} The method does not take this kind of network, and ran on the nearest that it does: "
    "without negative edges, with views or directions added up, or without weights."
)


def tables(results: Results) -> dict[str, Any]:
    """Return the leaderboard's files by name."""
    standings = Standings.of(results)
    ranks = pd.concat(
        {score: standings.ranks(score) for score in standings.scores}, names=["score"]
    )
    return {
        PAGE: page(standings, results.manifest),
        "leaderboard.csv": standings.cells.round(6),
        "ranks.csv": ranks.round(4).reset_index(),
    }


def page(standings: Standings, manifest: dict[str, Any]) -> str:
    """Return all the tables, with the ranks last, where a terminal leaves them in sight."""
    parts = ["# Leaderboard"]
    for score in standings.scores:
        parts += [f"## {SCORES[score]}", _grid(standings, score)]
    parts += [_MARK_MEANS, "## CPU seconds", _grid(standings, "cpu_seconds")]
    if standings.cells[list(EVENT_SCORES)].notna().any(axis=None):
        parts += ["## Events", "Means over the networks that have such events.", _events(standings)]
    if table := against_best_peer(standings):
        parts += ["## The default tracker and the best peer", table]
    for score in reversed(standings.scores):
        parts += [f"## Ranks: {SCORES[score]}", _ranks(standings, score)]
    parts += [
        "A method ranks last where it has no score. The last difference covers only the networks "
        f"that both finished. Brackets hold 95% intervals from {N_RESAMPLES:,} resamples of the "
        "networks, paired across methods."
    ]
    for title, lines in (
        ("Left out", [f"{name}: {why}" for name, why in manifest.get("left_out", {}).items()]),
        ("Data", manifest.get("credits", [])),
    ):
        parts += [f"## {title}", "\n".join(f"- {markdown_text(line)}" for line in lines)] * bool(
            lines
        )
    return "\n\n".join(part.strip() for part in parts) + "\n"


def against_best_peer(standings: Standings) -> str:
    """Return the default tracker's AMI by snapshot beside the best baseline's, and its time."""
    own, peers = standings.names("auto_variable_k")[:1], standings.names("baseline")
    if not (own and peers):
        return ""
    scores, seconds = standings.grid("snapshot_ami"), standings.grid("cpu_seconds")
    texts, rows = _texts(standings, "snapshot_ami", [*own, *peers]), []
    timed = [*own, _LEIDEN] if _LEIDEN in peers else own
    for network, row in scores[[name for name in scores if name in peers]].iterrows():
        best = row.idxmax() if row.notna().any() else None
        peer = [texts.at[network, best], markdown_text(best)] if best else ["", ""]
        times = [_seconds(seconds.at[network, name]) for name in timed]
        rows.append([markdown_text(network), texts.at[network, own[0]], *peer, *times])
    header = ["Network", own[0], "Best peer", "Which", "CPU seconds", "Leiden's"]
    return markdown_table(header[: len(rows[0])], rows)


def _texts(standings: Standings, column: str, among: list[str] | None = None) -> pd.DataFrame:
    """Return a grid's cells as text, with the best score of each row in bold."""
    values, statuses = standings.grid(column), standings.grid("status")
    values = values if among is None else values[among]
    texts = values.map(_seconds if column == "cpu_seconds" else "{:z.3f}".format)
    if column in SCORES:
        texts = texts.mask(
            values.round(3).eq(values.round(3).max(axis=1), axis=0), "**" + texts + "**"
        )
    statuses = statuses[values.columns]
    texts = texts.where(values.notna(), "").mask(statuses == SIMPLIFIED, texts + MARK)
    return texts.where(statuses.isin([SCORED, SIMPLIFIED]), statuses)


def _grid(standings: Standings, column: str) -> str:
    texts = _texts(standings, column)
    rows = ([markdown_text(network), *row] for network, *row in texts.itertuples())
    return markdown_table(["Network", *map(markdown_text, texts)], rows)


def _events(standings: Standings) -> str:
    means = {}
    for score in EVENT_SCORES:
        has_some = standings.grid(score.replace("precision", "recall")).notna()
        means[score.replace("_", " ").capitalize()] = standings.grid(score).where(has_some).mean()
    texts = pd.DataFrame(means).map(lambda mean: "none" if np.isnan(mean) else f"{mean:.2f}")
    rows = ([markdown_text(name), *row] for name, *row in texts.itertuples())
    return markdown_table(["Method", *texts], rows)


def _ranks(standings: Standings, score: str) -> str:
    def estimate(row: pd.Series, name: str, digits: int) -> str:
        value, low, high = (f"{row[name + end]:z.{digits}f}" for end in ("", "_low", "_high"))
        return "" if value == "nan" else value if low == "nan" else f"{value} [{low}, {high}]"

    rows = [
        [markdown_text(name), f"{row['n_scored']:.0f}", estimate(row, "rank", 1)]
        + ([estimate(row, "behind", 1), estimate(row, "gap", 3)] if place else ["", ""])
        for place, (name, row) in enumerate(standings.ranks(score).iterrows())
    ]
    header = ["Method", "Networks scored", "Mean rank", "Ranks behind the leader"]
    return markdown_table([*header, "AMI less the leader's"], rows)


def _seconds(seconds: float) -> str:
    return "" if np.isnan(seconds) else f"{seconds:.{2 if seconds < 10 else 0}f}"
