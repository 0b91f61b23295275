"""The served page in a browser, on results that the tests place."""

import errno
import os
from itertools import pairwise
from xml.etree import ElementTree

import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin

from experiments.screenshots.browser import set_viewport
from mogpcpd.activity.reviewed import result_of
from mogpcpd.data import open_recording
from mogpcpd.data.reviews.document import Proposal
from mogpcpd.data.reviews.entries import Entry
from mogpcpd.review.actions import Decide
from tests.mogpcpd.reviewer import Reviewer, faults_logged

from .studies import ids, standing, write_annotated, write_segmented


@pytest.fixture
def review(browser, serve):
    def review(path, **options):
        server = serve(path, **options)
        page = Reviewer(browser, server.address)
        page.desk, page.address = server.desk, server.address
        page.saved = lambda number=0: standing(server.desk.review(number))
        return page

    set_viewport(browser, 1366, 657)
    yield review
    browser.get("about:blank")
    assert faults_logged(browser) == []


def first_time(page):
    return next(word for word in page.words() if word[0].isdigit() and ":" in word)


def test_any_moment_is_reached_at_any_zoom(review, annotated):
    page = review(annotated)
    assert first_time(page) == "0:17"
    for typed, expected in (
        ("1:30", "1:27"),
        ("45 s", "0:42"),
        ("1,5 min", "1:27"),
        ("8", "0:05"),
        ("1m5s", "1:02"),
    ):
        page.enter("g", typed)
        assert first_time(page) == expected
    for typed, words in (("soon", "no time"), ("1:00:00", "outside the recording")):
        page.press(Keys.ESCAPE)
        page.enter("g", typed)
        assert words in page.text("#message")
    # The field has kept the keys, so a second try is no row of actions.
    page.press("9 s", Keys.ENTER)
    assert not page.find("dialog[open]") and page.run("return view.cursor") == 9
    page.choose("#clock", "clock")
    page.enter("g", "0:01")
    assert first_time(page) == "00:00:57"
    page.click_at(50, "trends")
    assert first_time(page) == "00:00:45"
    page.press(*"ppppp")
    assert page.text("#caption").startswith("2 min a page")
    page.press(*"p" * 9, holding=Keys.SHIFT)
    assert page.text("#caption").startswith("0.2 s a page")
    page.choose("#length", "20 s")
    page.press(Keys.END, "m")
    page.reload()
    assert (first_time(page), "F7-T3" in page.words()) == ("00:01:40", True)


def test_paging_on_takes_up_the_entry_that_comes_into_sight(review, annotated):
    page = review(annotated)
    page.press(*[Keys.RIGHT] * 4, "r")
    assert [entry[3] for entry in page.saved()] == ["", "rejected", ""]
    page.wait(lambda: page.desk.review(0).seen[:1] and page.desk.review(0).seen[-1][1] == 107)
    assert page.desk.review(0).seen[0][0] == 17


def test_nothing_is_decided_out_of_sight_or_swallowed_in_silence(review, annotated):
    page = review(annotated)
    page.enter("g", "1:20")
    page.press("k")
    assert "out of sight" in page.text("#message") and first_time(page) == "0:17"
    page.press(Keys.DOWN, "r", Keys.UP, Keys.UP, "k")
    assert page.text("#heading").startswith("3 of 3")
    page.press(Keys.UP, Keys.UP)
    page.enter("g", "1:55")
    page.press("e", holding=Keys.SHIFT)
    assert page.text("#message").startswith("That took in 1 other event")


def test_a_new_name_is_a_seizures_only_if_the_reader_says_so(review, annotated):
    page = review(annotated)
    page.press("t", "absence", Keys.ENTER, Keys.ENTER)
    page.press(Keys.DOWN)
    page.press("t", "chewing", Keys.ENTER, Keys.TAB, Keys.ENTER)
    page.press(Keys.DOWN)
    page.enter("t", "chewing")
    assert [entry[2] for entry in page.saved()] == ["sz absence", "chewing", "chewing"]
    assert page.texts("td.decision") == ["kept", "no seizure", "no seizure"]


