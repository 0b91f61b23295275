import os
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass

import pytest

from mogpcpd.cli import main

from .cli.helpers import write_steps


@dataclass(frozen=True)
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys):
    """Run `mogpcpd` in this process."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def start(tmp_path):
    """Start Python children, each in a process group of its own. None outlives the test."""
    children = []

    def start(*arguments, module="mogpcpd", env=None, **streams):
        # The children get a user's environment, not the one that quietens TensorFlow for tests.
        usual = {k: v for k, v in os.environ.items() if k != "TF_CPP_MIN_LOG_LEVEL"}
        child = subprocess.Popen(
            [sys.executable, "-m", module, *map(str, arguments)],
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
            cwd=tmp_path,
            env=usual | (env or {}),
            text=True,
            start_new_session=True,
        )
        children.append(child)
        return child

    yield start
    for child in children:
        if child.poll() is None:
            os.killpg(child.pid, signal.SIGKILL)
        with suppress(BrokenPipeError), child:
            pass


@pytest.fixture
def steps(tmp_path):
    """A table of one channel, whose level jumps at `JUMPS`."""
    return write_steps(tmp_path / "steps.csv")


@pytest.fixture(scope="session")
def eeg(tmp_path_factory):
    """Simulated EEG, with one seizure from 100 to 150 s."""
    from experiments.simulation.examples import simulate_eeg, write_eeg
    from mogpcpd.data import Label

    simulated = simulate_eeg(seconds=240, episodes=[Label(100, 50, "sz")])
    return write_eeg(simulated, tmp_path_factory.mktemp("eeg") / "eeg.edf")


@pytest.fixture
def meddle(monkeypatch):
    """Do something once, when a run has taken in this many samples."""
    from mogpcpd.jobs.analysis import Analysis

    update, plans = Analysis.update, []

    def watched(analysis, samples, **options):
        changes = update(analysis, samples, **options)
        if plans and analysis.reached >= plans[0][0]:
            plans.pop(0)[1]()
        return changes

    monkeypatch.setattr(Analysis, "update", watched)
    return lambda after, action: plans.append((after, action))


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A test run in the background of a shell starts with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    from experiments.screenshots.browser import open_browser
    from mogpcpd import InputError

    downloads = tmp_path_factory.mktemp("downloads")
    try:
        opened = open_browser(downloads)
    except InputError as error:
        pytest.skip(str(error))
    with opened:
        opened.downloads = downloads
        yield opened
