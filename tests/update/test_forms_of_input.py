"""A later file is read as the first was, even where it would leave a doubt on its own."""

from collections import Counter
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest

from sdcd import read_edges

pytestmark = [pytest.mark.usefixtures("no_pictures"), pytest.mark.filterwarnings("ignore")]


def weights_at(time, counts):
    return {a + b: weight for (t, _, a, b), weight in counts.items() if t == time and a < b}


@pytest.mark.parametrize("labelled", [True, False])
def test_matrices_in_csv(sdcd, days, counted, labelled):
    Path("days").mkdir()
    for day in (1, 2, 3):
        edges = days(day)[day:]
        pairs = pd.crosstab(edges["source"], edges["target"]).rename_axis(None)
        matrix = pairs.add(pairs.T, fill_value=0).fillna(0)
        matrix.to_csv(f"days/{day}.csv", index=labelled, header=labelled)
    sdcd("track days/1.csv days/2.csv --out out")
    sdcd("update out days/3.csv")
    assert counted() == counted(read_edges("days"))
    assert sum(time == 3 for time, *_ in counted()) == 2 * 27
    days(4).to_csv("4.csv", index=False)
    assert "holds tables, but the result was made from matrices" in sdcd("update out 4.csv", 2)


@pytest.mark.parametrize("flags", ["", "--group paper"])
def test_members_in_one_cell(feed, sdcd, flags):
    header = "authors,paper,year\n"
    first = '"a, b, c",p,1\n"d, e, f",q,1\n"a, b, c",r,2\n"d, e, f",s,2\n'
    feed([header + first, header + '"a, b",t,3\n"e, g",u,3\n'], f"--node authors {flags}")
    labels = pd.read_csv("out/labels.csv")
    assert labels["node"][labels["time"] == 3].tolist() == [*"abeg"]


def test_recipients_in_one_cell(feed, counted):
    first = "from,to,t\na,b;c,1\nb,c,1\na,b;c,2\nb,c,2\n"
    printed = feed([first, "from,to,t\na,d;e,3\n", "from,to,t\na,d|e,4\n"], "")
    assert weights_at(3, counted()) == {"ad": 1, "ae": 1}
    assert "split at ';', as in the earlier files, and not at '|'" in printed


def test_names_that_were_not_split_stay_whole(feed, counted):
    feed(["from,to,t\na,x;y,1\na,x;y,2\n", "from,to,t\na,x;y,3\nx,y,3\n"], "")
    assert weights_at(3, counted()) == {"ax;y": 1, "xy": 1}


@pytest.mark.parametrize(
    ("first", "later", "expected"),
    [
        ("<[1, 2]; [3, 4)>", "<[4, 6]>", [1, 2, 3, 4, 5, 6]),
        ("<[1, 2, 3]>", "<[4, 6]>", [1, 2, 3, 4, 6]),
        ("<[1, 2]; [3, 4)>", "4", [1, 2, 3, 4]),
    ],
)
def test_sets_of_times(feed, counted, first, later, expected):
    table = 'Source,Target,timeset\na,b,"{0}"\nb,c,"{0}"\n'
    feed([table.format(first), table.format(later)], "")
    pairs = ["ab", "ba", "bc", "cb"]
    assert counted() == Counter((t, 0, *pair) for t in expected for pair in pairs)


def test_sets_cannot_follow_plain_times(feed, sdcd):
    feed(["from,to,t\na,b,1\nb,c,2\n"], "")
    Path("log.csv").write_text('from,to,t\na,b,"<[3, 5]>"\n')
    assert "has sets of times, unlike the earlier files" in sdcd("update out log.csv", 2)


@pytest.mark.parametrize("header", ["from,to,t,features\n", ""])
def test_a_header_shorter_than_its_rows(feed, counted, header):
    rows = "a,b,{0},0.5,0.25,7\nb,c,{0},0.5,0.75,8\n"
    feed(["from,to,t,features\n" + rows.format(1) + rows.format(2), header + rows.format(3)], "")
    assert weights_at(3, counted()) == {"ab": 1, "bc": 1}


def test_the_row_names_of_r(feed, counted):
    rows = '"1",a,b,{0}\n"2",b,c,{0}\n'
    feed(["from,to,t\n" + rows.format(t) for t in (1, 2)], "")
    assert weights_at(2, counted()) == {"ab": 1, "bc": 1}


def test_weeks_stay_weeks_in_the_new_year(feed, counted):
    feed(["from,to,t\na,b,2020-52\na,b,2020-53\n", "from,to,t\na,c,2021-01\n"], "")
    assert weights_at(datetime(2021, 1, 4), counted()) == {"ac": 1}


def test_weeks_cannot_follow_months(feed, sdcd):
    feed(["from,to,t\na,b,2020-11\na,b,2020-12\n"], "")
    Path("log.csv").write_text("from,to,t\na,b,2020-13\na,b,2020-14\n")
    assert "its times are weeks" in sdcd("update out log.csv", 2)


def test_the_summary_counts_the_open_windows(feed):
    header, rows = "from,to,start,end\n", "a,b,{0},{1}\nb,c,{0},{1}\n"
    pieces = [header + rows.format(1, 1) + rows.format(2, 2), header + rows.format(3, 3)]
    assert "(1 to 3), one per 1; the last is open" in feed(pieces, "--window 1")
    pieces[1] = header + rows.format(3, 5)
    assert "(1 to 5), one per 1; the last 3 are open" in feed(pieces, "--window 1 --overwrite")
