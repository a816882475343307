"""What is compared: trackers, baselines, a user's algorithms and the oracle."""

import copy
import shutil
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import sdcd
from sdcd.methods import Method, get_method
from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork
from sdcd.tracking.embedding import EMBEDDERS

from ..baselines import BASELINES, Baseline, kinds
from ..config import targets
from ..errors import ConfigError, check_count, check_flag, unknown
from ..running import held_out, hindsight, program
from ..running.clock import leave_out_compiling, timed
from . import fingerprint
from .labelling import Labelling
from .sources import check_portable

_WARM: set[str] = set()


@dataclass(frozen=True, eq=False)
class Series:
    """One line of a figure: ``method`` and ``smoothing`` are its columns in the output.

    ``identity`` hashes all that decides its labels, apart from the data and our own source.
    ``definition`` is the same without the versions of a peer's libraries.
    ``plugins`` are its ``_target_`` and the nested ones. ``grid`` holds the values among which a
    baseline is tuned with hindsight. One that is tuned on held-out pairs runs the best of its
    ``candidates``.
    """

    method: str
    smoothing: str
    identity: str
    definition: str
    params: dict[str, Any] = field(default_factory=dict)
    algorithm: Any = None
    plugins: tuple[str, ...] = ()
    max_sims: int | None = None
    grid: dict[str, list[Any]] | None = None
    candidates: tuple["Series", ...] = ()

    @property
    def is_peer(self) -> bool:
        """Whether its algorithm is a `Baseline`, tuned or not."""
        return self.smoothing in ("baseline", "hindsight")

    @property
    def is_spectral(self) -> bool:
        """Whether it is the tracker with one of the paper's smoothings."""
        return self.smoothing.removesuffix("_variable_k") in EMBEDDERS

    @property
    def is_program(self) -> bool:
        """Whether it is a user's ``command``."""
        return self.smoothing == "external" and not self.plugins

    @property
    def name(self) -> str:
        """Its name in messages."""
        return f"{self.method} ({self.smoothing})"

    @property
    def accepts(self) -> frozenset[str]:
        """The traits that a baseline takes, or a plug-in that names them in ``accepts``."""
        function = self.algorithm and targets.unbind(self.algorithm)[0]
        return frozenset(getattr(function, "accepts", kinds.TRAITS))

    def fits(self, network: TemporalNetwork) -> bool:
        """Tell whether it takes this kind of network."""
        method = self.params.get("method", "auto")
        if self.algorithm is None and method != "auto":
            return get_method(method).fits(network)
        return not kinds.refused_traits(network, self.accepts)

    def input(self, network: TemporalNetwork, simplify: bool) -> TemporalNetwork:
        """Return the network, or with ``simplify`` the nearest one that an algorithm accepts."""
        return kinds.simplified(network, self.accepts) if simplify else network

    def code_hash(self, others: Sequence[str]) -> str:
        """Hash our own source: without the block model, for a peer or the paper's smoothings.

        ``others`` are the targets of the generator and the metrics. A dataset is known by its data.
        """
        # A user's code may call any of ours.
        is_ours = not self.plugins and all(target.startswith("sdcd.") for target in others)
        return fingerprint.source_hash(not (is_ours and (self.is_peer or self.is_spectral)))

    def peer_hash(self, *paths: str) -> str:
        """Hash the files that a peer runs on its way from a network to labels, and ``paths``."""
        peer = self.algorithm
        steps = [getattr(step, "func", step) for step in (peer.convert, peer.detect, peer.read)]
        return fingerprint.narrow_hash(steps, "history/linking.py", "history/matching.py", *paths)

    def warm_up(self) -> None:
        """Import its libraries and load its compiled code, so that its time is the fit's alone."""
        if self.algorithm is None:
            import_module("sdcd.tracker")  # Late, since it doubles the start of a process.
            leave_out_compiling()
        # A user's function or program is called only for real.
        is_ours = all(path.startswith("sdcd.") for path in self.plugins)
        if self.identity in _WARM or not is_ours or self.is_program:
            return
        _WARM.add(self.identity)
        cliques = TemporalNetwork([np.kron(np.eye(2), 1 - np.eye(5)).astype(np.float32)] * 3)
        # A real fault will show in the real run.
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            if self.algorithm is not None:
                self.algorithm(cliques, random_state=0)
            elif self.smoothing.startswith("auto"):
                sdcd.CommunityTracker(n_jobs=1, random_state=0).fit(cliques)

    def run(self, data: LabelledNetwork, random_state: int) -> tuple[Any, float]:
        """Return a fitted tracker or a `Labelling`, and its CPU seconds.

        Only the oracle and a baseline that is tuned with hindsight see the true labels.
        """
        if self.candidates:
            return timed(lambda: self._best(data, random_state).run(data, random_state)[0])
        if self.smoothing == "oracle":
            from sdcd.blockmodel.oracle import oracle_labels

            return timed(lambda: Labelling(oracle_labels(data.network, data.labels)))
        network, algorithm, params = data.network, self.algorithm, self.params
        if self.plugins:
            # Outside code gets copies, so that it cannot change what the next unit sees.
            network, algorithm, params = copy.deepcopy((network, algorithm, params))
        if algorithm is None:
            tracker = sdcd.CommunityTracker(**params, n_jobs=1, random_state=random_state)
            return timed(lambda: tracker.fit(network))
        if self.grid:
            labels, seconds = hindsight.best_of_grid(
                algorithm, self.grid, data, random_state, **params
            )
        elif self.smoothing == "baseline":
            labels, seconds = algorithm.run(network, random_state, **params)
        else:
            if refused := kinds.refused_traits(network, self.accepts):
                raise ValueError(f"{self.method} does not accept a {' '.join(refused)} network")
            labels, seconds = timed(lambda: algorithm(network, random_state=random_state, **params))
        return Labelling.of(labels, network, (*self.plugins, self.method)[0]), seconds

    def held_out(
        self, data: LabelledNetwork, seeds: tuple[int, int], simplify: bool = False
    ) -> float | None:
        """Fit it without the pairs that the first seed hides, and return its score on those."""

        def fit(shown: TemporalNetwork) -> np.ndarray:
            return self.run(replace(data, network=self.input(shown, simplify)), seeds[1])[0].labels_

        return held_out.held_out_modularity(data.network, fit, seeds[0])

    def _best(self, data: LabelledNetwork, random_state: int) -> "Series":
        seeds = random_state, random_state
        return max(self.candidates, key=lambda one: one.held_out(data, seeds) or 0)


