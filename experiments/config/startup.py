"""Starting Hydra: the folders that it reads, ours first, and the interpolations of our files."""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import yaml
from hydra import initialize_config_dir
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import OmegaConf

from ..errors import ConfigError, first_line
from .overrides import GROUPS

CONF = Path(__file__).resolve().parents[2] / "conf"


class UsersFolders(SearchPathPlugin):
    """Adds folders to Hydra's search path, as its own ``--config-dir`` does."""

    folders: Sequence[Path] = ()

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        """Put them after ours."""
        for folder in self.folders:
            search_path.append("command-line", f"file://{folder}")


def start_hydra(folders: Sequence[Path]) -> Any:
    """Return a Hydra that reads our folder, and then these.

    The modules in those folders, and in the current one, become importable.
    """
    _check_files([folder for folder in dict.fromkeys(folders) if folder != CONF])
    _import_from(*import_path(folders))
    _register_resolvers()
    Plugins.instance().register(UsersFolders)
    UsersFolders.folders = folders
    try:
        with initialize_config_dir(str(CONF), "sdcd", version_base="1.3"):
            return GlobalHydra.instance().hydra
    finally:
        UsersFolders.folders = ()  # Plug-ins serve every Hydra of this process.


def import_path(folders: Sequence[Path]) -> list[str]:
    """Return the places of a user's modules."""
    return [*map(str, folders), str(Path.cwd())]


def folder_of(entry: str) -> Path:
    """Return the folder that an entry of ``hydra.searchpath`` names."""
    if entry.startswith("pkg://"):
        _import_from(str(Path.cwd()))
        try:
            package = import_module(entry.removeprefix("pkg://").replace("/", "."))
            folder = Path(next(iter(package.__path__)))
        except (ImportError, AttributeError, TypeError, ValueError) as error:
            raise ConfigError(f"hydra.searchpath: {entry}: {first_line(error)}") from error
    else:
        folder = Path(entry.removeprefix("file://"))
    if not folder.is_dir():
        raise ConfigError(f"hydra.searchpath: {entry} is not a folder")
    return folder.resolve()


def _register_resolvers() -> None:
    """Keep one key in step with another, as ``${sdcd.leaves:TREE}`` keeps k with a planted tree."""
    resolvers = {"length": lambda items: len(items), "leaves": _leaves, "half": lambda n: n // 2}
    for name, resolver in resolvers.items():
        OmegaConf.register_new_resolver(f"sdcd.{name}", resolver, replace=True)


def _leaves(tree: Any) -> int:
    children = tree.get("children") if isinstance(tree, Mapping) else None
    return sum(map(_leaves, children)) if children else 1


def _import_from(*places: str) -> None:
    sys.path.extend(place for place in places if place not in sys.path)


def _check_files(folders: list[Path]) -> None:
    """Refuse files that Hydra would never read, since one of that name comes earlier."""
    for group in GROUPS:
        for path in (path for folder in folders for path in (folder / group).glob("*.yaml")):
            if (CONF / group / path.name).exists():
                raise ConfigError(f"{path} is hidden by a built-in {group}; rename the file")
    _check_methods([path for folder in folders for path in sorted(folder.glob("method/*.yaml"))])


def _check_methods(paths: list[Path]) -> None:
    """Refuse files of which Hydra would silently make nothing, or merge two methods into one."""
    owners = {path.stem: path for path in (CONF / "method").glob("*.yaml")}
    for path in paths:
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
