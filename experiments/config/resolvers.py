"""Interpolations that keep one key in step with another, such as k with the planted tree."""

from collections.abc import Mapping
from typing import Any

from omegaconf import OmegaConf


def register() -> None:
    """Define ``${sdcd.length:LIST}``, ``${sdcd.leaves:TREE}`` and ``${sdcd.half:NUMBER}``."""
    resolvers = {"length": lambda items: len(items), "leaves": _leaves, "half": lambda n: n // 2}
    for name, resolver in resolvers.items():
        OmegaConf.register_new_resolver(f"sdcd.{name}", resolver, replace=True)


def _leaves(tree: Any) -> int:
    children = tree.get("children") if isinstance(tree, Mapping) else None
    return sum(map(_leaves, children)) if children else 1
