import networkx as nx
import numpy as np
import pytest

from sdcd import TemporalNetwork, read_edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
WRITERS = [nx.write_graphml, nx.write_gml, nx.write_pajek, nx.write_gexf]


def gexf(edges, nodes="", graph='timeformat="double"', attributes=""):
    return (
        f'<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph mode="dynamic" {graph}>'
        f"{attributes}<nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>"
    )


def weights(network, u="a", v="b"):
    i, j = network.nodes.index(u), network.nodes.index(v)
    return {t: m[i, j] for t, m in zip(network.times.tolist(), network, strict=True) if m[i, j]}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("write", WRITERS)
def test_files_equal_the_graphs_they_were_written_from(tmp_path, write, directed):
    rng, graphs = np.random.default_rng(0), []
    for day in (9, 10, 12):
        graph = nx.gnp_random_graph(8, 0.4, day, directed)
        graph = nx.relabel_nodes(graph, dict(enumerate(f"ant {x}" for x in rng.permutation(10))))
        graph.add_node("loner")
        for *_, data in list(graph.edges(data=True))[1:]:
            data["weight"] = float(rng.choice([-2, 1e-05, 0.5, 3]))
        write(graph, tmp_path / f"day{day}")
        graphs.append(graph)
    found, expected = read_edges(tmp_path), TemporalNetwork(graphs)
    assert (found.nodes, found.times.tolist()) == (expected.nodes, [9, 10, 12])
    np.testing.assert_array_equal(found.present, expected.present)
    np.testing.assert_array_equal([m.toarray() for m in found], [m.toarray() for m in expected])


@pytest.mark.parametrize("form", ["graphml", "gml"])
def test_ids_that_count_the_nodes_give_way_to_names(tmp_path, edges_of, form):
    igraph = pytest.importorskip("igraph")
    for at, names in enumerate(["abc", "cba"]):
        igraph.Graph([(0, 1)], vertex_attrs={"name": list(names)}).write(tmp_path / f"{at}.{form}")
    assert edges_of(read_edges(tmp_path)) == {(0, "a", "b"): 1, (1, "b", "c"): 1}


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, nx.write_gexf])
def test_attributes_are_columns_and_sides(tmp_path, edges_of, write):
    graph = nx.MultiGraph([("x", "a", {"year": 1, "n": 5}), ("a", "x", {"year": 2, "n": 6})])
    nx.set_node_attributes(graph, {"a": 0, "x": 1}, "bipartite")
    write(graph, tmp_path / "graph")
    network = read_edges(tmp_path / "graph", weight="n")
    assert network.is_bipartite
    assert edges_of(network) == {(0, "a", "x"): 5, (1, "a", "x"): 6}


def test_a_graphs_own_time_comes_before_its_name(tmp_path):
    for name, time in (("1", 30), ("2", 20)):
        nx.write_graphml(nx.Graph(["ab"], time=time), tmp_path / name)
    assert read_edges(tmp_path).times.tolist() == [20, 30]


def test_gml_with_values_and_repeated_edges(read):
    edge = "edge [ source 1 target 2 value {} ]\n"
    nodes = 'node [ id 1 label "a" ]\nnode [ id 2 label "b" ]\n'
    text = f'Creator "x"\ngraph\n[\n{nodes}{edge.format(2)}{edge.format("5e-1")}]'
    assert weights(read(text)) == {0: 2.5}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("*Arcs\n1 2 3\n*Edges\n2 3\n", {"12": 3, "23": 1, "32": 1}),
        ("*Arcs\n*Edges\n% a comment\n1 2 c Blue\n", {"12": 1}),
        ("*Edgeslist\n1 2 3\n", {"12": 1, "13": 1}),
        ("*Matrix\n0 0.5 0\n0 0 2\n1 0 0\n", {"12": 0.5, "23": 2, "31": 1}),
    ],
)
def test_pajeks_sections(read, edges_of, text, expected):
    found = edges_of(read(f"*Vertices 3\n{text}"))
    assert {u + v: weight for (_, u, v), weight in found.items()} == expected


def test_pajeks_two_mode_network(read):
    network = read('*Vertices 3 1\n1 "O\'Neil"\n2 x\n3 y\n*Edges\n1 2\n3 1\n')
    assert (network.nodes, network.column_nodes) == (["O'Neil"], ["x", "y"])


