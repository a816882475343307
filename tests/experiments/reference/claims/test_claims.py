"""Claims on made-up scores, whose verdicts are known."""

import json

import numpy as np
import pandas as pd
import pytest

from sdcd.experiments.entry import main
from sdcd.experiments.reference.claims import page, paper_real, paper_scaling, paper_synthetic
from sdcd.experiments.reference.claims.evidence import Evidence
from sdcd.experiments.reference.claims.verdicts import judge
from sdcd.generators import hierarchical_sbm
from sdcd.metrics import element_centric

BASELINES = [(name, "baseline") for name in paper_real.TNETWORK]


def football(folder, means, failures=()):
    rows = [
        ("paper", *series, 0, t, "ami", mean) for series, mean in means.items() for t in range(9)
    ]
    columns = ["setting", "method", "smoothing", "sim", "snapshot", "metric", "value"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "scores.csv", index=False)
    manifest = {"format_version": 1, "n_scores": len(rows), "settings": [{"name": "paper"}]}
    manifest |= {"config": {"dataset": {"_target_": "made.up"}}, "failures": list(failures)}
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return Evidence({"football": folder})


def find(claims, words):
    (claim,) = (one for one in claims if words in f"{one.where}: {one.statement}")
    return claim


@pytest.mark.parametrize(("best", "verdict"), [(0.7, "holds"), (0.95, "does not hold")])
def test_a_lead_is_over_the_best_baseline(tmp_path, best, verdict):
    means = dict(zip(BASELINES, (0.5, best, 0.6), strict=True)) | {paper_real.VARIABLE_K: 0.9}
    claim = find(paper_real.CLAIMS, "most of the time")
    judgement = judge(claim, football(tmp_path, means))
    assert judgement.verdict == verdict
    assert judgement.checks[0].estimate.value == pytest.approx(0.9 - best)


def test_an_absent_baseline_or_a_failed_simulation_leaves_no_verdict(tmp_path):
    claim = find(paper_real.CLAIMS, "most of the time")
    means = dict.fromkeys(BASELINES[1:], 0.5) | {paper_real.VARIABLE_K: 0.9}
    assert "Label smoothing" in judge(claim, football(tmp_path, means)).missing
    evidence = football(tmp_path, means | {BASELINES[0]: 0.5}, [{"setting": "paper"}])
    assert judge(claim, evidence).verdict == "missing"


def test_the_papers_own_scaling_table_holds(tmp_path):
    series = [paper_real.VARIABLE_K, *BASELINES]
    stated = [
        [(1.0, 36), (0.65, 481), (0.86, 144), (0.80, 349)],
        [(1.0, 387), (0.65, 5893), (0.87, 2172), (0.79, 5445)],
        [(0.99, 641), (None, None), (0.71, 7266), (None, None)],
    ]
    rows = [
        (*size, *one, "finished" if ami else "time limit", ami, seconds)
        for size, cells in zip(paper_scaling.ROWS, stated, strict=True)
        for one, (ami, seconds) in zip(series, cells, strict=True)
    ]
    columns = ["n_nodes", "n_snapshots", "method", "smoothing", "status", "ami", "seconds"]
    for name in ("scaling.csv", "scores.csv"):
        table = pd.DataFrame(rows, columns=columns).assign(stage="running")
        table.to_csv(tmp_path / name, index=False)
    evidence = Evidence({"scaling": tmp_path})
    verdicts = [judge(claim, evidence).verdict for claim in paper_scaling.CLAIMS]
    assert verdicts == ["holds"] * 7


@pytest.mark.parametrize(
    ("status", "stage", "verdict", "of_last_row"),
    [
        ("memory limit", "running", "out of reach", "holds"),
        ("memory limit", "converting", "out of reach", "out of reach"),
        ("failed", "running", "missing", "missing"),
    ],
)
def test_a_limit_in_the_large_rows_leaves_no_claim_missing(
    tmp_path, status, stage, verdict, of_last_row
):
    rows = [
        (*size, *one, status if row and one in BASELINES else "finished", 0.9, 1)
        for row, size in enumerate(paper_scaling.ROWS)
        for one in (paper_real.VARIABLE_K, *BASELINES)
    ]
    columns = ["n_nodes", "n_snapshots", "method", "smoothing", "status", "ami", "seconds"]
    for name in ("scaling.csv", "scores.csv"):
        pd.DataFrame(rows, columns=columns).assign(stage=stage).to_csv(tmp_path / name, index=False)
    judged = [judge(claim, Evidence({"scaling": tmp_path})) for claim in paper_scaling.CLAIMS]
    assert [one.verdict for one in judged if not one.checks][:2] == [verdict] * 2
    assert judged[-1].verdict == of_last_row
    assert page.checks_table(judged)["claim"].nunique() == len(judged)


def test_flows_are_not_asked_of_rwsc_and_a_shuffle_does_not_pass(tmp_path):
    names = "directed_sbm", "hierarchical_sbm"
    small = "n_sims=1", "generator.n_snapshots=3", "smoothing=[static,geodesic]", "series=null"
    command = f"experiment={','.join(names)}", "figure=null", "n_jobs=1", f"out={tmp_path}"
    assert main([*command, *small]) == 0
    evidence = Evidence({name: tmp_path / name for name in names})
    flow, density, trees = (
        judge(find(paper_synthetic.CLAIMS, words), evidence).checks
        for words in ("by flow", "by density", "Hierarchies")
    )
    assert {check.label.partition(",")[0] for check in flow} == {"DDSC", "BSC"}
    assert any("RWSC" in check.label for check in density)

    tree = hierarchical_sbm(random_state=0).hierarchies[0]
    shuffle = np.random.default_rng(5).permutation(120).reshape(2, 2, 30).tolist()
    assert 0.8 < element_centric(tree, shuffle) < trees[0].low < 0.85
    assert trees[0].wanted.startswith("chance is 0.8")
