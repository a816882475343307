import pandas as pd
import pytest

from sdcd import read_edges


@pytest.mark.parametrize(
    "header", ["source,target,time", "From,To,Date", "i,j,t", "Team1,Team 2,year", "u,v,timestamp"]
)
def test_usual_names(read, edges_of, header):
    assert edges_of(read(f"{header}\nb,a,5\n", directed=True)) == {(0, "b", "a"): 1}


@pytest.mark.filterwarnings("ignore:skipped line 1 as a title")
def test_columns_by_name_or_number(read, edges_of):
    content = "Title\nWhen,Caller,Callee,Mins\n5,b,a,3\n"
    with pytest.raises(ValueError, match=r"'When', 'Caller'.* source=.* target=.* time="):
        read(content)
    network = read(content, source="caller", target=3, time="1", weight="Mins", directed=True)
    assert edges_of(network) == {(0, "b", "a"): 3}


def test_an_unknown_header_may_leave_its_index_unnamed(read):
    assert read(",A,B,When\n0,a,b,5\n", source="A", target="B", time="When").nodes == ["a", "b"]


@pytest.mark.parametrize("header", ["", "source target time\n"])
def test_a_space_within_a_date_does_not_end_its_column(read, header):
    assert str(read(header + "a b 2020-03-14 15:09\n").times[0]) == "2020-03-14T15:09:00"


def test_a_recognised_column_can_be_turned_off(read):
    assert read("source,target,time,weight\na,b,1,heavy\n", weight="").n_edges == 1


@pytest.mark.parametrize(
    ("content", "weight"),
    [
        ("1254386420\t1\t2\t3B\t3B\n1254386440\t2\t3\t3B\t1A\n", 1),
        ("31220 1 2\n31240 2 3\n", 1),
        ("1 2 1082040961\n2 3 1082155839\n", 1),
        ("# SNAP\n# Nodes: 3 Edges: 2\n1\t2\t1\n2\t3\t2\n", 1),
        ("#SNAP\n1 2 1\n2 3 2\n", 1),
        ("% sym positive\n% 2 3 3\n1 2\t4\t1\n2 3\t4\t2\n", 4),
        ("1,2,4,1289241911.72\n2,3,4,1289241941.53\n", 4),
    ],
)
def test_headerless_layouts(read, edges_of, content, weight):
    assert edges_of(read(content)) == {(0, "1", "2"): weight, (1, "2", "3"): weight}


def test_nodes_named_like_columns_are_not_a_header(read):
    assert read("i j 1\nu v 2\n").nodes == ["i", "j", "u", "v"]


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        ("a,b,NA\nb,c,1\nc,d,2\n", {"source": 1, "target": 2, "time": 3}, "read as the header"),
        ("0,1,2\na,b,1\nb,c,2\n", {}, "line 1 was read as an edge"),
        ("a b 0.5\nb c 0.7\n", {}, "could be weights"),
    ],
)
def test_a_doubtful_guess_gets_a_note(read, content, options, note):
    with pytest.warns(UserWarning, match=note):
        read(content, **options)


def test_rows_numbered_by_r(read, edges_of):
    with pytest.warns(UserWarning, match="one cell short"):
        network = read('"from" "to" "time"\n"1" "a" "b" 5\n"2" "b" "c" 6\n')
    assert edges_of(network) == {(0, "a", "b"): 1, (1, "b", "c"): 1}


def test_a_frame_without_column_names():
    assert read_edges(pd.DataFrame([["a", "b", 5], ["b", "c", 6]])).times.tolist() == [5, 6]


def test_konect_files_state_their_kind(read):
    assert read("% bip unweighted\n1 1 1 5\n1 2 1 5\n")[0].toarray().tolist() == [[1, 1]]
    with pytest.warns(UserWarning, match="directed=True"):
        read("% asym unweighted\n1 2 1 5\n")


