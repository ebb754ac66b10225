"""Starts the app on this computer's loopback address, and runs it until it is interrupted."""

import asyncio
import contextlib
import os
import secrets
import socket
from collections.abc import AsyncIterator

import uvicorn
from starlette.applications import Starlette
from starlette.routing import Mount

from fitting.errors import InputError
from fitting.web.guards import LOOPBACK, Guard
from fitting.web.routes import application
from fitting.web.store import Limits, Store
from fitting.web.workers import forbid_core_dumps

_SWEEP_SECONDS = 1


class AppServer:
    """The app, which takes connections from the moment it is made and answers once it is `run`.

    Port 0 stands for any free one.
    """

    def __init__(self, port: int = 0, limits: Limits | None = None) -> None:
        self._socket = _listening_socket(port)
        self._store = Store(limits or Limits())
        token, port = secrets.token_urlsafe(24), self._socket.getsockname()[1]
        self.address = f"http://{LOOPBACK}:{port}/{token}/"
        routes = [Mount(f"/{token}", application(self._store))]
        config = uvicorn.Config(
            Guard(Starlette(routes=routes, lifespan=self._lifespan), token, port),
            log_config=None,
            log_level="critical",  # a log would hold the token, and the names of files
            access_log=False,
            proxy_headers=False,
            server_header=False,
            ws="none",
            timeout_graceful_shutdown=2,
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        forbid_core_dumps()  # which the workers inherit
        self._server.run([self._socket])

    @contextlib.asynccontextmanager
    async def _lifespan(self, _: Starlette) -> AsyncIterator[None]:
        with contextlib.ExitStack() as running:
            for worker in self._store.workers:
                worker.start()
                running.callback(worker.stop)
            running.callback(asyncio.create_task(self._sweep()).cancel)
            yield

    async def _sweep(self) -> None:
        while True:
            await asyncio.sleep(_SWEEP_SECONDS)
            self._store.forget_idle()


def _listening_socket(port: int) -> socket.socket:
    try:
        listening = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"cannot listen on port {port} ({os.strerror(error.errno or 0)}).",
            "Give another, or leave this out for any free one.",
            option="port",
        ) from None
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each reply waits 40 ms
    return listening
