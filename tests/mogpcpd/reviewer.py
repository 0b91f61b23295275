"""A person at the review page."""

from contextlib import suppress

from selenium.common import JavascriptException, TimeoutException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from experiments.screenshots.browser import run_in_page

# Notes what the page of signal draws, since a canvas cannot be read like other elements.
SPY = """
window.drawn = { texts: [], points: [] };
for (const [method, list] of [["fillText", "texts"], ["lineTo", "points"]]) {
  const original = CanvasRenderingContext2D.prototype[method];
  CanvasRenderingContext2D.prototype[method] = function (...values) {
    const noted = [...values.slice(0, 3), this.lineWidth];
    if (this.canvas.id === "traces") window.drawn[list].push(noted);
    original.apply(this, values);
  };
}
"""


def faults_logged(browser):
    """The scripts' errors, and what the page's policy blocked. Only Chromium tells."""
    lines = browser.get_log("browser") if hasattr(browser, "get_log") else []
    return [x["message"] for x in lines if x["level"] == "SEVERE" and x["source"] != "network"]


class Reviewer:
    def __init__(self, browser, address):
        self.browser = browser
        browser.get(address)
        self.settle()

    def wait(self, condition, seconds=30):
        return WebDriverWait(self.browser, seconds, poll_frequency=0.02).until(
            lambda _: condition()
        )

    def settle(self):
        # A dialog tells of its closing, and the page of a new size, only with the next frame.
        frame = "requestAnimationFrame(() => setTimeout(arguments[0]))"
        with suppress(JavascriptException, TimeoutException):  # a link has been followed meanwhile
            self.browser.execute_async_script(frame)
        self.wait(lambda: self.run("return document.body.getAttribute('aria-busy') !== 'true'"))

    def wait_for_work(self):
        """Until the analysis, or learning, has ended and the page shows what came of it."""
        self.wait(lambda: self.run("return DATA.analysed && !standing.work"), 120)
        self.run("return listen()")
        self.settle()

    def run(self, script, *arguments):
        return run_in_page(self.browser, script, *arguments)

    def find(self, selector):
        return self.browser.find_elements("css selector", selector)

    def texts(self, selector):
        found = f"[...document.querySelectorAll({selector!r})].map((each) => each.textContent)"
        return [text.replace("\xa0", " ") for text in self.run(f"return {found}")]

    def text(self, selector):
        (text,) = self.texts(selector)
        return text

    def press(self, *keys, holding=None):
        chain = ActionChains(self.browser, duration=0)
        chain = chain.key_down(holding) if holding else chain
        chain.send_keys(*keys)
        (chain.key_up(holding) if holding else chain).perform()
        self.settle()

    def enter(self, key, text):
        """Press the key that asks for a text, and type that."""
        self.press(key, text, Keys.ENTER)

    def click(self, selector, at=0):
        self.find(selector)[at].click()
        self.settle()

    def button(self, words):
        """Click the button in sight that begins with these words, as a newcomer would."""
        within = "dialog[open] " if self.find("dialog[open]") else ""
        script = """return [...document.querySelectorAll(arguments[0])].find(
            (each) => each.offsetParent && each.textContent.trim().startsWith(arguments[1]))"""
        among = f"{within}button, {within}label, {within}a"
        self.browser.execute_script(script, among, words).click()
        self.settle()

    def choose(self, selector, words):
        (option,) = [x for x in self.find(f"{selector} option") if x.text.startswith(words)]
        option.click()
        self.run("document.activeElement.matches('main select') && document.activeElement.blur()")
        self.settle()

    def _pointer_at(self, chain, time, canvas="traces"):
        place = "frame" if canvas == "traces" else "overview"
        across = self.run(f"return {place}.x({time}) - element('{canvas}').clientWidth / 2")
        return chain.move_to_element_with_offset(self.find(f"#{canvas}")[0], round(across), 0)

    def click_at(self, time, canvas="traces"):
        self._pointer_at(ActionChains(self.browser, duration=0), time, canvas).click().perform()
        self.settle()

    def drag(self, first, last):
        """On the signal, from one time to another."""
        chain = self._pointer_at(ActionChains(self.browser, duration=0), first).click_and_hold()
        self._pointer_at(self._pointer_at(chain, (first + last) / 2), last).release().perform()
        self.settle()

    def reload(self):
        self.browser.refresh()
        self.settle()

    def drawing(self, *keys):
        """What the page of signal shows after these keys."""
        if keys:
            self.press(*keys)
        self.run(f"if (!window.drawn) {{ {SPY} }}")
        return self.run("window.drawn = { texts: [], points: [] }; paint(); return window.drawn")

    def words(self, *keys):
        return [text for text, *_ in self.drawing(*keys)["texts"]]

    def downloaded(self):
        """The name and the content of the one file that has come since the last."""

        def whole():
            files = list(self.browser.downloads.iterdir())
            pending = any(x.suffix in (".crdownload", ".part") or x.name[0] == "." for x in files)
            return files and not pending and files[0].stat().st_size and files

        (file,) = self.wait(whole)
        content = file.read_bytes()
        file.unlink()
        return file.name, content
