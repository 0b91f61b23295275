import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from selenium.webdriver import ActionChains, Keys

from mogpcpd.data.labels import read_label_file, read_labels
from mogpcpd.data.recording import Label
from mogpcpd.pictures import closeup, write_report
from mogpcpd.pictures.page.packing import pack
from mogpcpd.tables.formats import format_table

from .results import AWKWARD, TEN_TWENTY, event, noise, result_of
from .reviewer import Reviewer

RESULT = result_of(noise(120 * 64, 4), rate=64, names=AWKWARD, times=[20, 50, 90])
EVENTS = [event(20, 15, "=1+1", "<b>x</b>"), event(50, 8, "</script>"), event(90, 30, "$x_$")]


@pytest.fixture
def review(browser, tmp_path):
    def review(result=RESULT, **options):
        write_report(result, tmp_path / "page.html", overwrite=True, **options)
        return Reviewer(browser, tmp_path / "page.html")

    yield review
    # The page's policy turns any request into a logged error.
    assert [line for line in browser.get_log("browser") if line["level"] == "SEVERE"] == []
    browser.execute_script("localStorage.clear()")


def szcore(events):
    return format_table("events", events, "szcore", recording=RESULT.recording)


def test_names_stay_text_and_nothing_is_fetched(review):
    label = Label(18, 9, "<!--<script>")
    page = review(events=EVENTS, labels=[label], title="</title><b>t</b>")
    assert page.texts("h1") == ["</title><b>t</b>"]
    assert page.texts("td:last-child") == ["=1+1, <b>x</b>", "</script>", "$x_$"]
    assert page.find("b") == []
    assert {*AWKWARD, label.text} <= set(page.words("o"))
    assert page.run("return performance.getEntriesByType('resource')") == []
    assert page.run("return document.images[0].naturalWidth") > 1000
    assert "research aid, not a medical device" in page.find("header")[0].text


def test_kept_events_are_saved_as_szcore_and_hold_no_formula(review, tmp_path):
    page = review(events=EVENTS)
    page.press("k", "r", "K")
    assert page.texts(".decision") == ["kept", "rejected", "kept"]
    saved = page.save()
    assert saved == szcore([EVENTS[0], EVENTS[2]])
    cells = [cell for row in csv.reader(io.StringIO(saved), delimiter="\t") for cell in row]
    assert any("=1+1" in cell for cell in cells)
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    (tmp_path / "kept.tsv").write_text(saved)
    assert read_labels(tmp_path / "kept.tsv") == [Label(20, 15, "sz"), Label(90, 30, "sz")]

    page.press("u", Keys.UP, Keys.UP, "r")
    assert page.save() == szcore([])
    assert "without the 1 undecided" in page.texts("#message")[0]


def test_a_saved_table_tells_which_time_was_watched(review, tmp_path):
    page = review(events=EVENTS, watched=[(10, 70), (85, 120)])
    page.press("k", "r", "K")
    (tmp_path / "kept.tsv").write_text(page.save())
    file = read_label_file(tmp_path / "kept.tsv")
    assert file.labels == (Label(20, 15, "sz"), Label(90, 30, "sz"))
    assert file.watched == ((10, 70), (85, 120))


def test_with_no_event_the_background_can_be_saved(review):
    page = review(events=[])
    assert "No seizure candidate was found" in page.find("main")[0].text
    page.press("k", Keys.DOWN)
    assert page.save() == szcore([])


def test_the_changes_of_a_series_are_reviewed_by_mouse(review):
    result = result_of(noise(300, 1), preset="series", times=[100, 200])
    page = review(result)
    page.find("#overview-axes")[0].click()
    page.find("tbody tr")[1].click()
    assert page.texts("#heading") == [
        "2 of 2 · change of power at sample 200, declared 2 samples later"
    ]
    page.find("[data-action=keep]")[0].click()
    assert page.save() == format_table("changes", result.changes[1:], "tsv")
    assert not page.find("#coupling")[0].is_displayed()


def test_decisions_outlast_a_reload_and_belong_to_one_signal(review):
    page = review(events=EVENTS)
    page.press(Keys.DOWN, "r")
    page.reload()
    assert page.texts(".decision") == ["", "rejected", ""]
    assert page.texts("#heading")[0].startswith("3 of 3")
    page.press("k", "n")
    assert page.texts("#heading")[0].startswith("1 of 3")
    other = result_of(noise(120 * 64, 4, seed=1), rate=64, names=AWKWARD, times=[20, 50, 90])
    assert review(other, events=EVENTS).texts(".decision") == ["", "", ""]


def test_a_browser_without_storage_warns_and_still_saves(review):
    page = review(events=EVENTS)
    page.run("Storage.prototype.setItem = () => { throw new Error('full'); }")
    page.press("k")
    assert "save before you leave" in page.texts("#message")[0]
    assert page.save() == szcore(EVENTS[:1])
    page.press(Keys.UP, "u")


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
    ActionChains(page.browser).key_down(Keys.SHIFT).send_keys(Keys.RIGHT).key_up(
        Keys.SHIFT
    ).perform()
    assert first_second("+") == "0:18"
    page.press("p")
    assert page.texts("#caption")[0].startswith("20 s a page")


def test_referential_eeg_can_be_read_in_other_montages(review):
    samples = noise(20 * 64, 19) + 50 * noise(20 * 64, 1, seed=1)
    page = review(result_of(samples, rate=64, names=TEN_TWENTY.split(), times=[10]))
    assert {"Fp1-F7", "T4-T6", "Cz-Pz"} <= set(page.words("m"))
    assert "Montage: longitudinal bipolar" in page.texts("#caption")[0]
    recorded, bipolar, average = page.run(
        "return unpacked.rows.then((rows) => MONTAGES.map(({derive}) =>"
        " Object.fromEntries(derive(rows).map((row) => [row.name, [...row.pieces[0]]]))))"
    )
    np.testing.assert_allclose(bipolar["F7-T3"], np.subtract(recorded["F7"], recorded["T3"]))
    mean = np.mean(list(recorded.values()), axis=0)
    np.testing.assert_allclose(average["Cz"], recorded["Cz"] - mean, atol=1e-9)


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
    filtered = page.browser.execute_script(script, [*samples, None, *samples])
    corner = 2 / np.pi * np.arctan(np.tan(0.05 * np.pi) / (np.sqrt(2) - 1) ** 0.25)
    expected = signal.filtfilt(*signal.butter(2, corner), samples, padlen=0)
    np.testing.assert_allclose(np.array(filtered, float), [*expected, np.nan, *expected])


def test_the_page_unpacks_what_was_packed(review):
    samples = noise(500, 4) * [1e-9, 1, 0, 1] + [0, 1e6, 3, 0]
    samples[100:150, 1], samples[200:202, 3] = np.nan, [1e5, -1e5]
    packed = pack(samples, coarse=[True, False, False, True])
    unpacked = review().browser.execute_script(
        "return unpack(arguments[0]).then((all) => all.map((each) => [...each]))", packed
    )
    unpacked = np.array(unpacked, dtype=float).T
    np.testing.assert_array_equal(np.isnan(unpacked), np.isnan(samples))
    assert (np.nanmax(np.abs(unpacked - samples), axis=0) <= [3e-11, 1e-3, 0, 2]).all()


def test_the_chosen_row_stays_in_sight_among_hundreds(review):
    result = result_of(noise(6100, 1), preset="series", times=range(20, 6020, 20))
    page = review(result)
    page.run("select(250)")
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
