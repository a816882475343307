import numpy as np
import pytest

import sdcd


def test_the_readers_warnings_point_at_the_callers_line(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("source,target,time\na,b,1\n# a remark\nsource,target,time\nb,c,2\n")
    with pytest.warns(UserWarning) as caught:
        sdcd.read_edges(path)
    assert len(caught) == 2
    assert {warning.filename for warning in caught} == {__file__}


def test_the_power_means_warning_points_at_the_callers_line():
    view = np.kron(np.eye(2), np.ones((251, 251)))
    tracker = sdcd.CommunityTracker(2, "pmlsc", "static", method_params={"p": 4}, n_jobs=1)
    with pytest.warns(UserWarning, match="can miss clear") as caught:
        tracker.fit([[view, view]])
    assert {warning.filename for warning in caught} == {__file__}
