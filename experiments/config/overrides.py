"""The user's ``key=value`` arguments, read by Hydra's grammar."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Transformer
from hydra.errors import HydraException

from ..errors import ConfigError

GROUPS = ("experiment", "generator", "dataset", "method", "parallel")
# These keys take several values at once, so a,b means the list [a,b] rather than a sweep.
_LISTS = ("method", "smoothing", "baselines", "metrics", "include")


@dataclass(frozen=True)
class Choice:
    """One value of one key. ``text`` is the override that sets it."""

    key: str
    value: Any
    text: str
    is_swept: bool = False

    @property
    def root(self) -> str:
        """The top-level key."""
        return self.key.replace("/", ".").partition(".")[0]


def parse(arguments: Sequence[str]) -> dict[str, list[Choice]]:
    """Return each key's values: several, if it is swept. A repeated key keeps its last."""
    parser = OverridesParser.create()
    axes = {}
    for argument in arguments:
        try:
            override = parser.parse_override(argument)
        except HydraException as error:
            raise ConfigError(
                f"cannot read {argument!r} as KEY=VALUE; quote unusual text: \"key='a (b).csv'\""
            ) from error
        axes[override.key_or_group] = _choices(override, parser)
    return axes


def _choices(override: Override, parser: OverridesParser) -> list[Choice]:
    key, prefix = override.key_or_group, override.get_key_element()
    if override.is_delete() and key.isidentifier() and key not in GROUPS:
        return [Choice(key, None, f"{key}=null")]
    if not override.is_sweep_override():
        return [Choice(key, override.value(), str(override.input_line))]
    if not override.is_discrete_sweep():
        raise ConfigError(
            f"cannot sweep {override.input_line}; list values, or use range(a,b,step)"
        )
    values = list(dict.fromkeys(map(str, override.sweep_iterator(Transformer.str))))
    if not values:
        raise ConfigError(f"{override.input_line} has no values")
    if key in _LISTS:
        values = [f"[{','.join(values)}]"]
    texts = [f"{prefix}={value}" for value in values]
    return [Choice(key, parser.parse_override(t).value(), t, len(texts) > 1) for t in texts]
