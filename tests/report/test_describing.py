import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from sdcd import CommunityTracker
from sdcd.report.results import Side
from sdcd.report.titles import community_names


def test_no_two_communities_have_one_name():
    labels = np.array([[0, 0, 0], [0, 0, 0], [1, 1, 0], [2, 3, 0]])
    side = Side.of_table(labels, list("abc"), np.arange(4), names={0: "b"})
    assert community_names(side) == {0: "b", 1: "a", 2: "a (2)", 3: "b (3)"}


@pytest.mark.parametrize("table", [pd.DataFrame, pa.table])
@pytest.mark.parametrize("listed", ["; ".join, ", ".join, "|".join, list])
def test_only_the_keywords_that_set_a_community_apart_describe_it(listed, table, tmp_path):
    tracker = CommunityTracker(random_state=0).fit([np.kron(np.eye(2), np.ones((20, 20)))] * 2)
    topics = ["optics"] * 16 + ["misc"] * 4 + ["genes"] * 20
    keywords = [listed(["science", topic, f"rare{at % 13}"]) for at, topic in enumerate(topics)]
    metadata = table({"node": list(range(40)), "keywords": keywords})
    described = tracker.summary("communities", metadata=metadata)["description"]
    assert sorted(described) == ["100% genes", "80% optics"]
    tracker.to_html(tmp_path / "report.html", metadata=metadata)
