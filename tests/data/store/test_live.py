import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime

import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.data import StoreWriter, WriterStopped, convert, follow, open_recording
from mogpcpd.data.store import live as store
from tests.data.recordings import noise

# Sample i of channel c is 3 i + c. Each line of input asks for that many rows, or -1 for no end.
WRITER = """
import sys
import numpy as np
from mogpcpd.data import StoreWriter

with StoreWriter(sys.argv[1], ["x", "y", "z"], rate=100) as writer:
    print(0, flush=True)
    for rows in map(int, sys.stdin):
        for size in [rows] if rows > 0 else np.random.default_rng(0).integers(1, 2000, 10_000):
            writer.append(np.arange(3 * size).reshape(-1, 3) + 3 * writer.n_samples)
            print(writer.n_samples, flush=True)
"""


def ramp(start, stop):
    return np.arange(3 * start, 3 * stop, dtype=float).reshape(-1, 3)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "live.h5"


@contextmanager
def writing_process(path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", WRITER, path], **pipes) as process:
        try:
            assert process.stdout.readline() == "0\n"
            yield process
        finally:
            process.kill()


def append(process, rows):
    print(rows, file=process.stdin, flush=True)
    return int(process.stdout.readline())


def take(chunks, rows):
    pieces = [np.empty((0, 3))]
    while sum(map(len, pieces)) < rows:
        pieces.append(next(chunks))
    return np.concatenate(pieces)


def test_another_process_sees_each_append_and_the_end(path):
    with writing_process(path) as writer, open_recording(path) as empty:
        assert (empty.channels, empty.rate, empty.n_samples) == (("x", "y", "z"), 100, 0)
        chunks, done = follow(path), 0
        for rows in (1, 7, 20_000, 1, 6000):
            total = append(writer, rows)
            # A second reader in this process must not hold the first one back.
            with open_recording(path) as so_far:
                np.testing.assert_array_equal(so_far.read(done), ramp(done, total))
                np.testing.assert_array_equal(take(chunks, rows), ramp(done, total))
            done = total
        append(writer, 5)
        writer.stdin.close()
        np.testing.assert_array_equal(np.concatenate(list(chunks)), ramp(done, done + 5))


def test_a_follower_keeps_up_with_a_writer_while_the_store_is_also_open(path):
    with writing_process(path) as writer:
        append(writer, 10)
        with open_recording(path) as beginning:
            beginning.read()
            chunks = follow(path, 10)
            for done in range(10, 30_010, 10_000):
                append(writer, 10_000)
                np.testing.assert_array_equal(take(chunks, 10_000), ramp(done, done + 10_000))
                np.testing.assert_array_equal(beginning.read(), ramp(0, 10))
            chunks.close()


@pytest.mark.parametrize("appends", [0, 3, 40])
def test_a_killed_writer_leaves_every_committed_row(path, appends):
    with writing_process(path) as writer:
        chunks = follow(path, patience=0.05)
        append(writer, -1)
        first = next(chunks)
        for _ in range(appends):
            promised = int(writer.stdout.readline())
        writer.kill()
        promised = max([len(first), promised if appends else 0, *map(int, writer.stdout)])
    pieces = [first]
    with pytest.raises(WriterStopped, match="stopped without closing"):
        pieces.extend(chunks)
    with open_recording(path) as recording:
        assert recording.n_samples >= promised
        np.testing.assert_array_equal(recording.read(), ramp(0, recording.n_samples))
        np.testing.assert_array_equal(np.concatenate(pieces), recording.read())
    convert(path, path.with_name("packed.h5"))
    with open_recording(path.with_name("packed.h5")) as packed:
        np.testing.assert_array_equal(packed.read(), ramp(0, recording.n_samples))


def test_a_cut_copy_of_a_live_store_is_refused_and_not_waited_for(path):
    with StoreWriter(path, 3) as writer:
        writer.append(ramp(0, 50_000))
        content = path.read_bytes()
    # In the headers, before a block of the chunks' index, and in the last chunk.
    for size in (1000, 200_000, len(content) - 100_000):
        copy = path.with_name(f"{size}.h5")
        copy.write_bytes(content[:size])
        with pytest.raises(InputError, match=r"cut short|damaged"):
            open_recording(copy)


def test_an_idle_writer_is_not_taken_for_dead(path, monkeypatch):
    monkeypatch.setattr(store, "HEARTBEAT_SECONDS", 0.02)
    with StoreWriter(path, 3) as writer:
        os.utime(path, (0, 0))
        while path.stat().st_mtime == 0:
            time.sleep(0.01)
        chunks = follow(path)
        assert next(chunks).shape == (0, 3)
        writer.append(ramp(0, 2))
        np.testing.assert_array_equal(next(chunks), ramp(0, 2))
    assert list(chunks) == []


def test_a_thread_can_write_while_another_follows(path):
    def write(writer):
        with writer:
            for start in range(0, 20_000, 500):
                writer.append(ramp(start, start + 500))
                time.sleep(0.002)

    thread = threading.Thread(target=write, args=[StoreWriter(path, ["x", "y", "z"])])
    thread.start()
    followed = np.concatenate(list(follow(path, 100, channels=["z", "x"])))
    thread.join()
    np.testing.assert_array_equal(followed, ramp(100, 20_000)[:, [2, 0]])


def test_a_store_keeps_what_its_writer_was_told(path):
    start = datetime(2021, 3, 2, tzinfo=UTC)
    names, units = ["Fz", "Cz", "Rücken"], ["µV", "µV", "g"]
    with StoreWriter(path, names, rate=256, units=units, start_time=start) as writer:
        writer.append([1, np.inf, 3])
        writer.append(np.empty((0, 3)))
        writer.append([[4, 5, None]])
    with open_recording(path, range(3)) as recording:
        assert (recording.channels, recording.units) == (tuple(names), tuple(units))
        assert (recording.rate, recording.start_time) == (256, start)
        np.testing.assert_array_equal(recording.read(), [[1, np.nan, 3], [4, 5, np.nan]])
    assert next(follow(path, montage="bipolar")).shape == (2, 1)


def test_one_channel_takes_a_number_or_a_flat_sequence(path):
    with StoreWriter(path, "level") as writer:
        writer.append(1.5)
        writer.append([2, 3])
    assert next(follow(path)).tolist() == [[1.5], [2], [3]]


def test_a_wrong_append_costs_no_row(path):
    with StoreWriter(path, 3) as writer:
        writer.append(ramp(0, 2))
        for wrong in (noise(3, 50), [1, 2], [["a", "b", "c"]]):
            with pytest.raises(InputError, match=r"\[time, channel\]|numbers"):
                writer.append(wrong)
        writer.append(ramp(2, 4))
    with pytest.raises(InputError, match="is closed"):
        writer.append(ramp(4, 5))
    np.testing.assert_array_equal(next(follow(path)), ramp(0, 4))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": []}, "at least one channel"),
        ({"channels": 10**6}, "limit is 4,096"),
        ({"channels": 2, "units": ["g"]}, "one for each"),
        ({"channels": 2, "rate": 0}, "rate"),
        ({"channels": 2, "start_time": 1.7e9}, "datetime"),
    ],
)
def test_a_store_that_cannot_be_made_leaves_no_file(path, options, message):
    with pytest.raises(InputError, match=message):
        StoreWriter(path, **options)
    assert list(path.parent.iterdir()) == []


def test_a_writer_replaces_a_file_only_on_request(path):
    path.write_text("precious")
    with pytest.raises(InputError, match="already exists"):
        StoreWriter(path, 1)
    assert path.read_text() == "precious"
    with StoreWriter(path, 1, overwrite=True) as writer:
        writer.append([1])
    assert next(follow(path)).tolist() == [[1]]


def test_only_a_store_can_be_followed(tmp_path):
    np.save(tmp_path / "a.npy", noise(9, 2))
    with pytest.raises(InputError, match="not a store"):
        next(follow(tmp_path / "a.npy"))


def test_the_heartbeat_works_where_a_descriptor_cannot_be_touched(path, monkeypatch):
    touch, touched = os.utime, threading.Event()

    def as_on_windows(name):
        touch(os.fspath(name))
        touched.set()

    monkeypatch.setattr(store, "HEARTBEAT_SECONDS", 0.02)
    monkeypatch.setattr(os, "utime", as_on_windows)
    with StoreWriter(path, 3):
        assert touched.wait(30)
