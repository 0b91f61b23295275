"""Listening on this machine alone, and opening the browser."""

import os
import secrets
import socket
import sys
import threading
import webbrowser

import uvicorn

from mogpcpd.data.errors import InputError

from .desk import Desk
from .guard import Guard
from .routes import make_app

HOST = "127.0.0.1"


class Server:
    """It listens from the start, so its address can be given out before it runs."""

    def __init__(self, desk: Desk, port: int) -> None:
        try:
            self._socket = socket.create_server((HOST, port))
        except OSError as error:
            raise InputError(
                f"Cannot listen on port {port}: {os.strerror(error.errno or 0).lower()}. Give "
                "another with --port, or leave it out."
            ) from error
        # A small answer would else wait 40 ms for the acknowledgement of its header.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        token = secrets.token_urlsafe(24)
        self._guard = Guard(make_app(desk, token), token)
        self.port = self._socket.getsockname()[1]
        self.address = f"http://{HOST}:{self.port}/{token}/"
        config = uvicorn.Config(
            self._guard,
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=3,
        )
        self._server = uvicorn.Server(config)

    def open_browser(self) -> bool:
        """False where there is no screen: a text browser would only take over the terminal."""
        signs = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
        if sys.platform == "linux" and not any(map(os.environ.get, signs)):
            return False
        address = f"http://{HOST}:{self.port}/{self._guard.ticket}/"
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        return True

    def run(self) -> None:
        """Until Ctrl-C, or until `stop` is called."""
        with self._socket:
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True
