"""The keys under ``hydra``: each one that a user changes takes effect, or is refused."""

from collections.abc import Iterator, Sequence
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ..errors import ConfigError, first_line
from .overrides import Choice

_DIRS = ("hydra.run.dir", "hydra.sweep.dir")
_DEFAULT_OUT = "outputs"
# Hydra fills in the first four itself.
_HONOURED = (
    *("runtime", "overrides", "job.override_dirname", "job.config_name"),
    *("mode", "searchpath", "run.dir", "sweep.dir", "sweeper.params", "launcher"),
)
# Values that ask for what happens anyway.
_ALREADY_SO = {"job.chdir": False, "output_subdir": None}
_LOGS = ("job_logging", "hydra_logging")
# A launcher's jobs are run by Hydra itself, so that these apply to them.
_OF_JOBS = ("job", "job_logging", "verbose", "callbacks", "output_subdir", "sweeper.max_batch_size")
_ALTERNATIVES = {
    "sweep.subdir": "a sweep makes one summary; name its folder with hydra.sweep.dir or out",
    "sweeper.max_batch_size": "n_jobs limits what runs at once",
    "job.name": "the key name names the result folder",
    "job.chdir": "files go under out, or under hydra.run.dir",
    "job.env_set": "set the variable in your shell",
    "job.env_copy": "the workers inherit your shell's variables",
    "output_subdir": "manifest.json holds the configuration",
    "callbacks": "run your code before or after the command, or as its figure",
    **dict.fromkeys(
        ("verbose", *_LOGS),
        "redirect the output to keep a log; manifest.json holds warnings and tracebacks",
    ),
}


def has_launcher(config: DictConfig) -> bool:
    """Tell whether the work goes out as the jobs of a launcher."""
    return not str(config.hydra.launcher.get("_target_")).endswith(".BasicLauncher")


def check(config: DictConfig, defaults: DictConfig) -> None:
    """Refuse what differs from Hydra's ``defaults`` and would have no effect."""
    if config.hydra.sweeper.get("_target_") != defaults.hydra.sweeper._target_:
        raise other_sweeper()
    allowed = [*_HONOURED, *(_OF_JOBS if has_launcher(config) else ())]
    own = dict(_leaves(OmegaConf.to_container(config.hydra)))
    if "job." in f"{own.get('run.dir')} {own.get('sweep.dir')}":  # They go into a folder's name.
        allowed += ["job.name", "job.config"]
    choices = config.hydra.runtime.choices
    allowed += [key for key in _LOGS if choices[f"hydra/{key}"] in ("disabled", "none")]
    usual = dict(_leaves(OmegaConf.to_container(defaults.hydra)))
    for key, value in own.items():
        if any((key, value) in known.items() for known in (usual, _ALREADY_SO)):
            continue
        if key.startswith("launcher.") and not has_launcher(config):
            raise ConfigError(f"hydra.{key} needs a launcher; add parallel=slurm")
        if not _under(key, allowed):
            advice = _ALTERNATIVES.get(_under(key, list(_ALTERNATIVES)), "leave it out")
            raise ConfigError(f"hydra.{key} would have no effect here: {advice}")


def other_sweeper() -> ConfigError:
    """Return the error for any sweeper but Hydra's basic one."""
    return ConfigError(
        "only Hydra's basic sweeper is supported, since a run gives a table and no one objective; "
        "sweep a grid with KEY=a,b,c, KEY=range(a,b,step) or hydra.sweeper.params"
    )


def sweeper_params(config: DictConfig) -> list[str]:
    """Return ``hydra.sweeper.params`` as overrides."""
    params = _resolved(config, "hydra.sweeper.params")
    return [f"{key}={'null' if value is None else value}" for key, value in (params or {}).items()]


def output_folder(
    config: DictConfig, defaults: DictConfig, typed: Sequence[Choice], is_multirun: bool
) -> str | None:
    """Return the folder that stands for ``out``, if one of Hydra's two keys gives it.

    The command line wins over a file. Between Hydra's keys, ``-m`` chooses, as it does in Hydra.
    """
    raw, usual = (dict(_leaves(OmegaConf.to_container(one))) for one in (config, defaults))
    is_multirun = is_multirun or str(config.hydra.mode).endswith("MULTIRUN")
    keys = _DIRS[::-1] if is_multirun else _DIRS
    on_line = [key for key in (*keys, "out") if any(choice.sets(key) for choice in typed)]
    in_files = [key for key in keys if key in raw and raw[key] != usual[key]]
    key = next((key for key in (*on_line, *in_files) if key != "out"), None)
    if key is None:
        return None
    if "${out}" not in str(raw.get(key)):
        if on_line == ["out"]:
            return None
        if "out" in on_line or (not on_line and raw.get("out") != _DEFAULT_OUT):
            raise ConfigError(f"out and {key} both name the output folder; give only one")
    return str(_resolved(config, key) or "")


def _resolved(config: DictConfig, key: str) -> Any:
    holder = HydraConfig.instance()
    before, holder.cfg = holder.cfg, config  # type: ignore[assignment]  # For ${hydra:...}.
    try:
        value = OmegaConf.select(config, key, throw_on_missing=True)
        return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value
    except OmegaConfBaseException as error:
        raise ConfigError(f"{key}: {first_line(error)}") from error
    finally:
        holder.cfg = before


def _leaves(node: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _under(key: str, parents: list[str]) -> str:
    return next((parent for parent in parents if f"{key}.".startswith(f"{parent}.")), "")
