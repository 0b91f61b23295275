import os
import shutil
import sys
from pathlib import Path

import pytest

from mogpcpd.cohort import ledger as cohort_folder
from mogpcpd.cohort import task as cohort_task
from mogpcpd.cohort.ledger import ResultFolder
from mogpcpd.cohort.members import LEDGER
from tests.mogpcpd.cli.helpers import (
    JUMPS,
    assert_refused,
    places,
    press_ctrl_c,
    results_in,
    tsv_rows,
    write_steps,
)

COMMAND = ("detect", "data", "--out", "out")
OUT, SUMMARY = Path("out"), Path("out/summary.tsv")
NAMES = ["=1+1.csv", "a/walk.csv", "b/walk.csv"]
STORED = Path(__file__).parents[2] / "stored"


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(NAMES):
        write_steps(Path("data", name), seed=seed)


def statuses():
    return [row["status"] for row in tsv_rows(SUMMARY)]


def test_each_result_is_that_of_a_single_run_in_a_mirrored_tree(run):
    assert run(*COMMAND).status == 0
    results = results_in(OUT)
    assert results.pop("summary.tsv")
    assert results == {
        name.replace(".csv", "_changes.tsv"): run(
            "detect", f"data/{name}", "--format=tsv"
        ).out.encode()
        for name in NAMES
    }
    first, *_ = rows = tsv_rows(SUMMARY)
    assert [row["recording"] for row in rows] == ["'=1+1.csv", *NAMES[1:]]
    cells = [first[name] for name in ("status", "duration", "channels", "preset", "changes")]
    assert cells == ["done", "600", "1", "series", "3"]


def test_annotate_writes_a_bids_tree_in_szcores_format(run, eeg):
    stem = "sub-01/ses-01/eeg/sub-01_ses-01_task-szMonitoring_run-00"
    Path("bids", stem).parent.mkdir(parents=True)
    shutil.copy(eeg, f"bids/{stem}_eeg.edf")
    assert run("annotate", "bids", "--out", "out").status == 0
    alone = run("annotate", eeg, "--format", "szcore").out
    assert (OUT / f"{stem}_events.tsv").read_text() == alone
    assert int(tsv_rows(SUMMARY)[0]["events"]) == alone.count("\tsz\t") > 0


def test_a_bad_file_stops_no_other_and_only_it_is_tried_again(run):
    Path("data/a/cut.csv").write_bytes(b"")
    outcome = run(*COMMAND, "--quiet")
    assert_refused(outcome, "1 of 4 recordings failed")
    assert outcome.err.startswith("a/cut.csv failed: ")
    assert statuses() == ["done", "failed", "done", "done"]
    assert "is empty" in tsv_rows(SUMMARY)[1]["notes"]

    write_steps(Path("data/a/cut.csv"))
    outcome = run(*COMMAND)
    assert (outcome.status, statuses()) == (0, ["done"] * 4)
    assert "4 recordings, 3 done before" in outcome.err
    assert "walk.csv" not in outcome.err


def test_a_fault_of_ours_in_one_file_stops_no_other(run, meddle):
    meddle(0, lambda: 1 / 0)
    assert "ZeroDivisionError" in run(*COMMAND).err
    assert statuses() == ["failed", "done", "done"]


def test_a_warning_names_its_recording_and_is_kept(run):
    write_steps(Path("data/short.csv"), 12)
    assert run(*COMMAND, "--quiet").err.startswith("Warning: short.csv: 12 samples are too few")
    assert "too few" in tsv_rows(SUMMARY)[-1]["notes"]


@pytest.mark.parametrize("out", ["out", "data", "data/results"])
def test_a_second_run_does_nothing_wherever_the_results_lie(run, meddle, out):
    run("detect", "data", "--out", out)
    before = results_in(Path(out))
    meddle(0, pytest.fail)
    outcome = run("detect", "data", "--out", out, "--device", "cpu")
    assert (outcome.status, results_in(Path(out))) == (0, before)
    assert "3 recordings, 3 done before" in outcome.err


def test_a_deleted_result_is_made_again_and_an_edited_one_is_kept(run):
    run(*COMMAND)
    (OUT / "a/walk_changes.tsv").unlink()
    (OUT / "b/walk_changes.tsv").write_text("reviewed")
    assert run(*COMMAND).status == 0
    assert places(tsv_rows(OUT / "a/walk_changes.tsv")) == JUMPS
    assert (OUT / "b/walk_changes.tsv").read_text() == "reviewed"


