"""What becomes of given labels on fewer edges. A refit may undo a change, and seeks no new one."""

from functools import partial

import numpy as np

from sdcd.blockmodel.hierarchy import Piece, divided
from sdcd.blockmodel.inference.fit import Fit, best_of
from sdcd.blockmodel.model.contraction import largest_overlaps
from sdcd.blockmodel.model.objective import Terms
from sdcd.blockmodel.model.states import compact
from sdcd.blockmodel.search import cuts
from sdcd.blockmodel.search.blocks import move_blocks
from sdcd.blockmodel.search.driver import Partition
from sdcd.blockmodel.worth import weighed


def refitted(terms: Terms, start: np.ndarray, paired: bool, rng: np.random.Generator) -> np.ndarray:
    """Let the nodes move, and whole communities merge for all of the time or part of it.

    One division joins communities that are closer than the rest. As in a fit, their own edges then
    decide whether they are apart.
    """
    fit = Fit.of_labels(terms, start, paired).swept().refined(1)
    if paired or fit.n_labels == 1:
        return fit.labels
    if (merged := move_blocks(fit, cuts.wholes(fit, rng), rng)) is None:
        return fit.labels
    fit = best_of(fit, fit.relabelled(merged).refined(1))
    lumps = np.where(_is_lump(fit, start)[fit.labels], fit.labels, -1)
    parts = partial(_parts, len(start))
    return divided(terms, Partition(fit.labels, fit.certainty), lumps, parts, rng, start).labels


def _is_lump(fit: Fit, start: np.ndarray) -> np.ndarray:
    """Mark the communities that hold most of two communities of the start, at whatever times."""
    cells = compact(fit.terms.states.cells(start))
    homes = largest_overlaps(cells, fit.labels)
    pairs = np.unique(largest_overlaps(cells, start).astype(np.int64) * fit.n_labels + homes)
    return np.bincount(pairs % fit.n_labels, minlength=fit.n_labels) > 1


def _parts(n_in_parent: int, piece: Piece) -> Partition | None:
    assert piece.start is not None
    if len(piece.members) == n_in_parent or not piece.start.any():
        return None
    fit, price = Fit.of_labels(piece.terms, piece.start), piece.terms.life_price
    # Most fail even on edges taken as independent, which spares measuring their noise.
    if fit.rates.gain <= price or (fit := weighed(fit)).rates.gain <= price:
        return None
    labels = refitted(fit.terms, piece.start, False, piece.rng)
    return Partition(labels, np.ones(len(labels), np.float32))
