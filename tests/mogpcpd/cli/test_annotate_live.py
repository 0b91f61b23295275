"""`annotate` on standard input, on a store that grows, and from checkpoints."""

import io
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from mogpcpd.data import Label, StoreWriter
from mogpcpd.data.labels import read_labels
from tests.mogpcpd.seizures.signals import RATE, whole_numbers

from .helpers import json_lines, press_ctrl_c

SAMPLES = whole_numbers()
TEXT = "Cz\n" + "".join(f"{value}\n" for value in SAMPLES[:, 0])
STORY = [(40, True), (40, False), (130, True), (130, False)]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("eeg.csv").write_text(TEXT)
    with StoreWriter("live.h5", ["Cz"], rate=RATE) as writer:
        writer.append(SAMPLES)


@pytest.fixture
def pipe(run, monkeypatch):
    def pipe(*flags):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
        return run("annotate", "-", "--rate", RATE, *flags)

    return pipe


def story(text):
    return [(line["onset"], line["ongoing"]) for line in json_lines(text)]


def whole(run, *flags):
    return run("annotate", "live.h5", "--format", "jsonl", *flags).out


def test_a_stream_prints_each_event_twice_and_reads_back_as_once(run, pipe):
    printed = pipe().out
    assert story(printed) == STORY
    assert printed.splitlines()[1::2] == whole(run).splitlines()
    assert run("annotate", "live.h5", "--follow").out == printed
    Path("printed.jsonl").write_text(printed)
    assert read_labels("printed.jsonl") == [Label(40, 20, "sz"), Label(130, 30, "sz")]
    assert pipe("--format", "table").out.count("ongoing") == 2


@pytest.mark.parametrize("format", ["csv", "bids", "mne"])
def test_the_other_formats_have_the_rows_of_a_file(run, pipe, format):
    expected = run("annotate", "live.h5", "--format", format).out
    assert "130" in expected
    assert pipe("--format", format).out == expected


def test_an_event_is_printed_while_it_lasts_and_ctrl_c_ends_it(run, meddle, capsys):
    heard = []
    meddle(135 * RATE, lambda: heard.extend(story(capsys.readouterr().out)))
    meddle(0, press_ctrl_c)
    outcome = run("annotate", "live.h5", "--follow", "--stop", 155, "--out", "a.jsonl")
    assert heard[:2] == STORY[:2]
    assert heard + story(outcome.out) == STORY
    assert story(Path("a.jsonl").read_text()) == STORY[1::2]


def test_a_followed_run_that_is_resumed_repeats_nothing_and_mends_an_event_cut_short(run):
    command = "annotate", "live.h5", "--follow", "--checkpoint", "state"
    first, second = json_lines(run(*command, "--stop", 55).out), run(*command).out
    assert [(line["ongoing"], line["onset"]) for line in first] == [(True, 40), (False, 40)]
    assert story(second) == STORY[1:]
    assert (first[1]["duration"], json_lines(second)[0]["duration"]) == (15, 20)
    assert run(*command).out == ""


@pytest.mark.parametrize(
    "earlier",
    ["annotate", "annotate --age neonate", "annotate --sensitivity 0", "detect --preset eeg"],
)
def test_a_checkpoint_of_any_run_on_the_file_leads_to_the_same_events(run, earlier):
    run(*earlier.split(), "live.h5", "--checkpoint", "state", "--stop", 145.3)
    outcome = run("annotate", "live.h5", "--checkpoint", "state", "--format", "jsonl")
    assert ("Resuming at 145.3 s" in outcome.err, outcome.out) == (True, whole(run))


def test_so_does_one_of_version_1(run):
    """`annotate` saved it at 145.3 s of this table."""
    shutil.copy(Path(__file__).parents[2] / "stored/checkpoint-1-annotate", "state")
    outcome = run(
        "annotate", "eeg.csv", "--rate", RATE, "--checkpoint", "state", "--format", "jsonl"
    )
    assert ("Resuming at 145.3 s" in outcome.err, outcome.out) == (True, whole(run))


def test_a_cohorts_results_are_not_taken_for_those_of_another_sensitivity(run):
    np.save("eeg.npy", SAMPLES)
    command = "annotate", "eeg.npy", "--rate", RATE, "--out", "results/", "--format", "jsonl"
    assert [run(*command).status for _ in range(2)] == [0, 0]
    assert "with these settings" in run(*command, "--sensitivity", 0).err
