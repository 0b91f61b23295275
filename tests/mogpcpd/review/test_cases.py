"""What a path stands for, and when it is analysed again."""

import shutil

import pytest

from mogpcpd import InputError
from mogpcpd.review import preparation
from mogpcpd.review.actions import Decide
from mogpcpd.review.cases import find_cases

from .studies import (
    CANDIDATES,
    ids,
    standing,
    wait_until_idle,
    write_annotated,
    write_candidates,
    write_segmented,
)


def cases_of(path, **options):
    return find_cases(path, **{"out": None, "labels": None, "patient": None} | options)[0]


def keep_first(desk):
    desk.act(0, Decide(ids(desk.review(0), 0), "kept"))
    return desk


@pytest.fixture
def no_analysis(monkeypatch):
    monkeypatch.setattr(preparation, "Analysis", None)


@pytest.mark.parametrize("name", ["eeg.edf", "eeg_events.h5", "eeg_review.json", "."])
def test_a_recording_its_result_its_review_and_its_folder_are_one_case(
    annotated, open_desk, no_analysis, name
):
    before = {path: path.read_bytes() for path in annotated.parent.iterdir()}
    keep_first(open_desk(annotated))
    assert standing(open_desk(annotated.parent / name).review(0))[0] == (20, 35, "sz", "kept")
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize("ending", ["json", "tsv", "csv"])
def test_a_table_of_candidates_is_reviewed_as_it_is(run, eeg, tmp_path, open_desk, ending):
    shutil.copy(eeg, tmp_path)
    table = tmp_path / f"eeg_events.{ending}"
    run("annotate", tmp_path / "eeg.edf", "--out", table)
    ((onset, end, *_),) = standing(open_desk(table).review(0))
    assert (onset, end) == pytest.approx((100, 150), abs=5)


def test_a_table_that_cannot_find_its_recording_says_what_to_give(tmp_path):
    (tmp_path / "a_events.tsv").write_text("onset\tduration\teventType\n1\t2\tsz\n")
    for path in (tmp_path, tmp_path / "a_events.tsv"):
        with pytest.raises(InputError, match="Give the recording itself"):
            cases_of(path)


def test_a_folder_of_results_leads_to_its_recordings(annotated, tmp_path):
    (tmp_path / "results").mkdir()
    shutil.move(annotated.with_name("eeg_events.h5"), tmp_path / "results")
    (case,) = cases_of(tmp_path / "results")
    assert (case.recording, case.review) == (annotated, tmp_path / "results" / "eeg_review.json")


def test_a_folder_has_its_patients_and_out_keeps_it_untouched(tmp_path, open_desk):
    for name in ("sub-1/a", "sub-1/b", "sub-2/a"):
        write_annotated((tmp_path / "data" / name).parent, name[-1])
    (tmp_path / "data/sub-2/broken.edf").write_bytes(b"0       " + b"x" * 300)
    before = set((tmp_path / "data").rglob("*"))
    desk = keep_first(open_desk(tmp_path / "data", out=tmp_path / "mine"))
    rows = desk.work_list()
    assert [(row["patient"], row.get("undecided")) for row in rows] == [
        ("sub-1", 2),
        ("sub-1", 3),
        ("sub-2", 3),
        ("sub-2", None),
    ]
    assert "cut or damaged" in rows[3]["problem"]
    assert set((tmp_path / "data").rglob("*")) == before
    assert (tmp_path / "mine/sub-2/a_review.json").exists()


def test_two_recordings_of_one_stem_have_a_review_each(annotated, run, open_desk):
    run("convert", annotated, "--out", annotated.with_suffix(".h5"))
    keep_first(open_desk(annotated))
    names = [case.review.name for case in cases_of(annotated.parent)]
    assert names == ["eeg_review.json", "eeg.h5_review.json"]
    assert cases_of(annotated.with_suffix(".h5"))[0].review.name == names[1]


def test_a_review_moves_with_its_folder(annotated, tmp_path, open_desk, no_analysis):
    keep_first(open_desk(annotated))
    moved = shutil.move(annotated.parent, tmp_path / "elsewhere")
    shutil.rmtree(moved / ".mogpcpd-review")
    desk = open_desk(moved / "eeg_review.json")
    assert standing(desk.review(0))[0][3] == "kept"
    assert desk.description(0)["trends"]["sides"] == ["left", "right"]


