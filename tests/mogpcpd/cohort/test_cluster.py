"""Real Dask processes, all on loopback."""

import json
import os
import signal
import socket
import sys
from subprocess import DEVNULL
from types import SimpleNamespace

import pytest

from mogpcpd.cohort.cluster import _warn_of_memory_limits
from tests.mogpcpd.cli.helpers import assert_refused, results_in, tsv_rows, wait_until, write_steps

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
SILENT = {"stdout": DEVNULL, "stderr": DEVNULL}
# In place of the detector: one recording kills its worker, and another never ends.
STAND_IN = """
import os, pathlib, time
from mogpcpd.cohort import task as cohort_task

def examine(task):
    if task.path.stem == "deadly":
        os._exit(1)
    if task.path.stem == "endless":
        time.sleep(600)
    facts = {"channels": 1, "preset": "series", "changes": 0}
    return cohort_task.Outcome(facts=facts)

cohort_task._examine = examine
"""
STUCK = """
import pathlib, time
from mogpcpd.cohort import task as cohort_task

def examine(task):
    pathlib.Path("begun").touch()
    time.sleep(600)

cohort_task._examine = examine
"""


def run_serially(run, folder, count):
    """Write that many recordings and a bad one to `data`, and return a serial run's results."""
    for seed in range(count):
        write_steps(folder / f"data/{seed % 3}/{seed}.npy", 600, seed)
    (folder / "data/bad.npy").write_bytes(b"")
    assert run("detect", folder / "data", "--out", folder / "serial").status == 1
    assert len(results_in(folder / "serial")) == count + 1
    return results_in(folder / "serial")


def test_jobs_give_the_serial_results_and_no_noise(run, start, tmp_path):
    # With one good recording, only one of the workers has to load TensorFlow.
    serial = run_serially(run, tmp_path, 1)
    child = start("detect", "data", "--out", "out", "--jobs", 2, "--quiet")
    out, err = child.communicate(timeout=300)
    assert (child.returncode, out) == (1, "")
    assert [line.split(":")[0] for line in err.splitlines()] == ["bad.npy failed", "Error"]
    assert results_in(tmp_path / "out") == serial


def test_a_worker_that_is_killed_midway_loses_nothing(run, start, tmp_path):
    serial = run_serially(run, tmp_path, 8)
    contact, out = tmp_path / "scheduler.json", tmp_path / "out"
    flags = (*LOOPBACK, "--scheduler-file", contact)
    scheduler = start(*flags, "--port", 0, module="distributed.cli.dask_scheduler", **SILENT)
    wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"), scheduler)
    address = json.loads(contact.read_text())["address"]

    def start_worker(*options):
        options += ("--no-nanny", "--local-directory", tmp_path)
        return start(address, *LOOPBACK, *options, module="distributed.cli.dask_worker", **SILENT)

    # The doomed worker is stuck in its first recording when the other one joins.
    (tmp_path / "stuck.py").write_text(STUCK)
    doomed = start_worker("--nthreads", 1, "--preload", tmp_path / "stuck.py")
    command = start("detect", "data", "--out", out, "--scheduler", address)
    wait_until((tmp_path / "begun").exists, command)
    start_worker("--nthreads", 2, "--memory-limit", 0)
    wait_until(lambda: any(out.rglob("[!.]*_changes.tsv")), command)
    doomed.kill()
    _, err = command.communicate(timeout=300)
    assert (command.returncode, err.count("failed:"), "Traceback" in err) == (1, 1, False)
    assert results_in(out) == serial


def test_a_deadly_recording_fails_alone_and_ctrl_c_ends_the_workers(start, tmp_path):
    for name in ("a", "b", "deadly", "e", "f"):
        write_steps(tmp_path / f"data/{name}.npy")
    (tmp_path / "stand_in.py").write_text(STAND_IN)
    env = {
        "DASK_DISTRIBUTED__WORKER__PRELOAD": repr([str(tmp_path / "stand_in.py")]),
        "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0",
    }
    child = start("detect", "data", "--out", "out", "--jobs", 2, "--quiet", env=env)
    _, err = child.communicate(timeout=300)
    assert [line.split(":")[0] for line in err.splitlines()] == ["deadly.npy failed", "Error"]
    statuses = [row["status"] for row in tsv_rows(tmp_path / "out/summary.tsv")]
    assert statuses == ["done", "done", "failed", "done", "done"]

    (tmp_path / "data/deadly.npy").rename(tmp_path / "data/endless.npy")
    write_steps(tmp_path / "data/g.npy")
    child = start("detect", "data", "--out", "out", "--jobs", 2, env=env)
    next(line for line in child.stderr if line.startswith("g.npy"))
    os.killpg(child.pid, signal.SIGINT)
    # Standard error ends only when the workers, which share it, have ended too.
    assert child.stderr.read() == "Interrupted. 1 recording left. Run the same command to go on.\n"
    assert child.wait() == 130


def test_a_scheduler_that_does_not_answer_gets_one_message(start, steps, tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        env = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0.2s"}
        child = start("detect", steps, "--out", "out", "--scheduler", address, "--quiet", env=env)
        (message,) = child.communicate(timeout=300)[1].splitlines()
    assert message.startswith(f"Error: No Dask scheduler answers at {address}")
    assert (child.returncode, (tmp_path / "out").exists()) == (1, False)


def test_without_dask_the_remedy_is_named(run, steps, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "dask", None)
    monkeypatch.delitem(sys.modules, "mogpcpd.cohort.cluster")
    other = write_steps(tmp_path / "other.csv")
    assert_refused(run("detect", steps, other, "--out", tmp_path / "o", "--jobs", 2), "pip install")


def test_a_worker_with_a_small_memory_limit_is_warned_of():
    def client(*limits):
        workers = {at: {"memory_limit": limit} for at, limit in enumerate(limits)}
        return SimpleNamespace(scheduler_info=lambda: {"workers": workers})

    _warn_of_memory_limits(client(0, None, 4e9))
    with pytest.warns(UserWarning, match="--memory-limit 0"):
        _warn_of_memory_limits(client(0, 7e8))
