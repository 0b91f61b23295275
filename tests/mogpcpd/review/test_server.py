"""What the server refuses. Every request goes to a server that the test started, on loopback."""

import json
import queue
import signal
import socket
import webbrowser
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from mogpcpd import InputError
from mogpcpd.review.guard import MOST_BYTES
from mogpcpd.review.server import Server

from .studies import ids

JSON = {"Content-Type": "application/json"}
PAGE = "signal?start=0&length=10&montage=0&filter=0&firstRow=0&rowCount=9&columns=500"


@pytest.fixture
def server(annotated, serve):
    return serve(annotated)


def ask(server, path, body=None, headers=(), *, prefix=None):
    prefix = urlsplit(server.address).path if prefix is None else prefix
    connection = HTTPConnection("127.0.0.1", server.port, timeout=5)
    try:
        connection.request("GET" if body is None else "POST", prefix + path, body, dict(headers))
        response = connection.getresponse()
        response.text = response.read().decode(errors="replace")
        return response
    finally:
        connection.close()


def keeping(server):
    chosen = ids(server.desk.review(0), 0)
    return json.dumps({"action": "decide", "ids": chosen, "verdict": "kept"})


def test_it_listens_on_loopback_with_a_token_of_its_own(server, annotated, serve):
    assert server._socket.getsockname()[0] == "127.0.0.1"
    tokens = [urlsplit(own.address).path for own in (server, serve(annotated))]
    assert tokens[0] != tokens[1] and len(tokens[0]) > 32
    page = ask(server, "0/")
    assert (page.status, page.getheader("cache-control")) == (200, "no-store")
    assert "default-src 'none'" in page.text and "http" not in page.text.replace("http-equiv", "")


@pytest.mark.parametrize("prefix", ["/", "/wrong/", "//", "/%C3%A9/"])
def test_nothing_is_given_or_done_without_the_token(server, prefix):
    for path, body in (("", None), (f"0/{PAGE}", None), ("0/action", keeping(server))):
        response = ask(server, path, body, JSON, prefix=prefix)
        assert response.status == 403 and "eeg" not in response.text
    assert not server.desk.review(0).decided


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "clinic.example"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Origin": "http://clinic.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Content-Type": "text/plain"}, 415),
        ({"Host": "localhost:9999", "Origin": "http://localhost:9999"}, 200),
    ],
)
def test_only_its_own_page_may_act_though_through_a_tunnel(server, headers, status):
    assert ask(server, "0/action", keeping(server), JSON | headers).status == status
    assert bool(server.desk.review(0).decided) == (status == 200)


@pytest.mark.parametrize("path", ["1/", f"7/{PAGE}", "-1/", "../eeg.edf", "0/eeg.edf", "eeg.edf"])
def test_it_serves_only_the_recordings_that_it_was_given(server, path):
    assert ask(server, path).status == 404


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("0/action", "{"),
        ("0/action", b"\xff"),
        ("0/action", "[" * 100_000),
        ("0/action", '{"action": "burn"}'),
        ("0/action", '{"action": "add", "name": "sz", "spans": [[1, 1e999]]}'),
        ("0/action", json.dumps({"action": "add", "name": "x" * 101, "spans": [[1, 2]]})),
        ("0/action", '{"action": "add", "name": "\\ud800", "spans": [[1, 2]]}'),
        ("0/seen", '{"pages": [["a", 2]]}'),
        ("0/again", '{"age": "adult", "sensitivity": 7}'),
        ("0/figure", '{"format": "svg", "width": 1e9, "height": 9, "shapes": []}'),
        ("0/" + PAGE.replace("start=0", "start=nan"), None),
        ("0/" + PAGE.replace("length=10", "length=-1"), None),
        ("0/" + PAGE.replace("columns=500", "columns=1000000000"), None),
        ("0/signal", None),
        ("0/summary?by=week", None),
    ],
    ids=lambda own: str(own)[:40],
)
def test_a_malformed_request_is_told_so_and_changes_nothing(server, path, body):
    before = server.desk.review(0)
    response = ask(server, path, body, JSON)
    assert (response.status, "malformed" in response.text) == (400, True)
    assert server.desk.review(0) == before


@pytest.mark.parametrize(
    ("headers", "status"),
    [({"Content-Length": str(MOST_BYTES + 1)}, 413), ({"Transfer-Encoding": "chunked"}, 411)],
)
def test_a_large_request_is_refused_before_its_body_has_come(server, headers, status):
    assert ask(server, "0/action", b"", JSON | headers).status == status


def test_the_browser_is_given_a_ticket_that_works_once_and_not_the_token(server, monkeypatch):
    opened = queue.Queue()
    monkeypatch.setenv("BROWSER", "any")
    monkeypatch.setattr(webbrowser, "open", opened.put)
    assert server.open_browser()
    ticket, token = (urlsplit(own).path for own in (opened.get(timeout=5), server.address))
    assert ask(server, "", prefix=ticket).getheader("location") == token != ticket
    assert ask(server, "", prefix=ticket).status == 403


def test_a_port_that_is_taken_is_named(server):
    with pytest.raises(InputError, match=f"port {server.port}.*Give another with --port"):
        Server(server.desk, server.port)


def test_the_command_prints_its_address_alone_and_ends_quietly(annotated, start):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    child = start("review", annotated, "--no-browser", "--port", port)
    address = urlsplit(child.stdout.readline().strip())
    assert address.netloc == f"127.0.0.1:{port}"
    client = SimpleNamespace(port=port, address=address.geturl())
    assert ask(client, f"0/{PAGE}").status == 200
    child.send_signal(signal.SIGINT)
    out, err = child.communicate(timeout=30)
    assert (child.returncode, out) == (0, "")
    assert "eeg_review.json" in err and f"ssh -L {port}:" in err and "Traceback" not in err
