"""Measure the HTML report's size and speed in Chromium, or take its picture."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import browser
import numpy as np

from sdcd import cli
from sdcd.history.labels import StateLabels
from sdcd.history.record import History
from sdcd.history.spells import Spells
from sdcd.history.table import Members
from sdcd.report.document import write_html
from sdcd.report.results import Results, Side
from sdcd.report.weights import NodeWeights

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "contacts.csv"
# Nodes, communities, snapshots, and for how many of those a node stays.
SIZES = (
    (100_000, 2_000, 20, 20),
    (100_000, 2_000, 100, 100),
    (2_000_000, 5_000, 365, 10),
)
MOVING = 0.02
FOLLOWED = 54321
REPEATS = 7
# Searches, chooses the first match, and waits until the browser has painted.
FOLLOW = """
const [name, done] = arguments, start = performance.now();
document.getElementById("search").value = name;
document.getElementById("search-form").requestSubmit();
const check = () => (document.querySelector("[aria-busy]") ? setTimeout(check)
  : requestAnimationFrame(() => setTimeout(() => done((performance.now() - start) / 1000))));
check();
"""


def large_results(n_nodes: int, n_communities: int, n_snapshots: int, stay: int) -> Results:
    """Return random labels, weights and confidence, which compress worse than a fit's."""
    rng = np.random.default_rng(0)
    labels = rng.integers(n_communities, size=(stay, n_nodes), dtype=np.int32)
    for age in range(1, stay):
        labels[age] = np.where(rng.random(n_nodes) < MOVING, labels[age], labels[age - 1])
    snapshots = rng.integers(n_snapshots - stay + 1, size=(n_nodes, 1)) + np.arange(stay)
    confidence = rng.beta(8, 1, labels.size).astype(np.float32)
    nodes = np.arange(n_nodes).repeat(stay)
    states = StateLabels(nodes, snapshots.ravel(), labels.T.ravel(), confidence)
    members = (
        Members(nodes[own], states.label[own], confidence[own])
        for own in states.by_snapshot(n_snapshots)
    )
    spells = Spells.of(members, (n_snapshots, n_nodes))
    inside = spells.length * rng.random(len(spells))
    inside[spells.node == FOLLOWED] = stay  # so that the page names it
    weights = NodeWeights(spells.length, inside, len(states))
    names = [f"user {n}" for n in range(n_nodes)]
    return Results([Side(spells, History(states), names, np.arange(n_snapshots), weights)])


def measure(path: Path, name: str) -> tuple[float, float, float]:
    """Return seconds: to open a report, of the page's CPU by then, and to follow a node."""
    with browser.start() as page:
        time.sleep(2)  # the browser's own start is not the report's
        page.execute_cdp_cmd("Performance.enable", {})
        opening = browser.open_report(page, path)
        metrics = page.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
        cpu = next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime")
        return opening, cpu, page.execute_async_script(FOLLOW, name)


def print_table(example: Path) -> None:
    """Measure the reports in turns, so that a change in the machine's load falls on all alike."""
    reports = {"`examples/contacts.csv`": (example, "p01")}
    for number, size in enumerate(SIZES):
        write_html(large_results(*size), path := example.with_name(f"{number}.html"))
        title = "{:,} nodes, {:,} communities, {} snapshots".format(*size)
        reports[title] = path, f"user {FOLLOWED}"
    medians = np.median([[measure(*x) for x in reports.values()] for _ in range(REPEATS)], axis=0)
    print("| Report | Size | Opens in | Against the example | CPU time | Follows a node in |")
    print("|---|---|---|---|---|---|")
    for title, (opening, cpu, following) in zip(reports, medians, strict=True):
        print(
            f"| {title} | {reports[title][0].stat().st_size / 1e6:.1f} MB | {opening:.2f} s "
            f"| {opening / medians[0, 0]:.1f} | {cpu:.2f} s | {following:.2f} s |"
        )


def take_picture(report: Path, picture: Path) -> None:
    """Save the top of the example's report, with a change chosen."""
    with browser.start() as page:
        browser.open_report(page, report, (1280, 900))
        page.find_elements("css selector", "#changes [data-change]")[2].click()
        diagram = page.find_element("id", "alluvial").rect
        page.execute_script("document.documentElement.style.overflow = 'hidden'")
        browser.resize(page, (1280, round(diagram["y"] + diagram["height"]) + 16))
        time.sleep(1)  # the charts follow the new width
        page.save_screenshot(picture)


def main() -> None:
    """Print a table, or save the picture."""
    parser = argparse.ArgumentParser(prog="scripts/measure-report", description=__doc__)
    parser.add_argument("--picture", type=Path, help="only save the example's picture, as this PNG")
    picture = parser.parse_args().picture
    if not browser.is_installed():
        sys.exit(browser.MISSING)
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.html")
        if status := cli.main(["track", str(EXAMPLE), "--out", folder, "--quiet"]):
            sys.exit(status)
        if picture:
            take_picture(report, picture)
        else:
            print_table(report)


if __name__ == "__main__":
    main()
