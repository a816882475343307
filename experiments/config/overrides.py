"""The user's ``key=value`` arguments, read by Hydra's grammar and kept in their order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Transformer, ValueType
from hydra.errors import HydraException

from ..errors import ConfigError

GROUPS = ("experiment", "generator", "dataset", "method", "parallel")
# These keys take several values at once, so a,b means the list [a,b] rather than a sweep.
_LISTS = ("method", "smoothing", "baselines", "metrics", "include")


@dataclass(frozen=True)
class Choice:
    """One value of one key. ``text`` is the override that sets it.

    One that ``is_group`` chooses files, which Hydra does before it sets any value. One that
    ``is_replaced`` by a later override is still applied, since that may build on it.
    """

    key: str
    value: Any
    text: str
    is_swept: bool = False
    is_group: bool = False
    is_replaced: bool = False

    @property
    def root(self) -> str:
        """The top-level key."""
        return self.key.replace("/", ".").partition(".")[0]

    @property
    def is_deletion(self) -> bool:
        """Whether it removes its key."""
        return self.text.startswith("~")

    def sets(self, key: str) -> bool:
        """Tell whether it decides the value of a dotted key: its own, or one inside it."""
        if self.is_group or not f"{key}.".startswith(f"{self.key}."):
            return False
        return key == self.key or has_key(self.value, key.removeprefix(f"{self.key}."))

    def value_of(self, key: str) -> Any:
        """Return the value that it gives a key which it sets."""
        value = self.value
        for step in key.split(".")[self.key.count(".") + 1 :]:
            value = value[step] if isinstance(value, dict) else None
        return value


def has_key(node: Any, key: str) -> bool:
    """Tell whether plain containers set a dotted key, or a list or interpolation that holds it."""
    for step in key.split("."):
        if not isinstance(node, dict):
            break
        if step not in node:
            return False
        node = node[step]
    return True


def parse(arguments: Sequence[str], loader: ConfigLoader) -> list[list[Choice]]:
    """Return the values of each override, in order: several, if it is a sweep."""
    parser = OverridesParser.create(loader)
    axes: list[list[Choice]] = []
    for argument in arguments:
        try:
            (override,) = parser.parse_overrides([argument])
        except HydraException as error:
            raise ConfigError(
                f"cannot read {argument!r} as KEY=VALUE; quote unusual text: \"key='a (b).csv'\""
            ) from error
        key = override.key_or_group
        has_files = "." not in key and bool(loader.get_group_options(key))
        for found in _axes(override, parser, has_files):
            choices = [replace(c, is_group=has_files and type(c.value) is not dict) for c in found]
            axes = [kept for axis in axes if (kept := _before(axis, choices[0]))] + [choices]
    return axes


def _before(earlier: list[Choice], later: Choice) -> list[Choice]:
    """Return what is left of an override when another follows it."""
    first = earlier[0]
    heads = [choice.text.partition("=")[0] for choice in (first, later)]
    is_repeated = heads[0] == heads[1]
    if first.is_group or later.is_group:
        is_same = first.is_group == later.is_group and len({h.lstrip("+~") for h in heads}) == 1
        # Hydra needs both of ~group +group=x, and of +group=x group=y.
        needs_both = not is_repeated and "+" in "".join(heads) and first.key != "experiment"
        return [] if is_same and not needs_both else earlier
    # Hydra merges mappings, so that both count.
    is_merged = isinstance(later.value, dict) and first.key == later.key
    if is_merged or not later.sets(first.key):
        return earlier
    is_built_on = first.is_replaced or first.is_deletion or isinstance(first.value, dict)
    if is_repeated and not is_built_on:
        return []  # Hydra would refuse a second +key.
    return [replace(first, is_swept=False, is_replaced=True)]


def _axes(override: Override, parser: OverridesParser, has_files: bool) -> list[list[Choice]]:
    key, text = override.key_or_group, str(override.input_line)
    if override.is_sweep_override():
        return [_sweep(override, parser)]
    if not override.is_delete():
        return [[Choice(key, override.value(), text)]]
    deletion = [Choice(key, None, text)]
    if not key.isidentifier() or has_files:
        return [deletion]
    # The harness reads each of its own keys, so a deleted one is null.
    if override.value() is None:
        return [[Choice(key, None, f"{key}=null")]]
    return [deletion, [Choice(key, None, f"++{key}=null")]]


def _sweep(override: Override, parser: OverridesParser) -> list[Choice]:
    key, prefix = override.key_or_group, override.get_key_element()
    if not override.is_discrete_sweep():
        raise ConfigError(
            f"cannot sweep {override.input_line}; list values, or use range(a,b,step)"
        )
    values = list(dict.fromkeys(map(str, override.sweep_iterator(Transformer.str))))
    if not values and override.value_type == ValueType.GLOB_CHOICE_SWEEP:
        raise ConfigError(
            f"{override.input_line} matches no file; glob() chooses among those of "
            f"{', '.join(GROUPS)}. For other keys, list the values"
        )
    if not values:
        raise ConfigError(f"{override.input_line} has no values")
    if key in _LISTS and not values[0].startswith("{"):
        values = [f"[{','.join(values)}]"]
    texts = [f"{prefix}={value}" for value in values]
    return [Choice(key, parser.parse_override(t).value(), t, len(texts) > 1) for t in texts]
