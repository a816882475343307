import numpy as np

from sdcd.experiments.datasets.succession import linked_labels


def test_a_renamed_group_lives_on_and_a_reused_name_does_not():
    names = [
        ["Pac-10", "Pac-10", "Pac-10", "East", "East", None, None],
        ["Pac-12", "Pac-12", "Pac-12", "Pac-12", None, "East", "East"],
    ]
    labels = linked_labels(np.array(names, dtype=object))
    assert labels.tolist() == [[0, 0, 0, 1, 1, -1, -1], [0, 0, 0, 0, -1, 2, 2]]
