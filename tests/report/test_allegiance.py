"""The definitions are those that teneto uses."""

import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker
from sdcd.generators import dynamic_sbm
from sdcd.report.allegiance import allegiance, node_measures
from sdcd.report.results import Side


def test_the_measures_follow_their_definitions():
    network, _ = dynamic_sbm(45, 8, 3, p_in=0.9, p_out=0.05, p_switch=0.05, random_state=0)
    tracker, system = CommunityTracker(random_state=0).fit(network), np.arange(45) // 12
    labels = tracker.labels_
    together = (labels[:, :, None] == labels[:, None, :]).mean(axis=0)
    np.testing.assert_allclose(tracker.allegiance_, together)

    metadata = pd.DataFrame({"node": range(45), "system": np.array(list("abcd"))[system]})
    table = tracker.summary("nodes", metadata=metadata.assign(age=np.sqrt(range(45))))
    is_alike = system[:, None] == system
    assert table["recruitment_system"].tolist() == pytest.approx(
        together.mean(axis=1, where=is_alike & ~np.eye(45, dtype=bool))
    )
    assert table["integration_system"].tolist() == pytest.approx(together.mean(1, where=~is_alike))
    visited = np.array([len(set(path)) for path in labels.T])
    assert visited.max() > 1
    assert table["promiscuity"].tolist() == pytest.approx((visited - 1) / labels.max())
    assert "recruitment_age" not in table


def test_a_node_counts_only_while_it_has_a_community():
    labels = np.array([[0, 0, -1, -1], [0, 1, 1, -1], [0, -1, 0, -1]])
    side = Side.of_table(labels, list("abcd"), np.arange(3))
    np.testing.assert_array_equal(allegiance(side)[1], [0.5, 1, 1, np.nan])
    np.testing.assert_array_equal(node_measures(side)["promiscuity"], [0, 1, 1, np.nan])