def test_naming_the_time_settles_an_ambiguous_list(read):
    content = "1 2 3\n2 3 1\n3 1 2\n"
    with pytest.raises(
        ValueError, match=r"ambiguous.* with source='COLUMN' target='COLUMN' time='COLUMN'"
    ):
        read(content)
    assert read(content, time=1, directed=True)[0][1, 2] == 1
    assert read(content, time=3, directed=True)[0][1, 2] == 1


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("source,target,date,year\na,b,1,2\n", {}, "ambiguous.*'date' or 'year'.*time='date'"),
        ("source,target,time,time\na,b,1,2\n", {}, "time=3"),
        ("source,target,time\na,b,1\n", {"weight": "size"}, "weight='size' is not a column"),
        ("source,target,time\na,b,1\n", {"source": 1, "target": "source"}, "same column"),
        ("source,target,weight\na,b,1\n", {}, "holds the time"),
        ("source,target\na,b\n", {}, "needs a source, a target and a time.*add the third"),
        ("% sym weighted\n1 2 5\n2 3 7\n", {}, "ambiguous"),
        ("1 2 1600000000 5\n2 3 1600000009 7\n", {}, "ambiguous"),
    ],
)
def test_ambiguity_names_the_argument(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("Source,Target,Type,Id,timeset\na,b,Directed,0,5", "as in time='timeset'"),
        ("id,from,to,sent\n1,a,b,2020-03-14", "as in time='sent'"),
        (",u,i,ts,label\n0,1,2,5,0", "as in source='u' target='i'"),
        ("id,from_user,to_user,t\n0,1,2,5", "as in source='from_user' target='to_user'"),
        ("source,target,validFrom,validTo\na,b,1,2", "as in time='validFrom' end='validTo'"),
        ("onset,terminus,tail,head\n1,2,3,4", "as in source='tail' target='head'"),
        ("Authors,Title,Year\na; b,P,1", "as in node='Authors' group='Title'"),
        ("won,lost,score1,score2,t\na,b,1,2,5", "with source='COLUMN' target='COLUMN'"),
        ("from,to,id,response_time\na,b,123456789,5", "with time='COLUMN'; .* pass time=''"),
        ("from,to,created,closed_date\na,b,1,2", "with time='COLUMN'; .* pass time=''"),
    ],
)
def test_advice_names_only_columns_that_we_can_tell(read, content, advice):
    with pytest.raises(ValueError, match=f"among .*; say which, {advice}$"):
        read(content)


@pytest.mark.parametrize("header", ["from,to,t,features", "user,item,timestamp,features"])
@pytest.mark.parametrize("features", ["0.5,0.25", "0.5,0.25,-1"])
def test_a_header_shorter_than_its_rows(read, edges_of, header, features):
    source, target, *_ = header.split(",")
    with pytest.warns(UserWarning, match="names 4 of . columns"):
        network = read(
            f"{header}\n0,1,5,{features}\n0,2,6,{features}\n", source=source, target=target
        )
    assert edges_of(network) == {(0, "0", "1"): 1, (1, "0", "2"): 1}


@pytest.mark.parametrize("names", [("3", "17"), ("x", "k")])
def test_the_row_names_of_part_of_an_r_table(read, edges_of, names):
    with pytest.warns(UserWarning, match="one cell short"):
        network = read(f"from to time\n{names[0]} a b 5\n{names[1]} b c 6\n")
    assert edges_of(network) == {(0, "a", "b"): 1, (1, "b", "c"): 1}


def test_a_decimal_comma_is_not_another_column(read):
    with pytest.raises(ValueError, match=r"line 2 has 5 cells.*check the header$"):
        read("from,to,t,weight\na,b,1,1,5\na,c,1,2,5\n")


@pytest.mark.filterwarnings("error::UserWarning")
def test_gephis_type_says_that_edges_are_directed(read):
    content = "Source,Target,Type,time\na,b,Undirected,1\nb,c,Directed,1\n"
    with pytest.warns(UserWarning, match="says that its edges are directed; pass directed=True"):
        assert not read(content).is_directed
    assert read(content, directed=True).is_directed
    assert not read(content.replace("Directed", "Undirected")).is_directed
