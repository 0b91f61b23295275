"""From the command to a corrected table: first by mouse, and after a kill by keyboard."""

import csv
import io
import shutil

import pytest
from selenium.webdriver import Keys

from experiments.screenshots.server import serving
from experiments.simulation.examples import simulate_motion, write_motion
from mogpcpd.data.labels import read_labels
from tests.mogpcpd.reviewer import Reviewer, faults_logged


def own_copy(path, folder):
    return folder / shutil.copy(path, folder)


def killed_under(page, server):
    """The action that comes too late is shown as lost, and not as done."""
    tally = page.text("#tally")
    server.kill()
    page.press(Keys.DELETE)
    assert "NOT saved" in page.find("#failure")[0].text
    assert page.text("#tally") == tally


@pytest.mark.parametrize("data", ["real", "simulated"])
def test_an_eeg_is_corrected_and_exported(request, browser, tmp_path, data):
    if data == "real":
        path = own_copy(
            request.getfixturevalue("shared") / "corpus/eeg/temporal_lobe.edf", tmp_path
        )
    else:
        path = own_copy(request.getfixturevalue("eeg"), tmp_path)
    before = path.read_bytes()
    with serving(path) as server:
        page = Reviewer(browser, server.address)
        page.wait_for_work()
        onset, end = page.run("return [review.current.onset, review.current.end]")
        assert onset == pytest.approx(350 if data == "real" else 100, abs=5)
        page.drag(onset, onset - 2)
        page.click_at(30, "trends")
        page.drag(28, 33)
        page.button("Add")
        page.button("Rename")
        page.press("artefact")
        page.button("It is no seizure")
        page.click_at(60, "trends")
        page.drag(57, 62)
        page.button("Add")
        assert page.text("#tally") == "3 kept · 0 rejected · 0 undecided"
        killed_under(page, server)

    with serving(path) as server:
        page = Reviewer(browser, server.address)
        assert page.texts("td.name") == ["artefact", "", ""]
        page.press("u")
        assert page.text("#tally") == "2 kept · 0 rejected · 0 undecided"
        page.press("y", "r")
        page.enter("g", str(end + 6))
        page.press("e", holding=Keys.SHIFT)
        page.enter("g", str(onset + 20))
        page.press("x", "j", "u")
        page.press("s", Keys.TAB, Keys.DOWN, Keys.ENTER)
        name, content = page.downloaded()
        browser.get("about:blank")
    assert (name, path.read_bytes()) == (f"{path.stem}_kept.tsv", before)
    (tmp_path / name).write_bytes(content)
    edges = [edge for x in read_labels(tmp_path / name) for edge in (x.onset, x.onset + x.duration)]
    assert edges == pytest.approx([onset - 2, onset + 20, onset + 20.1, end + 6], abs=0.03)
    assert faults_logged(browser) == []


@pytest.mark.parametrize("data", ["real", "simulated"])
def test_an_accelerometer_is_named_and_exported(request, browser, tmp_path, data):
    if data == "real":
        folder = request.getfixturevalue("shared") / "corpus/hasc"
        path = own_copy(folder / "HASC1001-acc.csv", tmp_path)
        bouts = [label for label in read_labels(folder / "HASC1001.label") if label.duration]
    else:
        path = write_motion(motion := simulate_motion(seconds=300), tmp_path / "walk.csv")
        bouts = motion.labels
    names = {}
    for bout in bouts:
        names.setdefault(bout.text, bout.onset + bout.duration / 2)
    with serving(path) as server:
        page = Reviewer(browser, server.address)
        page.wait_for_work()
        page.click("td.onset", 1)
        cut = page.run("return review.current.onset")
        page.drag(cut, cut + 1)
        for name, middle in names.items():
            place = page.run(f"return review.entries.findIndex(({{ end }}) => end > {middle})")
            page.click("td.onset", place)
            page.click("[data-action=rename]")
            page.press(name, Keys.ENTER)
        killed_under(page, server)

    with serving(path) as server:
        page = Reviewer(browser, server.address)
        assert [text[:-2] for text in page.texts("#names button")] == list(names)
        page.press("l")
        page.wait_for_work()
        sure = [float(text) for text in page.texts("td.confidence")]
        assert sure == sorted(sure) and page.text("#heading").startswith("1 of")
        page.press("a", holding=Keys.CONTROL)
        page.press("k")
        page.press("s", Keys.TAB, Keys.TAB, Keys.ENTER)
        name, content = page.downloaded()
        browser.get("about:blank")
    rows = list(csv.DictReader(io.StringIO(content.decode())))
    assert name == f"{path.stem}_segments.csv"
    assert float(rows[1]["start"]) == pytest.approx(cut + 1, abs=0.06)
    assert {row["reviewed"] for row in rows} == {"yes"}

    def named(time):
        return next(row["activity"] for row in rows if float(row["end"]) > time)

    right = [named(bout.onset + bout.duration / 2) == bout.text for bout in bouts]
    assert sum(right) >= 0.75 * len(right) and len(right) > len(names)
    assert faults_logged(browser) == []