def test_everything_fits_a_small_screen_and_many_channels_scroll(review, tmp_path):
    page = review(write_annotated(tmp_path, n_channels=64))
    outside = """return [...document.querySelectorAll("body > :not(dialog) :is(button, select)")]
        .filter((each) => !each.closest("#list") && each.offsetParent)
        .map((each) => each.getBoundingClientRect())
        .filter(({ right, bottom }) => right > innerWidth || bottom > innerHeight)"""
    assert page.run(outside) == []
    assert "EEG 4" in page.words() and "EEG 64" not in page.words()
    assert "EEG 64" in page.words(*[Keys.PAGE_DOWN] * 5, "m")
    assert "of 64" in page.text("#caption") and "average reference" in page.text("#caption")
    origin = ScrollOrigin.from_element(page.find("#traces")[0])
    ActionChains(page.browser).scroll_from_origin(origin, 0, -120).perform()
    page.wait(lambda: "EEG 64" not in page.words())


def test_labels_are_counted_and_a_missed_one_opens_and_is_kept(review, tmp_path):
    path = write_annotated(tmp_path, candidates=[(20, 35), (250, 260)], seconds=400, stop=400)
    (tmp_path / "marks.csv").write_text("onset,duration,label\n15,0,Seizure onset\n350,12,sz\n")
    page = review(path, labels=tmp_path / "marks.csv")
    assert page.texts("#matches button") == ["1 found", "1 missed", "1 extra"]
    page.button("1 extra")
    page.press("r")
    page.button("1 missed")
    assert first_time(page) == "5:47"
    page.button("Keep")
    assert page.texts("#matches button") == ["2 found", "0 missed", "0 extra"]
    assert page.saved()[1:] == [(250, 260, "sz", "rejected"), (350, 362, "sz", "kept")]


def test_thousands_are_sorted_filtered_and_named_at_once(review, tmp_path):
    path, _ = write_segmented(tmp_path, seconds=900)
    edges = [step * 0.4 + 0.1 * (step % 4 == 1) for step in range(2251)]
    bouts = [
        Entry(onset, end, Proposal(onset=onset, end=end, name=str(step % 4)))
        for step, (onset, end) in enumerate(pairwise(edges))
    ]
    with open_recording(path) as recording:
        result_of(recording, "motion", bouts).save(tmp_path / "walk_changes.h5", overwrite=True)
    page = review(path)
    assert len(page.find("#list tbody tr")) < 50
    page.button("Length")
    assert page.texts("td.length")[0] == "0.3 s"
    page.choose("#showing", "“regime3”")
    page.click("#list thead input")
    page.enter("t", "walk")
    assert page.text("#tally") == "562 kept · 1688 undecided"
    page.choose("#showing", "undecided")
    page.click("td.onset", 1)
    ActionChains(page.browser).key_down(Keys.SHIFT).click(page.find("td.onset")[4]).key_up(
        Keys.SHIFT
    ).perform()
    page.press("1")
    assert sum(entry[2] == "walk" for entry in page.saved()) == 566
    page.press("u", "u")
    assert page.text("#tally") == "0 kept · 2250 undecided"


def test_a_second_tab_overwrites_nothing_and_catches_up(review, annotated):
    page = review(annotated)
    # It has not heard of the other tab's decision by the time of the key.
    page.run("window.hear = listen; window.listen = async () => {}")
    page.desk.act(0, Decide(ids(page.desk.review(0), 0), "kept"))
    page.press("r")
    assert "another tab" in page.text("#message")
    assert [entry[3] for entry in page.saved()] == ["kept", "", ""]
    page.run("window.listen = window.hear")
    page.wait(lambda: page.texts("td.decision") == ["kept", "", ""])


