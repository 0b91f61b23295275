"""What every request must pass, since the server holds patients' data.

Other users of the machine lack the token. A web page in the same browser has another origin, and
one whose name has been pointed at this machine sends that name as the host.
"""

import re
import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_LETTERS = 200
MOST_BYTES = 2 * 2**20
MOST_FIGURE_BYTES = 32 * 2**20
# Any port will do, since a tunnel may have another at its own end.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.IGNORECASE)
_HEADERS = {
    "cache-control": "no-store",
    "content-security-policy": "frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


def refuse(status: int, text: str) -> Response:
    return JSONResponse({"error": text}, status)


class Guard:
    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app, self._token = app, token
        self.ticket: str | None = secrets.token_urlsafe(24)
        """It leads to the address once. A browser's command line shows it to every user."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await (self._answer(scope) or self._app)(scope, receive, with_headers)

    def _answer(self, scope: Scope) -> Response | None:
        """The guard's own, or None for a request that may pass."""
        headers, path = Headers(scope=scope), scope["path"]
        if not _LOOPBACK.fullmatch(host := headers.get("host", "")):
            return refuse(403, "This server answers only at 127.0.0.1 or localhost.")
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return refuse(403, "This server answers only its own page.")
        given = path.removeprefix("/").partition("/")[0].encode(errors="replace")
        if self.ticket and secrets.compare_digest(given, self.ticket.encode()):
            self.ticket = None
            return RedirectResponse(f"/{self._token}/")
        if not secrets.compare_digest(given, self._token.encode()):
            return refuse(403, "Open the whole address that `mogpcpd review` printed.")
        if len(path) > MOST_LETTERS:
            return refuse(414, "The address is too long.")
        if scope["method"] in ("GET", "HEAD"):
            return None
        most = MOST_FIGURE_BYTES if path.endswith("/figure") else MOST_BYTES
        if "transfer-encoding" in headers or not headers.get("content-length", "").isdecimal():
            return refuse(411, "State the request's length.")
        if int(headers["content-length"]) > most:
            return refuse(413, f"The request is larger than {most // 2**20} MB. Ask for less.")
        if headers.get("content-type", "").partition(";")[0] != "application/json":
            return refuse(415, "Send the request as application/json.")
        return None
