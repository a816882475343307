"""The runs that make up a reproduction, and whether a folder holds one of them."""

import json
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...config.composition import Composer
from ...config.settings import resolve

BENCHMARK_SUITES = ("first-row", "methods", "large")
# These keys change how much is measured or where, but not what the numbers mean.
_FREE_KEYS = (
    *("out", "n_jobs", "parallel", "figure", "redraw", "n_sims", "seed"),
    *("baselines", "baseline_sims", "time_limit", "memory_limit"),
)


@dataclass(frozen=True)
class Step:
    """One result folder: its name, what it shows, and its arguments if not experiment=NAME."""

    name: str
    in_paper: str
    shows: str
    overrides: tuple[str, ...] = ()

    @property
    def arguments(self) -> list[str]:
        """The arguments of ``run.py``."""
        return list(self.overrides or [f"experiment={self.name}"])

    @property
    def command(self) -> str:
        """The command that makes the folder."""
        if self.name == "benchmark":
            return f"scripts/benchmark {' '.join(BENCHMARK_SUITES)} --out outputs"
        return f"python run.py {shlex.join(self.arguments)}"

    @property
    def files(self) -> list[str]:
        """The files that are kept in ``results/``."""
        if self.name == "benchmark":
            return ["benchmark.csv"]
        tables = ["scaling.csv", "scaling.md", "scaling.tex"] if self.name == "scaling" else []
        return [f"{self.name}.png", *(tables or ["summary.csv"])]

    def config(self) -> dict[str, Any]:
        """Return the resolved configuration."""
        return resolve(Composer().requests(self.arguments)[0].config)

    def manifest(self, out: Path) -> dict[str, Any] | None:
        """Return the folder's manifest, unless it is absent or of a run with other parameters."""
        try:
            manifest = json.loads((out / self.name / "manifest.json").read_bytes())
        except (OSError, ValueError):
            return None
        if self.name == "benchmark":
            return manifest
        stored, wanted = manifest["config"], self.config()
        differs = any(stored.get(key) != wanted[key] for key in wanted.keys() - set(_FREE_KEYS))
        # The stored configuration is only the first point of a user's sweep.
        return None if differs or manifest.get("compared") else manifest


_SCHOOL = (
    "experiment=school",
    "baselines=[multislice_leiden,label_smoothing,smoothed_louvain,smoothed_graph]",
)
# The timings come last, so that the figures are there if a run is cut short.
STEPS = [
    Step("switching", "Figure 1", "AMI against p_in, at three switching rates"),
    Step("summary", "Figure 2, Table 1", "Every method, static against geodesic"),
    Step("school", "Figure 3", "Contacts in a primary school", _SCHOOL),
    Step("sbm", "Figure 4", "Simple networks"),
    Step("signed_sbm", "Figure 5", "Signed networks"),
    Step("mixed_sbm", "Figure 6", "Overlapping communities"),
    Step("directed_sbm", "Figure 7", "Directed networks"),
    Step("coblock", "Figure 8", "Senders and receivers"),
    Step("hierarchical_sbm", "Figure 9", "Hierarchies"),
    Step("multiview_sbm", "Figure 10", "Multiview networks"),
    Step("merge", "Figure 11", "Merging communities"),
    Step("football", "Figure 12", "College football"),
    Step("spare_dimensions", "Appendix C", "An embedding larger than k"),
    Step("churn", "", "Nodes that switch again and again"),
    Step("uneven", "", "Uneven, heavy-tailed and very sparse networks"),
    Step("benchmark", "", "Passes and peak memory"),
    Step("scaling", "Table 2", "Accuracy, time and memory as d and T grow"),
]
