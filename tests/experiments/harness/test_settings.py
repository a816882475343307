import pytest

from sdcd.experiments.config.composition import Composer
from sdcd.experiments.config.settings import expand


def settings_of(*arguments):
    (request,) = Composer().requests(arguments)
    settings, notes = expand(request)
    return {setting.name: setting.config for setting in settings}, " ".join(notes)


def values(settings, key):
    return {name: config["generator"][key] for name, config in settings.items()}


def test_a_sweep_runs_every_setting_at_every_value():
    settings, notes = settings_of("experiment=signed_sbm", "generator.p_in=0.25,0.35")
    assert values(settings, "p_out") == {
        "unequal_density, p_in=0.25": 0.2,
        "equal_density, p_in=0.25": 0.25,
        "unequal_density, p_in=0.35": 0.2,
        "equal_density, p_in=0.35": 0.35,
    }
    assert not notes


def test_an_override_beats_a_setting_visibly():
    settings, notes = settings_of("experiment=directed_sbm", "generator.p_in=0.5")
    assert values(settings, "p_in") == {"density": 0.5, "flow, p_in=0.5": 0.5}
    assert "replaces generator.p_in of the setting 'flow'" in notes


def test_settings_that_a_sweep_makes_equal_run_once():
    settings, notes = settings_of("experiment=sbm", "generator.p_switch=0.02,0.04")
    expected = {"paper, p_switch=0.02": 0.02, "paper, p_switch=0.04": 0.04}
    assert values(settings, "p_switch") == expected
    assert "'near_static' is now the same as 'paper'" in notes


def test_the_command_line_replaces_an_experiments_own_sweep():
    settings, notes = settings_of("experiment=switching", "generator.p_in=0.45")
    assert set(values(settings, "p_in").values()) == {0.45}
    rates = [rate**power for power in (1, 2) for rate in (0.05, 50 / 750, 0.1)]
    assert list(values(settings, "p_switch").values()) == pytest.approx(rates)
    assert "replaces the experiment's sweep" in notes


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("experiment=directed_sbm", [2, 3]),
        ("experiment=sbm generator.n_communities=5", [5, 5]),
        ("experiment=sbm tracker.n_communities=auto", ["auto", "auto"]),
        ("experiment=coblock generator.block_probabilities=[[.5,.1,.1],[.1,.5,.1]]", [2]),
        ("experiment=hierarchical_sbm", [4, 4]),
        ("experiment=hierarchical_sbm generator.tree.children=[.5,.5,.5]", [3, 3]),
    ],
)
def test_the_trackers_k_follows_the_generator(arguments, expected):
    settings, _ = settings_of(*arguments.split())
    assert [config["tracker"]["n_communities"] for config in settings.values()] == expected


def test_communities_are_redrawn_half_way_whatever_the_length():
    settings, _ = settings_of("experiment=churn", "generator.n_snapshots=30")
    assert values(settings, "redraw_at") == {"steady": None, "redrawn": 15}


def test_a_series_that_keeps_its_own_value_says_so():
    _, notes = settings_of("experiment=sbm", "tracker.n_communities=3")
    assert notes == "series.ours_variable_k keeps its own n_communities=auto"