def test_a_new_result_gives_new_candidates_and_keeps_the_decisions(annotated, open_desk):
    keep_first(open_desk(annotated))
    write_candidates(annotated, [(21, 36), (80, 90)])
    assert standing(open_desk(annotated).review(0)) == [(20, 35, "sz", "kept"), (80, 90, "sz", "")]


def test_other_flags_analyse_again_and_are_remembered(annotated, open_desk, monkeypatch):
    keep_first(open_desk(annotated))
    desk = open_desk(annotated, analysis={"stop": 60.0})
    assert (desk.review(0).span, standing(desk.review(0))) == ((0, 60), [(20, 35, "sz", "kept")])
    desk.analyse_again(0, "neonate", 0.4)
    wait_until_idle(desk)
    monkeypatch.setattr(preparation, "Analysis", None)
    about = open_desk(annotated).description(0)
    assert about["analysis"] == {"age": "neonate", "sensitivity": 0.4, "minDuration": None}
    assert "--start 0" in about["caution"]
    monkeypatch.undo()
    about = open_desk(annotated, analysis={"start": 0.0}).description(0)
    assert (about["analysis"]["age"], about["analysis"]["sensitivity"]) == ("neonate", 0.5)
    assert about["caution"] == ""


@pytest.mark.parametrize(
    ("other", "options", "words"),
    [
        ({"seed": 1}, {}, "its samples differ"),
        ({"seconds": 60}, {}, "it is shorter"),
        ({"rate": 100}, {}, "its rate differs"),
        ({}, {"analysis": {"hindsight": True}}, "of events"),
        ({}, {"analysis": {"settings": {"preset": "motion"}}}, "of events"),
    ],
)
def test_decisions_are_never_shown_on_another_recording(
    annotated, tmp_path, open_desk, other, options, words
):
    review = keep_first(open_desk(annotated)).cases[0].review
    before = review.read_bytes()
    shutil.copy(write_annotated(tmp_path / "other", candidates=[], stop=60, **other), annotated)
    with pytest.raises(InputError, match=words):
        open_desk(annotated, **options)
    assert review.read_bytes() == before


def test_decisions_stay_on_their_samples_when_the_rate_is_corrected(annotated, open_desk):
    keep_first(open_desk(annotated))
    for options in ({"reading": {"rate": 256.0}}, {}):
        assert (10, 17.5, "sz", "kept") in standing(open_desk(annotated, **options).review(0))


def test_a_renamed_recording_is_told_of_its_review_and_takes_it_up(annotated, open_desk):
    keep_first(open_desk(annotated))
    folder = annotated.rename(annotated.with_name("new.edf")).parent
    (folder / "new_kept.edf").touch()
    cases, notes = find_cases(folder, out=None, labels=None, patient=None)
    assert len(cases) == 1 and "No recording here has the name of eeg_review.json" in notes[-1]
    (folder / "eeg_review.json").rename(folder / "new_review.json")
    review = open_desk(folder).review(0)
    assert (review.recording.path, standing(review)[0][3]) == ("new.edf", "kept")


def test_segments_come_from_a_result_with_their_regimes(tmp_path, open_desk, no_analysis):
    path, bouts = write_segmented(tmp_path)
    found = standing(open_desk(path).review(0))
    assert [x[0] for x in found] == pytest.approx([bout.onset for bout in bouts], abs=0.02)
    assert found[1][2] == "regime2"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--out", "eeg.edf/below"], "Give a folder for the review with --out"),
        (["--labels", "none.tsv"], "There is no file or folder"),
        (["--age", "neonate", "--hindsight"], "Give the flags of one"),
        (["--start", "1h"], "No sample lies between"),
        (["--channels", "Xx"], "There is no channel"),
    ],
)
def test_bad_flags_get_one_message_before_the_server_starts(
    annotated, run, monkeypatch, flags, words
):
    monkeypatch.chdir(annotated.parent)
    outcome = run("review", "eeg.edf", *flags)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (1, "", 1)
    assert words in outcome.err


def test_the_candidates_are_those_of_the_result(annotated, open_desk, no_analysis):
    assert [entry[:2] for entry in standing(open_desk(annotated).review(0))] == CANDIDATES
