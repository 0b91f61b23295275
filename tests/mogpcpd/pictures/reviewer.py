"""A person at the review page."""

import tempfile
from pathlib import Path

from selenium.webdriver import ActionChains
from selenium.webdriver.support.wait import WebDriverWait

# Notes what the close-up draws, since a canvas cannot be read like other elements.
SPY = """
window.drawn = { texts: [], points: [] };
for (const [method, list] of [["fillText", "texts"], ["lineTo", "points"]]) {
  const original = CanvasRenderingContext2D.prototype[method];
  CanvasRenderingContext2D.prototype[method] = function (...values) {
    if (this.canvas.id === "traces") drawn[list].push([...values.slice(0, 3), this.lineWidth]);
    original.apply(this, values);
  };
}
"""


class Reviewer:
    def __init__(self, browser, path):
        self.browser, self.path = browser, path
        browser.get(path.as_uri())
        self.settle()

    def wait(self, condition):
        return WebDriverWait(self.browser, 30, poll_frequency=0.02).until(lambda _: condition())

    def settle(self):
        self.wait(lambda: self.run("return document.body.getAttribute('aria-busy') !== 'true'"))

    def run(self, script):
        return self.browser.execute_script(script)

    def find(self, selector):
        return self.browser.find_elements("css selector", selector)

    def texts(self, selector):
        found = f"[...document.querySelectorAll({selector!r})].map((each) => each.textContent)"
        return [text.replace("\xa0", " ") for text in self.run(f"return {found}")]

    def press(self, *keys):
        ActionChains(self.browser, duration=0).send_keys(*keys).perform()
        self.settle()

    def reload(self):
        self.browser.refresh()
        self.settle()

    def drawing(self, *keys):
        """What the close-up draws on the last of `keys`."""
        self.press(*keys[:-1])
        self.run(f"if (!window.drawn) {{ {SPY} }} drawn = {{ texts: [], points: [] }}")
        self.press(keys[-1])
        return self.run("return drawn")

    def words(self, *keys):
        return [text for text, *_ in self.drawing(*keys)["texts"]]

    def save(self):
        """The text of the file that S saves."""
        folder = Path(tempfile.mkdtemp(dir=self.path.parent))
        behaviour = {"behavior": "allow", "downloadPath": str(folder)}
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
        self.press("s")
        saved = folder / f"{self.path.stem}_kept.tsv"
        self.wait(lambda: list(folder.iterdir()) == [saved] and saved.stat().st_size)
        return saved.read_bytes().decode()