@pytest.mark.parametrize(
    ("timing", "expected"),
    [
        ('start="2" end="4">', [2, 3, 4]),
        ('start="4">', [4, 5]),
        ('start="-Infinity" endopen="3">', [1, 2]),
        ('startopen="3" end="5">', [4, 5]),
        ('timestamp="2">', [2]),
        ('timestamps="&lt;[2.0, 4.0]&gt;">', [2, 4]),
        ('intervals="&lt;[1.0, 2.0]; [4.0, 5.0)&gt;">', [1, 2, 4]),
        ('><spells><spell end="2"/><spell start="2" end="3"/></spells>', [1, 2, 3]),
        (">", [1, 2, 3, 4, 5]),
    ],
)
def test_every_way_to_time_an_edge(read, timing, expected):
    clock = "".join(f'<edge source="x" target="y" timestamp="{t}"/>' for t in range(1, 6))
    network = read(gexf(f'<edge source="a" target="b" {timing}</edge>{clock}'))
    assert weights(network) == dict.fromkeys(expected, 1)


@pytest.mark.parametrize("key", ["weight", "7"])
def test_a_weight_that_changes(read, key):
    declared = f'<attribute id="{key}" title="Weight" type="float"/>'
    values = [(2, 1, 3), (-5, 3, 4)]
    listed = "".join(
        f'<attvalue for="{key}" value="{x}" start="{a}" end="{b}"/>' for x, a, b in values
    )
    text = gexf(
        f'<edge source="a" target="b" weight="9"><attvalues>{listed}</attvalues></edge>',
        attributes=f'<attributes class="edge" mode="dynamic">{declared}</attributes>',
    )
    assert weights(read(text)) == {1: 2, 2: 2, 3: -5, 4: -5}


