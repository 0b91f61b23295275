"""How quick `mogpcpd review` is on a simulated day of EEG, in a headless browser.

It needs Linux, Chromium with its driver, and 1 GB in the temporary folder.
"""

import argparse
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from selenium.webdriver.remote.webdriver import WebDriver

from .comparison.command import plain_errors
from .screenshots.browser import open_browser, set_viewport, wait_until
from .screenshots.server import Served, serving
from .simulation.examples import simulate_eeg, write_eeg

MOST_TURN_MS, MOST_REOPEN_SECONDS, MOST_MEGABYTES = 100, 5, 1500
TURNS = 60

# From the action to the frame after its page is drawn. Reading a pixel forces the drawing.
_TIMED = """
const [action, done] = [() => { %s }, arguments[0]];
const press = (key) => document.dispatchEvent(new KeyboardEvent("keydown", { key }));
const began = performance.now();
action();
(async () => {
  await performed;
  await loading;
  element("traces").getContext("2d").getImageData(0, 0, 1, 1);
  requestAnimationFrame(() => done(performance.now() - began));
})();
"""
_ACTIONS = {
    "The next page": 'press("ArrowRight")',
    "A page anywhere": "goTo(Math.random() * DATA.length)",
    "Keep, save, and show the next candidate": 'press("k")',
}


def _milliseconds(browser: WebDriver, action: str) -> list[float]:
    return [browser.execute_async_script(_TIMED % action) for _ in range(TURNS)]


def _peak_megabytes(served: Served) -> float:
    status = Path(f"/proc/{served.process.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6


def measure(eeg: Path, browser: WebDriver) -> bool:
    """Print each figure, and say whether all are within their targets."""

    def row(name: str, figure: str, target: str = "") -> None:
        print(f"| {name} | {figure} | {target} |", flush=True)

    print("| | Measured | Target |\n|---|--:|--:|")
    began = time.monotonic()
    with serving(eeg) as served:
        browser.get(served.address)
        wait_until(browser, "shown")
        row("First opening: the signal shows", f"{time.monotonic() - began:.1f} s")
        wait_until(browser, "DATA.analysed && !standing.work && review.current")
        row("The trends and the analysis are done", f"{time.monotonic() - began:.0f} s")
        turns = []
        for name, action in _ACTIONS.items():
            times = _milliseconds(browser, action)
            turns += [statistics.median(times)] * ("page" in name)
            figure = f"{statistics.median(times):.0f} ms, at most {max(times):.0f}"
            row(f"{name}, median", figure, f"{MOST_TURN_MS} ms" * ("page" in name))
        for length in (600, 7200, "DATA.length"):
            taken = browser.execute_async_script(_TIMED % f"setLength({length})")
            name = f"{length // 60} minutes" if isinstance(length, int) else "the whole recording"
            row(f"A page of {name}", f"{taken:.0f} ms")
        began = time.monotonic()
        browser.execute_script("return startWork('learn', { others: [] })")
        wait_until(browser, "!standing.work && standing.outcome.learnt")
        row("Learning", f"{time.monotonic() - began:.0f} s")
        peak = _peak_megabytes(served)
        row("The server's peak memory", f"{peak:,.0f} MB", f"{MOST_MEGABYTES:,} MB")
    began = time.monotonic()
    with serving(eeg) as served:
        browser.get(served.address)
        wait_until(browser, "shown && DATA.trends && review.current && !waiting")
        reopened = time.monotonic() - began
    row("Reopening, from the command to the page", f"{reopened:.1f} s", f"{MOST_REOPEN_SECONDS} s")
    return max(turns) <= MOST_TURN_MS and reopened <= MOST_REOPEN_SECONDS and peak <= MOST_MEGABYTES


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    """Print the table, and fail if a target is missed."""
    parser = argparse.ArgumentParser("python -m experiments.review", description=__doc__)
    parser.add_argument("--hours", type=float, default=24)
    options = parser.parse_args(arguments)
    if not 0.1 <= options.hours <= 1000:
        parser.error("give from 0.1 to 1,000 hours")
    seconds = round(3600 * options.hours)
    with open_browser() as browser, tempfile.TemporaryDirectory() as scratch:
        print(f"Simulated: {options.hours:g} h of 19 channels at 256 Hz in EDF, at full HD.\n")
        simulated = simulate_eeg(seconds=seconds, seizures=seconds // 900, artefacts=seconds // 300)
        set_viewport(browser, 1920, 1080)
        return int(not measure(write_eeg(simulated, Path(scratch, "day.edf")), browser))


if __name__ == "__main__":
    sys.exit(main())
