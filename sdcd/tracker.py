"""The estimator: operators, smoothing, clustering and identities, in that order."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import check_is_fitted

from sdcd.grassmann.geodesic import Geodesic
from sdcd.methods import Method
from sdcd.methods.calling import adjacency_for
from sdcd.network import TemporalNetwork
from sdcd.network.working import without_loops
from sdcd.parameters import check_parameters, make_plan
from sdcd.threads import use_threads
from sdcd.tracking.cautions import warn_about_count, warn_about_target, warn_unless_converged
from sdcd.tracking.embedding import embed_geodesic
from sdcd.tracking.events import Event, find_events
from sdcd.tracking.finish import finish, over_all_nodes
from sdcd.tracking.plan import Communities, Embedding, Plan
from sdcd.tracking.spectral import track_spectral
from sdcd.tracking.steering import read_known
from sdcd.warning import recorded_warnings

if TYPE_CHECKING:
    import pandas as pd

logger = logging.getLogger(__name__)

_MOST_DIMENSIONS = 64  # of an embedding that the fit did not need; it takes T x d floats for each


class CommunityTracker(ClusterMixin, BaseEstimator):
    """Find the communities of each snapshot of an evolving network, and follow them in time.

    Parameters
    ----------
    n_communities : int, sequence of int or "auto"
        The number of communities, the number at each snapshot, or ``"auto"`` to find it.
    method : str or Method
        The spectral method: a name from `sdcd.methods.method_names`, a `Method`, or ``"auto"`` to
        pick one by the network's kind.
    smoothing : {"auto", "geodesic", "aggregate", "static"}
        ``"static"`` clusters each snapshot alone, and ``"aggregate"`` their sum. ``"geodesic"`` is
        Hume and Balzano's algorithm: it clusters the points U(t_i) of the Grassmann geodesic that
        minimises sum_i |M_i - U(t_i) U(t_i)' M_i|^2. ``"auto"`` fits a dynamic block model, for
        which the geodesic is one of several starts.
    n_components : int, optional
        The embedding size k_e. By default it follows from the number of communities.
    min_communities, max_communities : int, optional
        Bounds for ``n_communities="auto"``: by default none with ``smoothing="auto"``, and 2
        and 10 otherwise.
    n_column_communities : int, optional
        The number of receiving communities in coclustering, if it is not the senders'.
    method_params : dict, optional
        Parameters of the method's matrix, such as ``{"regularization": 1.0}`` or ``{"p": -2}``.
    k_filter : {"gaussian", "median", None}
        How the geodesic's modularity scores are smoothed in time before k is chosen.
    solver : {"fast", "bmm"}
        The accelerated solver, or the paper's plain block majorize-minimize iteration.
    objective : {"root", "literal", "subspaces"}
        Whether the geodesic is fitted to the square roots of the matrices M_i, to the M_i as in
        the paper, or through each snapshot's own subspace.
    init : {"pooled", "ends"}
        Whether it starts from the early and late snapshots pooled, or from the first and the last.
    tol : float
        The solver's tolerance; for the fast one, an angle in radians.
    max_iter : int, optional
        The most iterations: by default 100 for the fast solver and 2000 for the plain one.
    n_jobs : int
        Threads over snapshots; -1 for one per core. The result does not depend on it.
    random_state : int, numpy.random.Generator or None
        The seed.

    Attributes
    ----------
    labels_ : ndarray of shape (T, d)
        Community ids, each kept for as long as its community lives. -1 where a node is absent or
        never has an edge to another.
    nodes_, times_
        The names of the d nodes and the times of the T snapshots.
    n_communities_ : ndarray of shape (T,)
        The number of communities at each snapshot.
    confidence_ : ndarray of shape (T, d) or None
        Each label's probability, with ``smoothing="auto"``; NaN where the label is -1.
    events_ : list of Event
        Births, deaths, merges, splits and moves, in order of time.
    method_ : str
        The name of the method used.
    embeddings_ : ndarray of shape (T, d, n_components_)
        The spectral embeddings that were clustered. With ``smoothing="auto"`` they are those of
        the method's geodesic, computed on first use from the snapshots, which the tracker keeps
        until then.
    geodesic_ : Geodesic or None
        The fitted geodesic, where one spans the whole sequence.
    memberships_ : ndarray of shape (T, d, number of ids) or None
        For overlapping methods, each node's shares of the communities.
    hierarchies_ : list or None
        For hierarchical methods, each snapshot's tree as nested lists of node positions.
    column_labels_, column_nodes_, column_confidence_, column_events_
        For coclustering, the same about the receivers (columns); otherwise None.

    Examples
    --------
    >>> import numpy as np
    >>> two_cliques = np.kron(np.eye(2), np.ones((3, 3)))
    >>> CommunityTracker(2, random_state=0).fit([two_cliques, two_cliques]).labels_.tolist()
    [[0, 0, 0, 1, 1, 1], [0, 0, 0, 1, 1, 1]]
    """

    n_components_: int
    _embedding: Embedding | None
    _to_embed: tuple[TemporalNetwork, dict[str, Any]] | None

    def __init__(
        self,
        n_communities: int | Sequence[int] | str = "auto",
        method: str | Method = "auto",
        smoothing: str = "auto",
        *,
        n_components: int | None = None,
        min_communities: int | None = None,
        max_communities: int | None = None,
        n_column_communities: int | None = None,
        method_params: Mapping[str, Any] | None = None,
        k_filter: str | None = "gaussian",
        solver: str = "fast",
        objective: str = "root",
        init: str = "pooled",
        tol: float = 0.01,
        max_iter: int | None = None,
        resolution: float = 1.0,
        stickiness: float = 1.0,
        n_jobs: int | None = -1,
        random_state: Any = None,
    ) -> None:
        self.n_communities = n_communities
        self.method = method
        self.smoothing = smoothing
        self.n_components = n_components
        self.min_communities = min_communities
        self.max_communities = max_communities
        self.n_column_communities = n_column_communities
        self.method_params = method_params
        self.k_filter = k_filter
        self.solver = solver
        self.objective = objective
        self.init = init
        self.tol = tol
        self.max_iter = max_iter
        self.resolution = resolution
        self.stickiness = stickiness
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(
        self, snapshots: Any, y: None = None, *, times: Any = None, known: Any = None
    ) -> "CommunityTracker":
        """Track the communities of a network.

        Parameters
        ----------
        snapshots : TemporalNetwork, or anything that it takes
            A (T, d, d) array, or a sequence of sparse matrices, arrays or graphs.
        y : None
            Ignored, as scikit-learn's clusterers do.
        times : sequence of numbers or dates, optional
            The snapshots' times, if they are uneven. Give them by keyword.
        """
        check_parameters(self)
        seed = self.random_state
        rng = np.random.default_rng(seed.randint(2**31) if hasattr(seed, "randint") else seed)
        with use_threads(self.n_jobs), recorded_warnings() as warnings:
            ready = isinstance(snapshots, TemporalNetwork) and times is None
            network = snapshots if ready else TemporalNetwork(snapshots, times)
            if times is None:
                warn_about_target(y, len(network))
            plan = make_plan(self, network, read_known(known, network.nodes)[0])
            logger.info("Tracking %s nodes with %s", f"{network.n_nodes:,}", plan.method.name)
            if self.smoothing == "auto":
                from sdcd.blockmodel.track import track_auto  # numba is slow to import

                found, learned = track_auto(plan, rng)
            else:
                found = track_spectral(plan, self.smoothing, rng)
            self._store(plan, found, int(rng.integers(2**63)))
            if self.smoothing == "geodesic":
                warn_unless_converged(found)
            most = int(self.n_communities_.max())
            warn_about_count(plan, self.smoothing, most, found[0].doubtful)
        self._network, self._warnings = network, warnings
        return self

    def fit_predict(self, snapshots: Any, y: None = None, *, times: Any = None) -> np.ndarray:
        """Fit, and return ``labels_``."""
        return self.fit(snapshots, y, times=times).labels_

    # Being cached, these two leave alone the values in an older release's pickle.
    @cached_property
    def embeddings_(self) -> np.ndarray:
        """The spectral embeddings; with ``smoothing="auto"``, computed on first use."""
        return self._embed().bases

    @cached_property
    def geodesic_(self) -> Geodesic | None:
        """The fitted geodesic; with ``smoothing="auto"``, computed on first use."""
        return self._embed().geodesic

    @property
    def events_(self) -> list[Event]:
        """The events of ``labels_``, found on demand: noisy labels can have millions."""
        check_is_fitted(self, "labels_")
        return find_events(self.labels_, self.nodes_, self.times_)

    @property
    def column_events_(self) -> list[Event] | None:
        """The events of ``column_labels_``."""
        check_is_fitted(self, "labels_")
        if self.column_labels_ is None or self.column_nodes_ is None:
            return None
        return find_events(self.column_labels_, self.column_nodes_, self.times_)

    def to_frame(self, side: str = "rows") -> "pd.DataFrame":
        """Return a table of snapshot, time, node, community and confidence, one row per label.

        ``side="columns"`` gives the receivers of a coclustering.
        """
        import pandas as pd

        check_is_fitted(self, "labels_")
        sides = {
            "rows": (self.labels_, self.nodes_, self.confidence_),
            "columns": (self.column_labels_, self.column_nodes_, self.column_confidence_),
        }
        labels, nodes, confidence = sides.get(side, (None, None, None))
        if labels is None:
            raise ValueError(f"side is {side!r}; use 'rows', or 'columns' after method='scc'")
        snapshot, node = np.nonzero(labels >= 0)
        columns = {
            "snapshot": snapshot,
            "time": self.times_[snapshot],
            "node": pd.Series(nodes).array.take(node),
            "community": labels[snapshot, node],
            "confidence": np.nan if confidence is None else confidence[snapshot, node],
        }
        return pd.DataFrame(columns)

    def summary(self, what: str = "communities", side: str = "rows") -> "pd.DataFrame":
        """Return a table with a row for each of the ``"communities"``, or of the ``"nodes"``.

        A community's row gives its first and last time, its sizes, the share of its members'
        weight that stays inside, its most central members, and what it came from and became. A
        node's gives its main community, its share of the time there, its moves, its flexibility,
        moves / (snapshots - 1), and its mean confidence. ``side`` is as in `to_frame`.
        """
        from sdcd.report.results import results_of
        from sdcd.report.tables import summary_table

        return summary_table(results_of(self).side(side), what)

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write an interactive report, as one file that works offline."""
        from sdcd.report.document import write_html
        from sdcd.report.results import results_of

        write_html(results_of(self), path)

    def to_gexf(self, path: str | os.PathLike[str]) -> None:
        """Write the network and its communities as a dynamic graph, for Gephi."""
        from sdcd.report.gexf import write_gexf
        from sdcd.report.results import network_of, results_of

        write_gexf(results_of(self), network_of(self), path)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        # The input is a sequence of snapshots, and never a table of samples.
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = tags.input_tags.sparse = True
        return tags

    def _more_tags(self) -> dict[str, Any]:
        """The same, for scikit-learn before 1.6."""
        return {"X_types": ["3darray", "sparse"]}

    def _embed(self) -> Embedding:
        check_is_fitted(self, "labels_")
        if self._embedding is None:
            assert self._to_embed is not None
            network, parameters = self._to_embed
            then = CommunityTracker(**parameters)
            with use_threads(then.n_jobs):
                plan, rng = make_plan(then, network), np.random.default_rng(then.random_state)
                plan = replace(plan, counts=np.full(len(network), self.n_components_))
                found = embed_geodesic(plan, False, self.n_components_, rng)
            self._embedding, self._to_embed = over_all_nodes(found, plan.network.rows), None
        return self._embedding

    def _store(self, plan: Plan, found: list[Communities], seed: int) -> None:
        network = plan.network.source
        rows, *columns = (
            finish(each, plan, side) for each, side in zip(found, plan.sides, strict=True)
        )
        self.method_ = plan.method.name
        self.nodes_, self.times_ = list(network.nodes), network.times.copy()
        self.labels_, self.confidence_ = rows.labels, rows.confidence
        self.n_communities_ = np.array(
            [np.count_nonzero(np.bincount(x + 1)[1:]) for x in rows.labels]
        )
        for name in ("embeddings_", "geodesic_"):
            self.__dict__.pop(name, None)
        self._embedding, self._to_embed = rows.embedding, None
        if rows.embedding is None:
            k = min(int(self.n_communities_.max()), _MOST_DIMENSIONS)
            self.n_components_ = plan.dimension(k)
            self._to_embed = network, self.get_params() | {"random_state": seed}
        else:
            self.n_components_ = rows.embedding.bases.shape[2]
        self.memberships_ = rows.memberships
        self.column_labels_ = columns[0].labels if columns else None
        self.column_confidence_ = columns[0].confidence if columns else None
        self.column_nodes_ = list(network.column_nodes) if columns else None
        self.hierarchies_ = None
        if plan.method.hierarchy is not None:
            snapshots = (tuple(map(without_loops, views)) for views in network.views)
            inputs = (adjacency_for(plan.method, views) for views in snapshots)
            self.hierarchies_ = list(map(plan.method.hierarchy, inputs, rows.labels))
