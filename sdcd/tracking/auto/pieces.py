"""Cut a sequence into stretches of time, and join what was found in them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from sdcd.tracking.plan import Embedding

_FACTOR = 3


def piece_counts(n_snapshots: int) -> Iterator[int]:
    """Yield ever finer divisions, ending with one piece per snapshot."""
    count = 1
    while count < n_snapshots:
        count = min(count * _FACTOR, n_snapshots)
        yield count


def pieces(n_snapshots: int, count: int) -> list[slice]:
    """Return ``count`` stretches of nearly equal length."""
    bounds = np.linspace(0, n_snapshots, count + 1).round().astype(int).tolist()
    return [slice(*ends) for ends in pairwise(bounds)]


def link_labels(parts: list[np.ndarray], k: int) -> np.ndarray:
    """Join labels below k, renumbered so that most nodes keep theirs across each boundary."""
    linked, last = [], np.full(parts[0].shape[1], -1)
    for part in parts:
        both = (last >= 0) & (part[0] >= 0)
        overlaps = np.bincount(part[0][both] * k + last[both], minlength=k * k).reshape(k, k)
        renamed = np.append(linear_sum_assignment(overlaps, maximize=True)[1], -1)[part]
        last = np.where(renamed[-1] >= 0, renamed[-1], last)
        linked.append(renamed)
    return np.concatenate(linked)


def join_embeddings(parts: list[Embedding]) -> Embedding:
    """Join embeddings along time. No single geodesic describes several."""
    if len(parts) == 1:
        return parts[0]
    placed = np.concatenate([part.placed for part in parts])
    return Embedding(join_padded([part.bases for part in parts]), placed)


def join_padded(parts: list[np.ndarray]) -> np.ndarray:
    """Join (T, d, k) arrays along time, padding the narrower ones with zeros."""
    width = max(part.shape[2] for part in parts)
    return np.concatenate([np.pad(x, ((0, 0), (0, 0), (0, width - x.shape[2]))) for x in parts])
