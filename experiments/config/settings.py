"""An experiment's settings, crossed with its own sweep and the user's."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from ..errors import ConfigError, first_line, unknown
from .composition import RUN_KEYS, Request, Variant
from .overrides import Choice, has_key

_CHOOSING_KEYS = ("settings", "sweep", "runner", "preset", "presets")


@dataclass(frozen=True)
class Setting:
    """One fully resolved configuration to simulate.

    Attributes
    ----------
    name : str
        The ``setting`` column: ``base``, followed by the swept values.
    base : str
        The name in the YAML file, followed by any of its values that the user replaced.
    swept : dict
        The value of each swept key.
    config : dict
        Every key that describes the simulations.
    """

    name: str
    base: str
    swept: dict[str, Any]
    config: dict[str, Any]


def resolve(config: Any, allow_missing: bool = False) -> dict[str, Any]:
    """Return a configuration as plain containers, with its interpolations filled in."""
    try:
        plain: Any = OmegaConf.to_container(
            config, resolve=True, throw_on_missing=not allow_missing
        )
    except MissingMandatoryValue as error:
        raise ConfigError(f"{error.full_key} is required: add {error.full_key}=VALUE") from error
    except OmegaConfBaseException as error:
        reason = first_line(error)
        if "HydraConfig was not set" in reason:
            reason = "${hydra:...} works only under hydra; write the value, or ${out} and ${name}"
        raise ConfigError(f"{error.full_key}: {reason}") from error
    return plain


def expand(request: Request) -> tuple[list[Setting], list[str]]:
    """Return a request's settings, and notes on where the command line changed them.

    The command line wins over a setting. Settings that it makes equal are run once.
    """
    settings: list[Setting] = []
    notes: list[str] = []
    for variant in request.variants:
        own: list[Setting] = []
        for setting in _settings(variant, notes):
            same = (s for s in own if (s.config, s.swept) == (setting.config, setting.swept))
            if twin := next(same, None):
                notes.append(f"{setting.base!r} is now the same as {twin.base!r}, and is left out")
            else:
                own.append(setting)
        settings += own
    if len({setting.name for setting in settings}) < len(settings):
        raise ConfigError("a sweep or an include lists one value twice")
    return settings, list(dict.fromkeys(notes))


def _settings(variant: Variant, notes: list[str]) -> Iterator[Setting]:
    config = variant.config
    given = [choice for choice in variant.choices if not choice.is_replaced]
    fragments, sweep = _mapping(config, "settings"), _mapping(config, "sweep")
    fragments = _in_preset(config, fragments)
    plain: Any = OmegaConf.to_container(config)
    typed = {choice.key for choice in given if not choice.is_deletion}
    notes += [*_shadowed(plain, typed), *_blank(plain, typed)]
    for key, values in sweep.items():
        if not has_key(plain, key) or not isinstance(values, list):
            raise ConfigError(
                f"sweep: {key} must be a key of the experiment, with a list of values"
            )
        if setters := [choice for choice in given if choice.sets(key)]:
            notes.append(f"the command line replaces the experiment's sweep of {key}")
            sweep[key] = [setters[-1].value_of(key)]

    for name, fragment in (fragments or {"default": {}}).items():
        if not isinstance(fragment, dict) or set(fragment) & set(RUN_KEYS):
            raise ConfigError(f"settings.{name} must hold keys of a simulation, such as generator")
        clashes = [c for c in given if not c.is_group and has_key(fragment, c.key)]
        notes += [f"the command line replaces {c.key} of the setting {name!r}" for c in clashes]
        fixed = {c.key: c.value for c in clashes if not c.is_swept and c.key not in sweep}
        base = _label(f"{variant.part}/{name}" if variant.part else str(name), fixed)
        for values in product(*sweep.values()):
            point = dict(zip(sweep, values, strict=True))
            swept = point | {choice.key: choice.value for choice in given if choice.is_swept}
            merged = _merge(config, fragment, point, variant.choices)
            yield Setting(_label(base, swept), base, swept, merged)


def _in_preset(config: DictConfig, fragments: dict[str, Any]) -> dict[str, Any]:
    """Keep the settings that ``presets`` lists under ``preset``; all of them, if that is null."""
    if config.get("preset") is None:
        return fragments
    presets = resolve(OmegaConf.masked_copy(config, ["presets"])).get("presets") or {}
    if not isinstance(presets, dict) or not presets:
        raise ConfigError("this experiment has no presets; drop preset=")
    if str(config.preset) not in presets:
        raise unknown("preset", config.preset, presets)
    names = presets[str(config.preset)]
    if names is None:
        return fragments
    if not isinstance(names, list) or not names:
        raise ConfigError(f"presets.{config.preset} must list settings, or be null for all")
    for name in names:
        if str(name) not in fragments:
            raise unknown("setting", name, fragments)
    return {name: fragment for name, fragment in fragments.items() if name in map(str, names)}


def _merge(
    config: DictConfig, fragment: dict[str, Any], point: dict[str, Any], choices: Sequence[Choice]
) -> dict[str, Any]:
    """Apply a setting and its sweep, and then once more what the command line says against it."""
    kept = [key for key in config if key not in (*RUN_KEYS, *_CHOOSING_KEYS)]
    try:
        merged = OmegaConf.merge(OmegaConf.masked_copy(config, kept), fragment)  # type: ignore[arg-type]
        for key, value in point.items():
            OmegaConf.update(merged, key, value)
        undone: list[str] = []
        for choice in (choice for choice in choices if not choice.is_group):
            is_inside = any(choice.key.startswith(f"{key}.") for key in undone)
            if not (is_inside or has_key(fragment, choice.key)):
                continue
            undone.append(choice.key)
            if choice.is_deletion:
                parent, _, last = choice.key.rpartition(".")
                (OmegaConf.select(merged, parent) or {}).pop(last, None)
            else:
                OmegaConf.update(merged, choice.key, choice.value)
    except (OmegaConfBaseException, TypeError) as error:
        raise ConfigError(f"cannot apply {fragment}: {first_line(error)}") from error
    return resolve(merged)


def _mapping(config: DictConfig, key: str) -> dict[str, Any]:
    node = config.get(key) or OmegaConf.create({})
    if not isinstance(node, DictConfig):
        raise ConfigError(f"{key} must map names to values; drop one with '~{key}.NAME'")
    return {str(k): v for k, v in OmegaConf.to_container(node).items() if v is not None}  # type: ignore[union-attr]


def _shadowed(config: dict[str, Any], given: Iterable[str]) -> Iterator[str]:
    """Yield a note wherever a series keeps a value of its own against the command line."""
    entries = config.get("series")
    for name, entry in entries.items() if isinstance(entries, dict) else ():
        for key in entry if isinstance(entry, dict) else ():
            if f"tracker.{key}" in given or key in {"method", "smoothing"}.intersection(given):
                yield f"series.{name} keeps its own {key}={entry[key]}"


def _blank(config: dict[str, Any], given: Iterable[str]) -> Iterator[str]:
    """Yield a note for each name that a file leaves without a value, which YAML reads as null."""
    for key in ("settings", "series", "sweep"):
        for name, value in config[key].items() if isinstance(config.get(key), dict) else ():
            if value is None and f"{key}.{name}" not in given:
                advice = "give it a list" if key == "sweep" else "write {} for the defaults"
                yield f"{key}.{name} has no value, and is left out; {advice}"


def _label(name: str, values: dict[str, Any]) -> str:
    short = [key.rpartition(".")[2] for key in values]
    keys = short if len(set(short)) == len(short) else list(values)
    return ", ".join([name, *(f"{k}={v}" for k, v in zip(keys, values.values(), strict=True))])