def make_series(config: dict[str, Any]) -> list[Series]:
    """Check and return a setting's series, from ``method``, ``baselines`` and ``series``."""
    shared = {key: value for key, value in (config["tracker"] or {}).items() if value is not None}
    for key in shared.keys() & {"method", "smoothing", "n_jobs", "random_state"}:
        raise ConfigError(f"tracker.{key} is set by the keys method, smoothing, n_jobs and seed")
    found: dict[tuple[str, str], Series] = {}
    for key, entry in _entries(config):
        series = _make(key, entry, shared)
        if found.setdefault((series.method, series.smoothing), series).identity != series.identity:
            raise ConfigError(f"two series are called {series.name}; give {key} a name of its own")
    if not found:
        raise ConfigError("there is nothing to compare; set method, baselines or series")
    return list(found.values())


def as_list(value: Any) -> list[Any]:
    """Read a key that takes a list, one value or null."""
    return value if isinstance(value, list) else [] if value is None else [value]


def _entries(config: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, entry in _named(config, "method"):
        if _is_algorithm(entry):
            yield f"method.{name}", {"name": name, **entry}
            continue
        for smoothing in as_list(config["smoothing"]):
            yield f"method.{name}", {"name": name, "method": name, "smoothing": smoothing, **entry}
    sims = config.get("baseline_sims")
    for name in as_list(config["baselines"]):
        max_sims = sims.get(name) if isinstance(sims, dict) else sims
        yield "baselines", {"baseline": name, "max_sims": max_sims}
    for name, entry in _named(config, "series"):
        is_outside = "_target_" in entry or "command" in entry
        yield f"series.{name}", {"name": name, **entry} if is_outside else entry


def _is_algorithm(entry: dict[str, Any]) -> bool:
    """Tell a whole algorithm from a spectral method, which runs under each smoothing."""
    if "_target_" in entry:
        return not isinstance(targets.locate(entry["_target_"]), Method)
    return "command" in entry


def _named(config: dict[str, Any], key: str) -> list[tuple[str, dict[str, Any]]]:
    node = config.get(key) or {}
    if not isinstance(node, dict) or not all(isinstance(v, dict | None) for v in node.values()):
        raise ConfigError(f"{key} must map names to parameters, as in `my_name: {{_target_: ...}}`")
    return [(str(name), entry) for name, entry in node.items() if entry is not None]


def _algorithm(key: str, entry: dict[str, Any]) -> Any:
    """Return the `Method` that an entry names, or else its function with the parameters bound."""
    target = targets.locate(entry["_target_"])
    if isinstance(target, Method):
        return target
    built = targets.build({k: v for k, v in entry.items() if k not in ("name", "max_sims")}, key)
    if isinstance(built, Method):
        raise ConfigError(
            f"{key} builds a Method; write it as a tracker's, in `method: {{_target_: ...}}`"
        )
    return built


def _make(key: str, entry: dict[str, Any], shared: dict[str, Any]) -> Series:
    if "held_out" in entry:
        return _tuned(key, entry, shared)
    params = targets.parameters(entry)
    name, max_sims = params.pop("name", None), params.pop("max_sims", None)
    if max_sims is not None:
        check_count(f"{key}.max_sims", max_sims)
    target = entry.get("_target_")
    if target is None:
        for misspelt in (word for word in params if str(word).strip("_") == "target"):
            raise unknown("key", f"{key}.{misspelt}", [f"{key}._target_"])
    check_flag(f"{key}.oracle", params.get("oracle"))
    algorithm = _algorithm(key, entry) if target else None
    code: Any = None
    grid = None
    if params.pop("oracle", False):
        if params:
            raise ConfigError(f"{key}: the oracle takes no {', '.join(map(str, params))}")
        method, smoothing = "oracle", "oracle"
    elif "baseline" in params:
        method, smoothing = params.pop("baseline"), "baseline"
        algorithm = _baseline(method)
        code = method, algorithm.versions()
        if (grid := params.pop("hindsight", None)) is not None:
            _check_grid(key, "hindsight", grid, params)
            targets.check_call(algorithm.detect, f"{key}.hindsight", None, random_state=0, **grid)
            smoothing, code = "hindsight", (code, grid)
    elif target and not isinstance(algorithm, Method):
        method, smoothing = name, "external"
        code = {word: value for word, value in entry.items() if word not in ("name", "max_sims")}
    elif "command" in params and not target:
        method, smoothing = name, "external"
        algorithm = _program(key, params)
        executable = shutil.which(program.split_command(params["command"])[0])
        code = fingerprint.named_files_hash({"executable": executable})
    else:
        defaults = {"method": "auto", "smoothing": "auto", "n_communities": "auto"}
        params = defaults | shared | params
        method, smoothing = params["method"], str(params["smoothing"])
        if params["n_communities"] == "auto":
            smoothing += "_variable_k"

    built = {} if smoothing == "external" else targets.build_nested(params, key)
    plugins = (*([target] if target else []), *targets.named_in(params))
    files = fingerprint.plugin_hash(*plugins), fingerprint.named_files_hash(params)
    identity = definition = fingerprint.digest(smoothing, params, code, plugins, files)
    if isinstance(algorithm, Baseline) and not target:
        definition = fingerprint.digest(smoothing, params, method, grid, plugins, files)
    if isinstance(algorithm, Method):
        built["method"], algorithm = algorithm, None
    if algorithm is not None:
        targets.check_call(algorithm, key, None, random_state=0, **built)
    elif smoothing != "oracle":
        _check_tracker(key, built)
    if plugins:
        check_portable((algorithm, built), key)
    if isinstance(method, dict):
        method = built["method"].name
    return Series(
        str(name or method),
        smoothing,
        identity,
        definition,
        built,
        algorithm,
        plugins,
        max_sims,
        grid,
    )


def _tuned(key: str, entry: dict[str, Any], shared: dict[str, Any]) -> Series:
    """Return the series that chooses among the values in ``held_out`` on each network."""
    fixed = dict(entry)
    grid = fixed.pop("held_out")
    if grid is None:
        return _make(key, fixed, shared)
    _check_grid(key, "held_out", grid, {})
    points = (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))
    candidates = tuple(_make(key, fixed | point, shared) for point in points)
    if len({(one.name, one.plugins, one.accepts) for one in candidates}) > 1:
        raise ConfigError(f"{key}.held_out must vary the parameters of one method")
    identity = fingerprint.digest("held_out", [one.identity for one in candidates])
    definition = fingerprint.digest("held_out", [one.definition for one in candidates])
    return replace(candidates[0], identity=identity, definition=definition, candidates=candidates)


