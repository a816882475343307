import pytest

from sdcd.experiments.development.logs import draw_forum


@pytest.mark.parametrize("n_snapshots", [100, 365])
def test_a_forum_has_the_rows_that_the_benchmark_names(n_snapshots):
    assert 400_000 <= len(draw_forum(20_000, n_snapshots).rows) < 415_000
