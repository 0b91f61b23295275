"""A headless browser, for testing and photographing the review page."""

import json
import os
import shutil
from pathlib import Path
from typing import Any

from selenium import webdriver
from selenium.webdriver.remote.webdriver import WebDriver
from selenium.webdriver.support.wait import WebDriverWait

from mogpcpd import InputError

FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--window-size=1440,950",
)


def open_browser(downloads: Path | None = None) -> WebDriver:
    """Chromium, or Firefox if MOGPCPD_TEST_BROWSER names it. Selenium downloads nothing."""
    if os.environ.get("MOGPCPD_TEST_BROWSER") == "firefox":
        return _firefox(downloads)
    return _chromium(downloads)


def set_viewport(browser: WebDriver, width: int, height: int) -> None:
    """The room that the page has, without the browser's own bars."""
    browser.set_window_size(width, height)
    inner = browser.execute_script("return [innerWidth, innerHeight]")
    browser.set_window_size(2 * width - inner[0], 2 * height - inner[1])


def run_in_page(browser: WebDriver, script: str, *arguments: Any) -> Any:
    """Among the page's own names. The arguments and the result are plain values."""
    if browser.name != "firefox":
        return browser.execute_script(script, *arguments)
    # Firefox hides a page's constants from the older protocol.
    call = f"(function () {{ {script} }})(...{json.dumps(arguments)})"
    answer = browser.script.execute(f"async () => JSON.stringify((await {call}) ?? null)")
    return json.loads(answer["value"])


def wait_until(browser: WebDriver, condition: str) -> None:
    """`condition` is JavaScript, among the page's own names."""
    script = f"return Boolean({condition})"
    WebDriverWait(browser, 1800, 0.05).until(lambda _: run_in_page(browser, script))


def _firefox(downloads: Path | None) -> WebDriver:
    program = shutil.which("firefox") or shutil.which("firefox-esr")
    if not (program and (driver := shutil.which("geckodriver"))):
        raise InputError("Firefox and geckodriver are not on PATH. Install both.")
    options = webdriver.FirefoxOptions()
    options.binary_location, options.enable_bidi = program, True
    for flag in ("-headless", "--width=1440", "--height=950"):
        options.add_argument(flag)
    if downloads:
        options.set_preference("browser.download.folderList", 2)
        options.set_preference("browser.download.dir", str(downloads))
        options.set_preference("browser.download.alwaysOpenPanel", False)
        options.set_preference("pdfjs.disabled", True)
    return webdriver.Firefox(options=options, service=webdriver.FirefoxService(driver))


def _chromium(downloads: Path | None) -> WebDriver:
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not (program and (driver := shutil.which("chromedriver"))):
        raise InputError("Chromium and ChromeDriver are not on PATH. Install both.")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    if downloads:
        allowed = {"profile.default_content_setting_values.automatic_downloads": 1}
        folder = {"download.default_directory": str(downloads)}
        options.add_experimental_option("prefs", folder | allowed)
    # Chromium does not start as root with its sandbox.
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*FLAGS, *["--no-sandbox"] * as_root):
        options.add_argument(flag)
    return webdriver.Chrome(options=options, service=webdriver.ChromeService(driver))
