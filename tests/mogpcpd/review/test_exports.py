"""What is taken away from a review, and the commands that read its file."""

import csv
import io
import json

import pytest

from mogpcpd.data import Label
from mogpcpd.data.labels import find_labels, read_label_file
from mogpcpd.data.spans import within
from mogpcpd.review.actions import Add, Decide, Move, Rename, Split
from mogpcpd.review.editors import Refusal
from mogpcpd.review.exports import FORMATS

from .studies import ids, write_annotated, write_segmented


@pytest.fixture
def desk(tmp_path, open_desk):
    """Analysed to 115 s: one kept and moved, one rejected, one undecided, and a mark."""
    desk = open_desk(write_annotated(tmp_path / "study", stop=115))
    desk.act(0, Move(*ids(desk.review(0), 0), "onset", 18.5))
    desk.act(0, Decide(ids(desk.review(0), 1), "rejected"))
    desk.act(0, Add([(80, 82)], "=blink, left"))
    desk.note_seen(0, [(10, 20), (95, 105)])
    return desk


@pytest.fixture
def exported(tmp_path):
    def exported(desk, format, trust):
        name, content = desk.export(0, format, trust)
        (tmp_path / name).write_bytes(content)
        return name, read_label_file(tmp_path / name, recording=desk.viewer(0).recording)

    return exported


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_holds_what_was_kept_and_tells_what_was_not_reviewed(desk, exported, format):
    name, file = exported(desk, format, "proposed")
    assert name.startswith("eeg_")
    labels = [(x.onset, x.duration, x.text.split("/")[0]) for x in file.labels]
    assert labels[0] == (18.5, 16.5, "sz")
    assert any("blink" in text for *_, text in labels) == (format != "szcore")
    assert within(file.watched, 0, 120) == [(0, 100), (110, 115)]
    assert len(labels) == 1 + (format != "szcore")


@pytest.mark.parametrize(
    ("trust", "watched"),
    [("seen", ((10, 35), (60, 70), (80, 82), (95, 100))), ("all", None)],
)
def test_the_reader_says_what_is_background(desk, exported, trust, watched):
    assert exported(desk, "szcore", trust)[1].watched == watched


def test_only_a_review_with_nothing_in_doubt_is_exported_with_no_question(annotated, open_desk):
    desk = open_desk(annotated)
    with pytest.raises(Refusal, match="nothing to export"):
        desk.export(0, "szcore", "seen")
    for step in (
        lambda: desk.act(0, Decide(ids(desk.review(0), 0, 1, 2), "rejected")),
        lambda: desk.note_seen(0, [(0, 120)]),
    ):
        with pytest.raises(Refusal, match="unfinished"):
            desk.export(0, "szcore", None)
        step()
    assert b"0.00\t120.00\tbckg" in desk.export(0, "szcore", None).content


def test_a_name_is_no_formula(desk):
    for format, mark in (("csv", ","), ("tsv", "\t"), ("bids", "\t")):
        rows = csv.reader(
            io.StringIO(desk.export(0, format, "all").content.decode()), delimiter=mark
        )
        assert "'=blink, left" in [cell for row in rows for cell in row]


def test_summary_reads_the_review_in_place_of_its_result_and_agrees_with_the_page(desk, run):
    folder = desk.cases[0].review.parent
    for format in ("szcore", "csv"):
        name, content = desk.export(0, format, "all")
        (folder / name).write_bytes(content)
    outcome = run("summary", folder, "--format", "csv")
    assert outcome.out.splitlines()[1:] == ["eeg,eeg,105,1,16.5,9.4286,partly"]
    assert "Undecided, and left out: 1 of 4" in outcome.err
    assert desk.summary([0], "recording")["cells"][1][2:] == [
        "105",
        "1",
        "16.5",
        "9.4286",
        "partly",
    ]


def test_a_review_that_was_only_opened_does_not_hide_its_result(annotated, open_desk, run):
    review = open_desk(annotated).cases[0].review
    assert run("summary", annotated.parent, "--format", "csv").out.endswith(",3,35,17.5,no\n")
    assert run("summary", review, "--format", "csv").out.endswith(",0,0,0,n/a,no\n")


@pytest.mark.parametrize("with_results", [True, False])
def test_one_patients_review_never_stands_in_for_anothers_of_the_same_name(
    tmp_path, open_desk, run, with_results
):
    for patient in ("sub-1", "sub-2"):
        write_annotated(tmp_path / patient, "night")
    desk = open_desk(tmp_path)
    desk.act(0, Decide(ids(desk.review(0), 0), "kept"))
    for case in desk.cases[: 1 if with_results else 2]:
        case.result.unlink()
    rows = csv.DictReader(io.StringIO(run("summary", tmp_path, "--format", "csv").out))
    assert [(row["patient"], row["events"], row["reviewed"]) for row in rows] == [
        ("sub-1", "1", "partly"),
        ("sub-2", "3" if with_results else "0", "no"),
    ]


