import re
from pathlib import Path

import pandas as pd

from sdcd.experiments.reference import regression
from sdcd.methods import method_names
from sdcd.tracking import embedding

REFERENCE = Path(__file__).resolve().parents[2] / "regression.csv"


def test_it_fails_when_the_geodesic_step_is_the_static_one(monkeypatch, capsys):
    monkeypatch.setitem(embedding.EMBEDDERS, "geodesic", embedding.embed_static)
    assert regression.main(["coblock", "--reference", str(REFERENCE), "--n-jobs", "1"]) == 1
    verdicts = dict(re.findall(r"scc +(\w+) .* (\w+)\n", capsys.readouterr().out))
    assert verdicts["geodesic"] == "WORSE"
    assert verdicts["static"] == verdicts["aggregate"] == "ok"


def test_refreshing_one_experiment_keeps_the_others(tmp_path):
    stale = pd.read_csv(REFERENCE).assign(median=-1.0)
    stale.to_csv(path := tmp_path / "reference.csv", index=False)
    assert regression.main(["coblock", "--refresh", "--reference", str(path), "--n-jobs", "1"]) == 0
    fresh = pd.read_csv(path)
    assert len(fresh) == len(stale)
    assert set(fresh.query("median > -1").setting) == {"coblock/paper"}


def test_every_kind_of_difference_is_a_verdict():
    def table(**medians):
        columns = {"setting": "s", "smoothing": "static", "metric": "ami", "tolerance": 0.1}
        return pd.DataFrame({"method": list(medians), "median": medians.values(), **columns})

    verdicts = regression.compare(
        table(a=0.55, b=0.3, c=0.7, d=0.5), table(a=0.5, b=0.5, c=0.5, e=0.5)
    )
    assert list(verdicts.verdict) == ["ok", "WORSE", "BETTER", "NEW", "MISSING"]


def test_the_reference_covers_every_method_and_our_tracker():
    reference = pd.read_csv(REFERENCE)
    for smoothing in ("static", "aggregate", "geodesic"):
        assert set(reference[reference.smoothing == smoothing].method) == set(method_names())
    assert set(reference[reference.smoothing.str.startswith("auto")].setting) == set(
        reference.setting
    )
    assert {setting.partition("/")[0] for setting in reference.setting} == set(
        regression.EXPERIMENTS
    )
