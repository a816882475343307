"""Headless Chromium, for the report's tests and measurements."""

import json
import os
import shutil
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

MISSING = "Chromium is not installed; on Debian: apt-get install chromium chromium-driver"
LAPTOP, PHONE = (1366, 768), (375, 667)


def is_installed() -> bool:
    """Say whether the browser and its driver are on the path."""
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


def start() -> webdriver.Chrome:
    """Start a browser that logs its console and its requests, and can reach no host."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # the sandbox refuses to run as root
        options.add_argument("--no-sandbox")
    for flag in ("headless", "disable-dev-shm-usage", "disable-gpu"):
        options.add_argument(f"--{flag}")
    options.add_argument("--disable-background-networking")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # Given a driver, Selenium does not try to download one.
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def open_report(browser: webdriver.Chrome, path: Path, screen: tuple[int, int] = LAPTOP) -> float:
    """Open a report, and return the seconds until it is painted."""
    browser.get("about:blank")
    resize(browser, screen)
    requests(browser)
    browser.get(path.resolve().as_uri())
    ready = "return performance.getEntriesByName('ready')[0]?.startTime"
    return WebDriverWait(browser, 60, 0.05).until(lambda _: browser.execute_script(ready)) / 1000


def resize(browser: webdriver.Chrome, screen: tuple[int, int]) -> None:
    """Set the width and height of the page, which can be less than any window's."""
    metrics = {"width": screen[0], "height": screen[1], "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def requests(browser: webdriver.Chrome) -> list[str]:
    """Return the addresses that were asked for since the last call."""
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    sent = (event for event in events if event["method"] == "Network.requestWillBeSent")
    addresses = (event["params"]["request"]["url"] for event in sent)
    return [address for address in addresses if not address.startswith(("data:", "blob:"))]
