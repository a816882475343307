"""What a long command says about how far it is."""

import logging

from sdcd.cli.progress import WEIGHING, WRITING, Progress

FIT = "sdcd.blockmodel.progress"


def shown(progress, name, message, **extra):
    progress.follow(logging.makeLogRecord({"name": name, "msg": message, **extra}))
    return str(progress)


def test_track_shows_its_stages_and_the_share_of_the_fit():
    progress = Progress("track")
    assert str(progress) == "Stage 1 of 4, reading"
    assert shown(progress, "sdcd.tracker", "Tracking") == "Stage 2 of 4, fitting: Tracking"
    assert shown(progress, FIT, "Merging", done=0.456) == "Stage 2 of 4, fitting, 45%: Merging"
    assert shown(progress, FIT, "Splitting") == "Stage 2 of 4, fitting, 45%: Splitting"
    assert shown(progress, FIT, "Again", done=0.2) == "Stage 2 of 4, fitting, 45%: Again"
    weighing = shown(progress, "sdcd.cli.track", "Checking", stage=WEIGHING)
    assert weighing == "Stage 3 of 4, weighing the events: Checking"
    assert shown(progress, FIT, "A refit's step", done=1.0) == weighing
    assert shown(progress, "sdcd.cli.track", "a", stage=WRITING) == "Stage 4 of 4, writing: a"


def test_an_update_counts_its_snapshots_and_not_the_small_fits_within():
    progress = Progress("update")
    adding = shown(progress, "sdcd.cli.refresh", "Adding snapshot 2 of 8")
    assert adding == "Stage 2 of 3, fitting: Adding snapshot 2 of 8"
    assert shown(progress, FIT, "Merging", done=0.9) == adding
    assert shown(progress, "sdcd.cli.update", "To out") == "Stage 3 of 3, writing: To out"


def test_the_first_run_says_that_it_compiles_for_as_long_as_it_fits():
    progress = Progress("track")
    shown(progress, "sdcd.tracker", "Tracking")
    shown(progress, "sdcd.compiled", "Compiling", levelno=logging.WARNING)
    assert "(compiling; later runs start at once): Merging" in shown(progress, FIT, "Merging")
    assert "compiling" not in shown(progress, "sdcd.cli.track", "Saving", stage=WRITING)
