import pandas as pd

from sdcd import generators
from sdcd.experiments.development import ablation


def test_every_part_can_be_left_out_and_is_scored_on_events_too():
    data = generators.dynamic_sbm(60, 6, p_in=0.7, p_out=0.05, random_state=0)
    scores = ablation.measure(data, seed=0)
    assert set(scores) == {"nothing", *ablation.PARTS}
    assert scores["nothing"]["ami"] > 0.99
    assert (scores["nothing"]["false_events"], scores["nothing"]["false_moves"]) == (0, 0)


def test_a_part_that_only_spares_false_events_shows_in_the_table():
    helpful, *others = ablation.PARTS
    same = {"family": "logs", "network": "a", "ami": 0.9, "event_f1": None, "false_moves": 3}
    rows = [same | {"without": part, "false_events": 1} for part in ("nothing", *others)]
    table = ablation.table(pd.DataFrame([*rows, same | {"without": helpful, "false_events": 8}]))
    assert f"| {helpful} |  |  | logs +7 |  |" in table
    assert table.count("logs") == 1