def test_the_halves_of_a_split_count_as_two(desk):
    desk.act(0, Split(*ids(desk.review(0), 0), 25))
    assert desk.summary([0], "recording")["cells"][1][3] == "2"


@pytest.mark.parametrize("format", [None, *FORMATS])
def test_score_calls_nothing_false_that_is_undecided(desk, run, exported, tmp_path, format):
    case = desk.cases[0]
    labels = tmp_path / exported(desk, format, "proposed")[0] if format else case.review
    figures = json.loads(run("score", case.result, labels, "--format", "json").out)
    assert (figures["sample"]["hits"], figures["sample"]["false"]) == (15, 10)


def test_a_review_never_takes_the_place_of_anyone_elses_labels(tmp_path, open_desk):
    path = write_annotated(tmp_path, "sub-1_eeg")
    desk = open_desk(path)
    assert find_labels(path) is None
    desk.act(0, Decide(ids(desk.review(0), 0), "kept"))
    (tmp_path / "sub-1_eeg_kept.tsv").touch()
    assert find_labels(path) == desk.cases[0].review
    (tmp_path / "sub-1_eeg_kept.tsv").unlink()
    (tmp_path / "sub-1_events.tsv").write_text("onset\tduration\ttrial_type\n50\t5\tsz\n")
    assert find_labels(path) == open_desk(tmp_path, labels=tmp_path).cases[0].labels
    assert find_labels(path).name == "sub-1_events.tsv"


def test_nothing_is_extra_where_the_labels_do_not_speak(desk, open_desk, exported, tmp_path):
    labels = tmp_path / exported(desk, "csv", "seen")[0]
    other = open_desk(desk.cases[0].recording, out=tmp_path / "second", labels=labels)
    assert other.news(0, -1)["state"]["matches"] == {"found": 1, "missed": 0, "extra": 0}


def test_tune_adapts_to_a_review(tmp_path, open_desk, run):
    seizure = Label(60, 30, "sz")
    path = write_annotated(tmp_path, candidates=[(61, 88)], episodes=[seizure])
    desk = open_desk(path)
    desk.act(0, Move(*ids(desk.review(0), 0), "onset", 60))
    outcome = run("tune", path, "--seizures", "--out", tmp_path / "s.toml", "--format", "json")
    assert "1 labels in" in outcome.err and "eeg_review.json" in outcome.err
    assert json.loads(outcome.out)["seizures"]["shipped"]["true"] == 1


@pytest.fixture
def named(tmp_path, open_desk):
    """Motion with its first two bouts named, and the cut between them moved to 10 s."""
    desk = open_desk(write_segmented(tmp_path / "study")[0])
    desk.act(0, Move(*ids(desk.review(0), 0), "end", 10))
    for place, name in enumerate(["walk", "坐"]):
        desk.act(0, Rename(ids(desk.review(0), place), name))
    return desk


@pytest.mark.parametrize("format", [format for format in FORMATS if format != "szcore"])
def test_bouts_are_exported_in_every_format(named, exported, format):
    name, file = exported(named, format, "proposed")
    assert name.startswith("walk_")
    assert file.labels[0] == Label(0, 10, "walk")
    assert (file.labels[1].onset, file.labels[2].text) == (10, "unknown")
    assert sum(label.duration for label in file.labels) == pytest.approx(240)


def test_the_review_its_table_and_the_page_give_one_summary(named, run, tmp_path):
    (tmp_path / "walk_segments.csv").write_bytes(named.export(0, "csv", "proposed").content)
    sources = (tmp_path / "study", tmp_path / "walk_segments.csv")
    texts = [run("summary", path, "--by", "recording", "--format", "csv").out for path in sources]
    for text in (*texts, named.summary([0], "recording")["csv"]):
        (row,) = csv.DictReader(io.StringIO(text))
        assert (row["minutes_walk"], row["bouts_坐"], row["wear_minutes"]) == ("0.17", "1", "4")


def test_tune_learns_activities_from_a_review(named, run, tmp_path):
    case = named.cases[0]
    flags = ["--out", tmp_path / "a.npz", "--format", "json"]
    outcome = run("tune", case.review, "--activities", *flags)
    assert json.loads(outcome.out)["activities"] == ["walk", "坐"]


def test_with_no_name_given_it_is_the_cuts_that_were_checked(tmp_path, open_desk, run):
    path, bouts = write_segmented(tmp_path)
    desk = open_desk(path)
    desk.act(0, Split(*ids(desk.review(0), 0), 5))
    case = desk.cases[0]
    assert [x.onset for x in read_label_file(case.review).labels] == pytest.approx(
        [5, bouts[1].onset], abs=0.02
    )
    figures = json.loads(
        run("score", case.result, case.review, "--margin", 1, "--format", "json").out
    )
    assert (figures["true"], figures["hits"], figures["false"]) == (2, 1, 0)
