"""The estimator: its parameters, and the ways to fit it."""

import logging
import os
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import check_is_fitted

from sdcd.fitted import Fitted
from sdcd.methods import Method
from sdcd.network import TemporalNetwork
from sdcd.network.working import checksum
from sdcd.parameters import check_parameters, make_plan, method_of
from sdcd.threads import use_threads
from sdcd.tracking.cautions import warn_about_count, warn_about_target, warn_unless_converged
from sdcd.tracking.spectral import track_spectral
from sdcd.tracking.stationarity import without_drift
from sdcd.tracking.steering import read_known
from sdcd.warning import recorded_warnings

if TYPE_CHECKING:
    from sdcd.live.stream import Live

logger = logging.getLogger(__name__)


class CommunityTracker(Fitted, ClusterMixin, BaseEstimator):
    """Find the communities of each snapshot of an evolving network, and follow them in time.

    The defaults need no tuning: call `fit`, and then `summary`, `to_frame` or `to_html`. The first
    five parameters are all that most uses need. Those from ``smoothing`` on choose among the
    spectral methods, and set their solver.

    Parameters
    ----------
    n_communities : int, sequence of int or "auto"
        The number of communities, the number at each snapshot, or ``"auto"`` to find it.
    min_size : int, optional
        A community that never has so many members at once joins the neighbour that gains most by
        it or, if none gains, the background. Known groups are exempt.
    resolution : float
        A factor on the rate that tells communities apart: above 1 finer, below 1 coarser.
    stickiness : float
        A factor on the cost of a move: above 1 fewer, below 1 more; 0 for independent snapshots.
    random_state : int, numpy.random.Generator or None
        The seed.
    n_jobs : int
        Threads; -1 for one per core, or ``OMP_NUM_THREADS`` if that is fewer, as in a worker of
        joblib or Dask. The result does not depend on it.
    min_communities, max_communities : int, optional
        Bounds for ``n_communities="auto"``: by default none with ``smoothing="auto"``, and
        otherwise 2 and 10. There is a warning if every snapshot falls short of the lower one.
    smoothing : {"auto", "geodesic", "aggregate", "static"}
        ``"static"`` clusters each snapshot alone, and ``"aggregate"`` their sum. ``"geodesic"`` is
        Hume and Balzano's algorithm: it clusters the points U(t_i) of the Grassmann geodesic that
        minimises sum_i |M_i - U(t_i) U(t_i)' M_i|^2. ``"auto"`` fits a dynamic block model, for
        which the geodesic is one of several starts.
    method : str or Method
        The spectral method: a name from `sdcd.methods.method_names`, a `Method`, or ``"auto"`` to
        pick one by the network's kind.
    n_components : int, optional
        The embedding size k_e. By default it follows from the number of communities.
    n_column_communities : int, optional
        The number of receiving communities in coclustering, if it is not the senders'. The default
        tracker finds it separately, unless ``n_communities`` is given.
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

    Attributes
    ----------
    labels_ : ndarray of shape (T, d)
        Community ids, each kept for as long as its community lives. -1 where a node is absent or
        never has an edge to another. The default tracker gives what belongs nowhere one more id,
        the background, with a confidence of 0. It builds tables of this shape on first use, and
        `to_frame` needs none.
    nodes_, times_
        The names of the d nodes and the times of the T snapshots.
    n_communities_ : ndarray of shape (T,)
        The number of communities at each snapshot. The background counts only where it is alone.
    confidence_ : ndarray of shape (T, d) or None
        Each label's probability, with ``smoothing="auto"``; NaN where the label is -1.
    events_ : list of Event
        Births, deaths, merges, splits and moves, in order of time.
    allegiance_ : ndarray of shape (d, d)
        Of the snapshots in which two nodes both have a community, the share in which it is the
        same; NaN if there are none.
    consensus_ : ndarray of shape (d,)
        One lasting community for each node, with ``smoothing="auto"``; fitted on first use.
    levels_ : list of ndarray of shape (T, d)
        The nested partitions that the edges support, coarse to fine, each with lasting ids: at most
        four, one of which is ``labels_``. With ``smoothing="auto"``; found on first use.
    method_ : str
        The name of the method used.
    embeddings_ : ndarray of shape (T, d, n_components_)
        The spectral embeddings that were clustered. With ``smoothing="auto"`` they are those of
        the method's geodesic, computed on first use from the snapshots, which the tracker keeps.
    n_components_ : int
        The size of the embeddings.
    geodesic_ : Geodesic or None
        The fitted geodesic, where one spans the whole sequence.
    memberships_ : ndarray of shape (T, d, number of ids), list of sparse arrays, or None
        Each node's shares of the communities, which sum to 1 where it has a label. The default
        tracker finds them on first use; beyond 32 ids, ``memberships_[t]`` is a sparse array. Under
        the other smoothings, only overlapping methods have them.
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

    def __init__(
        self,
        n_communities: int | Sequence[int] | str = "auto",
        method: str | Method = "auto",
        smoothing: str = "auto",
        *,
        min_size: int | None = None,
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
        self.min_size = min_size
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
        known : mapping, optional
            The groups of some nodes, such as ``{"Ann": "sales"}``. A group's nodes are always
            together, different groups are apart, and the tables show the groups' names.

        Examples
        --------
        >>> from sdcd import CommunityTracker
        >>> from sdcd.generators import dynamic_sbm
        >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
        >>> tracker = CommunityTracker(random_state=0).fit(network, known={0: "sales", 39: "legal"})
        >>> sorted(tracker.summary("communities")["name"])
        ['legal', 'sales']
        """
        check_parameters(self)
        rng = self._generator()
        with use_threads(self.n_jobs), recorded_warnings() as warnings:
            ready = isinstance(snapshots, TemporalNetwork) and times is None
            network = snapshots if ready else TemporalNetwork(snapshots, times)
            if times is None:
                warn_about_target(y, len(network))
            if self.smoothing == "auto" and self.stickiness:
                network = without_drift(network, rng)
            groups, names = read_known(known, network.nodes)
            plan = make_plan(self, network, groups)
            method = "the block model" if self.smoothing == "auto" else plan.method.name
            logger.info("Tracking %s nodes with %s", f"{network.n_nodes:,}", method)
            if self.smoothing == "auto":
                from sdcd.blockmodel.track import track_auto  # numba is slow to import

                found, learned = track_auto(plan, rng)
            else:
                found, learned = (spectral := track_spectral(plan, self.smoothing, rng)), {}
                if self.smoothing == "geodesic":
                    warn_unless_converged(spectral)
            self._store(plan, found)
            warn_about_count(plan, self.smoothing, self._most_at_once(), found[0].doubtful)
        self._settings = self.get_params() | {"random_state": int(rng.integers(2**63))}
        self._network, self._warnings, self._live = network, warnings, None
        self._checksum = checksum(network)
        self._learned, self._known, self._groups = learned, groups, names
        return self

    def partial_fit(self, snapshots: Any, times: Any = None) -> "CommunityTracker":
        """Extend a fit by later snapshots, or start one. Earlier labels never change.

        Each snapshot is labelled by a fit of itself and the last few before it, however they are
        batched, at a cost that does not grow with the history. Events are read from all the labels,
        as after `fit`. New nodes are appended to ``nodes_``.

        Parameters
        ----------
        snapshots : TemporalNetwork, or anything that it takes
            Nodes are matched by name; those of plain matrices, by position.
        times : sequence of numbers or dates, optional
            Later than all so far. By default the snapshots' own or, if they have none, the
            next ones at the usual wait.

        Examples
        --------
        >>> from sdcd import CommunityTracker
        >>> from sdcd.generators import dynamic_sbm
        >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
        >>> tracker = CommunityTracker(random_state=0).fit(network[:4])
        >>> tracker.partial_fit(network[4:]).labels_.shape
        (6, 40)
        """
        from sdcd.live.advance import advance
        from sdcd.live.checks import check_live, later_network

        check_parameters(self)
        check_live(self, "partial_fit")
        live = self._as_live()
        with use_threads(self.n_jobs):
            network = later_network(live.history, snapshots, times)
            method_of(self, network, lenient=True)  # refuses the whole batch or none of it
            n_before = len(live.counts)
            try:
                for t in range(len(network)):
                    advance(live, self, network, t)
            finally:
                if len(live.counts) > n_before:
                    self._show(live)
        return self

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the tracker and its edges to one file, without pickles, for `load`.

        Examples
        --------
        >>> from sdcd import CommunityTracker
        >>> from sdcd.generators import dynamic_sbm
        >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
        >>> tracker = CommunityTracker(random_state=0).fit(network)
        >>> tracker.save("tracker.sdcd")
        """
        from sdcd.live.checks import check_live
        from sdcd.saving.archive import write

        check_is_fitted(self, "nodes_")
        check_live(self, "save")
        params = self.get_params() | {"method": getattr(self.method, "name", self.method)}
        params["method_params"] = self.method_params and dict(self.method_params)
        if not isinstance(self.random_state, Integral):
            params["random_state"] = None
        about = {"params": params, "groups": list(self._groups), "warnings": self._warnings}
        write(path, self._as_live(copy=False), about)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "CommunityTracker":
        """Read what `save` wrote. The tracker continues exactly as the saved one would.

        Examples
        --------
        >>> from sdcd import CommunityTracker
        >>> from sdcd.generators import dynamic_sbm
        >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
        >>> CommunityTracker(random_state=0).fit(network).save("tracker.sdcd")
        >>> CommunityTracker.load("tracker.sdcd").labels_.shape
        (6, 40)
        """
        from sdcd.saving.archive import read

        live, about = read(path)
        tracker = cls(**about["params"])
        tracker._groups, tracker._warnings = about["groups"], about["warnings"]
        tracker._show(live)
        return tracker

    def fit_predict(
        self, snapshots: Any, y: None = None, *, times: Any = None, known: Any = None
    ) -> np.ndarray:
        """Fit, and return ``labels_``.

        Examples
        --------
        >>> from sdcd import CommunityTracker
        >>> from sdcd.generators import dynamic_sbm
        >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
        >>> CommunityTracker(random_state=0).fit_predict(network).shape
        (6, 40)
        """
        return self.fit(snapshots, y, times=times, known=known).labels_

    def __getstate__(self) -> dict[str, Any]:
        from sdcd.saving.pickling import pack

        return pack(super().__getstate__())

    def __setstate__(self, state: dict[str, Any]) -> None:
        from sdcd.saving.pickling import unpack

        super().__setstate__(unpack(state))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        # The input is a sequence of snapshots, and never a table of samples.
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = tags.input_tags.sparse = True
        return tags

    def _more_tags(self) -> dict[str, Any]:
        """The same, for scikit-learn before 1.6."""
        return {"X_types": ["3darray", "sparse"]}

    def _generator(self) -> np.random.Generator:
        seed = self.random_state
        return np.random.default_rng(seed.randint(2**31) if hasattr(seed, "randint") else seed)

    def _as_live(self, copy: bool = True) -> "Live":
        from sdcd.live.stream import Live

        if self._live is not None:
            return self._live
        if self._learned:
            return Live.of_fit(self, copy)
        self._warnings = []
        return Live(int(self._generator().integers(2**63)))