@pytest.mark.parametrize(("form", "clock"), [("date", ""), ("dateTime", "T00:00:00Z")])
def test_an_edge_needs_both_its_nodes(read, form, clock):
    days = [f"2020-01-0{day}{clock}" for day in (1, 2, 3)]
    spells = "".join(f'<spell start="{day}" end="{day}"/>' for day in days[::2])
    nodes = f'<node id="b"><spells>{spells}</spells></node><node id="z" start="{days[1]}"/>'
    edges = '<edge source="a" target="b"/><edge source="a" target="c"/>'
    network = read(gexf(edges, nodes, f'timeformat="{form}"'), window="day")
    assert [time.day for time in weights(network)] == [1, 3]
    assert network.present.T.tolist() == [[1, 1, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]


def test_an_undirected_edge_among_directed_ones_runs_both_ways(read, edges_of):
    text = gexf('<edge source="a" target="b" type="directed"/><edge source="b" target="c"/>')
    assert set(edges_of(read(text))) == {(0, "a", "b"), (0, "b", "c"), (0, "c", "b")}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<graphml><graph><edge", "GraphML file is damaged"),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
        ("<graphml><graph/></graphml>", "no edges"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities"),
        ("graph [ edge [ source 1 target 2 ] ]", "GML file is damaged"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3 should hold vertices from 1 to 2"),
        ("*Vertices 2\n*Edges\n1 2 1,5\n", "line 3"),
        ("*Vertices 2\n*Edges\n1 2 1 [1-3]\n", "time intervals are not read"),
        ("*Vertices 99999999999\n", "memory"),
        (gexf('<edge source="a" target="b" start="2" end="1"/>'), "ends before it starts"),
        (gexf('<edge source="a" target="b" weight="nan"/>'), "edge .'a', 'b'.: column 'weight'"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def graphml(keys, body, default="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


def edge_attributes(*declared):
    return f'<attributes class="edge">{"".join(declared)}</attributes>'


@pytest.mark.parametrize(
    ("declared", "values", "options", "expected"),
    [
        ('id="0" title="Weight"><default>4</default>', "", {}, 4),
        ('id="0" title="Weight"><default text="0"/>', "", {}, 1),
        ('id="0" title="weight">', '<attvalue for="0" value="3"/>', {}, 3),
        ('id="weight" title="Poids">', '<attvalue for="weight" value="3" start="1"/>', {}, 3),
        ('id="0" title="calls">', '<attvalue for="0" value="3" end="1"/>', {"weight": "Calls"}, 3),
    ],
)
def test_where_gexf_keeps_a_weight(read, declared, values, options, expected):
    plain = 'weight="1.0"' if values else ""
    blocks = f'<attvalues><attvalue for="n" value="8"/></attvalues><attvalues>{values}</attvalues>'
    text = gexf(
        f'<edge source="a" target="b" timestamp="1" {plain}>{blocks}</edge>',
        attributes=edge_attributes(f"<attribute {declared}</attribute>"),
    )
    assert weights(read(text, **options)) == {1: expected}


def test_changes_that_are_not_read_get_a_note(read):
    values = '<attvalues><attvalue for="sign" value="-1" start="1"/></attvalues>'
    with pytest.warns(UserWarning, match="attribute 'sign' were not read"):
        assert weights(read(gexf(f'<edge source="a" target="b">{values}</edge>'))) == {0: 1}


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ([("1600000000", "1600000020"), ("1600003600", "1600003620")], {"window": 3600}),
        ([("20200101", "20200102"), ("20200103", "NA")], {}),
        ([("2020-01-01", "9999-12-31"), ("2020-01-02", "2020-01-03")], {}),
        ([("0,5", "1,5"), ("2,500", "3,5")], {"decimal": ","}),
    ],
)
def test_gexfs_times_are_read_as_a_tables(read, edges_of, rows, options):
    rows = [(node, *row) for node, row in zip("bc", rows, strict=True)]
    edges = "".join('<edge source="a" target="{}" start="{}" end="{}"/>'.format(*x) for x in rows)
    table = "from;to;start;end\n" + "".join(f"a;{';'.join(row)}\n" for row in rows)
    found, expected = read(gexf(edges), **options), read(table, **options)
    assert (found.times.tolist(), edges_of(found)) == (expected.times.tolist(), edges_of(expected))


def test_an_edge_with_a_bad_time_is_named_or_skipped(read):
    edges = [("b", 1), ("b", 2), ("c", "soon")]
    text = gexf("".join(f'<edge source="a" target="{v}" timestamp="{t}"/>' for v, t in edges))
    with pytest.raises(ValueError, match=r"edge \('a', 'c'\): .* 'soon'"):
        read(text)
    with pytest.warns(UserWarning, match="skipped 1 bad row"):
        assert weights(read(text, bad_rows="skip")) == {1: 1, 2: 1}


@pytest.mark.parametrize("timing", ['timestamp="{0}"', 'start="{0}" end="{0}.5"'])
def test_slices_go_by_their_own_times(save, timing):
    paths = []
    for name, year in (("1", 2022), ("2", 2019)):
        text = gexf(f'<edge source="a" target="b" weight="{name}"/>', graph=timing.format(year))
        paths.append(save(text.replace("dynamic", "slice"), name))
    assert weights(read_edges(paths)) == {2019: 2, 2022: 1}


@pytest.mark.parametrize("form", ["graphml", "gml"])
def test_an_attribute_called_key_loses_no_edge(tmp_path, form):
    igraph = pytest.importorskip("igraph")
    attributes = {"edge_attrs": {"key": ["call"] * 2, "time": [1, 2]}}
    graph = igraph.Graph([(0, 1)] * 2, vertex_attrs={"name": ["a", "b"]}, **attributes)
    graph.write(tmp_path / f"calls.{form}")
    assert weights(read_edges(tmp_path)) == {1: 1, 2: 1}


def test_graphmls_defaults_and_mixed_directions(read, edges_of):
    keys = '<key id="w" attr.name="weight"><default>2</default></key><key id="n"><default/></key>'
    body = (
        '<edge id="e" source="a" target="b"/>'
        '<edge id="e" source="b" target="c" directed="false"><data key="w"> 5 </data></edge>'
    )
    expected = {(0, "a", "b"): 2, (0, "b", "c"): 5, (0, "c", "b"): 5}
    assert edges_of(read(graphml(keys, body, "directed"))) == expected


def test_yeds_labels_are_names(read):
    node = (
        '<node id="n{}"><data key="d6" xmlns:y="http://www.yworks.com/xml/graphml"><y:ShapeNode>'
        "<y:NodeLabel>{}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>"
    )
    body = f'{node.format(0, "a")}{node.format(1, "b")}<edge source="n0" target="n1"/>'
    keys = '<key id="d6" for="node" yfiles.type="nodegraphics"/>'
    assert read(graphml(keys, body)).nodes == ["a", "b"]


@pytest.mark.parametrize("mark", ["#", "%"])
def test_pajek_comments_may_stand_anywhere(read, edges_of, mark):
    lines = [
        "! our office",
        "*Vertices 2",
        "! in [1-2]",
        '1 "#a"',
        '2 "b"',
        "*Edges",
        "!u v",
        "1 2 4",
    ]
    assert edges_of(read("\n".join(lines).replace("!", mark))) == {(0, "#a", "b"): 4}
