import pandas as pd
import pytest

from sdcd import read_edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def groups_of(network):
    return [
        sorted(
            ("".join(network.nodes[i] for i in column.nonzero()[0]), column.max())
            for column in views.incidence.toarray().T
        )
        for views in network.views
    ]


def test_a_table_of_memberships_is_a_hypergraph(read, edges_of):
    rows = "a,p,1\nb,p,1\nc,p,1\nc,p,1\nz,alone,1\na,q,2\nb,q,2\n"
    network = read(f"Author,Paper,Year\n{rows}")
    assert (network.kind, groups_of(network)) == ("hypergraph", [[("abc", 1)], [("ab", 1)]])
    assert list(edges_of(network).values()) == [0.5, 0.5, 0.5, 1]
    assert groups_of(read(rows, node=1, group=2, time=3)) == groups_of(network)
    assert read(f"Author,Paper,Year\n{rows}", source=1, target=2).kind == "simple"


def test_a_name_that_is_used_again_is_another_group(read):
    network = read("node,group,t,w\na,1,1,2\nb,1,1,2\nc,1,2,5\nd,1,2,5\n", window=10)
    assert groups_of(network) == [[("ab", 2), ("cd", 5)]]


def test_members_with_times_of_their_own_share_the_snapshot(read):
    with pytest.warns(UserWarning, match="over its whole snapshot"):
        assert groups_of(read("node,group,t\na,x,1\nb,x,2\nc,x,3\n", window=10)) == [[("abc", 1)]]


def test_memberships_that_last(read):
    network = read("member,group,start,end\na,x,1,3\nb,x,1,2\nc,x,2,\n")
    assert groups_of(network) == [[("ab", 1)], [("abc", 1)], [("ac", 1)]]


def test_a_large_group_costs_its_memberships():
    network = read_edges(pd.DataFrame({"node": range(20_000), "group": 0, "time": 0}))
    assert network[0].nnz <= 16 * 20_000
    assert network[0].sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("node,group,t,w\na,x,1,1\nb,x,1,2\n", {}, "one weight"),
        ("node,group,t\na,x,1\nb,y,1\n", {}, "no group has two"),
        ("node,group,t\na,x,1\nb,x,1\n", {"directed": True}, "no direction"),
        ("who,where,t\na,x,1\nb,x,1\n", {"group": "where"}, "node='who'"),
        ("who,where,t\na,x,1\nb,x,1\n", {"group": 2, "source": 1}, "edge or a membership"),
    ],
)
def test_faults_are_named(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)
