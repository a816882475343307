"""Other people's trackers, run through their own libraries at their own defaults."""

from functools import partial

from . import leiden, tnetwork_suite
from .baseline import Baseline

__all__ = ["BASELINES", "Baseline"]


def _from_tnetwork(name: str, title: str, *accepts: str) -> Baseline:
    return Baseline(
        title=title,
        packages=("tnetwork",),
        accepts=frozenset(accepts),
        convert=tnetwork_suite.convert,
        detect=partial(tnetwork_suite.detect, name),
        read=tnetwork_suite.read,
    )


BASELINES: dict[str, Baseline] = {
    # Falkowski, Bartelheimer and Spiliopoulou (2006)
    "label_smoothing": _from_tnetwork("label_smoothing", "Label smoothing", "weighted"),
    # Aynaud and Guillaume (2010)
    "smoothed_louvain": _from_tnetwork("smoothed_louvain", "Smoothed Louvain", "weighted"),
    # Guo, Wang and Zhang (2014). tnetwork overwrites the weights, so it would ignore them silently.
    "smoothed_graph": _from_tnetwork("smoothed_graph", "Smoothed graph"),
    # Mucha et al. (2010); Traag, Waltman and van Eck (2019)
    "multislice_leiden": Baseline(
        title="Multislice Leiden",
        packages=("leidenalg", "igraph"),
        accepts=frozenset({"weighted", "directed"}),
        convert=leiden.convert,
        detect=leiden.detect,
        read=leiden.read,
    ),
}
