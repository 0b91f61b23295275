import os
import stat
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mogpcpd.engine.cache import folder
from mogpcpd.engine.cache.folder import read_entry, write_entry

ENTRY = {"graph": b"nodes" * 20, "code.pb": bytes(range(200))}


@pytest.fixture(autouse=True)
def graphs(tmp_path, monkeypatch):
    monkeypatch.setenv(folder.VARIABLE, str(tmp_path / "cache"))
    return tmp_path / "cache" / "graphs"


def test_an_entry_reads_back_and_is_for_its_user_alone(graphs):
    assert read_entry("a") == {}
    write_entry("a", ENTRY)
    assert read_entry("a") == ENTRY
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (graphs, *graphs.iterdir())]
    assert modes == [0o700, 0o600]


def test_the_default_is_the_users_cache_folder(tmp_path, monkeypatch):
    monkeypatch.delenv(folder.VARIABLE)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    write_entry("a", ENTRY)
    assert (tmp_path / "mogpcpd" / "graphs" / "graph-a.zip").exists()


def test_off_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(folder.VARIABLE, "off")
    write_entry("a", ENTRY)
    assert (read_entry("a"), list(tmp_path.iterdir())) == ({}, [])


def test_a_spoilt_byte_or_a_cut_gives_the_whole_entry_or_none(graphs):
    write_entry("a", ENTRY)
    (path,) = graphs.iterdir()
    whole, outcomes = path.read_bytes(), []
    for at in range(len(whole)):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x41]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            outcomes.append(read_entry("a"))
    assert all(outcome in ({}, ENTRY) for outcome in outcomes)
    assert outcomes.count({}) > 1.5 * len(whole)


def test_an_entry_under_another_name_is_not_taken(graphs):
    write_entry("a", ENTRY)
    (graphs / "graph-a.zip").rename(graphs / "graph-b.zip")
    assert read_entry("b") == {}


@pytest.mark.parametrize("fault", ["open to others", "another's"])
def test_a_folder_that_others_could_write_to_is_not_used(graphs, monkeypatch, fault):
    write_entry("a", ENTRY)
    if fault == "open to others":
        graphs.chmod(0o777)
    else:
        monkeypatch.setattr(os, "getuid", lambda: graphs.stat().st_uid + 1)
    write_entry("b", ENTRY)
    assert (read_entry("a"), len(list(graphs.iterdir()))) == ({}, 1)


def test_a_file_in_the_folders_place_is_left_alone(graphs):
    graphs.parent.write_text("mine")
    write_entry("a", ENTRY)
    assert (read_entry("a"), graphs.parent.read_text()) == ({}, "mine")


@pytest.mark.parametrize("refused", ["tempfile.mkstemp", "zipfile.ZipFile.writestr", "os.replace"])
def test_a_read_only_or_full_disk_keeps_what_it_has(graphs, monkeypatch, refused):
    def refuse(*_):
        raise OSError

    write_entry("a", ENTRY)
    monkeypatch.setattr(refused, refuse)
    monkeypatch.setattr("os.utime", refuse)
    write_entry("a", {"graph": b"newer"})
    assert (read_entry("a"), len(list(graphs.iterdir()))) == (ENTRY, 1)


def test_the_least_recently_used_go_first_and_other_files_stay(graphs, monkeypatch):
    monkeypatch.setattr(folder, "MOST_BYTES", 3500)
    noise = {"graph": np.random.default_rng(0).bytes(1000)}
    for age, key in enumerate("abc"):
        write_entry(key, noise)
        os.utime(graphs / f"graph-{key}.zip", (age, age))
    (graphs / "notes.txt").write_bytes(bytes(9000))
    read_entry("a")
    write_entry("d", noise)
    assert {path.stem for path in graphs.iterdir()} == {"graph-a", "graph-c", "graph-d", "notes"}


def test_writers_side_by_side_never_show_a_reader_half_an_entry():
    entries = [{"graph": bytes([number]) * 100_000} for number in range(40)]

    def write_and_read(entry):
        write_entry("a", entry)
        return read_entry("a")

    with ThreadPoolExecutor(4) as pool:
        assert all(entry in entries for entry in pool.map(write_and_read, entries))
