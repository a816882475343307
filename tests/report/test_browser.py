"""The report, used as a reader would use it: in Chromium, and its main ways in Firefox too."""

import base64
import os
import re
import runpy
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlencode
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from axe_core_python.selenium import Axe
from PIL import Image
from selenium.webdriver import ActionChains, Keys

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.io.safe_text import read_csv
from sdcd.report import listed_changes, paths, payload
from sdcd.report.document import write_html
from sdcd.report.results import Results, Side, results_of

SCRIPTS = Path(__file__).parents[2] / "scripts"
chromium = SimpleNamespace(**runpy.run_path(str(SCRIPTS / "browser.py")))
firefox = SimpleNamespace(**runpy.run_path(str(SCRIPTS / "firefox.py")))
in_both_browsers = pytest.mark.parametrize("page", ["in_chromium", "in_firefox"], indirect=True)
SETTLED = """
const isSettled = () =>
  performance.getEntriesByName("ready").length && !document.querySelector("[aria-busy]");
return new Promise(function check(done) { setTimeout(() => isSettled() ? done() : check(done)); });
"""


@pytest.fixture(scope="session")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="session")
def in_chromium(downloads):
    if not chromium.is_installed():
        (pytest.fail if os.environ.get("SDCD_REQUIRE_BROWSER") else pytest.skip)(chromium.MISSING)
    with chromium.start() as browser:
        saving = {"behavior": "allow", "downloadPath": str(downloads)}
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
        yield browser


@pytest.fixture(scope="session")
def in_firefox(downloads, tmp_path_factory):
    if not firefox.PROGRAM:
        pytest.skip(firefox.MISSING)
    with firefox.start(tmp_path_factory.mktemp("profile"), downloads) as browser:
        yield browser


class Page:
    def __init__(self, browser, path, downloads):
        self.browser, self.path, self.downloads = browser, path, downloads
        self.is_chromium = not isinstance(browser, firefox.Firefox)
        self.run = browser.execute_script

    def open(self, results, screen=chromium.LAPTOP, **view):
        write_html(results, self.path)
        if self.is_chromium:
            chromium.resize(self.browser, screen)
        self.load(**view)

    def load(self, **view):
        self.browser.get("about:blank")
        self.browser.get(f"{self.path.as_uri()}#{urlencode(view)}")
        self.run(SETTLED)

    @property
    def view(self):
        return dict(parse_qsl(self.run("return location.hash")[1:]))

    def each(self, selector, expression):
        script = f"return [...document.querySelectorAll(arguments[0])].map(x => {expression})"
        return self.run(script, selector)

    def texts(self, selector):
        return self.each(selector, "x.textContent.replace(/[\\u2068\\u2069]/g, '')")

    def text(self, selector):
        (text,) = self.texts(selector)
        return text

    def act(self, selector, action, value=None):
        script = f"const x = document.querySelector(arguments[0]), value = arguments[1]; {action}"
        self.run(script, selector, value)
        self.run(SETTLED)

    def click(self, selector):
        event = "new MouseEvent('click', {bubbles: true, cancelable: true})"
        self.act(selector, f"x.dispatchEvent({event})")

    def set(self, selector, value):
        event = "new Event(x.tagName === 'SELECT' ? 'change' : 'input')"
        self.act(selector, f"x.value = value; x.dispatchEvent({event})", value)

    def follow(self, name):
        self.act("#search", "x.value = value; x.form.requestSubmit()", name)

    def back(self):
        self.run("history.back(); return new Promise(x => onpopstate = () => x())")
        self.run(SETTLED)

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()
        self.run(SETTLED)
        return self.browser.switch_to.active_element

    def save(self, name, kind):
        path = self.downloads / f"{name}.{kind.lower()}"
        path.unlink(missing_ok=True)
        self.click(f"[aria-label='Save {name} as {kind}']")
        for _ in range(1000):
            if path.exists() and path.stat().st_size:
                return path
            time.sleep(0.02)
        pytest.fail(f"{path.name} was not saved")

    def boxes(self, selector):
        return self.each(selector, "x.getBoundingClientRect().toJSON()")


