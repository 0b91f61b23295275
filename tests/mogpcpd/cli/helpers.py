"""Blatant recordings, and small tools that the command's tests share."""

import csv
import json
import signal
import time

import numpy as np

JUMPS = [150, 300, 450]


def step_samples(length=600, seed=0):
    """Noise [time, 1] whose level jumps by 12 deviations every 150 samples."""
    noise = np.random.default_rng(seed).uniform(-1.7, 1.7, length)
    return (noise + 12 * (np.arange(length) // 150 % 2))[:, None].round(4)


def as_text(samples):
    return "level\n" + "".join(f"{value}\n" for value in samples[:, 0])


def write_steps(path, length=600, seed=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".npy":
        np.save(path, step_samples(length, seed))
    else:
        path.write_text(as_text(step_samples(length, seed)))
    return path


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def roughly(positions):
    """To the nearest 50: how finely a change is placed is for the detector's tests."""
    return [50 * round(float(position) / 50) for position in positions]


def places(changes):
    return roughly(change["index"] for change in changes)


def tsv_rows(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def results_in(folder):
    """The bytes of each visible file, by its path in the folder."""
    files = sorted(file for file in folder.rglob("[!.]*") if file.is_file())
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


def assert_refused(outcome, *words):
    errors = [line for line in outcome.err.splitlines() if line.startswith("Error: ")]
    assert (outcome.status, outcome.out, len(errors)) == (1, "", 1), outcome
    assert all(word in errors[0] for word in words), errors[0]


def wait_until(condition, child):
    deadline = time.monotonic() + 300
    while not condition():
        assert child.poll() is None, child.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.005)
