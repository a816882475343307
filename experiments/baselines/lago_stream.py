"""LAGO (Brabant, Bonifati and Cazabet, 2025), which maximises a link stream's modularity."""

from typing import Any

from sdcd.network import TemporalNetwork

from . import formats
from .baseline import Baseline


def convert(network: TemporalNetwork) -> Any:
    """Return a link stream whose times are one apart, as LAGO advises; None if it has no links."""
    import lago

    rows = formats.timed_links(network).tolist()
    if not rows:
        return None
    stream = lago.LinkStream(directed=network.is_directed)
    stream.add_links([(int(i), int(j), int(t), weight) for t, i, j, weight in rows])
    return stream


def detect(stream: Any, random_state: int, **params: Any) -> list[tuple[int, int, int]]:
    """Return (snapshot, node, module) for each member. ``params`` go to ``lago_modules``."""
    import lago

    if stream is None:
        return []
    modules = lago.lago_modules(stream, seed=int(random_state), **params)
    return [(t, node, module) for (node, t), module in modules.to_flat_labels().items()]


BASELINE = Baseline(
    title="LAGO",
    packages=("lago",),
    accepts=frozenset({"weighted", "directed"}),
    convert=convert,
    detect=detect,
    read=formats.labels_of_states,
)