def _program(key: str, entry: dict[str, Any]) -> partial[Any]:
    """Check an entry that has a ``command``, and return its program with the parameters bound."""
    params = dict(entry)
    try:
        command = program.split_command(params.pop("command"))
    except ValueError as error:
        raise ConfigError(f"{key}.command: {error}") from error
    accepts = as_list(params.pop("accepts", sorted(program.Program.accepts)))
    for trait in accepts:
        if trait not in kinds.TRAITS:
            raise unknown(f"trait in {key}.accepts", trait, kinds.TRAITS)
    for path in as_list(params.pop("files", None)):
        if not Path(str(path)).is_file():
            raise ConfigError(f"{key}.files: {path} is not a file")
    for name, value in params.items():
        if name in (*program.SETTINGS, "network", "random_state"):
            raise ConfigError(f"{key}.{name} is set by the harness; rename the parameter")
        if isinstance(value, dict | list):
            raise ConfigError(f"{key}.{name} must be a number or text, to fit in settings.csv")
    return partial(program.Program(command, frozenset(accepts)), **params)


def _check_grid(key: str, word: str, grid: Any, fixed: dict[str, Any]) -> None:
    is_grid = isinstance(grid, dict) and all(isinstance(v, list) and v for v in grid.values())
    if not (grid and is_grid):
        raise ConfigError(
            f"{key}.{word} must map parameters to lists of values, as in {{coupling: [0.5, 2]}}"
        )
    for name in grid.keys() & fixed.keys():
        raise ConfigError(f"{key}.{name} is also in {key}.{word}; remove one of them")


def _baseline(name: str) -> Baseline:
    if name not in BASELINES:
        raise unknown("baseline", name, BASELINES)
    return BASELINES[name]


def _check_tracker(key: str, params: dict[str, Any]) -> None:
    from sdcd.parameters import check_parameters
    from sdcd.tracker import CommunityTracker

    targets.check_call(CommunityTracker, "tracker", **params)
    try:
        check_parameters(CommunityTracker(**params))
    except (ValueError, TypeError) as error:
        raise ConfigError(f"{key}: {error}") from error
