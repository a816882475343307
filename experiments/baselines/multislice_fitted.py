"""Multislice modularity with its parameters fitted (Pamfil, Howison, Lambiotte, Porter, 2019)."""

from dataclasses import replace

import numpy as np

from . import multislice_louvain
from .multislice_louvain import Slices

_SETTLED = 0.02
# If no node moves, the likeliest coupling is infinite.
_STRONGEST_COUPLING = 1000.0


def detect(slices: Slices, random_state: int, max_rounds: int = 10) -> list[np.ndarray]:
    """From resolution and coupling 1, alternate Louvain with their estimation until they settle."""
    coupling = resolution = 1.0
    for _ in range(max_rounds):
        found = multislice_louvain.detect(slices, random_state, coupling, resolution)
        fitted = estimate(slices, found[0])
        if fitted is None or np.allclose(fitted, (coupling, resolution), rtol=_SETTLED):
            break
        coupling, resolution = fitted
    return found


def estimate(slices: Slices, labels: np.ndarray) -> tuple[float, float] | None:
    """Return the coupling and resolution at which modularity is a block model's likelihood.

    With a and b the rates within and between communities, relative to chance, and p the chance
    that a node copies its last label rather than draws one of K, they are
    ln(1 + K p / (1 - p)) / ln(a / b) and (a - b) / ln(a / b). None unless a > b > 0.
    """
    edges, ties = slices.edges.tocoo(copy=False), slices.ties.tocoo(copy=False)
    is_inside = labels[edges.row] == labels[edges.col]
    if is_inside.all():
        return None
    strengths = multislice_louvain.membership_matrix(labels, np.dtype(float)).T @ slices.strengths
    totals = strengths.sum(axis=0)
    by_chance = (strengths.power(2).sum(axis=0) / np.where(totals > 0, totals, 1)).sum()
    within = edges.data[is_inside].sum(dtype=float) / by_chance
    between = edges.data[~is_inside].sum(dtype=float) / (totals.sum() - by_chance)
    if within <= between:
        return None
    contrast, k = np.log(within / between), np.count_nonzero(strengths.sum(axis=1))
    kept = np.mean(labels[ties.row] == labels[ties.col]) if ties.nnz else 0.0
    copied = max((kept - 1 / k) / (1 - 1 / k), 0)
    coupling = np.log1p(k * copied / (1 - copied)) / contrast if kept < 1 else np.inf
    return min(float(coupling), _STRONGEST_COUPLING), float((within - between) / contrast)


BASELINE = replace(multislice_louvain.BASELINE, title="Multislice, fitted", detect=detect)
