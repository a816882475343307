"""For overlapping communities: choose the smoothing that best predicts edges it was not shown."""

import logging
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import sparse

from sdcd.network.snapshot import Views
from sdcd.network.working import with_weights
from sdcd.tracking.plan import Communities, Embedding, Plan
from sdcd.tracking.spectral import track_spectral

logger = logging.getLogger(__name__)

_HELD_OUT = 0.15
_STANDARD_ERRORS = 2
_FINER = 3  # times as many geodesics from one trial to the next


def track_by_held_out(plan: Plan, rng: np.random.Generator) -> Communities:
    """Go from the aggregate to ever more geodesics, and keep the last that is clearly better."""
    n_snapshots = len(plan.network.views)
    shown, hidden = zip(*(_split(views, rng) for views in plan.network.views), strict=True)
    training = replace(plan, network=plan.network.thinned(shown))

    def scores(n_pieces: int) -> np.ndarray:
        memberships = _track(training, n_pieces, rng).memberships
        assert memberships is not None
        pairs = zip(hidden, memberships, strict=True)
        return np.array([plan.method.benefit(views, [each], None)[0] for views, each in pairs])

    best, best_scores = 0, scores(0)
    n_pieces = 0
    while n_snapshots > max(n_pieces, 1):
        n_pieces = min(_FINER * n_pieces or 1, n_snapshots)
        gains = (trial := scores(n_pieces)) - best_scores
        margin = _STANDARD_ERRORS * gains.std(ddof=1) / np.sqrt(n_snapshots)
        if gains.mean() > margin:
            best, best_scores = n_pieces, trial
        elif gains.mean() < -margin and n_pieces > 1:
            break
    logger.info("Kept %s", f"{best} geodesics" if best else "the aggregate")
    return _track(plan, best, rng)


def _track(plan: Plan, n_pieces: int, rng: np.random.Generator) -> Communities:
    """Fit that many geodesics; none means the aggregate."""
    if not n_pieces:
        return track_spectral(plan, "aggregate", rng)[0]
    bounds = np.linspace(0, len(plan.network.views), n_pieces + 1).round().astype(int).tolist()
    stretches = (plan.during(slice(*ends)) for ends in pairwise(bounds))
    parts = [track_spectral(stretch, "geodesic", rng)[0] for stretch in stretches]
    if n_pieces == 1:
        return parts[0]
    embeddings = [part.embedding for part in parts if part.embedding is not None]
    placed = np.concatenate([each.placed for each in embeddings])
    return Communities(
        np.concatenate([part.labels for part in parts]),
        Embedding(_join_padded([each.bases for each in embeddings]), placed),
        _join_padded([part.memberships for part in parts if part.memberships is not None]),
    )


def _join_padded(parts: list[np.ndarray]) -> np.ndarray:
    """Join (T, d, k) arrays along time, padding the narrower ones with zeros."""
    width = max(part.shape[2] for part in parts)
    return np.concatenate([np.pad(x, ((0, 0), (0, 0), (0, width - x.shape[2]))) for x in parts])


def _split(views: Views, rng: np.random.Generator) -> tuple[Views, Views]:
    """Hide a random share of node pairs, in both directions at once."""
    tickets = rng.random(views[0].shape[0])

    def part(view: sparse.csr_array, hidden: bool) -> sparse.csr_array:
        draws = (np.repeat(tickets, np.diff(view.indptr)) + tickets[view.indices]) * 997 % 1
        matrix = with_weights(view, view.data * ((draws < _HELD_OUT) == hidden)).copy()
        matrix.eliminate_zeros()
        return matrix

    return tuple(part(view, False) for view in views), tuple(part(view, True) for view in views)
