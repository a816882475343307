"""The part of our source that a function reaches, without comments, docstrings or layout.

It is read from the files and never imported, so a module that loads late counts too.
"""

import ast
import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

import sdcd

# What a baseline's code names, though its labels and scores do not depend on it. Whoever does run
# `lasting_ids` or a metric gives it as a root.
_NOT_FOLLOWED = (
    "sdcd.blockmodel",
    "sdcd.compiled",
    "sdcd.tracker",
    "sdcd.network.temporal.TemporalNetwork",  # a container
    "sdcd.history.linking.lasting_ids",
    "sdcd.experiments.config",
    "sdcd.experiments.planning",
    "sdcd.experiments.running.scoring.METRICS",
)
_WHOLE_MODULE = "*"
_NAMELESS = ""

Place = tuple[str, str]  # a module, and a name in it


@dataclass(frozen=True)
class _Module:
    """The top-level statements that define each name, and where each imported name is from."""

    definitions: dict[str, list[ast.stmt]]
    imports: dict[str, Place]


def reached_from(roots: Iterable[ModuleType | Callable[..., Any]]) -> list[str]:
    """Return a hash for each definition that the roots name, directly or through others.

    A class counts as a whole. The module that holds a definition plays no part.
    """
    pending = [
        (root.__name__, _WHOLE_MODULE)
        if isinstance(root, ModuleType)
        else (root.__module__, root.__name__)
        for root in roots
    ]
    seen, found = set(pending), set()
    while pending:
        hashes, places = _visit(*pending.pop())
        found.update(hashes)
        for place in set(places) - seen:
            seen.add(place)
            if not any(f"{'.'.join(place)}.".startswith(f"{name}.") for name in _NOT_FOLLOWED):
                pending.append(place)
    return sorted(found)


@cache
def _visit(module: str, name: str) -> tuple[list[str], list[Place]]:
    """Return the hashes of a name's statements, and the places that they refer to."""
    source = _read(module)
    if source is None:  # Another library's, whose version is hashed elsewhere.
        return [f"{module}.{name}"], []
    if name == _WHOLE_MODULE:
        return [], [(module, own) for own in source.definitions]
    statements = source.definitions.get(name, [])
    places = [(module, _NAMELESS)]
    if name in source.imports:
        places.append(source.imports[name])
    for statement in statements:
        places += _named_in(statement, module, source)
    return list(map(_hash, statements)), places


def _named_in(statement: ast.stmt, module: str, source: _Module) -> Iterator[Place]:
    """Yield what a statement names. Of a module of ours, ``metrics.ami`` names that part alone."""
    pending: list[ast.AST] = [statement]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            home, name = source.imports.get(node.value.id, ("", ""))
            if name == _WHOLE_MODULE and _path(home):
                yield home, node.attr
                continue
        if isinstance(node, ast.Name) and node.id in (*source.definitions, *source.imports):
            yield module, node.id
        pending += ast.iter_child_nodes(node)


@cache
def _read(module: str) -> _Module | None:
    path = _path(module)
    if path is None:
        return None
    tree = _parse(path)
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    imports: dict[str, Place] = {}
    for node in ast.walk(tree):  # Inside functions too.
        if isinstance(node, ast.Import):
            for alias in node.names:
                imports[alias.asname or alias.name.partition(".")[0]] = alias.name, _WHOLE_MODULE
        elif isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                inner = f"{home}.{alias.name}"
                place = (inner, _WHOLE_MODULE) if _path(inner) else (home, alias.name)
                imports[alias.asname or alias.name] = place
    definitions = defaultdict(list)
    for statement in tree.body:
        if not isinstance(statement, ast.Import | ast.ImportFrom):
            definitions[_defined_by(statement)].append(statement)
    return _Module(dict(definitions), imports)


def _defined_by(statement: ast.stmt) -> str:
    """Return the one name that a statement defines. Any other may matter to the whole module."""
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return _NAMELESS


@cache
def _path(module: str) -> Path | None:
    """Return the file of a module of ours. In a checkout, the package spans two folders."""
    top, *parts = module.split(".")
    for folder in sdcd.__path__ if top == "sdcd" else ():
        stem = Path(folder, *parts)
        for path in (stem / "__init__.py", stem.with_suffix(".py")):
            # Some file systems would take the class `Baseline` for the module `baseline`.
            if path.is_file() and path.name in {entry.name for entry in path.parent.iterdir()}:
                return path
    return None


def _parse(path: Path) -> ast.Module:
    tree = ast.parse(path.read_bytes())
    pending: list[Any] = [tree]
    while pending:
        node = pending.pop()
        is_scope = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if is_scope and ast.get_docstring(node, clean=False) is not None:
            del node.body[0]
        pending += [one for one in ast.iter_child_nodes(node) if isinstance(one, ast.stmt)]
    return tree


def _hash(node: ast.AST) -> str:
    return hashlib.sha256(ast.dump(node).encode()).hexdigest()
