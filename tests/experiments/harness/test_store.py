"""Nothing is lost, and nothing stale is reused."""

import os
import shutil
import signal

import pytest


@pytest.fixture
def checkout(checkout, tmp_path):
    """A copy that the test may edit."""
    return shutil.copytree(checkout, tmp_path / "checkout")


def units(tmp_path):
    return sorted((tmp_path / "outputs" / "_units").glob("*/[0-9a-f]*.json"))


def edit(path):
    path.write_text(path.read_text() + "# Edited.\n")


def test_interrupted_runs_resume_to_the_same_scores(
    start, finish, wait_for, is_alive, calls, run, read, tmp_path
):
    sweep = "generator.p_in=0.5,0.6", "n_sims=2", "-m"
    (tmp_path / "gate").touch()
    process = start(*sweep, "n_jobs=2")
    wait_for(lambda: len(calls()) >= 4 and len(units(tmp_path)) == 6)
    os.killpg(process.pid, signal.SIGINT)
    assert "only what is missing" in finish(process, 130)

    (tmp_path / "calls").unlink()
    process = start(*sweep, "n_jobs=2")
    wait_for(lambda: len(calls()) >= 4 and len(units(tmp_path)) == 12)
    process.send_signal(signal.SIGKILL)
    finish(process, -signal.SIGKILL)
    wait_for(lambda: not any(map(is_alive, calls())))

    (tmp_path / "calls").unlink()
    (tmp_path / "gate").unlink()
    finish(start(*sweep, "n_jobs=1"))
    assert len(calls()) == 8 - 4
    run("experiment=tiny", "method=[nsc,probe]", *sweep, "out=unbroken")
    assert read().text == read(out="unbroken").text


def test_a_folder_outlasts_two_runs_a_full_disk_and_edited_source(start, finish, read, checkout):
    for process in [start("n_jobs=1"), start("n_jobs=1")]:
        finish(process)
    folder = read().folder
    assert len(read().scores) == 2 * 3 * 3 * 4
    before = {path.name: path.read_bytes() for path in folder.iterdir()}

    edit(checkout / "experiments" / "figures" / "look.py")  # This cannot change a score.
    for path in [*checkout.rglob("*.py"), checkout.parent / "mine" / "probe.py"]:  # Nor can CRLF.
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))

    # Units still fit, but scores.csv does not.
    output = finish(start("n_jobs=1", "n_sims=4", most_file_bytes=1000), 1)
    assert "18 units stored, 6 to run" in output
    assert f"error: cannot write to {folder}: File too large" in output
    assert "Traceback" not in output
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before

    edit(checkout / "sdcd" / "grassmann" / "bmm.py")
    assert "0 units stored, 6 to run" in finish(start("n_jobs=1", "n_sims=1"))


def test_only_new_simulations_and_changed_parameters_run(run, read, calls):
    def to_run(*arguments):
        assert run("experiment=tiny", "method=[nsc,probe]", *arguments).status == 0
        return read().manifest["units"]["to_run"]

    assert to_run("n_sims=1") == 6
    assert to_run("n_sims=2") == 6
    assert len(calls()) == 4
    assert to_run("n_sims=1", "generator.p_out=0.1") == 6
    assert to_run("n_sims=1", "tracker.solver=bmm") == 4
    assert to_run("n_sims=1", "metrics=[ami,smoothness]") == 6


def test_damaged_units_are_redone_with_a_notice(run, read, tmp_path):
    run("experiment=tiny")
    whole = read().text
    truncated, emptied, swapped, other = units(tmp_path)[:4]
    truncated.write_bytes(truncated.read_bytes()[:40])
    emptied.write_text("[]")
    swapped.write_bytes(other.read_bytes())
    done = run("experiment=tiny")
    assert done.err.count("is damaged, and will be redone") == 3
    assert read().manifest["units"]["to_run"] == 3
    assert read().text == whole


def test_an_unwritable_folder_is_found_before_any_work(run, calls, tmp_path):
    (tmp_path / "taken").touch()
    done = run("experiment=tiny", "method=probe", "out=taken")
    assert done.status == 1
    assert "cannot write to" in done.err
    assert not calls()