def test_a_save_that_fails_is_shown_and_not_taken_for_done(review, annotated, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    page = review(annotated)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        page.press("k")
        assert "NOT saved" in page.find("#failure")[0].text
        assert "the disk is full" in page.text("#failure")
        assert (page.text("#saved"), page.text("#heading")[:6]) == ("Not saved", "1 of 3")
    page.press("k")
    assert (page.text("#saved"), page.texts("td.decision")) == ("All saved", ["kept", "", ""])


def test_keys_typed_faster_than_they_are_saved_all_land_in_order(review, annotated):
    page = review(annotated)
    page.run(
        "for (const key of 'krkuuy') document.dispatchEvent(new KeyboardEvent('keydown', {key}))"
    )
    page.settle()
    assert [entry[3] for entry in page.saved()] == ["kept", "rejected", ""]


def test_an_export_asks_about_what_is_unfinished(review, annotated):
    page = review(annotated)
    page.press("k", "s")
    assert page.texts("#doubts li")[0] == "2 candidates are undecided."
    page.button("Download")
    assert page.find("dialog[open]") and list(page.browser.downloads.iterdir()) == []
    page.button("Also the time")
    page.button("Download")
    name, content = page.downloaded()
    assert name == "eeg_kept.tsv"
    assert [line.split("\t")[:3] for line in content.decode().splitlines()[1:]] == [
        ["0.00", "20.00", "bckg"],
        ["20.00", "15.00", "sz"],
        ["35.00", "25.00", "bckg"],
        ["70.00", "30.00", "bckg"],
        ["110.00", "10.00", "bckg"],
    ]


def test_names_stay_text_on_the_page_in_the_list_and_in_a_figure(review, tmp_path):
    write_annotated(tmp_path, "<b>$a$ 脑")
    write_annotated(tmp_path, "other")
    page = review(tmp_path)
    page.button("<b>$a$ 脑")
    page.enter("t", "<i>$x_$</i>")
    page.button("It is no seizure")
    assert page.text("h1") == "<b>$a$ 脑.edf" and page.texts("td.name")[0] == "<i>$x_$</i>"
    page.press("v")
    page.button("With the trends")
    page.button("SVG")
    name, content = page.downloaded()
    assert name.endswith("脑_view.svg")
    drawing = ElementTree.fromstring(content)
    texts = {node.text for node in drawing.iter("{http://www.w3.org/2000/svg}text")}
    assert {"<i>$x_$</i>", "Fp1", "0:20", "aEEG"} <= texts
    assert sum(node.get("d", "").count("L") > 300 for node in drawing.iter()) == 19
    page.press("v")
    page.button("PDF")
    assert page.downloaded()[1].startswith(b"%PDF")
    assert page.find("b, i") == []
    page.press("w")
    page.wait(
        lambda: page.texts("#work td:nth-child(4)") == ["2 of 3 undecided", "3 of 3 undecided"]
    )
    page.button("Summary of all")
    assert page.texts("#sums td:first-child") == ["<b>$a$ 脑.edf", "other.edf"]
    assert page.find("b, i") == []
    page.button("Download")
    assert page.downloaded()[0] == "recordings_summary.csv"


def test_a_dated_series_is_cut_at_a_typed_date(review, tmp_path):
    days = pd.bdate_range("2022-01-03", periods=300)
    pd.DataFrame(
        {"date": days, "sales": [step % 3 + 9 * (step > 149) for step in range(300)]}
    ).to_csv(tmp_path / "sales.csv", index=False)
    with open_recording(tmp_path / "sales.csv") as recording:
        result_of(recording, "series").save(tmp_path / "sales_changes.h5")
    page = review(tmp_path / "sales.csv")
    page.enter("g", "2022-08-01")
    page.press("x")
    assert page.texts("td.onset") == ["2022-01-03", "2022-08-01"]
    assert page.saved()[1][0] == (days[150] - days[0]).total_seconds()
    assert b"2022-08-01" in page.desk.export(0, "csv", "proposed").content
