"""The app, started as a user starts it, in a folder of its own."""

import contextlib
import http.client
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, urlsplit

import psutil

from tests.support import ROOT

COMMAND = ("-m", "fitting", "app", "--no-browser")


def with_limits(**limits):
    return (
        "-c",
        "from fitting.web.server import AppServer, Limits;"
        f"server = AppServer(0, Limits(**{limits})); print(server.address, flush=True);"
        "server.run()",
    )


def eventually(holds, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := holds()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    text: str


class RunningApp:
    def __init__(self, folder, arguments=COMMAND):
        self.folder, self._errors, self._audit = folder, folder / "errors", folder / "audit"
        path = os.pathsep.join(map(str, (ROOT, Path(__file__).parent / "audit")))
        with self._errors.open("w") as errors:
            self.process = subprocess.Popen(
                [sys.executable, *arguments],
                cwd=folder,
                env={**os.environ, "PYTHONPATH": path, "AUDIT_LOG": str(self._audit)},
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )
        self.address = self.process.stdout.readline().removesuffix("\n")
        assert self.address, self.errors
        parts = urlsplit(self.address)
        self.host, self.port, self.root = parts.netloc, parts.port, parts.path

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGINT)
        self.later_output = self.process.communicate(timeout=30)[0]

    @property
    def errors(self):
        return self._errors.read_text()

    def audited(self, kind):
        lines = (line.split("\t", 1) for line in self._audit.read_text().splitlines())
        return {subject for event, subject in lines if event.startswith(kind)}

    def workers(self):
        children = psutil.Process(self.process.pid).children()
        alive = (one for one in children if one.status() != psutil.STATUS_ZOMBIE)
        return [one for one in alive if "--multiprocessing-fork" in one.cmdline()]

    @contextlib.contextmanager
    def paused(self):
        """The workers stand still, as if on a very large file."""
        workers = self.workers()
        for worker in workers:
            worker.suspend()
        try:
            yield
        finally:
            for worker in workers:
                with contextlib.suppress(psutil.NoSuchProcess):
                    worker.resume()

    def ask(self, path, body=None, **headers):
        """A GET, or with a body a POST as the app's own page sends it."""
        usual = {"Host": self.host} | ({} if body is None else {"Origin": f"http://{self.host}"})
        sent = usual | {name.replace("_", "-"): value for name, value in headers.items()}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=90)
        try:
            method = "GET" if body is None else "POST"
            connection.request(method, path, body, {k: v for k, v in sent.items() if v})
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read().decode(errors="replace"))
        finally:
            connection.close()

    def upload(self, content, name="survey.csv"):
        """The address of the page that shows how it was read."""
        content = content if isinstance(content, bytes) else content.encode()
        reply = self.ask(f"{self.root}file?name={quote(name, '')}", content)
        assert reply.status == 201, reply.text
        return reply.text

    def edit(self, page, name, *values):
        return self.ask(page, json.dumps({"name": name, "values": values}))

    def finished(self, page):
        """The page, once no work is under way."""
        return eventually(lambda: "data-pending" not in (t := self.ask(page).text) and t, 300)
