"""Hydra's loader, made to parse and merge the same files once. A command composes many times."""

import copy
from collections.abc import Hashable
from pathlib import Path
from typing import Any, Self

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.default_element import ResultDefault
from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult
from omegaconf import DictConfig

# Hydra changes what it is given, so it gets copies of these.
_PARSED: dict[Hashable, ConfigResult | None] = {}
_MERGED: dict[Hashable, DictConfig] = {}


class Loader(ConfigLoaderImpl):
    """Composes as Hydra's own loader does."""

    def __init__(self, search_path: ConfigSearchPath) -> None:
        super().__init__(search_path)
        self.repository = _Repository(search_path)

    def _compose_config_from_defaults_list(
        self, defaults: list[ResultDefault], repo: Any
    ) -> DictConfig:
        key = tuple(
            (repo.delegate.identity(one.config_path), one.package, one.primary) for one in defaults
        )
        if key not in _MERGED:
            _MERGED[key] = super()._compose_config_from_defaults_list(defaults, repo)
        return copy.deepcopy(_MERGED[key])


class _Repository(ConfigRepository):
    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        # Hydra copies it only to replace its list of sources, and would copy every schema too.
        return copy.copy(self)

    def identity(self, config_path: str) -> Hashable:
        """Return what tells a config from any other. Only those in folders may be edited."""
        source = self._find_object_source(config_path, ObjectType.CONFIG)
        if source is not None and source.scheme() == "file":
            file = Path(f"{source.path}/{source._normalize_file_name(config_path)}")
            return config_path, file.read_bytes()
        return config_path, repr(source)

    def load_config(self, config_path: str) -> ConfigResult | None:
        key = self.identity(config_path)
        if key not in _PARSED:
            _PARSED[key] = super().load_config(config_path)
        return copy.deepcopy(_PARSED[key])
