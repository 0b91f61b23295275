import csv
import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import signal
from selenium.webdriver import ActionChains, Keys

from experiments.screenshots.browser import run_in_page
from mogpcpd.data.labels import read_label_file, read_labels
from mogpcpd.data.recording import Label
from mogpcpd.pictures import write_report
from mogpcpd.pictures.page import closeup
from mogpcpd.pictures.page.packing import pack
from mogpcpd.tables.formats import format_table
from tests.mogpcpd.reviewer import Reviewer, faults_logged

from .results import AWKWARD, TEN_TWENTY, event, noise, result_of

RESULT = result_of(noise(120 * 64, 4), rate=64, names=AWKWARD, times=[20, 50, 90])
EVENTS = [event(20, 15, "=1+1", "<b>x</b>"), event(50, 8, "</script>"), event(90, 30, "$x_$")]


@pytest.fixture
def review(browser, tmp_path):
    def review(result=RESULT, **options):
        write_report(result, tmp_path / "page.html", overwrite=True, **options)
        return Reviewer(browser, (tmp_path / "page.html").as_uri())

    yield review
    # The page's policy turns any request into a logged error.
    assert faults_logged(browser) == []
    run_in_page(browser, "steps.undo = []; localStorage.clear()")


def save(page):
    """The text of the file that S saves, whatever it asks first."""
    page.press("s")
    if page.find("dialog[open]"):
        page.button("Save as it is")
    return page.downloaded()[1].decode()


def szcore(events):
    return format_table("events", events, "szcore", recording=RESULT.recording)


def test_names_stay_text_and_nothing_is_fetched(review):
    label = Label(18, 9, "<!--<script>")
    page = review(events=EVENTS, labels=[label], title="</title><b>t</b>")
    assert page.texts("h1") == ["</title><b>t</b>"]
    assert page.texts("td.channels") == ["=1+1, <b>x</b>", "</script>", "$x_$"]
    assert page.find("b") == []
    assert {*AWKWARD, label.text} <= set(page.words("o"))
    assert page.run("return performance.getEntriesByType('resource')") == []
    assert page.run("return new Set(bytesOf(DATA.trends.spectrograms[0])).size") > 10
    assert "research aid, not a medical device" in page.find("footer")[0].text


def test_kept_events_are_saved_as_szcore_and_hold_no_formula(review, tmp_path):
    page = review(events=EVENTS)
    page.press("k", "r", "K")
    assert page.texts("td.decision") == ["kept", "rejected", "kept"]
    saved = save(page)
    assert saved == szcore([EVENTS[0], EVENTS[2]])
    cells = [cell for row in csv.reader(io.StringIO(saved), delimiter="\t") for cell in row]
    assert any("=1+1" in cell for cell in cells)
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    (tmp_path / "kept.tsv").write_text(saved)
    assert read_labels(tmp_path / "kept.tsv") == [Label(20, 15, "sz"), Label(90, 30, "sz")]

    page.press("r", Keys.UP, Keys.UP, "r")
    assert save(page) == szcore([])


@pytest.mark.parametrize("stop", [120, 100])
def test_what_is_undecided_or_unwatched_is_never_saved_as_background(review, tmp_path, stop):
    events = [*EVENTS[:2], event(90, 5, "$x_$")]
    page = review(replace(RESULT, span=(0, stop * 64)), events=events)
    page.press("s")
    assert "3 of 3 candidates are undecided" in page.text("dialog[open]")
    page.button("Go on deciding")
    assert list(page.browser.downloads.iterdir()) == []
    (tmp_path / "kept.tsv").write_text(save(page))
    assert read_label_file(tmp_path / "kept.tsv").watched == (
        (0, 20),
        (35, 50),
        (58, 90),
        (95, stop),
    )
    page.press("r", "r")
    (tmp_path / "kept.tsv").write_text(save(page))
    assert read_label_file(tmp_path / "kept.tsv").watched == ((0, 90), (95, stop))
    assert "without the 1 undecided" in page.text("#message")


def test_the_download_is_named_after_the_recording(review):
    result = result_of(noise(60 * 64, 1), rate=64)
    result.recording.path = Path("ward", "baby 7.csv.gz")
    page = review(result, events=[])
    page.press("s")
    assert page.downloaded()[0] == "baby 7_kept.tsv"


