import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from sdcd.experiments.datasets.custom import load
from sdcd.experiments.figures import ranking
from sdcd.experiments.storage.results import load_results
from sdcd.generators import dynamic_sbm, signed_sbm

QUICK = "experiment=custom", "dataset.path=edges.csv", "smoothing=geodesic", "series=null"


def write_edges(path, random_state=0):
    network, truth = signed_sbm(
        24, 3, 2, 0.6, 0.4, 0, eta_in=0, eta_out=0, random_state=random_state
    )
    write_network(path, network)
    return truth


def write_network(path, network):
    rows = [
        (f"n{i}", f"n{j}", t, sign)
        for t, matrix in enumerate(network)
        for i, j, sign in zip(*sparse.find(sparse.triu(matrix)), strict=True)
    ]
    pd.DataFrame(rows, columns=["source", "target", "time", "weight"]).to_csv(path, index=False)


def test_fitting_methods_are_scored_against_the_users_labels(run, read, tmp_path):
    truth = write_edges(tmp_path / "edges.csv")
    labels = pd.DataFrame({"Node": [f"n{i}" for i in range(24)], "Class": truth[0]})
    labels[::-1].to_csv(tmp_path / "truth.csv", index=False)
    done = run(*QUICK, "dataset.labels=truth.csv", "tracker.n_communities=2")
    assert done.status == 0, done.err
    medians = read("custom").summary.query("metric == 'ami'").set_index("method")["median"]
    assert medians.to_dict() == {"srsc": 1, "gmsc": 1, "spmsc": 1}
    assert "left out, because the network is signed: usc" in done.err
    assert (read("custom").folder / "custom.png").exists()


def test_without_labels_and_after_the_file_changes(run, read, tmp_path):
    for seed, to_run in ((0, 1), (0, 0), (1, 1)):
        write_edges(tmp_path / "edges.csv", seed)
        assert run(*QUICK, "method=srsc", "figure=null").status == 0
        assert read("custom").manifest["units"]["to_run"] == to_run
    metrics = {"held_out_modularity", "modularity", "smoothness", "n_communities"}
    assert set(read("custom").scores.metric) == metrics
    assert set(read("custom").scores.smoothing) == {"geodesic_variable_k"}
    assert run(*QUICK, "only_fitting=false").status == 2


def test_a_method_that_fits_the_noise_does_not_rank_first(run, read, tmp_path):
    network = dynamic_sbm(100, 10, 2, 0.14, 0.06, 0, random_state=0).network
    write_network(tmp_path / "edges.csv", network)
    assert run(*QUICK, "method=[]", "baselines=[leiden_snapshot,leiden_sum]").status == 0
    results = load_results(read("custom").folder)
    in_sample = results.summary.query("metric == 'modularity'").set_index("method")["mean"]
    assert in_sample.idxmax() == "leiden_snapshot"
    assert ranking.draw(results).axes[0].get_yticklabels()[0].get_text() == "Leiden on the sum"


@pytest.fixture
def labels_from(tmp_path):
    days = [f"2020-01-0{day}" for day in (1, 2, 3)]
    rows = "".join(f"007,7,{day}\n7,Ann,{day}\n" for day in days)
    (tmp_path / "edges.csv").write_text("source,target,date\n" + rows)

    def labels_from(text):
        (tmp_path / "truth.csv").write_text(text)
        data = load(tmp_path / "edges.csv", tmp_path / "truth.csv")
        return dict(zip(data.network.nodes, np.transpose(data.labels).tolist(), strict=True))

    return labels_from


def test_a_label_holds_until_the_nodes_next_row(labels_from):
    rows = "7,b,2020-01-03\n7,a,2019-05-01\n007,b,2020-01-02\nAnn,a,2020-01-01\nAnn,,2020-01-02\n"
    expected = {"7": [0, 0, 1], "007": [-1, 1, 1], "Ann": [0, -1, -1]}
    with pytest.warns(UserWarning, match="1 nodes are not scored .* their first 'date'"):
        assert labels_from("node,community,date\n" + rows) == expected


@pytest.mark.parametrize("start", ["0", "0.0", ""])
@pytest.mark.parametrize("change", ["2020-01-03", "1578009600"])
def test_zero_or_no_time_means_from_the_start(labels_from, start, change):
    rows = f"7,b,{change}\n7,a,{start}\n007,b,{start}\nAnn,a,{start}\n"
    expected = {"7": [0, 0, 1], "007": [1, 1, 1], "Ann": [0, 0, 0]}
    assert labels_from("node,community,time\n" + rows) == expected


def test_a_node_among_words_may_be_called_na(tmp_path):
    (tmp_path / "edges.csv").write_text("source,target,time\nEU,NA,0\nEU,NA,1\n")
    (tmp_path / "truth.csv").write_text("node,community\nNA,b\nEU,a\n")
    assert load(tmp_path / "edges.csv", tmp_path / "truth.csv").labels.tolist() == [[0, 1]] * 2


def test_zero_is_a_time_like_any_other_among_numbers(tmp_path):
    (tmp_path / "edges.csv").write_text("source,target,time\na,b,-1\na,b,0\n")
    (tmp_path / "truth.csv").write_text("node,community,time\na,x,\nb,x,\na,y,0\n")
    assert load(tmp_path / "edges.csv", tmp_path / "truth.csv").labels.tolist() == [[0, 0], [1, 0]]


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("header", ["node,community", "Name,CLASS"])
def test_rows_above_the_first_number_are_no_title(labels_from, header, separator):
    text = f"{header}\nAnn,a\n7,b\n007,a\n".replace(",", separator)
    assert labels_from(text) == {"Ann": [0] * 3, "7": [1] * 3, "007": [0] * 3}


def test_labels_may_have_a_title(labels_from):
    text = "Pupils in spring\nnode,community\nAnn,a\n7,b\n007,a\n"
    assert labels_from(text) == {"Ann": [0] * 3, "7": [1] * 3, "007": [0] * 3}


def test_labels_may_come_as_a_workbook(labels_from, tmp_path):
    table = pd.DataFrame({"ID": ["Ann", "7", "007"], "Group": list("aba")})
    table.to_excel(tmp_path / "truth.xlsx", index=False)
    assert load(tmp_path / "edges.csv", tmp_path / "truth.xlsx").labels[0].sum() == 1


def test_nodes_on_one_side_only_are_reported(labels_from):
    with pytest.warns(UserWarning) as caught:
        labels_from("node,community\n7,a\nstranger,b\n")
    assert "'stranger'" in str(caught[0].message)
    assert "2 nodes have no true label" in str(caught[1].message)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,community\n7,a\n7,b\n", "line 3 gives '7' a second community"),
        ("node,community,time\n7,a,0\n7,b,\n", "line 3 gives '7' a second community"),
        ("node,colour\n7,a\n", "a column called community"),
        ("node,community\nx,a\n", "no row matches"),
        ("node,community,time\n7,a,1\n", "as the edge list writes its times"),
    ],
)
def test_bad_labels_are_refused(labels_from, text, message):
    with pytest.raises(ValueError, match=message):
        labels_from(text)
