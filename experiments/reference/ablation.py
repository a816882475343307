"""What each part of the default tracker gains, by leaving it out: ``scripts/ablation``."""

import argparse
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from sdcd import generators
from sdcd.blockmodel.inference.weights import Noise
from sdcd.blockmodel.search.merges import merge
from sdcd.blockmodel.search.starts import Sums
from sdcd.io import read_edges
from sdcd.io.safe_text import write_csv
from sdcd.metrics import ami
from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork
from sdcd.tracker import CommunityTracker

from .. import datasets
from .histories import draw_log

_VISIBLE = 0.005  # of AMI


def _first(value: Any, *_: Any, **__: Any) -> Any:
    return value


def _nothing(*_: Any) -> None:
    return None


def _last(*values: Any) -> Any:
    return values[-1]


# Each part, as the name in sdcd.blockmodel to replace and what stands in for it.
PARTS: dict[str, tuple[str, Any]] = {
    "Finer starts": ("search.driver.stretch_counts", lambda _: ()),
    "Coarser starts": ("search.driver.Search._try_coarser_starts", _last),
    "Starts that lean to many": ("search.starts._LEANING", 0),
    "Geodesic starts": ("track.find_patterns", _last),
    "Merges": ("search.driver.merge", _nothing),
    "Bonds": ("search.merges.bond", lambda gain, *_: 0 * gain),
    "Splits": ("search.driver.split", _nothing),
    "Brief splits": ("search.driver.Search._cut", _nothing),
    "Pair rates at the end": ("track.with_pair_rates", _last),
    "Own units": ("layout.in_own_units", _first),
    "Repeats": ("inference.weights.recurrence", lambda *_: np.zeros(1)),
    "Clustering": (
        "inference.weights.Noise",
        lambda edges, _, lasts: Noise(edges, edges**0, lasts),
    ),
    "Persistence": ("inference.weights._autocorrelation_time", lambda *_: 1.0),
    "Markdown": ("inference.weights.Noise.markdown", 1.0),
    "Second measure of noise": ("search.driver.Search.reweigh", _last),
    "Visits": ("search.driver.without_visits", _first),
    "Dating again": ("search.driver.retime", _nothing),
    "Prolonging": ("search.driver.prolong", _nothing),
    "Gathering": ("search.starts.Sums.start", Sums.cluster),
    "Gathering again": ("search.driver.Search._regroup", lambda _, fit: merge(fit)),
    "Pooling": ("layout.Layout._pooled", _first),
    "Background": ("track._only_communities", lambda fit, sure, _: (fit.labels, sure)),
    "Belief propagation": ("track.with_faint_communities", _nothing),
    "Significance": ("search.driver.is_significant", lambda *_: True),
}


def _one_community(generator: Callable[..., LabelledNetwork], **params: Any) -> LabelledNetwork:
    network, labels = generator(**params)
    return LabelledNetwork(network, 0 * labels)


def _heavy_weights(random_state: int) -> LabelledNetwork:
    network, labels = generators.dynamic_sbm(200, 10, 4, 0.2, 0.04, random_state=random_state)
    rng = np.random.default_rng(random_state)
    weights = np.triu(rng.lognormal(0, 2, (len(network), 200, 200)))
    pairs = zip(network.snapshots, weights + weights.swapaxes(1, 2), strict=True)
    return LabelledNetwork(TemporalNetwork([edges.multiply(w) for edges, w in pairs]), labels)


