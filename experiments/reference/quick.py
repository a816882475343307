"""The steps of ``scripts/reproduce --preset quick``: every figure, from few simulations."""

from dataclasses import replace

from .claims.steps import STEPS

_USUAL = ("n_sims=3",)
# Of tnetwork's three, the others take minutes on long sequences.
_FAST_PEERS = "baselines=[smoothed_louvain,multislice_fitted]"
_OVERRIDES = {
    "leaderboard": ("preset=quick", "n_sims=1", "cpu_limit=10"),
    "switching": ("n_sims=2",),
    "school": ("n_sims=1", _FAST_PEERS),
    "merge": ("n_sims=1", _FAST_PEERS),
    "football": ("n_sims=2",),
    "threshold": ("n_sims=1", "generator.n_snapshots=20"),
    "churn": ("n_sims=2",),
    "uneven": ("n_sims=2",),
    "scaling": ("preset=quick",),
}

# The benchmark has no figure.
QUICK_STEPS = [
    replace(step, overrides=_OVERRIDES.get(step.name, _USUAL))
    for step in STEPS
    if step.name != "benchmark"
]