def test_undo_takes_back_the_last_decision_and_not_the_next_entrys(review):
    page = review(events=EVENTS)
    page.press(Keys.DOWN, "r", Keys.UP, Keys.UP, "k", "u")
    assert page.texts("td.decision") == ["", "rejected", ""]
    assert page.text("#heading").startswith("1 of 3")
    page.press("y")
    assert page.texts("td.decision") == ["kept", "rejected", ""]
    page.press(Keys.DOWN, Keys.DELETE)
    assert page.texts("td.decision") == ["kept", "", ""]


def test_a_double_click_decides_one_entry(review):
    page = review(events=EVENTS)
    ActionChains(page.browser).double_click(page.find("[data-action=keep]")[0]).perform()
    page.settle()
    assert page.texts("td.decision") == ["kept", "", ""]


@pytest.mark.parametrize(
    ("key", "code", "decision"),
    [
        ("л", "KeyK", "kept"),
        ("\N{GREEK SMALL LETTER RHO}", "KeyR", "rejected"),
        ("k", "KeyV", "kept"),
        ("t", "KeyK", ""),
    ],
    ids=["Russian", "Greek", "Dvorak's K", "Dvorak's T"],
)
def test_keys_work_under_other_layouts(review, key, code, decision):
    page = review(events=EVENTS)
    page.run(
        "document.dispatchEvent(new KeyboardEvent('keydown', arguments[0]))",
        {"key": key, "code": code},
    )
    page.settle()
    assert page.texts("td.decision") == [decision, "", ""]


def test_labels_are_counted_and_a_missed_one_has_a_row_that_opens(review):
    result = result_of(noise(600 * 64, 1), rate=64)
    labels = [Label(92, 0, "Seizure onset"), Label(300, 20, "sz"), Label(5, 0, "eyes closed")]
    page = review(result, events=[event(100, 20), event(500, 10)], labels=labels)
    assert page.texts("#matches button") == ["1 found", "1 missed", "1 extra"]
    assert page.text("#near") == "“Seizure onset”, 8.0 s before"
    assert "◀ Seizure onset" in page.words()
    page.click("#near button")
    assert {"Seizure onset", "1:32"} <= set(page.words())
    page.button("1 missed")
    assert page.text("#heading") == "1 of 1 · missed label at 5:00.0, lasting 20.0 s"
    assert len(page.drawing()["points"]) > 600
    page.press("k")
    assert page.text("#tally") == "0 kept · 0 rejected · 2 undecided"


def test_a_saved_table_tells_which_time_was_watched(review, tmp_path):
    page = review(events=EVENTS, watched=[(10, 70), (85, 120)])
    page.press("k", "r", "K")
    (tmp_path / "kept.tsv").write_text(save(page))
    file = read_label_file(tmp_path / "kept.tsv")
    assert file.labels == (Label(20, 15, "sz"), Label(90, 30, "sz"))
    assert file.watched == ((10, 70), (85, 120))


def test_with_no_event_the_background_can_be_saved(review):
    page = review(events=[])
    assert "No seizure candidate was found" in page.find("main")[0].text
    page.press("k", Keys.DOWN)
    assert save(page) == szcore([])


def test_the_changes_of_a_series_are_reviewed_by_mouse(review):
    result = result_of(noise(300, 1), preset="series", times=[100, 200])
    page = review(result)
    page.click_at(210, "trends")
    assert page.texts("#heading") == [
        "2 of 2 · change of power at sample 200, declared 2 samples later"
    ]
    page.button("Keep")
    assert save(page) == format_table("changes", result.changes[1:], "tsv")
    assert not page.find("#coupling")[0].is_displayed()


def test_decisions_outlast_a_reload_and_belong_to_one_signal(review):
    page = review(events=EVENTS)
    page.press(Keys.DOWN, "r")
    page.reload()
    assert page.texts("td.decision") == ["", "rejected", ""]
    assert page.texts("#heading")[0].startswith("3 of 3")
    page.press("k", "n")
    assert page.texts("#heading")[0].startswith("1 of 3")
    other = result_of(noise(120 * 64, 4, seed=1), rate=64, names=AWKWARD, times=[20, 50, 90])
    assert review(other, events=EVENTS).texts("td.decision") == ["", "", ""]


def test_a_browser_without_storage_warns_and_still_saves(review):
    page = review(events=EVENTS)
    page.run("Storage.prototype.setItem = () => { throw new Error('full'); }")
    page.press("k")
    assert "save before you leave" in page.text("#failure")
    page.press("r", "r")
    assert save(page) == szcore(EVENTS[:1])
    page.press("u", "u", "u")


