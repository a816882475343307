"""The text of ``results/README.md``: the leaderboard, and each figure with a line."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from string import Template
from typing import Any

from ..figures.look import DEFAULT_TRACKER
from ..figures.markup import markdown_table, markdown_text
from .claims.steps import Step
from .durations import Duration

Manifests = dict[str, dict[str, Any]]

_SECTIONS = ("leaderboard", "paper", "scaling", "beyond")
_LIMITS = {"cpu_limit": "{:g} CPU s", "time_limit": "{:g} s", "memory_limit": "{:g} GB"}
_COLUMNS = (
    *("Run", "Simulations", "Limits", "Seed", "Commit", "Date", "Minutes"),
    "Failed or left out",
)
_WHOLE = "`scripts/reproduce` generates this page."
_QUICK = (
    "**These are small trial runs,** from `scripts/reproduce --preset quick`. They show that each "
    "figure can be drawn, and are too few to judge a method or a claim by."
)


def render(
    steps: Sequence[Step],
    manifests: Manifests,
    durations: Mapping[str, Duration],
    tally: str,
    results: Path,
) -> str:
    """Return the page. It links only to files that are in ``results``."""
    sections: dict[str, list[str]] = {name: [] for name in _SECTIONS}
    for step in steps:
        section = step.name if step.name in sections else "paper" if step.in_paper else "beyond"
        sections[section].append(_entry(step, manifests.get(step.name, {}), results))
    machines = {"{model}, {cores} cores".format(**one["cpu"]) for one in manifests.values()}
    template = Template(Path(__file__).with_suffix(".md").read_text(encoding="utf-8"))
    return template.substitute(
        {name: "\n\n".join(entries) for name, entries in sections.items()},
        tracker=DEFAULT_TRACKER,
        tally=tally,
        machines=f"Measured on: {'; '.join(sorted(machines))}.",
        made_by=_QUICK if any(step.overrides for step in steps) else _WHOLE,
        total=_total(steps, durations),
        runs=markdown_table(
            _COLUMNS,
            [_run(step, manifests.get(step.name), durations.get(step.name)) for step in steps],
        ).strip(),
    )


def _total(steps: Sequence[Step], durations: Mapping[str, Duration]) -> str:
    if not durations:
        return "Their times were not recorded."
    minutes = sum(one.seconds for one in durations.values()) / 60
    total = f"{minutes:.0f} minutes" if minutes < 120 else f"{minutes / 60:.1f} hours"
    if len(durations) < len(steps):
        return f"The {len(durations)} of {len(steps)} runs whose time was recorded took {total}."
    return f"**The whole reproduction took {total}.**"


def _entry(step: Step, manifest: dict[str, Any], results: Path) -> str:
    files = [name for name in step.files if (results / step.name / name).exists()]
    pictures = [f"![{step.name}]({step.name}/{name})" for name in files if name.endswith(".png")]
    links = [f"[{name}]({step.name}/{name})" for name in files if not name.endswith(".png")]
    where = f"**{step.in_paper}.** " if step.in_paper else ""
    parts = [f"{where}{step.shows} ({', '.join(links) or f'`{step.name}` is missing'})", *pictures]
    if step.name == "scaling" and "scaling.md" in files:
        parts.append((results / "scaling" / "scaling.md").read_text(encoding="utf-8").strip())
    if credits := manifest.get("credits"):
        parts.append(f"<sub>{'<br>'.join(map(markdown_text, credits))}</sub>")
    return "\n\n".join(parts)


def _run(step: Step, manifest: dict[str, Any] | None, duration: Duration | None) -> list[str]:
    if manifest is None:
        return [step.name, "missing", *[""] * 6]
    config = manifest.get("config", {})
    n_sims = config.get("n_sims", 1)
    of_peers = config.get("baseline_sims")
    fewer = list(of_peers.items()) if isinstance(of_peers, dict) else [("baselines", of_peers)]
    fewer += [("real networks", config.get("dataset_sims"))]
    fewer += [("slow series", one.get("max_sims")) for one in (config.get("series") or {}).values()]
    sims = [str(n_sims), *dict.fromkeys(f"{who} {n}" for who, n in fewer if n and n < n_sims)]
    limits = [text.format(config[key]) for key, text in _LIMITS.items() if config.get(key)]
    wanted = (step.config()["baselines"] or []) if config else []
    absent = [name for name in wanted if name not in (config["baselines"] or ())]
    absent += ['the cells marked "not run"'] * bool(config.get("first_row_only"))
    absent += [*(one["what"] for one in manifest["failures"]), *manifest.get("left_out", ())]
    return [
        step.name,
        "; ".join(sims),
        ", ".join(limits),
        str(manifest.get("seed", "")),
        (manifest["commit"] or "unknown")[:7],
        manifest["created"][:10],
        str(duration or ""),
        "; ".join(dict.fromkeys(absent)),
    ]
