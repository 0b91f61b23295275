"""Downloads, from a server on loopback that answers in the form of Zenodo's API."""

import hashlib
import json
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from experiments import eeg
from experiments.seizure_study import download as eeg_download
from experiments.seizure_study.download import LABEL_FILES, fetch_babies
from experiments.simulation.examples import simulate_eeg, write_eeg
from mogpcpd import InputError


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if (body := self.server.pages.get(self.path)) is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(body) + self.server.bytes_withheld))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


def publish(server, files):
    listed = [
        {"key": name, "checksum": f"md5:{hashlib.md5(body).hexdigest()}"}
        for name, body in files.items()
    ]
    server.pages = {f"/record/files/{name}/content": body for name, body in files.items()}
    server.pages["/record"] = json.dumps({"files": listed}).encode()


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.bytes_withheld = [], 0
        publish(server, {name: name.encode() for name in (*LABEL_FILES, "eeg1.edf", "eeg4.edf")})
        monkeypatch.setattr(eeg_download, "RECORD", f"http://127.0.0.1:{server.server_port}/record")
        monkeypatch.setattr(eeg_download, "cache_folder", lambda: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def cached(tmp_path):
    return {path.name for path in (tmp_path / "cache").iterdir()}


def test_only_the_babies_asked_for_are_fetched_and_only_once(server, tmp_path):
    (path,) = fetch_babies([4])
    assert path.read_bytes() == b"eeg4.edf"
    assert cached(tmp_path) == {"record.json", "eeg4.edf", *LABEL_FILES}
    server.asked.clear()
    assert fetch_babies([4]) == [path]
    assert server.asked == []


def test_a_damaged_copy_is_fetched_again():
    fetch_babies([1])[0].write_bytes(b"damaged")
    assert fetch_babies([1])[0].read_bytes() == b"eeg1.edf"


def test_a_file_with_the_wrong_checksum_is_not_kept(server, tmp_path):
    server.pages["/record/files/eeg1.edf/content"] = b"something else"
    with pytest.raises(InputError, match=r"eeg1\.edf arrived damaged"):
        fetch_babies([1])
    assert cached(tmp_path) == {"record.json", *LABEL_FILES}


def test_a_broken_connection_leaves_nothing_behind(server, tmp_path):
    server.bytes_withheld = 100
    with pytest.raises(InputError, match=r"connection failed.*--data"):
        fetch_babies([1])
    assert cached(tmp_path) == set()


def test_a_missing_file_is_named(server):
    del server.pages["/record/files/eeg1.edf/content"]
    with pytest.raises(InputError, match=r"eeg1\.edf.*answered 404"):
        fetch_babies([1])
    with pytest.raises(InputError, match=r"no file eeg5\.edf"):
        fetch_babies([5])


def test_an_answer_that_is_no_listing_is_not_remembered(server):
    listing, server.pages["/record"] = server.pages["/record"], b"<html>Back soon</html>"
    with pytest.raises(InputError, match="list of files"):
        fetch_babies([1])
    server.pages["/record"] = listing
    assert fetch_babies([1])[0].exists()


def test_a_downloaded_baby_is_scored(server, tmp_path):
    recording = simulate_eeg(seconds=120, age="neonate")
    (seizure,) = recording.labels
    rows = (f"{int(0 <= second - seizure.onset < seizure.duration)},0" for second in range(120))
    files = dict.fromkeys(LABEL_FILES, "\n".join(["1,2", *rows]).encode())
    publish(server, files | {"eeg1.edf": write_eeg(recording, tmp_path / "a.edf").read_bytes()})
    assert eeg.main(["--download", "1", "--out", str(tmp_path / "out")]) == 0
    baby = json.loads((tmp_path / "out" / "scores.json").read_text())["recordings"]["eeg1"]
    assert (baby["age"], baby["scores"]["event"]["hits"]) == ("neonate", 1)
