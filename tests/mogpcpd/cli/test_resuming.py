import contextlib
import json
import os
import shutil
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from mogpcpd import Detector
from mogpcpd.data import StoreWriter
from mogpcpd.jobs import resuming
from mogpcpd.storage.checkpoint import read_checkpoint

from .helpers import (
    JUMPS,
    assert_refused,
    json_lines,
    places,
    press_ctrl_c,
    roughly,
    step_samples,
    wait_until,
    write_steps,
)

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads its output file back")


class Crash(BaseException):
    """Nothing handles it, so it stands for a kill."""


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state"


def reached(state):
    return read_checkpoint(state)[0]["n_samples"] if state.exists() else 0


def kill_at_random_moments(child, folder, pauses):
    """Copies of the folder as a kill after each pause would leave it. The last kill is real.

    A frozen process has left on disk just what a killed one has, and costs no new start.
    """
    copies = []
    for number, pause in enumerate(pauses):
        child.send_signal(signal.SIGCONT)
        pause()
        child.send_signal(signal.SIGSTOP)
        assert os.WIFSTOPPED(os.waitpid(child.pid, os.WUNTRACED)[1])
        copies.append(shutil.copytree(folder, f"{folder}-{number}"))
    child.kill()
    assert child.wait() == -signal.SIGKILL
    return [*map(Path, copies[:-1]), folder]


def test_a_killed_run_resumes_to_the_unbroken_result(run, start, tmp_path):
    random, folder = np.random.default_rng(1), tmp_path / "work"
    folder.mkdir()
    # At even pauses the steps would be a cycle, and no changes.
    levels = np.repeat(np.arange(30_000) % 2 * 12, random.integers(30, 250, 30_000))
    np.save(path := tmp_path / "long.npy", random.normal(levels))
    child = start("detect", path, "--checkpoint", folder / "state", "--out", folder / "a.jsonl")
    wait_until(lambda: reached(folder / "state") > 200, child)
    pauses = [lambda: time.sleep(random.uniform(0, 0.4))] * 3
    remains = kill_at_random_moments(child, folder, pauses)

    stop = reached(folder / "state") + 600
    unbroken = run("detect", path, "--stop", stop, "--format", "jsonl").out
    assert len(unbroken.splitlines()) > stop // 200
    for left in remains:
        files = ("--checkpoint", left / "state", "--out", left / "a.jsonl")
        assert "Resuming at" in run("detect", path, "--stop", stop, *files).err
        assert (left / "a.jsonl").read_text() == unbroken


@needs_linux
def test_a_killed_follower_prints_each_change_once(run, start, tmp_path):
    random, samples = np.random.default_rng(2), step_samples(2000)
    store, folder = tmp_path / "live.h5", tmp_path / "work"
    folder.mkdir()
    command = ("detect", store, "--follow", "--quiet", "--checkpoint")
    with StoreWriter(store, ["level"]) as writer, (folder / "log").open("a") as log:
        child = start(*command, folder / "state", stdout=log)
        writer.append(samples[:400])
        wait_until(lambda: reached(folder / "state") == 400, child)
        assert places(json_lines((folder / "log").read_text())) == [150, 300]

        def burst():
            writer.append(samples[writer.n_samples :][: random.integers(100, 250)])
            time.sleep(random.uniform(0, 0.15))

        remains = kill_at_random_moments(child, folder, [burst] * 6)
        writer.append(samples[writer.n_samples :])
    assert child.stderr.read() == "", "TensorFlow's noise shows"

    unbroken = run("detect", store, "--format", "jsonl").out
    for left in remains:
        with (left / "log").open("a") as log, contextlib.redirect_stdout(log):
            assert run(*command, left / "state").status == 0
        assert (left / "log").read_text() == unbroken
    assert run(*command, folder / "state").out == ""


@needs_linux
@pytest.mark.parametrize("seed", range(4))
def test_no_crash_around_a_save_loses_or_repeats_a_change(run, state, tmp_path, monkeypatch, seed):
    random, write, crashes = np.random.default_rng(seed), resuming.write_checkpoint, []

    def crashing(*arguments):
        before, after = random.random(2) < 0.3
        if not before:
            write(*arguments)
        if before or after:
            crashes.append(before)
            raise Crash

    store, log = tmp_path / "live.h5", tmp_path / "log"
    with StoreWriter(store, ["level"]) as writer:
        writer.append(step_samples(1000, seed))
    monkeypatch.setattr(resuming, "write_checkpoint", crashing)
    status = None
    while status is None:
        with log.open("a") as out, contextlib.redirect_stdout(out), contextlib.suppress(Crash):
            status = run("detect", store, "--follow", "--checkpoint", state, "--format=csv").status
    assert (status, bool(crashes)) == (0, True)
    assert log.read_text() == run("detect", store, "--format=csv").out


