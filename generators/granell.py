"""Groups that grow and shrink, or merge and split (Granell, Darst, Arenas, Fortunato, Gómez)."""

from typing import Any

import numpy as np

from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from . import checks, edges, membership

_KINDS = ("grow", "merge", "mixed")


def _check(n_nodes: int, n_communities: int, kind: Any, **given: Any) -> None:
    if kind not in _KINDS:
        raise ValueError(f"kind must be one of {', '.join(_KINDS)}, not {kind!r}")
    multiple = 4 if kind == "mixed" else 2
    if n_communities % multiple or n_nodes % n_communities:
        raise ValueError(
            f"kind={kind} pairs up equal communities: n_communities={n_communities} must be a "
            f"multiple of {multiple}, and n_nodes={n_nodes} a multiple of it"
        )
    if given["p_in"] <= given["p_out"]:
        raise ValueError(f"p_in={given['p_in']} must be greater than p_out={given['p_out']}")
    checks.check_probability("amplitude", given["amplitude"])
    if given["period"] is not None:
        checks.check_at_least("period", given["period"], 2)


@checks.checked(_check)
def granell_benchmark(
    n_nodes: int = 128,
    n_snapshots: int = 100,
    n_communities: int = 4,
    p_in: float = 0.5,
    p_out: float = 0.05,
    *,
    kind: str = "mixed",
    amplitude: float = 0.5,
    period: float | None = None,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample the periodic benchmark of Granell et al. (2015), whose edges last.

    Each pair of nodes draws one uniform number for good, and is joined whenever that is below its
    present probability. Communities of n nodes act in pairs, out of phase with each other, and
    follow a triangular wave x(t) between 0 and 1:

    - a growing pair passes nodes to and fro, so that one has n (1 + amplitude (1 - 2 x)) of them;
    - a merging pair is joined with probability p = p_out + x (p_in - p_out). It counts as one
      community while it is below the limit of detection: p_in - p < sqrt((p_in + p) / n).

    Parameters
    ----------
    n_nodes, n_snapshots, n_communities, p_in, p_out, random_state
        As in `dynamic_sbm`.
    kind : {"grow", "merge", "mixed"}
        What the pairs do. With "mixed", the first half merge and the others grow.
    amplitude : float
        The share of its nodes that a shrinking community loses.
    period : float, optional
        The snapshots of one cycle; by default, all of them.

    Returns
    -------
    LabelledNetwork
        Its labels are lasting ids: a community that splits off again gets a new one.

    Examples
    --------
    >>> from sdcd.generators import granell_benchmark
    >>> network, truth = granell_benchmark(n_snapshots=8, kind="merge", random_state=0)
    >>> network
    TemporalNetwork(simple, 128 nodes, 8 snapshots)
    """
    rng = np.random.default_rng(random_state)
    size, n_pairs = n_nodes // n_communities, n_communities // 2
    n_merging = {"grow": 0, "merge": n_pairs, "mixed": n_pairs // 2}[kind]
    merges = np.arange(n_pairs) < n_merging
    # A growing pair runs a quarter of a cycle ahead, so that the first starts with equal sizes.
    phases = np.concatenate(
        [
            np.linspace(0, 1, n_merging, endpoint=False),
            np.linspace(0, 1, n_pairs - n_merging, endpoint=False) + 0.25,
        ]
    )
    cycles = np.arange(n_snapshots)[:, None] / (period or n_snapshots) + phases
    wave = 1 - abs(1 - 2 * (cycles % 1))
    first_sizes = np.where(merges, size, np.rint(size * (1 + amplitude * (1 - 2 * wave))))
    between = np.where(merges, p_out + wave * (p_in - p_out), p_out)

    pair_of = membership.equal_labels(n_nodes, n_pairs)
    in_second = np.arange(n_nodes) % (2 * size) >= first_sizes[:, pair_of]
    blocks = edges.planted_probabilities(n_pairs, p_in, p_out)
    first, second = edges.sample_pairs(pair_of, blocks, rng)
    # Given that it is ever joined, a pair of nodes has a number below its highest probability.
    numbers = p_in * rng.random(len(first))
    always = pair_of[first] != pair_of[second]
    snapshots = []
    for sides, chances in zip(in_second, between, strict=True):
        on = always | (sides[first] == sides[second]) | (numbers < chances[pair_of[first]])
        snapshots.append(edges.symmetric_adjacency((first[on], second[on]), n_nodes))

    is_one = merges & (p_in - between < np.sqrt((p_in + between) / size))
    n_splits = np.cumsum(np.diff(is_one.astype(int), axis=0, prepend=0) < 0, axis=0)
    second_ids = np.where(is_one, 0, 1 + n_communities * n_splits)
    ids = 2 * pair_of + in_second * second_ids[:, pair_of]
    labels = np.unique(ids, return_inverse=True)[1].reshape(ids.shape)
    return LabelledNetwork(TemporalNetwork(snapshots), labels)
