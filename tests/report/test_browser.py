"""The report, used as a reader would use it, in Chromium."""

import os
import re
import runpy
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.report import paths
from sdcd.report.document import write_html
from sdcd.report.results import Results, Side, results_of

chromium = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "scripts/browser.py")))


@pytest.fixture(scope="session")
def browser():
    if not chromium.is_installed():
        (pytest.fail if os.environ.get("SDCD_REQUIRE_BROWSER") else pytest.skip)(chromium.MISSING)
    with chromium.start() as started:
        yield started


class Page:
    def __init__(self, browser, path):
        self.browser, self.path = browser, path

    def open(self, results, screen=chromium.LAPTOP):
        write_html(results, self.path)
        chromium.open_report(self.browser, self.path, screen)

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(x => x.textContent)"
        return self.browser.execute_script(script, selector)

    def type(self, selector, text):
        # The driver's keyboard has no emoji.
        self.find(selector).clear()
        self.find(selector).click()
        self.browser.execute_cdp_cmd("Input.insertText", {"text": text})

    def follow(self, name):
        self.type("#search", name)
        self.find("#search").send_keys(Keys.ENTER)

    def traces(self, chart):
        return self.browser.execute_script(f"return document.getElementById('{chart}').data")

    def click_bar(self, selector):
        bar = self.find(selector)
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", bar)
        ActionChains(self.browser).move_to_element(bar).pause(0.2).click().perform()

    def wait_for(self, condition):
        WebDriverWait(self.browser, 20, 0.05).until(lambda _: condition())


@pytest.fixture
def page(browser, tmp_path_factory):
    """Every test also requires a clean console, and no request but that for the file itself."""
    browser.get_log("browser")
    # At one address, Chromium compiles plotly once for all the tests.
    opened = Page(browser, tmp_path_factory.getbasetemp() / "report.html")
    yield opened
    assert browser.get_log("browser") == []
    assert chromium.requests(browser) == [opened.path.as_uri()]
    assert browser.execute_script("return window.injected") is None


def results_from(labels, confidence=None):
    labels = np.array(labels)
    nodes = [f"n{node}" for node in range(labels.shape[1])]
    return Results([Side.of_table(labels, nodes, 2000 + np.arange(len(labels)), confidence)])


def test_an_error_and_a_request_would_be_noticed(browser, tmp_path):
    path = tmp_path / "faulty.html"
    path.write_text('<img src="missing.png"><script>throw Error("noticed")</script>')
    browser.get(path.as_uri())
    assert (tmp_path / "missing.png").as_uri() in chromium.requests(browser)
    assert "noticed" in str(browser.get_log("browser"))


def test_searching_shows_a_nodes_path_and_confidence(page, story):
    page.open(story)
    page.type("#search", "N1")
    assert page.texts("#matches bdi") == ["n1", "n10", "n11"]
    page.follow("n0")
    assert page.texts("#path td") == [
        *("2000", "#0 (n1, n2, n3)", "90%"),
        *("2001 to 2002", "#1 (n4, n5, n6)", "70% (lowest 60%)"),
    ]
    first, second, third = page.traces("alluvial")[-1]["y"]
    assert first != second == third
    page.follow("n8")
    assert page.texts("#path td")[:2] == ["2000", "absent"]
    page.follow("nobody")
    assert page.find("#found").text == "No node has that name."


def test_choosing_a_community_shows_who_is_in_it_who_joined_and_who_left(page, story):
    page.open(story)
    bars, targets = page.traces("alluvial")
    labels = story.sides[0].spells.paths(np.arange(12))
    sizes = [(labels[t] == id_).sum() for id_, t in targets["customdata"]]
    assert len(sizes) == 8
    np.testing.assert_allclose(np.divide(bars["y"], sizes), bars["y"][0] / sizes[0])

    page.click_bar(
        f"#alluvial .trace:nth-child(2) .point:nth-child({targets['customdata'].index([1, 1]) + 1})"
    )
    page.wait_for(lambda: page.texts("#joined li") == ["n0 from #0", "n8 (was absent)"])
    assert page.texts("#members bdi") == ["n0", "n4", "n5", "n6", "n7", "n8"]
    page.browser.find_element("xpath", "//*[@id='lanes']/button[starts-with(., '#2')]").click()
    assert "merged into #1" in page.find("#community-facts").text
    Select(page.find("#moment")).select_by_visible_text("2002 (0 joined, 3 left)")
    assert page.texts("#left li") == ["n9 to #1", "n10 to #1", "n11 to #1"]


