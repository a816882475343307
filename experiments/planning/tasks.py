"""From a request to checked tasks. Every fault of the configuration is found here."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from ..baselines import BASELINES
from ..config import targets
from ..config.composition import Request
from ..config.settings import Setting, expand
from ..errors import ConfigError, MissingDataError, check_amount, check_count, check_flag, unknown
from ..running import extras
from ..running.isolation import Limits
from ..running.scoring import NAMES
from . import fingerprint
from .series import Series, as_list, make_series
from .sources import Source, make_source
from .units import Task, Unit

SIMULATION_KEYS = (
    *("n_sims", "seed", "generator", "dataset", "method", "smoothing", "tracker"),
    *("baselines", "baseline_sims", "dataset_sims", "series", "only_fitting", "metrics", "extras"),
    *("time_limit", "cpu_limit", "memory_limit", "simplify", "only_available"),
)


@dataclass(frozen=True)
class Plan:
    """An experiment's settings, its tasks in the order of the output, and notes for the user.

    ``left_out`` says, for each setting whose data cannot be had, why not.
    """

    settings: list[Setting]
    tasks: list[Task]
    notes: list[str]
    left_out: dict[str, str]

    @property
    def credits(self) -> list[str]:
        """The credits of its datasets."""
        return list(dict.fromkeys(filter(None, (task.source.credit for task in self.tasks))))

    @property
    def units(self) -> list[Unit]:
        """Every task's units."""
        return [unit for task in self.tasks for unit in task.units]


def make_plan(request: Request) -> Plan:
    """Check a request, and list its work."""
    settings, notes = expand(request)
    sources: dict[str, Source] = {}
    tasks: list[Task] = []
    left_out: dict[str, str] = {}
    for setting in settings:
        config = setting.config
        try:
            _check_keys(config)
            series = make_series(config)
            data = fingerprint.digest(config.get("generator"), config.get("dataset"))
            source = sources[data] = sources.get(data) or make_source(config, notes)
            series = _runnable(series, source, config, notes)
            tasks += _tasks(setting, source, series)
        except ConfigError as error:
            if config["only_available"] and isinstance(error.__cause__, MissingDataError):
                left_out[setting.name] = str(error.__cause__)
                continue
            where = f" ({setting.name})" if len(settings) > 1 else ""
            raise ConfigError(f"{request.config.name}{where}: {error}") from error
    missing = [f"{name} is left out: {reason}" for name, reason in left_out.items()]
    if not tasks:
        raise ConfigError("\n".join([f"{request.config.name} has no data to run on", *missing]))
    return Plan(settings, tasks, list(dict.fromkeys(notes + missing)), left_out)


def _check_keys(config: dict[str, Any]) -> None:
    for key in config.keys() - set(SIMULATION_KEYS):
        raise unknown("key", key, SIMULATION_KEYS)
    if not isinstance(config["tracker"], dict | None):
        raise ConfigError("tracker holds parameters; set one as in tracker.n_communities=3")
    for key in ("only_fitting", "simplify", "only_available"):
        check_flag(key, config[key])
    check_count("n_sims", config["n_sims"])
    check_count("seed", config["seed"], least=0)
    if isinstance(config["baseline_sims"], dict):
        for name, count in config["baseline_sims"].items():
            if name not in BASELINES:
                raise unknown("baseline in baseline_sims", name, BASELINES)
            check_count(f"baseline_sims.{name}", count)
    elif config["baseline_sims"] is not None:
        check_count("baseline_sims", config["baseline_sims"])
    if config["dataset_sims"] is not None:
        check_count("dataset_sims", config["dataset_sims"])
    for name in as_list(config["metrics"]) or [None]:
        if not isinstance(name, str) or name not in NAMES:
            raise unknown("metric", name, NAMES)


def _limits(config: dict[str, Any]) -> Limits | None:
    given = {key: config.get(key) for key in ("time_limit", "memory_limit", "cpu_limit")}
    for key, value in given.items():
        if value is not None:
            check_amount(key, value)
    return Limits(*(value or math.inf for value in given.values())) if any(given.values()) else None


def _runnable(
    series: list[Series], source: Source, config: dict[str, Any], notes: list[str]
) -> list[Series]:
    if source.dataset is not None and not (config["only_fitting"] and config["simplify"]):
        network = source.dataset.network
        fitting = [one for one in series if one.fits(one.input(network, config["simplify"]))]
        unfit = ", ".join(dict.fromkeys(one.method for one in series if one not in fitting))
        series = fitting
        if unfit and not (config["only_fitting"] and series):
            raise ConfigError(f"{unfit} cannot take a {network.kind} network; change method=[...]")
        if unfit:
            notes.append(f"left out, because the network is {network.kind}: {unfit}")
    installed = []
    for one in series:
        try:
            if one.is_peer:
                one.algorithm.require()
            installed.append(one)
        except ImportError as error:
            # Our extra brings every other peer, so their absence is a mistake worth stopping for.
            if not (config["only_available"] and one.algorithm is BASELINES["graph_tool"]):
                advice = "To run without baselines, add baselines=null"
                raise ConfigError(f"{error}\n{advice}") from error
            notes.append(f"{one.method} is left out: {error}")
    return installed


def _tasks(setting: Setting, source: Source, series: list[Series]) -> Iterator[Task]:
    config = setting.config
    metrics = list(dict.fromkeys(as_list(config["metrics"])))
    limits, flags = _limits(config), (bool(config["only_fitting"]), bool(config["simplify"]))
    n_sims = config["n_sims"]
    if source.generator is None:
        n_sims = min(n_sims, config["dataset_sims"] or n_sims)
    generator = source.plugins if source.generator else ()
    for sim in range(n_sims):
        seeds = source.seeds(config["seed"], sim)
        network = fingerprint.digest(source.identity, seeds)
        units = []
        for one in (one for one in series if one.max_sims is None or sim < one.max_sims):
            how = metrics, limits and asdict(limits), flags, one.code_hash(generator)
            key = fingerprint.digest(network, one.identity, *how)
            units.append(Unit(key, setting.name, sim, one.name, one, None, one.plugins, limits))
        for path in as_list(config["extras"]) if sim == 0 else []:
            target = path if "." in str(path) else f"{extras.__name__}.{path}"
            function, name = targets.locate(target), target.rpartition(".")[2]
            code = fingerprint.source_hash(), fingerprint.plugin_hash(target)
            key = fingerprint.digest(network, target, code)
            units.append(Unit(key, setting.name, sim, name, extra=function, plugins=(target,)))
        # A dataset costs nothing to draw, so its series can run side by side.
        groups = [units] if source.generator else [[unit] for unit in units]
        yield from (Task(source, seeds, metrics, group, *flags) for group in groups)
