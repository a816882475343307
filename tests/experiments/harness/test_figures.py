import io

import pytest
from matplotlib.figure import Figure

from sdcd.experiments.config import targets
from sdcd.experiments.config.composition import Composer
from sdcd.experiments.figures import comparison, over_time, overview, ranking
from sdcd.experiments.figures.look import looks
from sdcd.experiments.storage.results import load_results

SMALL = "n_sims=1", "generator.n_nodes=24", "generator.n_snapshots=4"


def legend_of(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


def lines_of(ax):
    return {line.get_label(): line for line in ax.get_lines()}


@pytest.fixture
def results_of(run, read):
    def results_of(name, *arguments):
        done = run(f"experiment={name}", "figure=null", *arguments)
        assert done.status == 0, done.err
        return load_results(read(name).folder)

    return results_of


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("sbm", []),
        ("mixed_sbm", []),
        ("directed_sbm", []),
        ("coblock", []),
        ("multiview_sbm", []),
        ("hierarchical_sbm", []),
        ("switching", ["generator.p_in=0.4,0.6", "method=smm"]),
        ("churn", []),
        ("uneven", ["generator.n_nodes=48", "generator.p_in=0.9"]),
    ],
)
def test_each_experiment_draws_every_series_and_ours(results_of, name, more):
    results = results_of(name, *SMALL, *more)
    (request,) = Composer().requests([f"experiment={name}"])
    target, params = targets.split(request.config.figure, "figure")
    figure = targets.locate(target)(results, **params)
    series = looks(results.summary)
    labels = {look.label for look in series.values()}
    assert len(labels) == len({str(look.line) for look in series.values()}) == len(series)
    assert any(label.startswith("Markov blocks") for label in labels)
    assert labels <= set(legend_of(figure))
    panels = [ax for ax in figure.axes if labels <= set(lines_of(ax))]
    assert panels
    assert all(ax.get_xlabel() and ax.get_ylabel() for ax in panels)


def test_the_overview_has_a_row_for_each_setting_and_method(results_of):
    results = results_of("summary", *SMALL, "include=[tiny,multiview_sbm]", "series=null")
    figure = overview.draw(results)
    rows = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert rows == ["NSC", "NSC", "GMVSC", "PMLSC"]
    assert {"Simple", "Multiview", "Static", "Geodesic"} <= set(legend_of(figure))


def test_lines_are_medians_over_simulations(results_of):
    results = results_of("tiny")
    rows = results.scores.query("setting == 'fast' and smoothing == 'static'")
    line = lines_of(over_time.draw(results).axes[1])["Static NSC"]
    assert list(line.get_ydata()) == pytest.approx(list(rows.groupby("snapshot").value.median()))


def test_a_sweep_gives_one_figure_that_compares_its_values(results_of):
    results = results_of("tiny", "generator.p_in=0.9,0.25", "-m")
    assert results.manifest["compared"] == ["generator.p_in"]
    for ax in comparison.draw(results).axes:
        line = lines_of(ax)["Static NSC"]
        assert list(line.get_xdata()) == [0.25, 0.9]
        assert line.get_ydata()[0] < 0.5 < line.get_ydata()[1]


def test_a_sweep_keeps_the_figures_metrics_and_titles(run, monkeypatch):
    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: drawn.append(figure))
    options = "metrics=ami,modularity", "+figure.metrics=[modularity]", "seed=0,1"
    done = run("experiment=signed_sbm", *SMALL, *options, "method=srsc", "series=null")
    assert done.status == 0, done.err
    ax = drawn[0].axes[0]
    assert (ax.get_title(), ax.get_ylabel()) == ("Denser inside communities", "Modularity")


def test_spare_dimensions_shows_no_raw_key(results_of):
    (request,) = Composer().requests(["experiment=spare_dimensions"])
    results = results_of("spare_dimensions", *SMALL)
    (ax,) = comparison.draw(results, titles=request.config.figure.titles).axes
    assert "_" not in ax.get_title() + ax.get_xlabel()


def test_the_overview_names_its_metric_and_shows_series_without_k(results_of):
    results = results_of("tiny", "n_sims=1", "metrics=modularity", "tracker.n_communities=auto")
    (ax,) = overview.draw(results).axes
    assert ax.get_xlabel() == "Median modularity"
    assert len(ax.get_yticks()) == 2


def test_one_value_gives_no_fractions_of_a_snapshot_or_a_community(results_of):
    results = results_of("tiny", "n_sims=1", "generator.n_snapshots=1", "metrics=ami,n_communities")
    ax = over_time.draw(results, ["n_communities"]).axes[0]
    scores, counts, *_ = ranking.draw(results).axes
    for axis in (ax.xaxis, ax.yaxis, counts.xaxis):
        low, high = axis.get_view_interval()
        assert all(tick % 1 == 0 for tick in axis.get_ticklocs() if low <= tick <= high)
    assert scores.get_xlim()[0] < 0 < 1 < scores.get_xlim()[1]


def test_a_users_names_stay_text(results_of, read):
    results = results_of("tiny", "n_sims=1", "+method.nsc.name='=$x^$'")
    assert b"'=$x^$" in read().text
    assert set(results.scores.method) == {"=$x^$"}
    figure = over_time.draw(results)
    figure.savefig(io.BytesIO(), dpi=20)
    assert r"Static =\$x^\$" in legend_of(figure)