def test_change_is_charted_and_events_are_filtered(page, story):
    page.open(story)
    assert page.traces("change")[0]["y"] == [0, 1, 3]

    def kinds():
        return page.texts(".events td:nth-child(2)")

    assert kinds() == ["merge", "move"]
    for query, expected in (("n0", ["move"]), ("#2", ["merge"]), ("#1", ["merge", "move"])):
        page.type("#event-filter", query)
        assert kinds() == expected
    Select(page.find("#event-kind")).select_by_value("merge")
    assert kinds() == ["merge"]
    Select(page.find("#event-kind")).select_by_value("")
    page.click_bar("#change .point:nth-child(2)")
    page.wait_for(lambda: kinds() == ["move"])


def test_doubtful_events_stand_apart(page, story):
    page.open(story)
    assert page.traces("change")[1]["y"] == [0, 0, 3]
    assert page.find("#event-count").text == "2 of 2 events, of which 1 sure."
    assert page.texts("#events td")[2:] == ["#1 (n4, n5, n6) absorbs #2 (n9, n10, n11)", "3", "95%"]
    assert not page.find("#doubtful-events").is_displayed()
    page.find("#doubtful-count").click()
    assert page.find("#doubtful-events").text.endswith("to #1 (n4, n5, n6) 1 60%")


def test_a_card_opens_at_its_fullest_and_a_member_finds_its_communities(page):
    page.open(results_from([[0, 0, 0, 0, 1, 1, 1, 2], [0, 0, 0, 0, 0, 1, 1, 2], [0] + [-1] * 7]))
    assert page.find("#members-title").text == "5 members"
    page.type("#community-filter", "n3")
    assert page.texts("#communities td:first-child") == ["#0 (n0, n1, n2)Has had n3"]


