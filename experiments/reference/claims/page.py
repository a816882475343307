"""The text of ``results/claims.md``, and the table behind it."""

from collections import Counter
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd

from ...figures.markup import markdown_table
from . import paper_real, paper_scaling, paper_synthetic
from .estimates import N_RESAMPLES
from .evidence import Evidence
from .verdicts import DOES_NOT_HOLD, IN_PART, VERDICTS, Claim, Judgement, judge

_MOST_SHOWN = 6
_CLAIMS = [*paper_synthetic.CLAIMS, *paper_real.CLAIMS, *paper_scaling.CLAIMS]


def judge_all(evidence: Evidence) -> list[Judgement]:
    """Return the judgement of each claim, in the paper's order."""
    return [judge(claim, evidence) for claim in sorted(_CLAIMS, key=_place)]


def render(judgements: list[Judgement]) -> str:
    """Return the page."""
    template = Template(Path(__file__).with_name("page.md").read_text(encoding="utf-8"))
    return template.substitute(
        table=_table(judgements), tally=tally(judgements), n_resamples=f"{N_RESAMPLES:,}"
    )


def tally(judgements: list[Judgement]) -> str:
    """Count the verdicts."""
    counts = Counter(judgement.verdict for judgement in judgements)
    return ", ".join(f'{counts[verdict]} "{verdict}"' for verdict in VERDICTS if counts[verdict])


def checks_table(judgements: list[Judgement]) -> pd.DataFrame:
    """Return every check of every claim; one without any has a row, which says what it lacks."""
    rows: list[tuple[Any, ...]] = []
    for one in judgements:
        head = one.claim.where, one.claim.statement, one.verdict
        rows += [(*head, one.missing, None, None, None, None)] * (not one.checks)
        for check in one.checks:
            ends = check.estimate.interval or (None, None)
            rows.append((*head, check.label, check.wanted, float(check.estimate.value), *ends))
    columns = ["where", "claim", "verdict", "check", "wanted", "value", "low", "high"]
    return pd.DataFrame(rows, columns=columns).round(5)


def _place(claim: Claim) -> tuple[int, int]:
    kind, _, number = claim.where.partition(" ")
    digits = "".join(filter(str.isdigit, number))
    return ("Section", "Figure", "Appendix", "Table").index(kind), int(digits or 0)


def _table(judgements: list[Judgement]) -> str:
    rows = []
    for one in judgements:
        note = one.claim.note if one.verdict in (IN_PART, DOES_NOT_HOLD) else ""
        verdict = f"**{one.verdict}**" + (f"<br>{note}" if note else "")
        claim = one.claim
        rows.append([claim.where, claim.statement, claim.stated_value, _measured(one), verdict])
    return markdown_table(["Where", "Claim", "Paper", "Measured (wanted)", "Verdict"], rows)


def _measured(judgement: Judgement) -> str:
    """List the checks, or of many, the weakest; those that fall short are bold."""
    checks, lines = judgement.checks, []
    flagged = [check for check in checks if not check.is_confirmed]
    if len(checks) > _MOST_SHOWN:
        n_shown = min(max(len(flagged), 3), _MOST_SHOWN)
        lines = [f"{len(checks) - len(flagged)} of {len(checks)} checks pass. The weakest:"]
        checks = sorted(checks, key=lambda check: (check not in flagged, check.margin))[:n_shown]
    for check in checks:
        value = f"**{check.estimate}**" if check in flagged else check.estimate
        lines.append(f"{check.label}: {value} ({check.wanted})")
    return "<br>".join(lines) or f"Not measured: {judgement.missing}."
