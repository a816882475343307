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
from scipy.signal import lfilter

from sdcd import generators
from sdcd.blockmodel.search.starts import Sums
from sdcd.io import read_edges
from sdcd.io.safe_text import write_csv
from sdcd.metrics import ami
from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork
from sdcd.tracker import CommunityTracker

from .. import datasets
from ..datasets.histories import draw_log
from ..running.tracking_scores import event_accuracy

# Each score's heading, its sign if more is better, and the least difference that is shown.
SCORES = {
    "ami": ("AMI", 1, 0.005),
    "event_f1": ("F1 of events", 1, 0.05),
    "false_events": ("Fewer false events", -1, 1),
    "false_moves": ("Fewer false moves", -1, 5),
}


def _first(value: Any, *_: Any, **__: Any) -> Any:
    return value


def _second(_: Any, value: Any, *__: Any) -> Any:
    return value


def _last(*values: Any) -> Any:
    return values[-1]


def _always(value: Any) -> Callable[..., Any]:
    return lambda *_: value


def _uncut(fit: Any, _: Any) -> np.ndarray:
    return np.zeros_like(fit.labels)


# Each part, as the name in sdcd.blockmodel to replace and what stands in for it.
PARTS: dict[str, tuple[str, Any]] = {
    "Parts of communities": ("hierarchy._clear_parts", _always(None)),
    "Only clear parts": ("model.objective._TELLING_EDGES", 1e9),
    "Dating by family": ("hierarchy._dated_by_family", _second),
    "Background": ("answer.with_background", lambda _, __, partition, ___: partition),
    "Own units": ("layout.in_own_units", _first),
    "Shrunk weights": ("inference.weights._share_of_noise", _always(0.0)),
    "Repeats": ("inference.evidence._repeats", _always((0.0, 0.0))),
    "Damped repeats": ("search.driver.with_repeats_damped", _first),
    "Meetings": ("inference.evidence._skew_of_meetings", _always(0.0)),
    "Visits": ("search.driver.price_of_visits", _always(1.0)),
    "Swings": ("inference.visits._swings", _always(0.0)),
    "Clear spells": ("hierarchy.clear_spells", lambda _, rates: rates.is_divided),
    "Margin for recurring pairs": ("inference.fit._HIDDEN", 0.0),
    "Classes of degree": ("search.driver.is_only_degrees", _always(False)),
    "Pooling": ("layout.Layout._pooled", _first),
    "Stretches of time": ("search.driver.stretch_counts", _always(())),
    "Gathering": ("search.starts.Sums.start", Sums.cluster),
    "Geodesic starts": ("answer.find_patterns", _last),
    "Belief propagation": ("answer.with_faint_communities", _always(None)),
    "Moves of blocks": ("search.driver.move_blocks", _always(None)),
    "Halves": ("search.cuts.halves", _uncut),
    "Brief halves": ("search.cuts.brief_halves", _uncut),
    "Later ends": ("search.cuts.arrivals", _uncut),
    "Earlier beginnings": ("search.cuts.leavers", _uncut),
    "Unpaid lives": ("search.cuts.unpaid", lambda fit, rng: _uncut(fit, rng) - 1),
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


def _slow_series(random_state: int) -> LabelledNetwork:
    """Five fixed modules, in windows that hold only a few independent samples."""
    rng, modules = np.random.default_rng(random_state), np.arange(60) // 12
    signals = lfilter([1], [1, -0.9], rng.standard_normal((600, 65)), axis=0)
    series = signals[:, :60] + signals[:, 60 + modules]
    network = TemporalNetwork([np.corrcoef(window.T) for window in np.split(series, 12)])
    return LabelledNetwork(network, np.tile(modules, (12, 1)))


def _hubs(random_state: int) -> LabelledNetwork:
    rng = np.random.default_rng(random_state)
    activity = 1 + rng.pareto(1.1, 400)
    edges = np.triu(
        rng.poisson(2400 * np.outer(*[activity / activity.sum()] * 2), (10, 400, 400)), 1
    )
    return LabelledNetwork(
        TemporalNetwork(edges + edges.swapaxes(1, 2) > 0), np.zeros((10, 400), int)
    )


def _sampled(chances: np.ndarray, labels: np.ndarray, random_state: int) -> LabelledNetwork:
    edges = np.triu(np.random.default_rng(random_state).random(chances.shape) < chances, 1)
    return LabelledNetwork(TemporalNetwork(edges | edges.swapaxes(1, 2)), labels)


def _sites(random_state: int) -> LabelledNetwork:
    """Six sites of five teams. The sites hardly meet."""
    teams = np.tile(np.arange(450) // 15, (6, 1))
    in_team, in_site = (x[:, :, None] == x[:, None] for x in (teams, teams // 5))
    return _sampled(np.select([in_team, in_site], [0.4, 0.04], 0.0001), teams, random_state)


def _dissolving(random_state: int) -> LabelledNetwork:
    """Four groups, which mix freely in the second half."""
    groups = np.outer(np.arange(20) < 10, np.arange(120) // 30)
    chances = np.where(groups[:, :, None] == groups[:, None], 0.3, 0.03)
    chances[10:] = 0.1
    return _sampled(chances, groups, random_state)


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
    "sites": {"teams": _sites},
    "dissolving": {"groups": _dissolving},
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
        "slow": _slow_series,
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
        ),
        "changing": partial(
            _one_community,
            _sbm,
            n_nodes=200,
            n_snapshots=40,
            p_in=0.03,
            p_out=0.03,
            persistence=0.8,
        ),
        "hubs": _hubs,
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
    scores = pd.DataFrame(
        {"family": family, "network": name, "seed": seed, "without": part, **row}
        for family, name, seed, data in _networks(options.seeds)
        for part, row in measure(data, seed).items()
    )
    if options.out:
        write_csv(scores.round(4), options.out)
    print(table(scores))
    return 0


def measure(data: LabelledNetwork, seed: int) -> dict[str, dict[str, float]]:
    """Return the scores of the tracker without each part, and without "nothing"."""
    scores = {}
    for part, (name, stand_in) in {"nothing": ("", None), **PARTS}.items():
        with (
            patch(f"sdcd.blockmodel.{name}", stand_in) if name else nullcontext(),
            warnings.catch_warnings(action="ignore"),
        ):
            tracker = CommunityTracker(random_state=seed).fit(data.network)
        every = event_accuracy(data, tracker) | {"ami": _mean_ami(data, tracker)}
        scores[part] = {score: every[score] for score in SCORES}
    return scores


def _mean_ami(data: LabelledNetwork, tracker: CommunityTracker) -> float:
    truth, found = list(data.labels), list(tracker.labels_)
    if data.column_labels is not None and tracker.column_labels_ is not None:
        truth, found = [*truth, *data.column_labels], [*found, *tracker.column_labels_]
    pairs = ((a, b, (a >= 0) & (b >= 0)) for a, b in zip(truth, found, strict=True))
    return float(np.mean([ami(a[kept], b[kept]) for a, b, kept in pairs if any(kept)]))


def table(scores: pd.DataFrame) -> str:
    """Return, in Markdown, each part's largest gain and largest loss in each score."""
    means = scores.groupby(["without", "family", "network"])[list(SCORES)].mean().astype(float)
    lines = [["Part", *(heading for heading, _, _ in SCORES.values())], ["---"] * (1 + len(SCORES))]
    for part in PARTS:
        changes = (means.loc["nothing"] - means.loc[part]).droplevel("network")
        cells = (_extremes(sign * changes[x], least) for x, (_, sign, least) in SCORES.items())
        lines.append([part, *cells])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _extremes(gains: pd.Series, least: float) -> str:
    shown = pd.concat([gains[gains >= least].nlargest(1), gains[gains <= -least].nsmallest(1)])
    digits = 0 if least >= 1 else 2
    return ", ".join(f"{family} {gain:+.{digits}f}" for family, gain in shown.items())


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
