"""The record that describes a spectral method."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from sdcd.clustering.benefit import Benefit, partition_modularity
from sdcd.clustering.kmeans import kmeans
from sdcd.clustering.sequence import EuclideanStep
from sdcd.network import TemporalNetwork
from sdcd.operators import Matrix

TRAITS = frozenset({"signed", "directed", "bipartite", "multiview"})


def _one_per_community(k: int, network: TemporalNetwork, params: Mapping[str, Any]) -> int:
    return k


@dataclass(frozen=True)
class Method:
    """A static spectral clustering method. The tracker supplies all that concerns time.

    Parameters
    ----------
    name : str
        What ``method=`` calls it, once registered.
    matrix : callable
        ``matrix(adjacency, **method_params)`` returns the symmetric clustering matrix R, as a
        sparse matrix, an array or a ``LinearOperator``. ``adjacency`` is a float32 ``csr_array``
        that must not be changed, or a tuple of them if the method accepts ``"multiview"``.
        Parameters named ``n_components`` and ``rng`` are filled in by the tracker. To pickle a
        tracker that holds the method, define this function in a module: a lambda cannot be.
    end : {"leading", "trailing"}
        Whether the eigenvectors of R's largest or smallest eigenvalues embed the nodes.
    accepts : set of str
        Which of ``"signed"``, ``"directed"``, ``"bipartite"`` and ``"multiview"`` it can take.
        With ``"hypergraph"``, ``adjacency`` is instead the node-by-group incidence matrix, with
        each group's weight at its members; an ordinary edge is a group of two. Other methods see a
        hypergraph's pairs.
    normalize_rows : bool
        Whether embeddings are scaled to unit length before they are clustered.
    family : str
        The kind of network that it is for, in tables and figures.
    spectral_bound : callable, optional
        ``spectral_bound(adjacency)`` returns a b that makes b I + R (leading) or b I - R (trailing)
        positive semidefinite; that is then the modeled clustering matrix (MCM). By default the
        MCM is I +- R / |R|_F.
    n_components : callable
        ``n_components(k, network, method_params)`` is the embedding size for k communities.
    embed : callable, optional
        ``embed(basis, adjacency, k)`` turns a (d, k_e) basis into the points to cluster.
    cluster : callable
        ``cluster(points, k, rng, centers)`` returns labels, or (n, k) memberships if
        ``overlapping``, and centres. ``centers`` is None or the neighbouring snapshot's.
    overlapping : bool
        Whether ``cluster`` returns memberships.
    hierarchy : callable, optional
        ``hierarchy(adjacency, labels)`` builds a tree on each snapshot's communities.
    column_matrix : callable, optional
        Like ``matrix``, for a second partition: that of the columns. Both are then taken to be
        M M' for a rectangular MCM M.
    benefit : callable
        ``benefit(views, partitions, column_partitions)`` scores a snapshot's candidate
        partitions, to choose k. The default is the modularity that suits the network.
    max_nodes : int, optional
        Larger networks are refused.

    Examples
    --------
    >>> import numpy as np
    >>> from sdcd import CommunityTracker, Method
    >>> two_steps = Method("two_steps", lambda adjacency: adjacency @ adjacency)
    >>> cliques = np.kron(np.eye(2), np.ones((3, 3)))
    >>> CommunityTracker(2, two_steps, "static", random_state=0).fit_predict([cliques]).tolist()
    [[0, 0, 0, 1, 1, 1]]
    """

    name: str
    matrix: Callable[..., Matrix]
    end: str = "leading"
    accepts: frozenset[str] = frozenset()
    normalize_rows: bool = True
    _: KW_ONLY
    family: str = "simple"
    spectral_bound: Callable[[Any], float] | None = None
    n_components: Callable[[int, TemporalNetwork, Mapping[str, Any]], int] = _one_per_community
    embed: Callable[[np.ndarray, Any, int], np.ndarray] | None = None
    cluster: EuclideanStep = kmeans
    overlapping: bool = False
    hierarchy: Callable[[Any, np.ndarray], list[Any]] | None = None
    column_matrix: Callable[..., Matrix] | None = None
    benefit: Benefit = partition_modularity
    max_nodes: int | None = None

    def __post_init__(self) -> None:
        if not callable(self.matrix):
            raise ValueError("matrix must be a function from a snapshot to its clustering matrix")
        if self.end not in ("leading", "trailing"):
            raise ValueError(f"end is {self.end!r}; it must be 'leading' or 'trailing'")
        accepts = frozenset([self.accepts] if isinstance(self.accepts, str) else self.accepts)
        if not (accepts <= TRAITS or accepts == {"hypergraph"}):
            raise ValueError(
                f"accepts holds {sorted(accepts - TRAITS)}; use {sorted(TRAITS)}, or 'hypergraph' "
                "alone"
            )
        if "bipartite" in accepts and self.column_matrix is None:
            raise ValueError("a method that accepts 'bipartite' needs a column_matrix")
        object.__setattr__(self, "accepts", accepts)

    def fits(self, network: TemporalNetwork) -> bool:
        """Tell whether the method can take a network of this kind and size.

        Examples
        --------
        >>> from sdcd.generators import signed_sbm
        >>> from sdcd.methods import get_method
        >>> network, _ = signed_sbm(random_state=0)
        >>> get_method("nsc").fits(network), get_method("spmsc").fits(network)
        (False, True)
        """
        small_enough = self.max_nodes is None or network.n_nodes <= self.max_nodes
        return small_enough and traits_of(network) <= self.accepts


def traits_of(network: TemporalNetwork) -> set[str]:
    """Return those of `TRAITS` that a network has."""
    return {trait for trait in TRAITS if getattr(network, f"is_{trait}")}


def unit_bound(adjacency: Any) -> float:
    """Bound the spectrum of a normalised adjacency matrix N; the MCM I + N is Q_sym."""
    return 1.0


def laplacian_bound(adjacency: Any) -> float:
    """Bound the spectrum of a normalised Laplacian, or of a mean of them."""
    return 2.0