def test_a_held_key_or_a_browser_shortcut_decides_nothing(review):
    page = review(events=EVENTS)
    page.run("document.dispatchEvent(new KeyboardEvent('keydown', {key: 'k', repeat: true}))")
    page.run("document.dispatchEvent(new KeyboardEvent('keydown', {key: 'r', ctrlKey: true}))")
    assert page.texts("#tally") == ["0 kept · 0 rejected · 3 undecided"]


@pytest.mark.parametrize("unit", ["uV", "mV"])
def test_a_spike_is_drawn_at_its_time_negative_up_and_true_to_the_scale_bar(review, unit):
    samples = 10 * noise(40 * 128, 1)
    samples[21 * 128 - 9 : 21 * 128 + 9] = 0
    samples[21 * 128] = -100
    samples /= 1000 if unit == "mV" else 1
    page = review(result_of(samples, rate=128, names=["Cz"], units=[unit]), events=[event(20, 9)])
    drawn = page.drawing("-", "o")
    texts = {text: (x, y) for text, x, y, _ in drawn["texts"]}
    x, y = min((point[:2] for point in drawn["points"] if point[-1] < 1), key=lambda at: at[1])
    assert x == pytest.approx(texts["0:21"][0], abs=0.5)
    (bar,) = [text for text in texts if text.endswith("µV")]
    bar_pixels = 2 * (texts[bar][1] - [point for point in drawn["points"] if point[-1] == 2][-1][1])
    microvolts = (texts["Cz"][1] - y) / bar_pixels * float(bar.split()[0])
    assert microvolts == pytest.approx(100, rel=0.05)
    assert page.texts("#caption")[0].startswith("10 s a page, grid 1 s · Display filter: high-pass")


def test_pages_turn_through_an_event_and_leap_over_what_is_left_out(review, monkeypatch):
    monkeypatch.setattr(closeup, "MOST_PAGES", 3)
    page = review(events=[event(20, 80, "=1+1")])

    def first_second(*keys):
        return next(word for word in page.words(*keys) if ":" in word)

    turned = [first_second(key) for key in ("o", *[Keys.RIGHT] * 3, Keys.LEFT, "e", "o")]
    assert turned == ["0:17", "0:27", "1:35", "1:35", "0:27", "1:35", "0:17"]
    assert "58.0 s skipped: not in this report" in page.words(Keys.RIGHT, Keys.RIGHT)
    page.press("o")
    page.press(Keys.RIGHT, holding=Keys.SHIFT)
    assert first_second("+") == "0:18"
    page.press("p")
    assert page.texts("#caption")[0].startswith("20 s a page")


def test_referential_eeg_can_be_read_in_other_montages(review):
    samples = noise(20 * 64, 19) + 50 * noise(20 * 64, 1, seed=1)
    page = review(result_of(samples, rate=64, names=TEN_TWENTY.split(), times=[10]))
    assert {"Fp1-F7", "T4-T6", "Cz-Pz"} <= set(page.words("m"))
    assert "Montage: longitudinal bipolar" in page.texts("#caption")[0]
    recorded, bipolar, average = (rows_of(page, montage) for montage in range(3))
    np.testing.assert_allclose(bipolar["F7-T3"], np.subtract(recorded["F7"], recorded["T3"]))
    mean = np.mean(list(recorded.values()), axis=0)
    # The average is packed as a trace of its own, to within a step of about 2.
    np.testing.assert_allclose(average["Cz"], recorded["Cz"] - mean, atol=1.5)


def rows_of(page, montage):
    """Each row's samples in the first stretch, by its name."""
    return page.run(
        "return heldPage({...view, ...arguments[0]}).then(({rows}) =>"
        " Object.fromEntries(rows.map((row) => [row.name, [...row.pieces[0].values]])))",
        {"montage": montage, "firstRow": 0, "rowCount": 99},
    )


def test_past_32_channels_the_montages_stay_whole(review):
    rows = ("AF", "FC", "CP", "PO")
    names = [*TEN_TWENTY.split(), *(f"{row}{place}" for row in rows for place in range(1, 11))]
    samples = noise(20 * 64, len(names)) + 3 * noise(20 * 64, 1, seed=1)
    page = review(result_of(samples, rate=64, names=names), events=[event(8, 5, "PO8")])
    assert len(rows_of(page, 1)) == 18
    recorded, average = rows_of(page, 0), rows_of(page, 2)
    assert 32 < len(average) == len(recorded) < len(names)
    # What is common to all 59 is gone, and the rest is each channel's own.
    assert np.std(average["PO8"]) == pytest.approx(1, abs=0.1) != np.std(recorded["PO8"])


