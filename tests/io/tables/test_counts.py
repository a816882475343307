from itertools import combinations

import pandas as pd
import pytest

from sdcd import read_edges

PAIRS = [(i, j, t, 5 * (i % 2 == j % 2)) for t in (1, 2) for i, j in combinations(range(8), 2)]


def table(name, rows=PAIRS):
    return pd.DataFrame(rows, columns=["source", "destination", "time", name])


@pytest.mark.parametrize("name", ["count", "Freq"])
def test_a_count_is_the_weight(read, edges_of, name):
    expected = {(t - 1, str(i), str(j)): count for i, j, t, count in PAIRS if count}
    assert edges_of(read(table(name).to_csv(index=False))) == expected


@pytest.mark.parametrize(("name", "rows"), [("calls", PAIRS), ("n_mails", PAIRS[::5])])
def test_zeros_that_may_be_no_edges_are_asked_about(read, name, rows):
    content = table(name, rows).to_csv(index=False)
    with pytest.raises(ValueError, match=f"weight='{name}' if so, or weight=''"):
        read(content)
    assert read(content, weight="").n_edges == len(rows)
    assert read(content, weight=name).n_edges == sum(row[3] > 0 for row in rows)


def test_other_columns_are_left_alone():
    assert read_edges(table("label", PAIRS[::5])).n_edges == len(PAIRS[::5])
    others = table("n").assign(n=range(len(PAIRS)), frequency="daily", raw=b"\xff")
    assert read_edges(others).n_edges == len(PAIRS)


def test_a_destination_gives_way_to_a_target_and_to_groups(read):
    assert read("from,to,time,destination\na,b,1,Rome\n").nodes == ["a", "b"]
    assert read("person,event,time,destination\na,x,1,Rome\nb,x,1,Rome\n").nodes == ["a", "b"]
    assert read("source,destination\na,b\n", time="").nodes == ["a", "b"]
