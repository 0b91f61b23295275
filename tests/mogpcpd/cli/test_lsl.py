"""lsl://NAME against a real outlet. Discovery and data stay on loopback."""

import ctypes
import importlib
import os
import socket
import struct
import sys
import threading
import time
import uuid
from contextlib import contextmanager
from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mogpcpd import InputError, detect
from mogpcpd.data import open_recording
from mogpcpd.data.lsl import LslStream

from .helpers import assert_refused, json_lines, places, press_ctrl_c, step_samples

CONFIG = f"""
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {{127.0.0.1}}
Interfaces = {{127.0.0.1}}
[lab]
KnownPeers = {{127.0.0.1}}
SessionID = {uuid.uuid4()}
[log]
level = -3
"""
RATE = 5
NAMES = ["Fp1", "Cz", "Right AUX"]
SAMPLES = np.arange(1800.0).reshape(600, 3)


@pytest.fixture(scope="module")
def private_network():
    """An outlet listens on every interface, whatever its settings. Here loopback is the only one.

    That takes the right to make a network namespace. Without it, the settings alone must do.
    """
    if sys.platform != "linux":
        yield
        return
    libc, network = ctypes.CDLL(None), 0x40000000
    with open("/proc/thread-self/ns/net") as outside:
        entered = libc.unshare(network) == 0
        if entered:
            set_flags, up = 0x8914, 1
            with socket.socket() as handle:
                libc.ioctl(handle.fileno(), set_flags, struct.pack("16sH22x", b"lo", up))
        yield
        assert not entered or libc.setns(outside.fileno(), network) == 0


@pytest.fixture(scope="module", autouse=True)
def pylsl(tmp_path_factory, private_network):
    """liblsl reads its settings once, at its first use."""
    path = tmp_path_factory.mktemp("lsl") / "lsl_api.cfg"
    path.write_text(CONFIG)
    os.environ["LSLAPICFG"] = str(path)
    return importlib.import_module("pylsl")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def name():
    return f"Simulated headset's {uuid.uuid4().hex[:6]}"


@pytest.fixture
def sending(pylsl, name):
    """Runs outlets in turn. Each sends (first sample, samples) runs, once it is heard."""

    def send(outlets, rate, names, done):
        origin = pylsl.local_clock()
        for number, runs in enumerate(outlets, 1):
            width = runs[0][1].shape[1]
            info = pylsl.StreamInfo(name, "EEG", width, rate, "double64", name)
            channels = info.desc().append_child("channels")
            for label in names:
                channel = channels.append_child("channel")
                channel.append_child_value("label", label).append_child_value("unit", "microvolts")
            outlet = pylsl.StreamOutlet(info)
            while not (outlet.wait_for_consumers(0.05) or done.is_set()):
                pass
            for first, samples in runs:
                stamps = origin + (first + np.arange(len(samples))) / (rate or 1)
                outlet.push_chunk(samples.tolist(), stamps.tolist())
            done.wait(None if number == len(outlets) and not vanish else 2)
            del outlet

    vanish = False

    @contextmanager
    def run(*outlets, rate=RATE, names=(), then_vanish=False):
        nonlocal vanish
        vanish, done = then_vanish, threading.Event()
        thread = threading.Thread(target=send, args=(outlets, rate, names, done))
        thread.start()
        try:
            yield f"lsl://{name}"
        finally:
            done.set()
            thread.join()

    return run


def test_detect_announces_the_changes_of_the_same_samples_with_their_clock(run, sending):
    with sending([(0, step_samples())], names=["level"]) as address:
        outcome = run("detect", address, "--stop", "120s")
    changes = json_lines(outcome.out)
    assert outcome.status == 0 and "1 channel at 5 Hz: level" in outcome.err
    expected = detect(step_samples(), rate=RATE).changes
    assert [change["index"] for change in changes] == [change.index for change in expected]
    assert places(changes) == [150, 300, 450]
    began = datetime.fromisoformat(changes[0]["timestamp"]) - timedelta(seconds=changes[0]["time"])
    assert abs(datetime.now().astimezone() - began) < timedelta(minutes=5)


def test_annotate_follows_the_eeg_channels(run, sending):
    times = np.arange(200 * 100)[:, None] / 100
    eeg = np.random.default_rng(0).normal(size=(len(times), 3))
    eeg += 5 * np.sin(2 * np.pi * 4 * times + [0, 1, 2]) * ((times >= 100) & (times < 130))
    with sending([(0, eeg)], rate=100, names=NAMES) as address:
        outcome = run("annotate", address, "--stop", "200s")
    assert "2 channels at 100 Hz: Fp1, Cz" in outcome.err
    events = [(round(event["onset"]), event["ongoing"]) for event in json_lines(outcome.out)]
    assert events == [(100, True), (100, False)]


def test_convert_keeps_a_dropout_as_a_gap_and_resumes_a_stream_that_comes_back(run, sending):
    first = [(0, SAMPLES[:100]), (150, SAMPLES[150:300])]
    with sending(first, [(400, SAMPLES[400:])], names=NAMES) as address:
        outcome = run("convert", address, "live.h5", "--stop", "120s")
    assert outcome.status == 0 and "lost and came back: 1" in outcome.err
    expected = SAMPLES.copy()
    expected[np.r_[100:150, 300:400]] = np.nan
    with open_recording("live.h5", NAMES) as recording:
        assert (recording.rate, recording.units) == (RATE, ("uV",) * 3)
        assert_array_equal(recording.read(), expected)


def test_a_stream_that_stays_away_ends_the_run_and_loses_nothing(run, sending):
    with sending([(0, SAMPLES)], then_vanish=True) as address:
        outcome = run("convert", address, "live.h5", "--wait", "3s")
    assert_refused(outcome, "was lost, and did not come back in 3 s", "holds the 600 samples")
    with open_recording("live.h5") as recording:
        assert_array_equal(recording.read(), SAMPLES)


def test_ctrl_c_ends_a_recording(run, sending, tmp_path):
    def press_once_written():
        while not (tmp_path / "live.h5").exists():
            time.sleep(0.05)
        time.sleep(1)
        press_ctrl_c()

    threading.Thread(target=press_once_written, daemon=True).start()
    with sending([(0, SAMPLES)], rate=0) as address:
        outcome = run("convert", address, tmp_path / "live.h5")
    assert outcome.status == 0 and "3 channels, 600 samples" in outcome.err


def test_a_stream_that_comes_back_changed_is_refused(sending, name):
    with (
        sending([(0, SAMPLES)], [(600, SAMPLES[:, :2])]),
        LslStream(name) as stream,
        pytest.raises(InputError, match="came back with other channels"),
    ):
        list(stream)


def test_an_absent_stream_is_named_with_the_wait_and_the_others(run, sending, name):
    with sending([(0, SAMPLES)]):
        outcome = run("detect", "lsl://Nobody", "--wait", "2s")
    assert_refused(outcome, "No LSL stream named 'Nobody' was found in 2 s", name)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("detect", "lsl://"), "needs the name of a stream"),
        (("detect", "lsl://A", "--plot", "a.png"), "mogpcpd convert"),
        (("detect", "lsl://A", "lsl://B"), "is read alone"),
        (("detect", "a.csv", "--wait", "5"), "--wait is for a live stream"),
        (("info", "lsl://A"), "record it first"),
    ],
)
def test_what_a_stream_cannot_do_is_refused_at_once(run, arguments, cause):
    assert_refused(run(*arguments), cause)
