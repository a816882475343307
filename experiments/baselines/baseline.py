"""What every baseline has in common."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

from sdcd.network import TemporalNetwork

_TRAITS = ("weighted", "signed", "directed", "bipartite", "multiview")


@dataclass(frozen=True)
class Baseline:
    """A tracker from another library, callable as ``baseline(network, random_state, **params)``.

    The call has three steps, so that ``detect`` can be timed without the cost of our data format.

    Attributes
    ----------
    title : str
        Its name in figures and tables.
    packages : tuple of str
        The modules that it needs.
    accepts : frozenset of str
        Which of weighted, signed, directed, bipartite and multiview networks it handles.
    convert, detect, read : callable
        ``convert(network)`` builds the library's input, ``detect(input, random_state, **params)``
        runs the library, and ``read(output, network)`` gives (T, d) labels, -1 where there is none.
    """

    title: str
    packages: tuple[str, ...]
    accepts: frozenset[str]
    convert: Callable[[TemporalNetwork], Any]
    detect: Callable[..., Any]
    read: Callable[[Any, TemporalNetwork], np.ndarray]

    def __call__(
        self, network: TemporalNetwork, random_state: int = 0, **params: Any
    ) -> np.ndarray:
        """Return the (T, d) labels that the baseline finds."""
        self.load()
        if refused := self._refused_traits(network):
            raise ValueError(
                f"{self.title} cannot take a {' '.join(refused)} network; leave this baseline out"
            )
        return self.read(self.detect(self.convert(network), random_state, **params), network)

    def fits(self, network: TemporalNetwork) -> bool:
        """Say whether the baseline handles this kind of network."""
        return not self._refused_traits(network)

    def require(self) -> None:
        """Raise ImportError with the install command if a package is missing. Imports nothing."""
        for package in self.packages:
            if find_spec(package) is None:
                raise self._not_installed(package)

    def load(self) -> None:
        """Import the packages, which takes seconds."""
        for package in self.packages:
            try:
                import_module(package)
            except ModuleNotFoundError as error:
                raise self._not_installed(error.name or package) from error

    def _not_installed(self, package: str) -> ImportError:
        return ImportError(f'{self.title} needs {package}: pip install ".[baselines]"')

    def _refused_traits(self, network: TemporalNetwork) -> list[str]:
        return [t for t in _TRAITS if getattr(network, f"is_{t}") and t not in self.accepts]
