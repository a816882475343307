"""What a fitted tracker shows: its attributes, and those computed on first use."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from inspect import signature
from types import MappingProxyType, SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from sdcd.grassmann.geodesic import Geodesic
from sdcd.history.changes import Changes
from sdcd.history.events import Event, list_events
from sdcd.history.nesting import Nesting
from sdcd.history.record import History, count_communities
from sdcd.history.table import Members, members_of, to_table
from sdcd.methods.calling import adjacency_for
from sdcd.network import TemporalNetwork
from sdcd.network.working import checksum, without_loops
from sdcd.parameters import make_plan
from sdcd.report.methods import ReportMethods
from sdcd.threads import use_threads
from sdcd.tracking.embedding import embed_geodesic
from sdcd.tracking.finish import Finished, Roster, finish, over_all_nodes
from sdcd.tracking.plan import Communities, Embedding, Followed, Plan
from sdcd.tracking.steering import community_names
from sdcd.unfitted import check_is_fitted

if TYPE_CHECKING:
    from sdcd.blockmodel.worth import Labelled
    from sdcd.live.stream import Live

_MOST_DIMENSIONS = 64  # of an embedding that the fit did not need; it takes T x d floats for each
_TABLES = ("labels_", "confidence_", "column_labels_", "column_confidence_")
_OF_HISTORY = (*_TABLES, "times_", "n_communities_", "method_", "n_components_", "_network")
_LAZY = (
    "embeddings_",
    "geodesic_",
    "consensus_",
    "levels_",
    "memberships_",
    "_nesting",
    "_last_labelled",
    "_worths",
    "_histories",
    "_weighed",
    "_rosters",
    *_OF_HISTORY,
)


@cache
def _parameter_names(estimator: type) -> list[str]:
    """Read the signature once, since that takes a tenth of a small update."""
    parameters = signature(estimator).parameters.values()
    return sorted(x.name for x in parameters if x.kind != x.VAR_KEYWORD)


class Fitted(ReportMethods):
    """The results of `sdcd.CommunityTracker`, which documents them."""

    method_: str
    n_components_: int
    confidence_: np.ndarray | None
    hierarchies_: list[Any] | None
    column_labels_: np.ndarray | None
    column_confidence_: np.ndarray | None
    column_nodes_: list[Hashable] | None
    _network: TemporalNetwork
    _checksum: list[int]
    _settings: dict[str, Any]  # the parameters of the fit, with a seed for what is computed later
    # Not every tracker has these. `sdcd.saving.pickling` must know each private attribute.
    _embedding: Embedding | None = None
    _learned: Mapping[str, Any] = MappingProxyType({})
    _last_labelled: Mapping[tuple[Any, ...], "Labelled"] = MappingProxyType({})
    _worths: Mapping[tuple[Any, ...], np.ndarray] = MappingProxyType({})
    _live: "Live | None" = None
    _known: np.ndarray | None = None
    _groups: Sequence[Hashable] = ()
    _histories: Sequence[History] = ()
    _weighed: Sequence[Changes] = ()
    _rosters: Sequence[Roster] = ()

    @cached_property
    def consensus_(self) -> np.ndarray:
        """One lasting community for each node, fitted on first use with no moves allowed."""
        self._require_block_model("consensus_")
        from sdcd.blockmodel.steering.consensus import consensus

        with use_threads(self._settings["n_jobs"]):
            plan, rng = self._plan_again()
            return consensus(plan, self._history(0).states, rng)

    @cached_property
    def levels_(self) -> list[np.ndarray]:
        """The nested partitions that the edges support, coarse to fine; found on first use."""
        nesting, shape = self._nesting, self.labels_.shape
        return [
            self.labels_
            if level == nesting.main
            else to_table(nesting.relabel(self._members(0), level), shape)
            for level in range(len(nesting))
        ]

    @cached_property
    def _nesting(self) -> Nesting:
        self._require_block_model("levels_")
        sides = [history.states for history in self._sides()]
        if not len(sides[0]):
            return Nesting(sides[0], len(self.times_))
        from sdcd.blockmodel.steering.levels import find_levels

        with use_threads(self._settings["n_jobs"]):
            plan, rng = self._plan_again()
            return Nesting(sides[0], len(self.times_), *find_levels(plan, sides, rng))

    # Being cached, these three leave alone the values that a pickle held.
    @cached_property
    def memberships_(self) -> Any:
        """Each node's shares of the communities; with ``smoothing="auto"``, found on first use."""
        self._require_block_model("memberships_")
        from sdcd.blockmodel.overlap import memberships

        rows, shape = self._history(0).states, (len(self.times_), len(self.nodes_))
        if not len(rows):
            return np.zeros((*shape, 0), np.float32)
        with use_threads(self._settings["n_jobs"]):
            return memberships(self._labelled(self._sides(), 0), rows, self._members(0), shape)

    @cached_property
    def embeddings_(self) -> np.ndarray:
        """The spectral embeddings; with ``smoothing="auto"``, computed on first use."""
        return self._embed().bases

    @cached_property
    def geodesic_(self) -> Geodesic | None:
        """The fitted geodesic; with ``smoothing="auto"``, computed on first use."""
        return self._embed().geodesic

    @property
    def allegiance_(self) -> np.ndarray:
        """For each pair of nodes, the share of their time that they spend in one community."""
        from sdcd.report.allegiance import allegiance
        from sdcd.report.results import results_of

        check_is_fitted(self, "nodes_")
        return allegiance(results_of(self).sides[0])

    @property
    def events_(self) -> list[Event]:
        """The events of ``labels_``, found on demand: noisy labels can have millions."""
        check_is_fitted(self, "nodes_")
        return list_events(self._history(0).changes, self.nodes_, self.times_)

    @property
    def column_events_(self) -> list[Event] | None:
        """The events of ``column_labels_``."""
        check_is_fitted(self, "nodes_")
        if self.column_nodes_ is None:
            return None
        return list_events(self._history(1).changes, self.column_nodes_, self.times_)

    def __getattr__(self, name: str) -> Any:
        """Assemble on first use what covers all snapshots, after an update or a default fit."""
        if name not in _OF_HISTORY or not (self._live or self._rosters):
            return self.__getattribute__(name)  # raises, with the cause if a property had one
        if name in _TABLES:
            setattr(self, name, self._table(name))
        elif self._live is not None and name in ("times_", "n_communities_"):
            self.times_ = np.array(self._live.history.times)
            self.n_communities_ = np.array(self._live.counts)
        elif self._live is not None and name == "_network":
            self._network = self._live.history.whole()
        elif name == "_network":
            return self.__getattribute__(name)
        elif name == "n_communities_":
            rows = (own.labels for own in self._members(0))
            self.n_communities_ = np.array(count_communities(rows, self._history(0).background))
        elif not any(self.n_communities_):  # no edge yet
            self.method_, self.n_components_ = "auto", 0
        else:
            plan = self._plan_again()[0]
            self.method_ = plan.method.name
            self.n_components_ = plan.dimension(min(self.n_communities_.max(), _MOST_DIMENSIONS))
        return self.__dict__[name]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *(_OF_HISTORY if self._live or self._rosters else ())})

    def _table(self, name: str) -> np.ndarray | None:
        is_column = name.startswith("column_")
        nodes = self.column_nodes_ if is_column else self.nodes_
        if nodes is None:
            return None
        field = name.removeprefix("column_").rstrip("_")
        return to_table(self._members(is_column), (len(self.times_), len(nodes)), field)

    def _members(self, side: int) -> Iterable[Members]:
        """Yield each snapshot's labelled rows, or columns, without any table of T x d."""
        if self._live is not None:
            return self._live.members(side)
        if self._rosters:
            return self._rosters[side]
        labels, _, confidence = self._tables(side)
        return members_of(labels, confidence)

    @property
    def _has_block_model(self) -> bool:
        return bool(self._learned or self._live)

    def _require_block_model(self, what: str) -> None:
        check_is_fitted(self, "nodes_")
        if not self._has_block_model:
            from sklearn.exceptions import NotFittedError

            raise NotFittedError(
                f"{what} needs a fit with smoothing='auto' and a method without overlaps, by "
                "this version of sdcd; call fit again"
            )

    def _parameters(self) -> dict[str, Any]:
        """Return what scikit-learn's ``get_params`` does."""
        estimator: type = type(self)
        return {name: getattr(self, name) for name in _parameter_names(estimator)}

    def _edges(self) -> TemporalNetwork:
        """Return the network of the fit, which may share its matrices with the caller."""
        if self._live is None and self._checksum != checksum(self._network):
            raise ValueError(
                "the matrices have been changed since the fit, and this needs them as they were; "
                "fit again, on copies"
            )
        return self._network

    def _plan_again(self) -> tuple[Plan, np.random.Generator]:
        then, known = SimpleNamespace(**self._settings), self._known
        if known is not None:
            known = np.pad(known, (0, len(self.nodes_) - len(known)), constant_values=-1)
        plan = make_plan(then, self._edges(), known, lenient=True)
        return plan, np.random.default_rng(then.random_state)

    def _embed(self) -> Embedding:
        check_is_fitted(self, "nodes_")
        if self._embedding is None:
            with use_threads(self._settings["n_jobs"]):
                plan, rng = self._plan_again()
                plan = replace(plan, counts=np.full(len(self.times_), self.n_components_))
                found = embed_geodesic(plan, False, self.n_components_, rng)
            self._embedding = over_all_nodes(found, plan.network.rows)
        return self._embedding

    def _tables(self, side: int) -> tuple[Any, Any, Any]:
        """Return the labels, the names and the confidence of the rows, or of the columns."""
        if side:
            return self.column_labels_, self.column_nodes_, self.column_confidence_
        return self.labels_, self.nodes_, self.confidence_

    def _history(self, side: int) -> History:
        if not self._histories and self._live is not None:
            self._histories = [self._live.history_of(x) for x in range(len(self._live.sides))]
        return self._histories[side]

    def _sides(self, level: int | None = None) -> list[History]:
        """Return each side's history; that of the rows at ``level``, if it is not the main one."""
        sides = [self._history(side) for side in range(1 + (self.column_nodes_ is not None))]
        return sides if level is None else [self._nesting.history(level), *sides[1:]]

    def _weighed_changes(self, side: int, level: int | None = None) -> Changes:
        """Return the events, with the doubt of the search in their confidence."""
        if level is None:
            if not self._weighed:
                live = self._live
                self._weighed = live.weighed(self._weigh) if live else self._weigh(self._sides())
            return self._weighed[side]
        if level not in self._nesting.weighed:
            self._nesting.weighed[level] = self._weigh(self._sides(level), searches=False)[0]
        return self._nesting.weighed[level]

    def _weigh(
        self, histories: Sequence[History], since: int = 0, searches: bool = True
    ) -> list[Changes]:
        if not self._has_block_model:
            return [history.changes for history in histories]
        from sdcd.blockmodel.support import weigh_changes

        with use_threads(self._settings["n_jobs"]):
            worth_of = partial(self._worth, histories)
            return weigh_changes(*self._plan_again(), histories, worth_of, since, searches)

    def _worth(self, histories: Sequence[History], side: int) -> np.ndarray:
        """Return each community's share of the default tracker's objective, whatever found it."""
        from sdcd.blockmodel.worth import worth

        if (key := (side, *histories)) not in self._worths:
            self._worths = {**self._worths, key: worth(self._labelled(histories, side))}
        return self._worths[key]

    def _labelled(self, histories: Sequence[History], side: int) -> "Labelled":
        """Lay the edges out with their labels. That copies them, so only the last is kept."""
        from sdcd.blockmodel.worth import Labelled

        network, key = self._edges(), (side, *histories)
        if key not in self._last_labelled:
            sides = [history.states for history in histories]
            self._last_labelled = {key: Labelled.of(network, sides, side)}
        return self._last_labelled[key]

    def _surprises(self, side: int, level: int | None = None) -> Any:
        from sdcd.blockmodel.surprises import surprises

        return surprises(self._labelled(self._sides(level), side))

    def _mixing_p_values(self, side: int, level: int | None = None) -> np.ndarray:
        from sdcd.blockmodel.shifts import mixing_p_values

        return mixing_p_values(self._labelled(self._sides(level), side), len(self.times_))

    def _most_at_once(self) -> int:
        """Return the most communities in a snapshot of the fit, without labelling idle nodes."""
        if not self._rosters:
            return int(self.n_communities_.max())
        placed = self._history(0).states.placed
        return int(np.bincount(placed.cells.snapshot).max()) if len(placed) else 1

    def _names(self) -> dict[int, Hashable]:
        return community_names(self._members(0), self._known, self._groups)

    def _show(self, live: "Live") -> None:
        """Point the attributes at a live state. What costs more than an update waits for use."""
        for name in _LAZY:
            self.__dict__.pop(name, None)
        self._live, self._learned, self._known, self._embedding = live, {}, live.known, None
        given = self._parameters()
        self._settings = given | {"random_state": live.seed}
        self.nodes_, self.hierarchies_ = list(live.names(0)), None
        self.column_nodes_ = list(live.names(1)) if len(live.sides) > 1 else None

    def _store(self, plan: Plan, found: Sequence[Communities | Followed]) -> None:
        network = plan.network.source
        sides = [finish(each, plan, side) for each, side in zip(found, plan.sides, strict=True)]
        for name in _LAZY:
            self.__dict__.pop(name, None)
        self._live, self._embedding = None, None
        self.method_ = plan.method.name
        self.nodes_, self.times_ = list(network.nodes), network.times.copy()
        self.column_nodes_ = list(network.column_nodes) if len(sides) > 1 else None
        self._histories = [side.history for side in sides]
        self._rosters = [side for side in sides if isinstance(side, Roster)]
        if tables := [side for side in sides if isinstance(side, Finished)]:
            self.labels_, self.confidence_, self.column_confidence_ = tables[0].labels, None, None
            self.column_labels_ = tables[1].labels if len(tables) > 1 else None
            self._embedding, self.memberships_ = tables[0].embedding, tables[0].memberships
            self.n_communities_ = np.array(count_communities(self.labels_, background=-1))
        if self._embedding is None:
            self.n_components_ = plan.dimension(min(self._most_at_once(), _MOST_DIMENSIONS))
        else:
            self.n_components_ = self._embedding.bases.shape[2]
        self.hierarchies_ = None
        if plan.method.hierarchy is not None:
            snapshots = (tuple(map(without_loops, views)) for views in network.views)
            inputs = (adjacency_for(plan.method, views) for views in snapshots)
            self.hierarchies_ = list(map(plan.method.hierarchy, inputs, self.labels_))