def test_a_lower_low_pass_hides_muscle_and_says_so(review):
    page = review(result_of(noise(20 * 256, 1), rate=256, names=["Cz"], times=[10]))
    spreads = []
    for cut in (35, 15, 70):
        spreads.append(np.std([y for _, y, width in page.drawing("f")["points"] if width < 1]))
        assert f"high-pass 0.5 Hz, low-pass {cut} Hz ·" in page.texts("#caption")[0]
    # White noise keeps the share of its power that the filter passes.
    np.testing.assert_allclose(np.square(spreads) / spreads[2] ** 2, [0.5, 0.21, 1], rtol=0.15)

    samples = noise(600, 1)[:, 0]
    script = "return [...lowPassed(Float64Array.from(arguments[0], (x) => x ?? NaN), 0.05)]"
    filtered = page.run(script, [*samples, None, *samples])
    corner = 2 / np.pi * np.arctan(np.tan(0.05 * np.pi) / (np.sqrt(2) - 1) ** 0.25)
    expected = signal.filtfilt(*signal.butter(2, corner), samples, padlen=0)
    np.testing.assert_allclose(np.array(filtered, float), [*expected, np.nan, *expected])


def test_the_page_unpacks_what_was_packed(review):
    samples = noise(500, 4) * [1e-9, 1, 0, 1] + [0, 1e6, 3, 0]
    samples[100:150, 1], samples[200:202, 3] = np.nan, [1e5, -1e5]
    packed = pack(samples, coarse=[True, False, False, True])
    unpacked = review().run(
        "return unpack(arguments[0]).then((all) => all.map((each) => [...each]))", packed
    )
    unpacked = np.array(unpacked, dtype=float).T
    np.testing.assert_array_equal(np.isnan(unpacked), np.isnan(samples))
    assert (np.nanmax(np.abs(unpacked - samples), axis=0) <= [3e-11, 1e-3, 0, 2]).all()


def test_the_chosen_row_stays_in_sight_among_hundreds(review):
    result = result_of(noise(6100, 1), preset="series", times=range(20, 6020, 20))
    page = review(result)
    page.run("select(review.entries[250])")
    page.press("k", "k")
    row, box = page.run(
        "return ['[aria-current]', '#list'].map((each) =>"
        " document.querySelector(each).getBoundingClientRect())"
    )
    assert box["top"] < row["top"] < row["bottom"] < box["bottom"]
    assert page.texts("#tally") == ["2 kept · 0 rejected · 298 undecided"]


def rising(names, *leading):
    pattern = {name: 20.0 - leading.index(name) if name in leading else 0.5 for name in names}
    return replace(event(20, 15, *leading), pattern=pattern, reason="It <b>rose</b>.")


def pattern_colours(page, *places):
    """The red, green and blue at these shares of the pattern's width and height."""
    script = """const canvas = document.getElementById("pattern");
    return %s.map(([x, y]) => [...canvas.getContext("2d").getImageData(
        x * canvas.width, y * canvas.height, 1, 1).data.slice(0, 3)]);"""
    return page.run(script % [list(place) for place in places])


@pytest.mark.parametrize(("leading", "side"), [(("T3", "C3"), 0), (("T4", "C4"), 1)])
def test_a_pattern_over_10_20_names_is_drawn_on_its_side_of_a_head(review, leading, side):
    names = TEN_TWENTY.split()
    result = result_of(noise(60 * 64, 19), rate=64, names=names)
    page = review(result, events=[rising(names, *leading)])
    label = page.find("#pattern")[0].get_attribute("aria-label")
    assert label == "A head: {} +20 dB, {} +19 dB".format(*leading)
    greens = [green for _, green, _ in pattern_colours(page, (0.22, 0.42), (0.78, 0.42))]
    assert greens[side] < 100 < 220 < greens[1 - side]
    assert (page.texts("#reason"), page.find("b")) == (["It <b>rose</b>."], [])


def test_other_names_get_bars_and_an_event_with_no_pattern_nothing(review):
    page = review(events=[rising(AWKWARD, "</script>"), EVENTS[1]])
    assert page.find("#pattern")[0].get_attribute("aria-label") == "Bars: </script> +20 dB"
    assert pattern_colours(page, (0.6, 15 / page.find("#pattern")[0].size["height"])) == [
        [217, 72, 15]
    ]
    page.press(Keys.DOWN)
    assert not any(each.is_displayed() for each in page.find("#pattern, #reason"))