def test_a_long_period_is_drawn_as_bands_without_hairlines(page):
    labels = np.tile(np.arange(900) // 300, (76, 1))
    labels[np.arange(76), np.arange(76)] = 1
    labels[40:, 600:] = 0
    page.open(results_from(labels))
    shapes = page.browser.execute_script("return document.getElementById('alluvial').layout.shapes")
    assert page.traces("alluvial")[0]["x"] == []
    assert [shape["path"].count("M") for shape in shapes if shape["line"]["width"]] == [1]
    assert "of 76 snapshots" in page.find("#diagram-note").text


def test_the_map_keeps_its_places_and_activity_its_gaps(page):
    labels = np.array([[0, 0, 0, 0, 1, 1, 1, 1]] * 2 + [[1, 0, 0, 0, 1, 1, 1, 1]])
    network = TemporalNetwork(0.1 + (labels[:, :, None] == labels[:, None, :]), [1, 2, 9])
    page.open(results_of(CommunityTracker(2, smoothing="static", random_state=0).fit(network)))

    def circles():
        found = page.browser.find_elements("css selector", "#map circle")
        return np.array([[x.get_attribute(key) for key in ("cx", "cy", "r")] for x in found], float)

    last = circles()
    page.find("#map-time").send_keys(Keys.HOME)
    assert page.find("#map-moment").text == "time 1"
    assert circles()[:, :2].tolist() == last[:, :2].tolist()
    assert (last[:, 2] / circles()[:, 2]) ** 2 == pytest.approx([5 / 4, 3 / 4])
    assert len(page.texts("#map line")) == 1
    page.find("#map circle:last-of-type").send_keys(Keys.ENTER)
    assert page.find("#community-title").text.startswith("Community #0")
    bars = re.findall(r"M([\d.]+)", page.find("#activity path").get_attribute("d"))
    waits = np.diff(np.array(bars, float))
    assert waits[1] / waits[0] == pytest.approx(7)


def test_metadata_and_levels_describe_the_communities_as_text(page, names):
    labels = np.tile(np.arange(48) // 12, (2, 1))
    (side,) = results_from(labels).sides
    values = np.repeat(["<img src=x onerror=injected=1>", "b", "c", "d"], 12)
    misfit = names[0].replace("1", "true")  # one with a digit would not be shown
    metadata = pd.DataFrame({"node": side.nodes, names[1]: [*values[:11], misfit, *values[12:]]})
    tables = [labels // 2, labels, np.tile(np.arange(48) // 6, (2, 1))]
    levels = [Side.of_table(table, side.nodes, side.times) for table in tables]
    page.open(Results([replace(side, levels=levels, level=1).described_by(metadata)]))
    assert page.find("#community-title").text == f"Community #0 (92% {values[0]}: n0, n1)"
    page.find("#misfits-title").click()
    assert page.find("#misfits li").text.startswith("n11: </script><script>")
    assert re.findall(r"Level \d #\d", page.find("#community-nesting").text) == [
        "Level 0 #0",
        "Level 2 #0",
        "Level 2 #1",
    ]
    second = page.texts("#levels > li:last-child > details > ul > li > button")
    assert [title.split()[0] for title in second] == ["#2", "#3"]


def test_the_keyboard_is_enough(page, story):
    page.open(story)

    def press(*keys):
        ActionChains(page.browser).send_keys(*keys).perform()
        return page.browser.switch_to.active_element

    name = press(Keys.TAB).text
    assert press(Keys.ENTER).text == f"Community {name}"
    before = page.texts("#community h4")
    assert press(Keys.TAB, Keys.DOWN).get_attribute("id") == "moment"
    assert page.texts("#community h4") != before
    member = press(Keys.TAB).text
    press(Keys.ENTER)
    assert page.find("#node-title").text == member


def test_names_are_text_and_fit_a_phone(page, tracker, names):
    hostile = {"source": names[0], "read": {names[1]: names[1]}, "warnings": names[:2]}
    page.open(replace(results_of(tracker), **hostile), chromium.PHONE)
    assert page.browser.title == f"Communities in {names[0]}"
    assert page.texts("#overview .warnings li") == names[:2]
    assert page.texts("dt, dd") == [names[1]] * 2
    overflow = "const root = document.documentElement; return root.scrollWidth - root.clientWidth"
    for name in names:
        page.follow(name)
        assert page.texts("#node-title") == [name]
        assert page.browser.execute_script(overflow) == 0
    assert not page.find("#node th.confidence").is_displayed()
    stated = re.search(r"([\d.]+) MB", page.find("footer").text)[1]
    assert float(stated) == pytest.approx(page.path.stat().st_size / 1e6, abs=0.051)


def test_a_large_result_says_what_is_left_out_and_finds_any_node(page, monkeypatch):
    monkeypatch.setattr(paths, "MOST_SPELLS", 200_000)
    labels = np.tile(np.arange(100_000) % 2000, (5, 1))
    labels[2:, :60_000] = np.random.default_rng(0).integers(2000, size=60_000)
    labels[1] = np.random.default_rng(1).integers(2000, size=100_000)
    results = results_from(labels)
    page.open(results)
    assert "12 largest of 2,000 communities" in page.find("#diagram-note").text
    moves, snapshots = page.texts("#left-out li")
    assert f"Of {len(results.sides[0].changes.moves):,} moves" in moves
    assert "3 of the 5 snapshots" in snapshots
    page.follow("n54321")
    path = [f"#{id_}" for id_ in labels[[0, 4], 54321]]
    assert [title.split()[0] for title in page.texts("#path button")] == path
    assert [title.split()[0] for title in page.texts("#lanes button")[:2]] == path
    page.find("#path tr:last-child button").click()
    page.find("#members li:last-child button").click()
    members = np.flatnonzero(labels[4] == labels[4, 54321])
    assert page.texts("#members bdi") == [f"n{node}" for node in members]
    assert len(page.texts("body *")) < 3000


def test_nodes_without_a_name_still_count(page, monkeypatch):
    monkeypatch.setattr(paths, "MOST_NAMES", 60)
    labels = np.tile(np.arange(300) // 200, (3, 1))
    labels[1:, 199], labels[0, 150:190] = 1, -1
    page.open(results_from(labels))
    assert "Of 300 nodes, this page names 60" in page.texts("#left-out li")[0]
    assert page.find("#members-title").text == "199 members (35 named on this page)"
    assert "2001 (40 joined, 1 left)" in page.texts("#moment option")
    assert "#0 at 2000: 160 members" in page.traces("alluvial")[1]["hovertext"]
    page.follow("n198")
    assert page.find("#found").text == "No node among the 60 that this page names has that name."
    page.follow("n199")
    assert page.find("#node-facts").text == "Changes community once."


def test_a_coclustering_shows_either_side(page, random_network):
    network, _ = random_network("bipartite")
    page.open(results_of(CommunityTracker(2, smoothing="static", random_state=0).fit(network)))
    assert all(name.startswith("n") for name in page.texts("#members bdi"))
    Select(page.find("#side")).select_by_visible_text("targets")
    page.wait_for(lambda: page.texts("#members bdi")[0].startswith("film"))
    page.follow("film 3")
    assert page.find("#node-title").text == "film 3"


@pytest.mark.parametrize("labels", [[[0, 0, -1]], [[-1, -1, -1], [40_000, 3, -1], [-1, -1, -1]]])
def test_degenerate_results_open(page, labels):
    page.open(results_from(labels))
    page.follow("n2")
    assert page.find("#node-facts").text == "Never has a community."
    page.follow("n0")
    assert page.texts("#path button")[0].startswith(f"#{np.max(labels)} (n0")