def test_other_settings_replace_results_only_on_request(run):
    run(*COMMAND)
    before = results_in(OUT)
    assert_refused(run(*COMMAND, "--stop", 400), "(and 2 more)", "--overwrite")
    assert results_in(OUT) == before
    assert run(*COMMAND, "--stop", 400, "--overwrite").status == 0
    assert [row["changes"] for row in tsv_rows(SUMMARY)] == ["2"] * 3


def test_a_changed_recording_is_not_done(run):
    run(*COMMAND)
    write_steps(Path("data/a/walk.csv"), 400)
    assert_refused(run(*COMMAND), "walk_changes.tsv already exists")
    assert "2 done before" in run(*COMMAND, "--overwrite").err
    assert [row["changes"] for row in tsv_rows(SUMMARY)] == ["3", "2", "3"]


def test_a_recording_that_is_gone_fails_alone_and_keeps_its_result(run):
    command = ("detect", *(f"data/{name}" for name in NAMES), "--out", "out")
    run(*command)
    Path("data/a/walk.csv").unlink()
    assert_refused(run(*command), "1 of 3 recordings failed")
    assert statuses() == ["done", "failed", "done"]
    assert places(tsv_rows(OUT / "a/walk_changes.tsv")) == JUMPS


@pytest.mark.parametrize("name", ["summary.tsv", "a/walk_changes.tsv"])
def test_a_users_file_in_the_folder_is_not_replaced(run, name):
    (OUT / "a").mkdir(parents=True)
    (OUT / name).write_text("mine")
    assert_refused(run(*COMMAND), "--overwrite")
    assert results_in(OUT) == {name: b"mine"}


def test_a_recording_is_never_replaced_by_a_result(run):
    files = ("data/a/walk.csv", write_steps(Path("data/a/walk_changes.tsv")))
    assert_refused(run("detect", *files, "--out", "data/a", "--overwrite"), "is a recording")


def test_the_summary_covers_every_run_into_the_folder(run):
    run("detect", "data/a/walk.csv", "--out", "out/")
    run("detect", "data/=1+1.csv", "--out", "out")
    assert [row["recording"] for row in tsv_rows(SUMMARY)] == ["'=1+1.csv", "walk.csv"]


def test_ctrl_c_keeps_the_finished_recordings(run, meddle):
    meddle(0, lambda: None)
    meddle(0, press_ctrl_c)
    outcome = run(*COMMAND)
    assert (outcome.status, statuses()) == (130, ["done", "waiting", "waiting"])
    assert "1 done before" in run(*COMMAND).err


def test_a_crash_between_record_and_result_leaves_no_stale_result(run, monkeypatch):
    run(*COMMAND)
    with monkeypatch.context() as patch:
        patch.setattr(cohort_folder, "atomic_write", lambda *a, **k: sys.exit(9))
        assert run(*COMMAND, "--stop", 400, "--overwrite").status == 9
    with (OUT / LEDGER).open("a") as ledger:
        ledger.write('\n{"version": 1, "res')
    assert "0 done before" in run(*COMMAND, "--stop", 400, "--overwrite").err
    assert [row["changes"] for row in tsv_rows(SUMMARY)] == ["2"] * 3


def test_a_worker_with_another_version_refuses(run, monkeypatch):
    monkeypatch.setattr(cohort_task, "__version__", "0.0.1")
    assert "The worker has mogpcpd 0.0.1" in run(*COMMAND).err
    assert statuses() == ["failed"] * 3


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "--out results/"),
        ("--out all.csv", "--out results/"),
        ("--out data/a/walk.csv/", "is a file"),
        ("--out out --plot a.png", "one recording"),
        ("--out out --checkpoint state", "one recording"),
        ("--out out --jobs 2 --scheduler=", "one of the two"),
        ("--out out --segments --format szcore", "--segments"),
        ("--out out --device gpu:99", "no device"),
    ],
)
def test_what_a_cohort_cannot_do_is_refused(run, flags, words):
    assert_refused(run("detect", "data", *flags.split()), words)
    assert os.listdir() == ["data"]


def test_the_stored_ledger_of_version_1_is_read():
    OUT.mkdir()
    shutil.copy(STORED / "cohort-1.jsonl", OUT / LEDGER)
    (OUT / "simulated_changes.tsv").touch()
    (row,) = ResultFolder(OUT, {}).rows().values()
    assert (row["recording"], row["status"], row["changes"]) == ("simulated.csv", "done", 3)


def test_a_newer_ledger_is_refused(run):
    OUT.mkdir()
    (OUT / LEDGER).write_text('{"version": 2}')
    assert_refused(run(*COMMAND), "newer")
