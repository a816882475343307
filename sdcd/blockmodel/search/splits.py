"""Split communities, for all of the time or part of it: halve each, and merge back what is one."""

import numpy as np

from sdcd.blockmodel.compiled import kernel
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.score import TINY, Terms
from sdcd.blockmodel.model.states import Edges, as_matrix, compact
from sdcd.blockmodel.search.merges import Pairs, Proposal, weigh

_ITERATIONS = 12
_MEMORY = 0.8  # how much of a state's evidence reaches the node's next one
_CLOSE = 4  # times their gain; halves whose bond is worth that much are closely tied
_ALIKE = 0.8  # the correlation of two halvings
_ENOUGH_EDGES = 64  # of one state; a sample shows any division that is worth making


def split(fit: Fit, rng: np.random.Generator) -> Proposal | None:
    """Propose labels in which communities are two whenever that seems to gain, if any does."""
    labels = compact(fit.labels)
    halves = bisect(fit.terms, labels, rng)
    if not np.ptp(fit.labels):  # there are no rates yet to judge by
        return Proposal(halves)
    pairs = weigh_halves(fit, halves)
    gains = pairs.best - pairs.always.sum(axis=0)
    whole = gains <= 1
    # Closely tied halves are two only if there is one way to halve them, unlike four equal teams.
    if (is_close := ~whole & (_CLOSE * gains <= (pairs.bonds * ~pairs.when).sum(axis=0))).any():
        is_apart = ~pairs.when[
            fit.terms.states.snapshot, pairs.a.searchsorted(2 * labels).clip(0, len(whole) - 1)
        ]
        for _ in range(2):
            is_same = bisect(fit.terms, labels, rng) == halves
            agreement = np.bincount(labels, is_apart * (2 * is_same - 1)) / np.bincount(
                labels, is_apart
            ).clip(1)
            whole |= is_close & (np.abs(agreement[pairs.a // 2]) < _ALIKE)
    if whole.all():
        return None
    when = pairs.when | whole
    return Proposal(pairs.join(fit.terms.states, halves, when), float(pairs.bonds[~when].sum()))


def split_up(fit: Fit, labels: np.ndarray, fewest: int, rng: np.random.Generator) -> np.ndarray:
    """Split at the least loss, until there are ``fewest`` communities or none will divide."""
    labels, k = compact(labels), 0
    while k < (k := labels.max() + 1) < fewest:
        halves = bisect(fit.terms, labels, rng)
        pairs = weigh_halves(fit, halves)
        divides = np.minimum(*(pairs.members[:, x].sum(axis=0) for x in (pairs.a, pairs.b))) > 0
        chosen = pairs.top(-pairs.always.sum(axis=0), divides, (fewest - k + 1) // 2)
        labels = pairs.join(fit.terms.states, halves, np.tile(~chosen, (len(pairs.when), 1)))
    return labels


def bisect(terms: Terms, labels: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Divide each community a into 2a and 2a + 1, by its leading eigenvector in space and time.

    A step of the power iteration averages over each state's neighbours in its community, and then
    along the node's states. So the halves may trade members as time passes.
    """
    states, cells = terms.states, terms.states.cells(labels)
    factors = states.by_channel(terms.trust * states.signs / np.max(terms.trust))
    indptr, indices, weights = _inner_edges(states.edges, factors, labels)
    inner, ones = as_matrix(indptr, indices, weights), np.ones(len(states), np.float32)
    degrees = (as_matrix(indptr, indices, np.abs(weights)) @ ones).astype(np.float64)
    links = _MEMORY * (states.wait > 0)
    links[states.moves(labels)] = 0
    mass = _along_nodes(degrees, links)
    # Without regularisation, the eigenvectors of a sparse graph sit on its loose ends.
    mass += (np.bincount(labels, mass) / np.bincount(labels) / 5)[labels] + TINY
    shares = degrees / (np.bincount(cells, degrees)[cells] + TINY)
    vector, groups = rng.standard_normal(len(states.first) - 1)[states.node], labels.astype(np.intp)
    for _ in range(_ITERATIONS * (1 if labels.any() else 4)):  # a first division may be faint
        vector -= np.bincount(cells, shares * vector)[cells]
        step = _along_nodes((inner @ vector.astype(np.float32)).astype(np.float64), links) / mass
        # Keeping some of the old vector damps the negative end of the spectrum.
        vector = step / np.sqrt(np.bincount(groups, step * step) + 1e-300)[groups] + vector / 3
    return 2 * labels + (vector > 0)


def weigh_halves(fit: Fit, halves: np.ndarray) -> Pairs:
    """Weigh the halves of each community as a pair."""
    first = np.arange(0, halves.max(), 2)
    return weigh(fit, halves, (first, first + 1), nearby=False)


@kernel
def _inner_edges(edges: Edges, factors: np.ndarray, labels: np.ndarray) -> Edges:
    """Keep the edges within communities, in one channel."""
    (indptr, indices, weights), used = edges, np.uint64(0)
    new_indptr = np.zeros(len(labels) + 1, np.int64)
    new_indices = np.empty(len(indices) + 1, np.int32)
    new_weights = np.empty(len(indices) + 1, np.float32)
    for state in range(len(labels)):
        for c in range(len(indptr)):
            stride = 1 + (indptr[c, state + 1] - indptr[c, state]) // _ENOUGH_EDGES
            for entry in range(indptr[c, state] + state % stride, indptr[c, state + 1], stride):
                new_indices[used] = other = indices[entry]
                new_weights[used] = weights[entry] * factors[c] * stride
                used += np.uint64(labels[np.uint32(other)] == labels[state])
        new_indptr[state + 1] = used
    return new_indptr, new_indices[:used], new_weights[:used]


@kernel
def _along_nodes(values: np.ndarray, links: np.ndarray) -> np.ndarray:
    """Add to each value those before and after it, weakened by every link on the way."""
    result, carried = np.empty_like(values), 0.0
    for i in range(len(values)):
        result[i] = carried = values[i] + links[i] * carried
    carried = 0.0
    for i in range(len(values) - 1, -1, -1):
        result[i] += carried
        carried = (values[i] + carried) * links[i]
    return result