def _round_trips(random_state: int) -> LabelledNetwork:
    """Ten lasting groups. Now and then a node spends three snapshots with another one."""
    rng = np.random.default_rng(random_state)
    homes = np.tile(np.arange(200) // 20, (60, 1))
    places = np.where(rng.random((20, 200)) < 0.05, rng.integers(10, size=(20, 200)), homes[:20])
    chances = np.where(places[:, :, None] == places[:, None], 0.3, 0.01).repeat(3, axis=0)
    edges = np.triu(rng.random((20, 200, 200)).repeat(3, axis=0) < chances, 1)
    return LabelledNetwork(TemporalNetwork(edges | edges.swapaxes(1, 2)), homes)


def _log(*sizes: int, **params: Any) -> LabelledNetwork:
    rows, truth, _ = draw_log(*sizes, **params)
    network = read_edges(rows, window=1)
    labels = np.full((len(network), network.n_nodes), -1)
    snapshots, nodes = np.unique(truth.snapshot, return_inverse=True)[1], np.unique(truth.node)
    labels[snapshots, np.searchsorted(nodes, truth.node)] = truth.label
    return LabelledNetwork(network, labels)


_lfr = partial(generators.dynamic_lfr, 600, mean_degree=10, max_degree=30, max_size=50)
_sbm, _factors = generators.dynamic_sbm, generators.factor_correlations
_EVENTS: dict[str, Any] = dict.fromkeys(("n_births", "n_deaths", "n_merges", "n_splits"), 1)
_FLOW = [[1 / 2, 2 / 3, 1 / 3], [1 / 3, 1 / 2, 2 / 3], [2 / 3, 1 / 3, 1 / 2]]
GENERATED: dict[str, dict[str, Callable[..., LabelledNetwork]]] = {
    "block models": {
        "uneven": partial(_sbm, 300, 20, 4, 0.15, 0.05, sizes=[8, 4, 2, 1]),
        "lasting": partial(_sbm, 200, 20, 4, 0.15, 0.03, 0.02, persistence=0.9),
        "heavy weights": _heavy_weights,
    },
    "LFR": {
        "events": partial(_lfr, mixing=0.4, **_EVENTS),
        "lasting": partial(_lfr, mixing=0.4, n_merges=1, n_splits=1, persistence=0.8),
        "sparse": partial(
            _lfr, 20, mixing=0.4, mean_degree=6, max_degree=15, min_size=15, **_EVENTS
        ),
    },
    "Granell": {
        kind: partial(generators.granell_benchmark, n_snapshots=40, kind=kind)
        for kind in ("grow", "merge", "mixed")
    },
    "round trips": {"short": _round_trips},
    "logs": {
        "fine windows": partial(_log, 150, 400, 5, degree=0.15, lasting=0.6, p_move=0),
        "turnover": partial(_log, 600, 30, 30, degree=4, turnover=0.3, n_events=2),
    },
    "merge scenario": {
        "noisy": partial(generators.merge_scenario, noise=0.7, n_before=5, n_after=5)
    },
    "correlations": {
        "all": partial(_factors, 80, within=0.25),
        "many": partial(_factors, 200, n_communities=12, within=0.25, n_neighbors=10),
        "nearest": partial(_factors, n_communities=6, n_neighbors=5),
    },
    "threshold": {
        "between": partial(generators.threshold_sbm, signal=0.6),
        "restless": partial(generators.threshold_sbm, 800, 12, mean_degree=6, memory=0.6),
        "four": partial(generators.threshold_sbm, 512, 20, 4, signal=0.9),
    },
    "flows": {
        "cycle": partial(generators.directed_sbm, n_communities=3, p_in=0.2, orientation=_FLOW)
    },
    "bipartite": {
        "2 by 3": partial(
            generators.coblock_model, 100, 10, [[0.4, 0.25, 0.1], [0.1, 0.25, 0.4]], n_columns=160
        )
    },
    "random graphs": {
        "lasting": partial(
            _one_community, _sbm, n_nodes=150, p_in=0.06, p_out=0.06, persistence=0.95
        )
    },
}
REAL: dict[str, dict[str, Callable[..., LabelledNetwork]]] = {
    "contacts": {
        "school": datasets.school,
        "high school": datasets.highschool2012,
        "hospital": datasets.hospital,
    },
    "sport": {"football": datasets.football, "NHL": datasets.nhl},
    "Travian": {kind: partial(datasets.travian, kind) for kind in ("directed", "multiview")},
    "citations": {"PubMed": datasets.pubmed},
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Print the table."""
    parser = argparse.ArgumentParser(prog="scripts/ablation", description=__doc__)
    parser.add_argument("--seeds", type=int, default=2, help="networks and fits of each kind")
    parser.add_argument("--out", type=Path, help="a CSV file for every score")
    options = parser.parse_args(arguments)
    rows = [
        {"family": family, "network": name, "seed": seed, **measure(data, seed)}
        for family, name, seed, data in _networks(options.seeds)
    ]
    if options.out:
        write_csv(pd.DataFrame(rows).round(4), options.out)
    print(table(pd.DataFrame(rows)))
    return 0


def measure(data: LabelledNetwork, seed: int) -> dict[str, float]:
    """Return the mean AMI of the whole tracker, and of the tracker without each part."""
    scores = {}
    for part, (name, stand_in) in {"whole": ("", None), **PARTS}.items():
        with (
            patch(f"sdcd.blockmodel.{name}", stand_in) if name else nullcontext(),
            warnings.catch_warnings(action="ignore"),
        ):
            tracker = CommunityTracker(random_state=seed).fit(data.network)
        truth, found = list(data.labels), list(tracker.labels_)
        if data.column_labels is not None and tracker.column_labels_ is not None:
            truth, found = [*truth, *data.column_labels], [*found, *tracker.column_labels_]
        pairs = ((a, b, (a >= 0) & (b >= 0)) for a, b in zip(truth, found, strict=True))
        scores[part] = float(np.mean([ami(a[kept], b[kept]) for a, b, kept in pairs if any(kept)]))
    return scores


def table(scores: pd.DataFrame) -> str:
    """Return, in Markdown, each part's largest gains and losses, one network from a family."""
    means = scores.groupby(["family", "network"])[["whole", *PARTS]].mean()
    lines = ["| Part | Largest gains in AMI | Largest losses |", "|---|---|---|"]
    for part in PARTS:
        gains = (means["whole"] - means[part]).groupby("family")
        best, worst = gains.max().nlargest(3), gains.min().nsmallest(2)
        cells = best[best >= _VISIBLE], worst[worst <= -_VISIBLE]
        texts = (", ".join(f"{name} {abs(gain):.3f}" for name, gain in x.items()) for x in cells)
        lines.append(f"| {part} | {' | '.join(text or 'none' for text in texts)} |")
    return "\n".join(lines)


def _networks(n_seeds: int) -> Iterator[tuple[str, str, int, LabelledNetwork]]:
    for family, members in (GENERATED | REAL).items():
        for name, make in members.items():
            print(f"{family}: {name}", file=sys.stderr, flush=True)
            try:
                fixed = make() if family in REAL else None
            except (ImportError, OSError) as error:
                print(f"note: left out, since {error}", file=sys.stderr)
                continue
            for seed in range(n_seeds):
                yield family, name, seed, fixed or make(random_state=seed)


if __name__ == "__main__":
    sys.exit(main())
