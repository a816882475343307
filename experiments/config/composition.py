"""From the command line to configurations, through Hydra's composition and override grammar.

``hydra.main`` would run each point of a sweep as a program of its own. Composing them all here lets
one process check everything first, share its workers, and compare the points in one figure.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ..errors import ConfigError, first_line, unknown
from . import resolvers
from .overrides import GROUPS, Choice, parse

CONF = Path(__file__).resolve().parents[2] / "conf"
# Keys of a whole run. The others describe its simulations.
RUN_KEYS = ("name", "out", "n_jobs", "parallel", "redraw", "figure", "include", "hydra")


@dataclass(frozen=True)
class Variant:
    """One point of the user's sweep. ``part`` names the included experiment that it is of."""

    config: DictConfig
    choices: tuple[Choice, ...]
    part: str = ""


@dataclass(frozen=True)
class Request:
    """One experiment as the user asked for it: one output folder."""

    config: DictConfig
    variants: list[Variant]
    hydra_overrides: list[str]
    has_launcher: bool

    def to_yaml(self) -> str:
        """Return the configuration of the first point of the sweep."""
        return OmegaConf.to_yaml(self.config)


class Composer:
    """Composes configurations from our folder and, if given, the user's."""

    def __init__(self, config_dir: Path | None = None) -> None:
        resolvers.register()
        self.config_dir = config_dir.resolve() if config_dir else None
        if self.config_dir is None:
            return
        if not self.config_dir.is_dir():
            raise ConfigError(f"--config-dir {config_dir} is not a folder")
        for group in GROUPS:
            for path in (self.config_dir / group).glob("*.yaml"):
                if self.config_dir != CONF and (CONF / group / path.name).exists():
                    raise ConfigError(f"{path} is hidden by a built-in {group}; rename the file")
        _check_methods(self.config_dir)
        sys.path.extend([str(self.config_dir), str(Path.cwd())])

    def options(self, group: str) -> list[str]:
        """Return the names of the files in a group, such as ``experiment``."""
        folders = [folder / group for folder in (CONF, self.config_dir) if folder]
        return sorted({path.stem for folder in folders for path in folder.glob("*.yaml")})

    def requests(self, arguments: Sequence[str]) -> list[Request]:
        """Return one request for each experiment that the arguments name."""
        axes = parse(arguments)
        for key, choices in axes.items():
            if len(choices) > 1 and choices[0].root in RUN_KEYS:
                raise ConfigError(f"{key} applies to the whole run, so it cannot be swept")
        if "experiment" not in axes:
            names = ", ".join(self.options("experiment"))
            raise ConfigError(f"name an experiment with experiment=NAME: {names}")
        experiments = axes.pop("experiment")
        requests = [self._request(str(choice.value), list(axes.values())) for choice in experiments]
        if len({request.config.name for request in requests}) < len(requests):
            raise ConfigError("two of these experiments have one name, and so one output folder")
        return requests

    @contextmanager
    def session(self) -> Iterator[list[str]]:
        """Start Hydra, and yield the overrides that every composition needs."""
        folders = [f"file://{self.config_dir}"] if self.config_dir else []
        with initialize_config_dir(str(CONF), job_name="sdcd", version_base="1.3"):
            yield [f"hydra.searchpath={json.dumps(folders, ensure_ascii=False)}"]

    def _request(self, name: str, axes: list[list[Choice]]) -> Request:
        firsts = [choices[0] for choices in axes]
        own = [choice for choice in firsts if choice.root in RUN_KEYS]
        config, has_launcher = self._compose(name, own)
        parts = [config.include] if isinstance(config.include, str) else config.include or [""]
        if config.include:
            axes = [choices for choices in axes if choices[0].root not in RUN_KEYS]
            own += [choice for choice in firsts if choice.root in ("n_sims", "seed")]
            config, _ = self._compose(name, own)
        variants = []
        for part in parts:
            for point in product(*axes):
                is_composed = not part and len(point) == len(own)
                variant = config if is_composed else self._compose(part or name, point)[0]
                if part and (variant.include or variant.runner):
                    raise ConfigError(f"{name} cannot include {part}, which has no settings")
                variants.append(Variant(variant, point, part))
        overrides = [f"experiment={name}", *(choice.text for choice in own)]
        return Request(
            config if config.include else variants[0].config, variants, overrides, has_launcher
        )

    def _compose(self, name: str, choices: Sequence[Choice]) -> tuple[DictConfig, bool]:
        overrides = [f"experiment={name}", *(choice.text for choice in choices)]
        try:
            with self.session() as common:
                config = compose("config", common + overrides, return_hydra_config=True)
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
            raise self._explain(error, name, choices) from error
        has_launcher = config.hydra.runtime.choices["hydra/launcher"] != "basic"
        OmegaConf.set_struct(config, False)
        del config["hydra"]
        if "experiment" in config:
            raise ConfigError(f"experiment/{name}.yaml must start with '# @package _global_'")
        config.name = config.name or name
        return config, has_launcher

    def _explain(self, error: Exception, name: str, choices: Sequence[Choice]) -> ConfigError:
        if isinstance(error, MissingConfigException):
            group, _, option = str(error.missing_cfg_file).rpartition("/")
            if group in GROUPS:
                return unknown(group, option, self.options(group))
            if option.startswith("submitit"):
                return ConfigError('this launcher needs an extra: pip install ".[slurm]"')
        for choice in choices:
            if choice.key.startswith("hydra.launcher.") and f"'{choice.key}'" in str(error):
                return ConfigError(f"unknown key {choice.key!r}; check it, and add parallel=slurm")
            if f"Could not override '{choice.key}'" in str(error) and choice.key not in GROUPS:
                groups = [other for other in choices if other.key in GROUPS]
                config = OmegaConf.to_container(self._compose(name, groups)[0])
                return _unknown_key(choice.key, config, name)
        is_yaml = isinstance(error, yaml.YAMLError)
        cause = f" ({first_line(error.__cause__)})" if error.__cause__ else ""
        return ConfigError(" ".join(str(error).split()) if is_yaml else first_line(error) + cause)


def _check_methods(folder: Path) -> None:
    """Refuse files of which Hydra would silently make nothing, or merge two methods into one."""
    owners = {path.stem: path for path in (CONF / "method").glob("*.yaml")}
    for path in sorted((folder / "method").glob("*.yaml")):
        try:
            content = yaml.safe_load(path.read_bytes()) or {}
        except (OSError, yaml.YAMLError):
            continue  # Hydra explains it, if the file is used.
        if not isinstance(content, dict) or "defaults" in content:
            continue
        names = [name for name, entry in content.items() if isinstance(entry, dict)]
        if not names or None in content.values():
            raise ConfigError(f"{path} must name its method: `{path.stem}: {{_target_: ...}}`")
        for name in names:
            if owners.setdefault(name, path) != path:
                raise ConfigError(f"{path} and {owners[name]} both define {name!r}; rename one")


def _unknown_key(key: str, config: Any, experiment: str) -> ConfigError:
    found = ""
    for step in key.split("."):
        if not isinstance(config, dict) or not config:
            break
        if step not in config:
            error = unknown("key", found + step, [found + str(known) for known in config])
            return ConfigError(f"{experiment}: {error}")
        config, found = config[step], f"{found}{step}."
    return ConfigError(f"{experiment}: unknown key {key!r}; to add it, write +{key}=VALUE")
