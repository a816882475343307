"""The text of ``results/README.md``."""

from collections import Counter
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd

from ...figures.markup import markdown_table
from . import own_accuracy, own_cost, paper_real, paper_scaling, paper_synthetic
from .estimates import N_RESAMPLES
from .evidence import Evidence
from .steps import STEPS, Step
from .verdicts import (
    DOES_NOT_HOLD,
    IN_PART,
    MISSING,
    VERDICTS,
    Check,
    Claim,
    Judgement,
    by_intervals,
    by_values,
    judge,
)

Manifests = dict[str, dict[str, Any]]

_MOST_SHOWN = 6
_PAPER = [*paper_synthetic.CLAIMS, *paper_real.CLAIMS, *paper_scaling.CLAIMS]
_OWN = {
    "tracker": own_accuracy.TRACKER,
    "controls": own_accuracy.AGAINST_CONTROLS,
    "geodesic": own_accuracy.GEODESIC,
    "cost": own_cost.CLAIMS,
}


def judge_all(evidence: Evidence) -> dict[str, list[Judgement]]:
    """Return the judgements of each table of the page."""
    paper = [judge(claim, evidence, by_intervals) for claim in sorted(_PAPER, key=_place)]
    own = {name: [judge(c, evidence, by_values) for c in claims] for name, claims in _OWN.items()}
    return {"paper": paper, **own}


def render(judged: dict[str, list[Judgement]], manifests: Manifests, results: Path) -> str:
    """Return the page. It links only to files that are in ``results``."""
    scaling = results / "scaling" / "scaling.md"
    template = Template(Path(__file__).with_name("page.md").read_text(encoding="utf-8"))
    return template.substitute(
        {name: _own_table(judged[name]) for name in _OWN},
        paper=_paper_table(judged["paper"]),
        paper_tally=tally(judged["paper"]),
        own_tally=tally([judgement for name in _OWN for judgement in judged[name]]),
        n_resamples=f"{N_RESAMPLES:,}",
        figures=markdown_table(
            ["In the paper", "Shows", "Command", "Ours"], [_figure(s, results) for s in STEPS]
        ),
        scaling=scaling.read_text(encoding="utf-8") if scaling.exists() else "Missing.\n",
        runs=markdown_table(
            ["Run", "Simulations", "Seed", "Commit", "Date", "CPU", "Failures"],
            [_run(step, manifests.get(step.name)) for step in STEPS],
        ),
    )


def tally(judgements: list[Judgement]) -> str:
    """Count the verdicts."""
    counts = Counter(judgement.verdict for judgement in judgements)
    return ", ".join(f'{counts[verdict]} "{verdict}"' for verdict in VERDICTS if counts[verdict])


def checks_table(judged: dict[str, list[Judgement]]) -> pd.DataFrame:
    """Return every check of every claim; a missing claim has one row, which says what it lacks."""
    rows: list[tuple[Any, ...]] = []
    for table, judgements in judged.items():
        for one in judgements:
            head = table, one.claim.where, one.claim.statement, one.verdict
            rows += [(*head, one.missing, None, None, None, None)] * (one.verdict == MISSING)
            for check in one.checks:
                ends = check.estimate.interval or (None, None)
                rows.append((*head, check.label, check.wanted, float(check.estimate.value), *ends))
    columns = ["table", "where", "claim", "verdict", "check", "wanted", "value", "low", "high"]
    return pd.DataFrame(rows, columns=columns).round(5)


def _place(claim: Claim) -> tuple[int, int]:
    kind, _, number = claim.where.partition(" ")
    digits = "".join(filter(str.isdigit, number))
    return ("Section", "Figure", "Appendix", "Table").index(kind), int(digits or 0)


def _paper_table(judgements: list[Judgement]) -> str:
    rows = []
    for one in judgements:
        note = one.claim.note if one.verdict in (IN_PART, DOES_NOT_HOLD) else ""
        flagged = [check for check in one.checks if not check.is_confirmed]
        verdict = f"**{one.verdict}**" + (f"<br>{note}" if note else "")
        claim = one.claim
        rows.append(
            [claim.where, claim.statement, claim.stated_value, _ours(one, flagged), verdict]
        )
    return markdown_table(["Where", "Claim", "Paper", "Ours (wanted)", "Verdict"], rows)


def _own_table(judgements: list[Judgement]) -> str:
    rows = []
    for one in judgements:
        flagged = [check for check in one.checks if check.margin < 0]
        rows.append(
            [one.claim.where, one.claim.statement, _ours(one, flagged), f"**{one.verdict}**"]
        )
    return markdown_table(["Experiment", "Target", "Measured (wanted)", "Verdict"], rows)


def _ours(judgement: Judgement, flagged: list[Check]) -> str:
    """List the checks, or of many, the weakest; those that fall short are bold."""
    checks, lines = judgement.checks, []
    if len(checks) > _MOST_SHOWN:
        n_shown = min(max(len(flagged), 3), _MOST_SHOWN)
        lines = [f"{len(checks) - len(flagged)} of {len(checks)} checks pass. The weakest:"]
        checks = sorted(checks, key=lambda check: (check not in flagged, check.margin))[:n_shown]
    for check in checks:
        value = f"**{check.estimate}**" if check in flagged else check.estimate
        lines.append(f"{check.label}: {value} ({check.wanted})")
    return "<br>".join(lines) or f"Not measured: {judgement.missing}."


def _figure(step: Step, results: Path) -> list[str]:
    files = [name for name in step.files if (results / step.name / name).exists()]
    links = ", ".join(f"[{name}]({step.name}/{name})" for name in files)
    return [step.in_paper, step.shows, f"`{step.command}`", links or "missing"]


def _run(step: Step, manifest: dict[str, Any] | None) -> list[str]:
    if manifest is None:
        return [step.name, "missing", *[""] * 5]
    return [
        step.name,
        str(manifest.get("config", {}).get("n_sims", "")),
        str(manifest.get("seed", "")),
        (manifest["commit"] or "unknown")[:7],
        manifest["created"][:10],
        "{model}, {cores} cores".format(**manifest["cpu"]),
        "; ".join(failure["what"] for failure in manifest["failures"]) or "none",
    ]
