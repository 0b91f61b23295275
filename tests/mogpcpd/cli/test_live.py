import functools
import io
import json
import os
import select
import signal
import sys
import threading
import time

import pytest

import mogpcpd.data
from mogpcpd.data import StoreWriter, WriterStopped
from mogpcpd.storage.result_file import read_result

from .helpers import (
    JUMPS,
    as_text,
    assert_refused,
    json_lines,
    places,
    press_ctrl_c,
    roughly,
    step_samples,
)

SAMPLES = step_samples()


@pytest.fixture
def pipe(run, monkeypatch):
    def pipe(text, *flags):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return run("detect", "-", *flags)

    return pipe


@pytest.fixture
def store(tmp_path):
    with StoreWriter(tmp_path / "live.h5", ["level"]) as writer:
        writer.append(SAMPLES)
    return tmp_path / "live.h5"


def test_an_open_pipe_gets_each_change_at_once_and_ctrl_c_ends_the_wait(run, monkeypatch):
    lines, heard = as_text(SAMPLES).splitlines(keepends=True), []
    (stdin, feed), (listen, stdout) = os.pipe(), os.pipe()

    def device():
        with open(listen) as answers:
            for jump in JUMPS:
                os.write(feed, "".join(lines[jump - 50 if heard else 0 : jump + 100]).encode())
                if select.select([answers], [], [], 120)[0]:
                    heard.append(json.loads(answers.readline()))
            time.sleep(0.2)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    with open(stdin) as source, open(stdout, "w") as sink, monkeypatch.context() as patch:
        patch.setattr(sys, "stdin", source)
        patch.setattr(sys, "stdout", sink)
        threading.Thread(target=device, daemon=True).start()
        outcome = run("detect", "-", "--quiet")
    os.close(feed)
    assert (places(heard), outcome.status) == (JUMPS, 130)
    assert outcome.err.startswith("Interrupted. The results reach only to sample ")


@pytest.mark.parametrize("format", ["jsonl", "table", "csv", "bids", "mne"])
def test_a_stream_prints_what_a_file_does(run, pipe, steps, store, format):
    flags = ("--format", format, "--start", 50, "--stop", 400)
    expected = run("detect", steps, *flags).out
    assert "level" in expected
    assert pipe(steps.read_text(), *flags).out == expected
    assert run("detect", store, "--follow", *flags).out == expected


def test_json_is_one_object_at_the_end(pipe):
    assert places(json.loads(pipe(as_text(SAMPLES), "--format", "json").out)["changes"]) == JUMPS


def test_with_out_the_lines_are_printed_as_well(pipe, tmp_path):
    outcome = pipe(as_text(SAMPLES), "--out", tmp_path / "a.h5")
    assert places(json_lines(outcome.out)) == JUMPS
    assert roughly(change.index for change in read_result(tmp_path / "a.h5").changes) == JUMPS


def test_a_broken_clock_ends_the_stream_and_keeps_what_was_found(pipe, tmp_path):
    rows = [f"{at},{value}\n" for at, value in enumerate(SAMPLES[:, 0])]
    outcome = pipe("".join(["time,level\n", *rows, *rows]), "--out", tmp_path / "a.jsonl")
    assert (outcome.status, outcome.err.count("Error:")) == (1, 1)
    assert places(json_lines((tmp_path / "a.jsonl").read_text())) == JUMPS


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--plot a.png", "read only once"),
        ("--checkpoint state", "read only once"),
        ("--segments", "read only once"),
        ("other.csv", "read alone"),
        ("--start 700", "no sample"),
        ("--start 70 --stop 7", "--stop"),
    ],
)
def test_what_a_pipe_cannot_do_is_refused(pipe, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    assert_refused(pipe(as_text(SAMPLES), *flags.split()), words)


def test_an_empty_pipe_is_refused(pipe):
    assert_refused(pipe(""), "Standard input", "empty")


def test_ctrl_c_ends_a_follow_and_writes_what_was_found(run, store, meddle):
    meddle(200, press_ctrl_c)
    outcome = run("detect", store, "--follow", "--out", store.with_suffix(".jsonl"))
    assert outcome.status == 130
    assert places(json_lines(outcome.out)) == [150]
    assert store.with_suffix(".jsonl").read_text() == outcome.out


def test_a_dead_writer_is_an_error_after_every_change(run, store, monkeypatch):
    @functools.wraps(mogpcpd.data.follow)
    def dying(*arguments, **choice):
        yield from dying.__wrapped__(*arguments, **choice)
        raise WriterStopped("The writer stopped.")

    monkeypatch.setattr(mogpcpd.data, "follow", dying)
    outcome = run("detect", store, "--follow", "--quiet")
    assert places(json_lines(outcome.out)) == JUMPS
    assert (outcome.status, outcome.err) == (1, "Error: The writer stopped.\n")
