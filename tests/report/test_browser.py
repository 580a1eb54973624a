"""The pages in a real browser: those of a fresh fit, and the committed ones."""

import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pandas as pd
import pytest
from helpers import ROOT, require
from selenium import webdriver

from isingreg.cli import main

FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking"
    " disable-component-update disable-sync"
)
PAGES = ["fresh", "index.html", "senate/report.html", "beetles/report.html", "digits/report.html"]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    driver = shutil.which("chromedriver")
    require(driver, "needs chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or shutil.which("google-chrome") or ""
    for flag in [
        *FLAGS.split(),
        f"user-data-dir={tmp_path_factory.mktemp('profile')}",
        "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    ]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    names = {"setting": "<script>console.error(1)</script>", "team": "unbroken" * 12}
    pd.read_csv(ROOT / "examples" / "attributes.csv").rename(columns=names).to_csv(
        folder / "odd.csv", index=False
    )
    main(
        [
            "fit",
            str(ROOT / "examples" / "responses.csv"),
            "--attributes",
            str(folder / "odd.csv"),
            "--out",
            str(folder),
        ]
    )
    return folder / "report.html"


@pytest.mark.parametrize("width", [360, 880, 1280])
@pytest.mark.parametrize("page", PAGES)
def test_a_page_is_whole_and_does_not_scroll_sideways(browser, fresh, page, width):
    metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get((fresh if page == "fresh" else ROOT / "reports" / page).as_uri())

    def ask(expression):
        return browser.execute_script(f"return {expression}")

    assert browser.get_log("browser") == []
    assert ask("document.documentElement.scrollWidth") <= width
    assert ask("document.images.length") >= 4
    assert ask(
        "[...document.images].every(i => i.naturalWidth > 0 && i.alt && i.src.startsWith('data:'))"
    )
    assert ask("document.scripts.length") == 0
    for link in map(urlsplit, ask("[...document.links].map(a => a.href)")):
        assert link.scheme == "file"
        assert Path(url2pathname(link.path)).is_file()
        assert not link.fragment or ask(f"document.getElementById('{link.fragment}') !== null")
