"""What every request must pass before it is served, and the headers of every response."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
MEGABYTE = 2**20

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; "
        "connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",  # or the browser would keep pages on disk
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_REFUSAL = "Open the whole address that campusfit printed when it started."


class Guard:
    """Serves only requests that carry the token, name this host and come from the app's pages.

    The token is the path's first part. A cookie would also go to every other server on this
    computer, since browsers do not keep cookies apart by port.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        # Any other name could be a web site's, pointed at this computer (DNS rebinding).
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        admitted = scope["type"] == "lifespan" or self._admits(scope)
        respond = self._app if admitted else PlainTextResponse(_REFUSAL, 403)
        await respond(scope, receive, send_with_headers)

    def _admits(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        host = headers.get("host")
        own = f"http://{host}"
        # Browsers name the origin of every request that can change something.
        origin = headers.get("origin", own if scope["method"] in ("GET", "HEAD") else "")
        token = scope["raw_path"].removeprefix(b"/").partition(b"/")[0]
        return secrets.compare_digest(token, self._token) and host in self._hosts and origin == own


def declared_size(request: Request, most_megabytes: int) -> int:
    """The size of the request's body, checked before any of it is read."""
    declared = request.headers.get("content-length", "")
    if not declared.isdecimal() or "transfer-encoding" in request.headers:
        raise HTTPException(411, "The upload does not say how large it is.")
    if int(declared) > most_megabytes * MEGABYTE:
        raise HTTPException(413, too_large(most_megabytes), {"Connection": "close"})
    return int(declared)


async def read_body(request: Request, most_megabytes: int) -> bytes:
    """Files come as the bare body, because the parsers of multipart forms spool them to disk."""
    declared_size(request, most_megabytes)
    return await request.body()


def too_large(most_megabytes: int) -> str:
    return (
        f"This is larger than the limit of {most_megabytes:,} MB. Check that it is the right file, "
        "or save only the columns that are needed."
    )
