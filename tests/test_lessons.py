"""The tutorials and the gallery run as written, and show what their prose claims."""

import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MANUAL = runpy.run_path(str(ROOT / "scripts" / "manual.py"))


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Run a page in an empty folder, and return its variables."""
    monkeypatch.chdir(tmp_path)

    def run(name):
        variables, text = MANUAL["follow"](ROOT / "docs" / name)
        assert "```text\n```" not in text
        for picture in MANUAL["pictures_of"](text):
            assert list(tmp_path.rglob(picture)), f"{name} does not draw {picture}"
        return variables

    return run


def test_the_tutorial_finds_the_classes_their_teachers_lunch_and_the_grades(follow):
    found = follow("tutorial.md")
    assert Path("school/report.html").exists()

    classes = found["communities"]["description"].str.extract(r"class (\d[AB])")[0]
    assert sorted(classes) == [f"{grade}{letter}" for grade in range(1, 6) for letter in "AB"]
    teachers = found["nodes"].query("misfit == 'Teachers'")
    assert teachers["main_community"].nunique() >= 9

    ended = found["events"].query("kind == 'death'")["sources"].astype(int)
    assert set(classes[found["communities"]["community"].isin(ended)]) == {"4A", "4B"}

    snapshots = found["snapshots"]
    is_lunch = snapshots["hour"].between(12, 13.5)
    assert snapshots["inside_share"][is_lunch].max() < 0.5
    assert snapshots["inside_share"][~is_lunch].min() > 0.5

    homes = found["children"].groupby("class")["community"].agg(lambda ids: ids.mode()[0])
    assert all(homes[f"{grade}A"] == homes[f"{grade}B"] for grade in range(1, 6))
    assert homes.nunique() > 1


def test_the_gallery_finds_what_was_planted(follow):
    found = follow("gallery.md")

    by_role = found["by_role"]
    doctors = by_role.loc[by_role["doctor"].idxmax()]
    assert doctors["doctor"] >= 0.8 * by_role["doctor"].sum()
    assert doctors["nurse"] <= 0.2 * by_role["nurse"].sum()

    def sure_events(name, column):
        return found["sure_events"](found[name])[["kind", column]].astype(str).values.tolist()

    assert sure_events("brain", "node") == [["move", "region 0"]]
    assert sure_events("science", "time") == [["split", "2016"]]
    assert sure_events("parliament", "time") == [["merge", "2024-07-01"]]


def test_the_cohort_differs_in_the_regions_that_were_planted(follow):
    found = follow("series.md")
    assert found["differing"]["node"].tolist() == ["visual 1", "motor 1"]
    assert Path("outputs/patient1/labels.csv").exists()


def test_the_alert_tells_the_merge_the_intruder_and_the_swap(follow):
    found = follow("alert.md")
    assert [change["kind"] for change in found["news"]["changes"]] == ["merge"]
    assert found["surprises"].loc[0, ["node", "time"]].tolist() == ["web 3", found["days"][17]]
    assert found["shifts"]["time"].tolist() == [found["days"][10]]


def test_the_fields_are_described_and_share_the_authors_that_were_planted(follow):
    found = follow("fields.md")
    assert len(found["fields"]) == 3
    assert set(found["in_two"].index) == {f"{x} {n}" for x in ("Ada", "Bo") for n in range(4)}


def test_the_new_method_joins_the_leaderboard(follow):
    found = follow("add-a-method.md")
    assert found["scores"][0.7] > found["scores"][0] + 0.3
    scores = found["board"].set_index(["network", "name"])["snapshot_ami"]
    assert scores["sbm", "fading"] > scores["sbm", "Leiden per snapshot"] + 0.3
    assert scores["granell_merge", "fading"] > 0.5


def test_a_broken_link_or_anchor_fails_the_build(tmp_path, capfd):
    pages = tmp_path / "pages"
    (pages / "docs").mkdir(parents=True)
    (pages / "docs" / "tutorial.md").write_text("# Tutorial\n\n## Here\n")
    links = "[a](docs/tutorial.md#here) [b](docs/tutorial.md#nowhere) [c](docs/lost.md)"
    (pages / "README.md").write_text(f"# Home\n\n{links}\n")
    assert not MANUAL["build"](pages, tmp_path / "site")
    faults = [line for line in capfd.readouterr().err.splitlines() if "WARNING" in line]
    assert len(faults) == 2
    assert "nowhere" in faults[0]
    assert "lost" in faults[1]