@pytest.fixture
def page(request, tmp_path, downloads):
    """Every test also requires a clean console, and no request but that for the file itself."""
    browser = request.getfixturevalue(getattr(request, "param", "in_chromium"))
    opened = Page(browser, tmp_path / "report.html", downloads)
    browser.get_log("browser")
    if opened.is_chromium:
        browser.get("about:blank")
        chromium.requests(browser)
    yield opened
    assert browser.execute_script("return window.injected") is None
    assert browser.get_log("browser") == []
    if opened.is_chromium:
        assert set(chromium.requests(browser)) == {opened.path.as_uri()}


def results_from(labels, confidence=None, times=None):
    labels = np.array(labels)
    nodes = [f"n{node}" for node in range(labels.shape[1])]
    times = 2000 + np.arange(len(labels)) if times is None else np.array(times)
    return Results([Side.of_table(labels, nodes, times, confidence)])


@pytest.fixture(scope="module")
def league():
    """Three teams of six. n0 and n1 change team in 2002; n17 sits out 2003; 2004 to 2009 lack."""
    labels = np.tile(np.arange(18) // 6, (5, 1))
    labels[2:, :2] = 1
    weights = 0.05 + (labels[:, :, None] == labels[:, None, :])
    weights[3, 17] = weights[3, :, 17] = 0
    network = TemporalNetwork(
        weights,
        [2000, 2001, 2002, 2003, 2010],
        nodes=[f"n{node}" for node in range(18)],
        present=np.ones((5, 18), bool),
    )
    fitted = CommunityTracker(3, smoothing="static", random_state=0).fit(network)
    assert fitted.labels_.tolist() == labels.tolist()
    return fitted


@pytest.fixture
def nested(names):
    """Two, four and eight groups, and a column in which n11 is a misfit."""
    labels = np.tile(np.arange(48) // 12, (2, 1))
    (side,) = results_from(labels).sides
    values = np.repeat(["<img src=x onerror=injected=true>", "bees", "cats", "dogs"], 12)
    misfit = names[0].replace("1", "true")  # one with a digit would not be shown
    metadata = pd.DataFrame({"node": side.nodes, names[1]: [*values[:11], misfit, *values[12:]]})
    tables = [labels // 2, labels, np.tile(np.arange(48) // 6, (2, 1))]
    levels = [Side.of_table(table, side.nodes, side.times) for table in tables]
    return Results([replace(side, levels=levels, level=1).described_by(metadata)])


def test_an_error_and_a_request_would_be_noticed(in_chromium, tmp_path):
    path = tmp_path / "faulty.html"
    path.write_text('<img src="missing.png"><script>throw Error("noticed")</script>')
    in_chromium.get(path.as_uri())
    assert (tmp_path / "missing.png").as_uri() in chromium.requests(in_chromium)
    assert "noticed" in str(in_chromium.get_log("browser"))
    assert "image-alt" in [x["id"] for x in Axe().run(in_chromium)["violations"]]


def test_an_error_would_be_noticed_in_firefox(in_firefox, tmp_path):
    (path := tmp_path / "faulty.html").write_text('<script>throw Error("noticed")</script>')
    in_firefox.get(path.as_uri())
    in_firefox.execute_script("return new Promise(x => setTimeout(x, 100))")
    assert "noticed" in str(in_firefox.get_log("browser"))


@in_both_browsers
def test_the_address_holds_the_view_and_back_undoes_a_step(page, league):
    page.open(results_of(league), node="n0", time=2001)

    def shown():
        return page.texts("#now, #card-title, #map-title, #turnover h3, #compared-time")

    first = ["2001", "n0", "No change to list in 2001", "The network in 2001", "2001"]
    assert shown() == first
    assert page.texts("#card p")[0].startswith("In 2001 it is in #0")
    page.click("#changes .hint a:last-of-type")
    second = ["2002", "n1", "1 change in 2002", "The network in 2002", "2002"]
    assert (shown(), page.view) == (second, {"node": "n1", "time": "2002"})
    for position in (3, 4):  # one drag is one step
        page.set("#time", position)
    assert page.view["time"] == "2010"
    page.back()
    assert shown() == second
    page.back()
    assert shown() == first

    page.click("#changes [data-change]")
    view, card = page.view, page.text("#card-body")
    page.load(**view)
    assert page.text("#card-body") == card
    page.load(node="nobody", time="1066", level=3)
    assert (
        page.text("#status")
        == "This report has no level “3”, and no node “nobody”, and no time “1066”."
    )


@in_both_browsers
def test_it_opens_on_the_largest_change_and_its_evidence(page, league):
    page.open(results_of(league))
    assert page.texts("#changes td")[1:] == ["2002", "2"]
    assert page.text("#card-title").startswith("2 nodes leave #0")
    assert page.texts("#members bdi") == ["n0", "n1"]
    edges, saved = league.explain(0), read_csv(page.save("evidence", "CSV"))
    for end in ("old", "new"):
        for ours, theirs in ((f"share_{end}", f"to_{end}"), (f"chance_{end}", f"chance_{end}")):
            np.testing.assert_allclose(saved[ours], edges[theirs] / edges["weight"], atol=0.0051)
    # Of the members' 5.85, 4.2 stay with the old team before the move, and 0.2 of 7.85 after it.
    assert re.search(r": 72% just before .* 3% just after", page.texts("#card .plain li")[0])
    old, new = (
        [float(y) for y in re.findall(r",([\d.]+)", line)]
        for line in page.each("#card .found", "x.getAttribute('d')")
    )
    assert np.less(old, new).tolist() == [True, True, False, False, False]


def test_a_silent_death_is_told_by_its_silence(page):
    labels = np.arange(18) // 6
    weights = np.tile(0.01 + (labels[:, None] == labels), (12, 1, 1))
    weights[6:, 12:] = weights[6:, :, 12:] = 0
    fitted = CommunityTracker([3] * 6 + [2] * 6, smoothing="static", random_state=0)
    page.open(results_of(fitted.fit(TemporalNetwork(weights))))
    assert page.text("#card-title").endswith("dies out")
    assert page.texts("#card .plain li")[-1] == "They have no weight at all after 5."


def test_the_period_and_the_search_filter_the_changes(page, story):
    page.open(story)

    def listed():
        return [text.split()[0] for text in page.texts("#changes [data-change]")]

    merge, move = "#1", "n0"
    assert listed() == [merge, move]
    assert page.text("#change-count") == "2 changes, of which 1 sure."
    assert page.texts("#changes td:last-child") == ["95%", "60% doubtful"]
    for query, expected in (("n0", [move]), ("#2", [merge]), ("#1", [merge, move]), ("n4", [])):
        page.set("#search", query)
        assert listed() == expected
    page.click("#reset")
    page.set("#kind", "move")
    assert listed() == [move]
    page.load(to=2001)
    assert (listed(), page.text("#now")) == ([move], "2001")
    assert page.texts("#alluvial .axis text") == ["2000", "2001"]


def test_a_search_finds_every_member_of_a_merge(page):
    page.open(results_from([[0] * 30 + [1] * 20] * 2 + [[0] * 50] * 2), find="n49")
    assert page.text("#changes [data-change]") == "#0 (n0, n1, n2) absorbs #1 (n30, n31, n32)"
    assert page.texts("#changes bdi")[0] == "n49"
    assert page.texts("#communities td:first-child .hint:last-child") == ["Has had n49"] * 2


def test_a_nodes_path_and_a_communitys_members(page, story):
    page.open(story)
    page.set("#search", "N1")
    assert page.texts("#matches bdi") == ["n1", "n10", "n11"]
    page.follow("n0")
    assert page.texts("#path td") == [
        *("2000", "#0 (n1, n2, n3)", "90%"),
        *("2001 to 2002", "#1 (n4, n5, n6)", "70%lowest 60%"),
    ]
    page.follow("n8")
    assert page.texts("#path td")[:2] == ["2000", "absent"]
    page.follow("nobody")
    assert page.text("#found") == "No node has that name."

    page.load()
    titles = page.texts("#alluvial .lane")
    band = page.browser.find_elements("css selector", ".band")[titles.index("#1 (n4, n5, n6)")]
    page.run("arguments[0].scrollIntoView({block: 'center'})", band)
    ActionChains(page.browser).move_to_element(band).click().perform()
    page.run(SETTLED)
    assert page.view == {"community": "1", "time": "2001"}
    assert page.texts("#joined li") == ["n0 from #0", "n8 (was absent)"]
    assert page.texts("#members bdi") == ["n0", "n4", "n5", "n6", "n7", "n8"]
    page.load(community=2, time=2002)
    assert "merged into #1" in page.text("#card-body")
    assert page.texts("#left li") == ["n9 to #1", "n10 to #1", "n11 to #1"]


def test_idle_and_doubtful_members_are_marked(page, league):
    page.open(results_of(league), community=2, time=2003)
    assert page.texts("#members li:has(.badge)") == ["n17 idle"]
    page.set("#time", 2)
    assert page.texts("#members li:has(.badge)") == []
    confidence = np.ones((3, 4))
    confidence[1, 2] = 0.6
    page.open(results_from(np.zeros((3, 4), int), confidence), community=0, time=2001)
    assert page.texts("#members li:has(.badge)") == ["n2 in doubt"]
    page.set("#time", 2)
    assert page.texts("#members li:has(.badge)") == []


@in_both_browsers
def test_levels_switch_and_the_node_stays(page, nested):
    page.open(nested, node="n30")
    for level, community in ((0, "#1"), (2, "#5"), (1, "#2")):
        page.set("#level", level)
        assert page.text("#card-title") == "n30"
        assert page.text("#path a").split()[0] == community
        assert len(page.texts("#alluvial .lane")) == 2 ** (level + 1)
    page.click("#path a")
    assert [title.split()[0] for title in page.texts("#relatives a")] == ["#1", "#4", "#5"]
    page.click("#relatives li a")
    assert (page.view["level"], page.view["community"]) == ("2", "4")
    assert page.texts("#members bdi") == [f"n{node}" for node in range(24, 30)]


def test_metadata_is_told_as_text(page, nested, names):
    page.open(nested)
    value = "<img src=x onerror=injected=true>"
    assert page.text("#card-title").startswith(f"Community #0 (92% {value[:20]}")
    assert page.text("#misfits p").startswith("1 misfit.")
    node, has, _ = page.texts("#misfits td")
    assert node == "n11" and has.startswith("</script><script>")
    page.follow("n3")
    assert page.texts("#categories > *") == [names[1], value]


@in_both_browsers
def test_two_times_are_compared(page):
    labels = np.random.default_rng(0).integers(-1, 4, (3, 60))
    labels[2][labels[2] == 3] = 4
    page.open(results_from(labels), time=2002)
    page.set("#compare", "2000")
    before, after = labels[[0, 2]]
    saved = read_csv(page.save("who-differs", "CSV")).fillna(-1)
    differing = np.flatnonzero(before != after)
    assert {x: (a, b) for x, a, b in saved.to_numpy().tolist()} == {
        f"n{node}": (before[node], after[node]) for node in differing
    }
    moved = ((before != after) & (before >= 0) & (after >= 0)).sum()
    assert f"From 2000 to 2002, {moved} nodes changed community" in page.text("#comparison > p")
    assert sorted(page.texts("#what-differs .badge")) == ["gone", "new"]
    for id_, _, *counts in read_csv(page.save("what-differs", "CSV")).to_numpy().tolist():
        was, now = before == id_, after == id_
        assert counts == [was.sum(), now.sum(), (now & ~was).sum(), (was & ~now).sum()]


def test_every_snapshot_stands_at_its_true_time(page):
    times = np.append(np.arange(70), 100 + 3 * np.arange(10))
    labels = np.tile(np.arange(300) // 100, (80, 1))
    for t in range(1, 80):
        labels[t:, t] = 1
    page.open(results_from(labels, times=times))
    starts = re.findall(r"M([\d.]+)", page.each("#activity .bars", "x.getAttribute('d')")[0])
    xs = np.array(starts, float)
    np.testing.assert_allclose((xs - xs[0]) / np.ptp(xs), times / times[-1], atol=1e-3)
    ends = np.sort([box["right"] for box in page.boxes("#alluvial .ribbon")])
    np.testing.assert_allclose(ends - ends[0], xs[1:] - xs[1], atol=0.5)
    heights = np.sort([box["height"] for box in page.boxes("#alluvial .band")])
    np.testing.assert_allclose(heights / heights[0], [1, 1, 1.79], atol=0.01)


def test_the_map_keeps_its_places(page, league):
    page.open(results_of(league), time=2000)

    def circles():
        script = "[x.textContent.slice(0, 2), ...['cx', 'cy', 'r'].map(y => +x.getAttribute(y))]"
        return np.array([rest for _, *rest in sorted(page.each("#map circle", script))])

    first = circles()
    page.set("#time", 4)
    assert circles()[:, :2].tolist() == first[:, :2].tolist()
    assert (circles()[:, 2] / first[:, 2]) ** 2 == pytest.approx([4 / 6, 8 / 6, 1])
    assert len(page.texts("#map line")) == 3


@in_both_browsers
def test_charts_and_tables_are_saved_with_names_as_text(page, names):
    nodes = ["=1+1", "<b>&\x0b", "שלום", "@x", "-3", 'a"b,c\nd', "007", *names[:2]]
    labels = np.array([[0, 0, 0] + [1] * 6] * 2)
    page.open(Results([Side.of_table(labels, nodes, np.arange(2))]), community=1)
    members = page.save("members", "CSV")
    assert read_csv(members, dtype=str)["node"].tolist() == nodes[3:]
    assert '"\'@x"' in members.read_text("utf-8")

    svg = ElementTree.parse(page.save("communities-over-time", "SVG")).getroot()
    texts = [x.text for x in svg.findall(".//{*}text")]
    assert f"#0 (=1+1, <b>&, \u2068{nodes[2]}\u2069)" in texts and "Communities, 0 to 1" in texts
    with Image.open(page.save("communities-over-time", "PNG")) as picture:
        assert picture.width == 3 * int(svg.get("width"))
        pixels = np.array(picture.convert("RGB")).astype(int)
    assert (pixels[0, 0] == 255).all()
    assert (pixels[..., 2] - pixels[..., 0] > 100).mean() > 0.03  # the blue band
    page.follow(nodes[1])
    assert "<b>&\ufffd" in "".join(
        ElementTree.parse(page.save("communities-over-time", "SVG")).getroot().itertext()
    )


def test_every_chart_and_table_has_its_buttons_and_prints_without_them(page, league):
    page.open(results_of(league), node="n0", compare=2000)
    assert page.each("figure", "x.querySelectorAll('[aria-label$=G]').length") == [2] * 4
    assert page.each("table", "!!x.parentNode.querySelector('[aria-label$=CSV]')") == [True] * 5
    assert base64.b64decode(page.browser.print_page()).startswith(b"%PDF")
    page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        assert not any(page.each(".save, #search, #time", "x.checkVisibility()"))
        assert all(page.each("#printed-state, #card, figure", "x.checkVisibility()"))
        card, panels = page.boxes("#card, #panels")
        assert card["bottom"] <= panels["top"]
    finally:
        page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_the_keyboard_is_enough_and_finds_its_way_back(page, story):
    page.open(story)
    assert page.press(Keys.TAB).get_attribute("id") == "search"
    change = page.press(*[Keys.TAB] * 6)
    assert page.press(Keys.ENTER).text == change.text == page.text("#card-title")
    assert page.press(Keys.TAB, Keys.ENTER) == change
    page.press(Keys.ENTER)
    assert page.press(Keys.TAB, Keys.TAB, Keys.ENTER).text == "n9"
    assert page.press(Keys.ESCAPE) == change
    member = page.press(Keys.TAB, Keys.TAB)
    assert page.press(Keys.ENTER).text == "n10"
    page.back()
    assert page.browser.switch_to.active_element == member


@pytest.mark.parametrize("screen", [chromium.LAPTOP, chromium.PHONE])
def test_axe_finds_no_barrier(page, league, nested, screen):
    for results, view in ((results_of(league), {"compare": 2000}), (nested, {"node": "n11"})):
        page.open(results, screen, **view)
        found = Axe().run(page.browser, options={"resultTypes": ["violations"]})["violations"]
        assert {x["id"]: x["nodes"][0]["html"] for x in found} == {}


def test_names_are_text_and_fit_a_phone(page, tracker, names):
    hostile = {"source": names[0], "read": {names[1]: names[1]}, "warnings": names[:2]}
    page.open(replace(results_of(tracker), **hostile), chromium.PHONE)
    width, height = chromium.PHONE
    assert page.browser.title == f"Communities in {names[0]}"
    assert page.texts("div.warnings li") == names[:2]
    assert page.texts("dt, dd") == [names[1]] * 2
    assert page.boxes("#search")[0]["bottom"] < height / 4
    assert all(0 <= x["left"] < x["right"] <= width for x in page.boxes("#map :is(circle, text)"))
    overflow = "const root = document.documentElement; return root.scrollWidth - root.clientWidth"
    for name in names:
        page.follow(name)
        assert (page.text("#card-title"), page.view["node"]) == (name, name)
        assert page.run(overflow) == 0
        search, title = page.boxes("#search, #card-title")
        assert 0 <= search["top"] < search["bottom"] <= title["top"] < height / 4
    stated = re.search(r"([\d.]+) MB", page.text("footer"))[1]
    assert float(stated) == pytest.approx(page.path.stat().st_size / 1e6, abs=0.051)


def test_a_large_result_says_what_is_left_out_and_finds_any_node(page, monkeypatch):
    monkeypatch.setattr(paths, "MOST_SPELLS", 40_000)
    monkeypatch.setattr(paths, "MOST_RUNS", 15_000)
    monkeypatch.setattr(payload, "MOST_CHANGES", 5000)
    labels = np.tile(np.arange(20_000) % 400, (5, 1))
    labels[2:, :12_000] = np.random.default_rng(0).integers(400, size=12_000)
    labels[1] = np.random.default_rng(1).integers(400, size=20_000)
    page.open(results_from(labels))
    assert "12 of 400 communities" in page.text("#alluvial figcaption")
    changes, snapshots, marks = page.texts("#left-out li")
    assert "lists the 5,000 largest" in changes and "3 of the 5 snapshots" in snapshots
    assert "Only the 15,000 most central" in marks
    page.follow("n4321")
    path = [f"#{id_}" for id_ in labels[[0, 4], 4321]]
    assert [title.split()[0] for title in page.texts("#path a")] == path
    assert {title.split()[0] for title in page.texts("#alluvial .lane")} > set(path)
    page.click("#path tr:last-child a")
    page.click("#members .more button")
    members = np.flatnonzero(labels[4] == labels[4, 4321])
    assert page.texts("#members bdi") == [f"n{node}" for node in members]
    assert len(page.texts("body *")) < 3000


def test_evidence_that_is_left_out_is_said_to_be(page, monkeypatch):
    monkeypatch.setattr(listed_changes, "MOST_WORK", 0)
    rng = np.random.default_rng(0)
    network = TemporalNetwork([x + x.T for x in rng.random((8, 30, 30))])
    page.open(results_of(CommunityTracker(4, smoothing="static", random_state=0).fit(network)))
    page.click("#changes .more button")
    page.click("#changes [data-change='9']")
    assert len(page.texts("#card figure")) == 1
    page.click("#changes [data-change='10']")
    assert "evidence for the 10 largest" in page.text("#card-body")


def test_nodes_without_a_name_still_count(page, monkeypatch):
    monkeypatch.setattr(paths, "MOST_NAMES", 60)
    labels = np.tile(np.arange(300) // 200, (3, 1))
    labels[1:, 199], labels[0, 150:190] = 1, -1
    page.open(results_from(labels), community=0, time=2001)
    assert "Of 300 nodes, this page names 60" in page.texts("#left-out li")[0]
    assert page.texts("#card h3")[:3] == [
        "199 members in 2001",
        "40 joined in 2001",
        "1 left in 2001",
    ]
    assert "And 164 not named on this page." in page.texts("#card .hint")
    page.follow("n198")
    assert page.text("#found") == "No node among the 60 that this page names has that name."
    page.follow("n199")
    assert "changes community once" in page.text("#card-body")


@pytest.mark.parametrize("kind", ["bipartite", "signed"])
def test_other_kinds_of_network(page, random_network, kind):
    network, _ = random_network(kind)
    page.open(results_of(CommunityTracker(2, smoothing="static", random_state=0).fit(network)))
    assert len(page.texts("#card figure")) == 1 + (kind == "signed")
    if kind == "bipartite":
        page.follow("n3")
        page.set("#side", "targets")
        assert page.texts("#members bdi")[0].startswith("film")
        page.load(side="targets", node="film 3")
        assert page.text("#card-title") == "film 3"


@pytest.mark.parametrize("labels", [[[0, 0, -1]], [[-1, -1, -1], [40_000, 3, -1], [-1, -1, -1]]])
def test_degenerate_results_open(page, labels):
    page.open(results_from(labels))
    page.follow("n2")
    assert page.text("#card-body") == "Never has a community."
    page.follow("n0")
    assert page.text("#path a").startswith(f"#{np.max(labels)} (n0")
    page.load(to=2000)
    assert page.text("#now") == "2000"
