import threading
from contextlib import ExitStack, closing

import pytest

from mogpcpd.review.cases import find_cases
from mogpcpd.review.desk import Desk
from mogpcpd.review.plans import Options
from mogpcpd.review.server import Server

from .studies import wait_until_idle, write_annotated


@pytest.fixture
def annotated(tmp_path):
    return write_annotated(tmp_path / "study")


@pytest.fixture
def open_desk():
    """As the command does, and with all its work done."""
    with ExitStack() as desks:

        def open_desk(path, *, out=None, labels=None, **options):
            cases, _ = find_cases(path, out=out, labels=labels, patient=None)
            desk = desks.enter_context(closing(Desk(cases, Options(**options))))
            if len(cases) == 1:
                desk.viewer(0)
            desk.begin()
            wait_until_idle(desk)
            return desk

        yield open_desk


@pytest.fixture
def serve(open_desk):
    """A server in this process, on loopback."""
    running = []

    def serve(path, **options):
        desk = open_desk(path, **options)
        server = Server(desk, 0)
        server.desk = desk
        running.append((server, thread := threading.Thread(target=server.run)))
        thread.start()
        return server

    yield serve
    for server, thread in running:
        server.stop()
        thread.join()
