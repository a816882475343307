import re
from pathlib import Path

import pytest

MANUAL = Path(__file__).resolve().parents[3] / "docs" / "extending.md"


def test_the_manuals_plugins_run_in_workers(mine, spawn, checkout, finish, read):
    files = re.findall(r"```\w+\n# mine/(\S+)\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    assert len(files) == 7
    for name, text in files:
        mine(name, text)
    arguments = "--config-dir", "mine", "experiment=rings", "n_sims=2", "n_jobs=2"
    finish(spawn(checkout / "run.py", *arguments))
    result = read("rings")
    medians = result.summary.query("setting == 'three'").set_index(["method", "smoothing"])[
        "median"
    ]
    assert medians["triangles", "geodesic"] > 0.7
    assert medians["voting", "external"] > 0.3
    assert (result.folder / "rings.png").exists()


def test_editing_a_plugin_or_what_it_imports_redoes_only_its_units(run, mine, read):
    mine("method/own.yaml", "own: {_target_: own.track}")
    own = "import numpy, shape\ndef track(network, random_state):\n    return shape.labels(numpy)\n"
    mine("own.py", own)
    mine("shape.py", "labels = lambda np: np.zeros((4, 30), int)")

    def rerun():
        assert run("experiment=tiny", "method=[nsc,own]", "n_sims=1").status == 0
        return read().manifest["units"]["to_run"], read().scores.query(
            "method == 'own'"
        ).value.max()

    assert rerun() == (6, 0)
    assert rerun() == (0, 0)
    mine("shape.py", "labels = lambda np: np.tile(np.arange(30) // 15, (4, 1))")
    assert rerun() == (2, 1)
    mine("own.py", own.replace("(numpy)", "(numpy) * 0"))
    assert rerun() == (2, 0)


def test_a_network_is_drawn_once_and_a_plugin_cannot_spoil_it(run, mine, read, tmp_path):
    mine(
        "own.py",
        "from sdcd.generators import dynamic_sbm\n"
        "def draw(**params):\n"
        "    with open('draws', 'a') as log: log.write('x')\n"
        "    return dynamic_sbm(**params)\n"
        "def spoil(network, random_state):\n"
        "    for matrix in network: matrix.data[:] = 0\n"
        "    return network.present.astype(int)\n",
    )
    mine("method/spoil.yaml", "spoil: {_target_: own.spoil}")
    assert run("experiment=tiny", "method=[spoil,nsc]", "generator._target_=own.draw").status == 0
    assert (tmp_path / "draws").read_text() == "x" * 6
    run("experiment=tiny", "out=plain")
    assert list(read().scores.query("method == 'nsc'").value) == list(
        read(out="plain").scores.value
    )


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero (own.py, line 2)"),
        ("return -2 * network.present", "gave the label -2"),
        ("raise SystemExit(0)", "SystemExit"),
        ("return [[0, 1]]", "must return integer labels of shape (4, 30)"),
    ],
)
def test_a_failing_method_is_named_and_spares_the_others(run, mine, read, body, message):
    mine("own.py", f"def track(network, random_state):\n    {body}\n")
    mine("method/own.yaml", "own: {_target_: own.track}")
    for to_run in (12, 4):  # A failure is not stored, so it is tried again.
        done = run("experiment=tiny", "method=[own,nsc]", "n_sims=2")
        assert done.status == 1
        assert "FAILED tiny: own (external), setting fast, simulation 0, 1" in done.err
        assert message in done.err
        assert read().manifest["units"]["to_run"] == to_run
    assert len(read().scores) == 2 * 2 * 2 * 4
    assert "Traceback" in read().manifest["failures"][0]["traceback"]


def test_a_run_without_any_result_says_that_the_folder_is_older(run, mine):
    mine("own.py", "def draw(random_state, **_):\n    return [[[0, 1], [1, 0]]], [[-1, 1]]\n")
    run("experiment=tiny", "n_sims=1")
    done = run("experiment=tiny", "n_sims=1", "generator._target_=own.draw")
    assert done.status == 1
    assert "-1 means none; use 0 and 1" in done.err
    assert "still holds an earlier run" in done.err


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("raise SystemExit(0)", "SystemExit: 0 (own.py, line 1)"),
        ("import absent", "No module named 'absent' (own.py, line 1)"),
        ("def load(): return {}['x']", "KeyError: 'x' (own.py, line 1)"),
    ],
)
def test_a_plugin_that_fails_before_the_work_gives_its_line(run, mine, code, message):
    mine("own.py", code)
    mine("experiment/own.yaml", "# @package _global_\ndataset: {_target_: own.load}\n")
    done = run("experiment=own", "method=nsc")
    assert done.status == 2
    assert done.err.strip().endswith(message)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "must name its method"),
        ("own:", "must name its method"),
        ("probe: {_target_: own.track}", "both define 'probe'"),
        ("nsc: {n_components: 3}", "both define 'nsc'"),
    ],
)
def test_a_method_file_that_would_add_no_series_is_refused(run, mine, text, message):
    mine("method/own.yaml", text)
    done = run("experiment=tiny", "method=[nsc,probe,own]")
    assert done.status == 2
    assert message in done.err


def test_a_failing_figure_is_named_and_leaves_no_stale_picture(run, mine, read):
    mine("own.py", "def draw(results):\n    raise KeyError('colour')\n")
    run("experiment=tiny", "n_sims=1")
    (read().folder / "tiny.png").write_text("from an earlier run")
    done = run("experiment=tiny", "n_sims=2", "figure={_target_:own.draw}")
    assert done.status == 1
    assert "the figure own.draw: KeyError" in done.err
    assert set(read().scores.sim) == {0, 1}
    assert not (read().folder / "tiny.png").exists()