def test_ctrl_c_prints_what_was_found_and_the_next_run_prints_all(run, steps, state, meddle):
    command = ("detect", steps, "--checkpoint", state, "--format", "jsonl")
    meddle(200, press_ctrl_c)
    first, second = run(*command), run(*command)
    assert (first.status, places(json_lines(first.out))) == (130, [150])
    assert "Run the same command" in first.err
    assert (second.status, places(json_lines(second.out))) == (0, JUMPS)


def test_a_recording_may_move_and_grow(run, steps, state, tmp_path):
    run("detect", steps, "--checkpoint", state)
    grown = write_steps(tmp_path / "grown.csv", 1000)
    outcome = run("detect", grown, "--checkpoint", state, "--format", "json")
    assert "Resuming at sample 600." in outcome.err
    assert json.loads(outcome.out) == json.loads(run("detect", grown, "--format", "json").out)


@pytest.mark.parametrize(
    ("edit", "flags", "words"),
    [
        (lambda lines: [*lines[:333], "1.5", *lines[334:]], "", "samples differ"),
        (lambda lines: lines[:500], "", "samples differ"),
        (lambda lines: ["height", *lines[1:]], "", "channels differ"),
        (list, "--rate 2", "rate differs"),
        (list, "--min-segment 20", "min_segment was left out, and is now 20"),
        (list, "--kernel dirac", "kernel"),
        (list, "--method paper", "method"),
        (list, "--start 5", "start"),
        (list, "--stop 400", "past --stop"),
    ],
)
def test_another_recording_or_other_settings_are_refused(run, steps, state, edit, flags, words):
    run("detect", steps, "--checkpoint", state)
    saved = state.read_bytes()
    steps.write_text("\n".join(edit(steps.read_text().splitlines())) + "\n")
    assert_refused(run("detect", steps, "--checkpoint", state, *flags.split()), words)
    assert state.read_bytes() == saved


def test_a_checkpoint_of_version_1_keeps_its_changes_and_is_rebuilt_from_the_file(
    run, steps, state
):
    """It was saved at sample 305 of this table, between the second change and its declaration."""
    shutil.copy(Path(__file__).parents[2] / "stored/checkpoint-1-command", state)
    (declared,) = read_checkpoint(state)[0]["changes"]
    outcome = run("detect", steps, "--checkpoint", state, "--format", "jsonl")
    changes = json_lines(outcome.out)
    assert ("Resuming at sample 305." in outcome.err, "Warning" in outcome.err) == (True, False)
    assert (places(changes), changes[0]["score"]) == (JUMPS, declared["score"])
    assert run("detect", steps, "--checkpoint", state, "--format", "jsonl").out == outcome.out


def test_a_months_gap_is_stepped_over_in_a_file_a_checkpoint_and_a_pipe(
    run, state, tmp_path, monkeypatch
):
    month, path = 30 * 86_400, tmp_path / "two.csv"
    clock = (np.arange(600) + 8 * month * (np.arange(600) >= 200)) / 8
    np.savetxt(path, np.c_[clock, step_samples()], "%.3f", ",", header="time,level", comments="")
    command = ("detect", path, "--checkpoint", state, "--format", "jsonl")
    run(*command, "--stop", month + 30)
    resumed = run(*command).out
    assert roughly(c["index"] % (8 * month) for c in json_lines(resumed)) == JUMPS
    with path.open() as table:
        monkeypatch.setattr(sys, "stdin", table)
        assert run("detect", "-").out == resumed


def test_a_file_that_is_no_checkpoint_is_left_alone(run, steps, state):
    state.write_text("my notes")
    assert_refused(run("detect", steps, "--checkpoint", state, "--overwrite"), "not a mogpcpd")
    assert state.read_text() == "my notes"


def test_python_goes_on_from_the_commands_checkpoint_but_not_the_reverse(run, steps, state):
    run("detect", steps, "--checkpoint", state, "--stop", 200)
    detector = Detector.load(state)
    detector.update(step_samples()[200:])
    assert roughly(change.index for change in detector.changes) == JUMPS
    detector.save(state)
    assert_refused(run("detect", steps, "--checkpoint", state), "saved from Python")
