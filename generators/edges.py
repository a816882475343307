"""The sparse edge sampler that every model shares.

Nodes are sorted into groups, so that each pair of groups is a rectangle of equally likely edges.
The sampler jumps from one edge to the next by geometric gaps (Batagelj and Brandes, 2005). That is
exactly one Bernoulli trial per pair, at a cost set by the edges and the number of rectangles.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

Edges = tuple[np.ndarray, np.ndarray]


def planted_probabilities(n_communities: int, p_in: float, p_out: float) -> np.ndarray:
    """Return the block matrix with ``p_in`` on its diagonal and ``p_out`` elsewhere."""
    return np.where(np.eye(n_communities, dtype=bool), float(p_in), float(p_out))


def sample_ordered_pairs(
    rows: np.ndarray, columns: np.ndarray, probabilities: np.ndarray, rng: np.random.Generator
) -> Edges:
    """Draw each (i, j), i = j included, with chance ``probabilities[rows[i], columns[j]]``."""
    row_groups, column_groups = np.nonzero(probabilities)
    chances = probabilities[row_groups, column_groups]
    row_order, row_starts, heights = _sort_into_groups(rows, probabilities.shape[0])
    column_order, column_starts, widths = _sort_into_groups(columns, probabilities.shape[1])
    widths = widths[column_groups]
    blocks, cells = _successes(heights[row_groups] * widths, chances, rng)
    down, across = np.divmod(cells, widths[blocks])
    down += row_starts[row_groups][blocks]
    across += column_starts[column_groups][blocks]
    return row_order[down], column_order[across]


def sample_pairs(labels: np.ndarray, probabilities: np.ndarray, rng: np.random.Generator) -> Edges:
    """Draw each unordered pair of distinct nodes once, from a symmetric block matrix."""
    first, second = sample_ordered_pairs(labels, labels, np.triu(probabilities), rng)
    # A diagonal block holds each of its pairs twice.
    once = np.flatnonzero((first < second) | (labels[first] != labels[second]))
    return first[once], second[once]


def sample_degree_corrected_pairs(
    labels: np.ndarray,
    probabilities: np.ndarray,
    propensities: np.ndarray,
    rng: np.random.Generator,
) -> Edges:
    """Draw each unordered pair with chance min(1, theta_i theta_j B[z_i, z_j]).

    A group's propensities lie within a factor of two. Pairs are proposed at their groups' highest
    rate and then thinned, so at least a quarter of the proposals become edges.
    """
    octaves = np.log2(propensities / propensities.min()).astype(np.intp)
    n_octaves = octaves.max() + 1
    keys, groups = np.unique(labels * n_octaves + octaves, return_inverse=True)
    communities = keys // n_octaves
    highest = np.zeros(len(keys))
    np.maximum.at(highest, groups, propensities)
    rates = probabilities[np.ix_(communities, communities)]
    bounds = np.minimum(rates * np.outer(highest, highest), 1)

    first, second = sample_pairs(groups, bounds, rng)
    blocks = groups[first], groups[second]
    wanted = rates[blocks] * propensities[first] * propensities[second]
    kept = rng.random(len(first)) * bounds[blocks] < wanted
    return first[kept], second[kept]


def sample_pairs_within(
    labels: np.ndarray, propensities: np.ndarray, rng: np.random.Generator
) -> Edges:
    """Draw each unordered pair of one community with chance min(1, theta_i theta_j).

    It thins proposals as `sample_degree_corrected_pairs` does, but visits only the diagonal
    blocks, so that thousands of communities cost no more than a few.
    """
    nodes = np.flatnonzero(propensities > 0)
    if not len(nodes):
        return nodes, nodes
    theta = propensities[nodes]
    octaves = np.log2(theta / theta.min()).astype(np.intp)
    n_octaves = octaves.max() + 1
    keys, groups = np.unique(labels[nodes] * n_octaves + octaves, return_inverse=True)
    highest = np.zeros(len(keys))
    np.maximum.at(highest, groups, theta)
    member = sparse.csr_array((np.ones(len(keys)), (np.arange(len(keys)), keys // n_octaves)))
    rows, columns = sparse.triu(member @ member.T, format="csr").sorted_indices().nonzero()
    bounds = np.minimum(highest[rows] * highest[columns], 1)

    order, starts, sizes = _sort_into_groups(groups, len(keys))
    blocks, cells = _successes(sizes[rows] * sizes[columns], bounds, rng)
    down, across = np.divmod(cells, sizes[columns][blocks])
    first, second = order[starts[rows][blocks] + down], order[starts[columns][blocks] + across]
    kept = rng.random(len(first)) * bounds[blocks] < theta[first] * theta[second]
    kept &= (first < second) | (rows != columns)[blocks]
    return nodes[first[kept]], nodes[second[kept]]


def persisting(
    draws: Iterable[Edges], labels: np.ndarray, persistence: float, rng: np.random.Generator
) -> Iterator[Edges]:
    """Let each pair keep its last state, joined or not, with chance ``persistence``.

    Otherwise, and whenever one of its nodes changes community, it takes that snapshot's draw. So
    each snapshot alone is distributed as its draw is.
    """
    if not persistence:
        yield from draws
        return
    n_nodes, last = labels.shape[1], np.empty(0, np.int64)
    for t, (first, second) in enumerate(draws):
        drawn = np.minimum(first, second).astype(np.int64) * n_nodes + np.maximum(first, second)
        if t:
            pairs = np.union1d(last, drawn)
            stayed = labels[t] == labels[t - 1]
            keeps = rng.random(len(pairs)) < persistence
            keeps &= stayed[pairs // n_nodes] & stayed[pairs % n_nodes]
            drawn = pairs[np.where(keeps, np.isin(pairs, last), np.isin(pairs, drawn))]
        last = drawn
        yield np.divmod(last, n_nodes)


def adjacency(
    edges: Edges, shape: tuple[int, int], weights: np.ndarray | None = None
) -> sparse.csr_array:
    """Return the canonical float32 matrix of these distinct entries, which weigh 1 by default."""
    weights = np.ones(len(edges[0]), np.float32) if weights is None else weights.astype(np.float32)
    rows, columns = (ends.astype(np.int32) for ends in edges)
    return sparse.csr_array((weights, (rows, columns)), shape=shape)


def symmetric_adjacency(
    edges: Edges, n_nodes: int, weights: np.ndarray | None = None
) -> sparse.csr_array:
    """Return the adjacency matrix that holds each of these pairs in both directions."""
    half = adjacency(edges, (n_nodes, n_nodes), weights)
    return half + half.T


def _sort_into_groups(
    labels: np.ndarray, n_groups: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    sizes = np.bincount(labels, minlength=n_groups)
    return np.argsort(labels, kind="stable"), sizes.cumsum() - sizes, sizes


def _successes(
    n_trials: np.ndarray, chances: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Run ``n_trials[b]`` Bernoulli trials in block b; return each success's block and index."""
    with np.errstate(divide="ignore", over="ignore"):
        scales = -1 / np.log1p(-chances)
    reached = np.full(len(n_trials), -1)
    unfinished = np.flatnonzero(n_trials)
    found = [(unfinished[:0], reached[:0])]
    while len(unfinished):
        # Enough gaps to cross nearly every block; the others go round again.
        expected = (n_trials - reached - 1)[unfinished] * chances[unfinished]
        n_gaps = (expected + 3 * np.sqrt(expected)).astype(np.intp) + 1
        blocks = np.repeat(unfinished, n_gaps)
        limits = np.repeat(n_trials[unfinished], n_gaps)
        failures = rng.standard_exponential(len(blocks))
        failures *= np.repeat(scales[unfinished], n_gaps)
        cells = np.minimum(failures, limits, out=failures).astype(np.int64)
        cells += 1
        np.cumsum(cells, out=cells)
        last = n_gaps.cumsum() - 1
        cells += np.repeat(reached[unfinished] - np.append(0, cells[last[:-1]]), n_gaps)
        inside = cells < limits
        found.append((blocks[inside], cells[inside]))
        reached[unfinished] = cells[last]
        unfinished = unfinished[inside[last]]
    return np.concatenate([b for b, _ in found]), np.concatenate([c for _, c in found])
