"""The communities' colours and order, which the page, the graph and the static plots share."""

import numpy as np

from sdcd.history.spells import Spells

# Okabe and Ito's palette, with the colours that are weakest on white last.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#F0E442", "#000000")
# Past their seven hues come six of Paul Tol's, then all thirteen paler, then darker.
_CODES = (*PALETTE[:7], "#332288", "#882255", "#999933", "#666666", "#8C510A", "#AA4499")
_HUES = np.array([list(bytes.fromhex(code[1:])) for code in _CODES]) / 255
_COLOURS = np.vstack([_HUES, 0.45 * _HUES + 0.55, 0.55 * _HUES])
_MOST_COLOURS = 20


def community_colours(spells: Spells) -> dict[int, np.ndarray]:
    """Return a different RGB colour for each of the largest communities, largest first."""
    ids = spells.largest_first.tolist()
    if len(ids) <= _MOST_COLOURS and max(ids, default=0) < len(_COLOURS):
        return {id_: _COLOURS[id_] for id_ in ids}
    return dict(zip(ids[:_MOST_COLOURS], _COLOURS, strict=False))


def stacking_order(before: np.ndarray, after: np.ndarray, ids: list[int]) -> list[int]:
    """Chain those of the communities that exchange the most nodes, so that few ribbons cross.

    ``before`` and ``after`` are the nodes' labels at the two ends of each step.
    """
    moved = (before != after) & np.isin(before, ids) & np.isin(after, ids)
    ends = np.sort([before[moved], after[moved]], axis=0)
    pairs, counts = np.unique(ends, axis=1, return_counts=True)
    chains = {id_: [id_] for id_ in ids}
    for one, other in pairs.T[np.argsort(-counts, kind="stable")].tolist():
        left, right = chains[one], chains[other]
        if left is not right:
            left = left if left.index(one) >= len(left) / 2 else left[::-1]
            right = right if right.index(other) < len(right) / 2 else right[::-1]
            chains.update(dict.fromkeys(left + right, left + right))
    return list(dict.fromkeys(id_ for chain in chains.values() for id_ in chain))
