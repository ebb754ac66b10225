"""Runs jobs one at a time in a process of their own.

Compiled code cannot be interrupted, a reader can crash on a damaged file, and freed memory keeps
its content. Ending the process answers all three.
"""

import gc
import multiprocessing
import os
import queue
import secrets
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, Literal, NamedTuple, TypeAlias

from fitting.errors import ComputationError, InputError
from fitting.support import signals

Task: TypeAlias = Callable[[Any, "Reporter"], Any]  # the first argument is the job's subject
JobStatus: TypeAlias = Literal["pending", "done", "failed", "cancelled", "abandoned"]

_POLL_SECONDS = 0.05
# A job that ends by itself this soon after being cancelled saves starting a new process.
_GRACE_SECONDS = 2.0
# A job that no page has asked after for this long gives way to one that is waiting.
_UNWATCHED_SECONDS = 3.0
_ENDED = ComputationError(
    "the work stopped without an answer.",
    "The file may be damaged, or too large for this computer's memory. Save a copy as CSV with "
    "only the columns that are needed, and try that.",
)


class Stage(NamedTuple):
    """What a job is doing, and how far it has come. `total` is 0 if that is not known."""

    name: str
    done: int = 0
    total: int = 0


class Interim(NamedTuple):
    """What a job can show before it has finished."""

    html: str


class Reporter:
    """A task's line to whoever is waiting for it. With no `send`, nobody is."""

    def __init__(self, send: Callable[[Stage | Interim], None] = lambda _: None) -> None:
        self._send = send

    def progress(self, stage: str, done: int = 0, total: int = 0) -> None:
        self._send(Stage(stage, done, total))

    def show(self, html: str) -> None:
        self._send(Interim(html))


class JobState(NamedTuple):
    """A job at one moment. `outcome` is its value if it is done, or its error if it failed."""

    id: str
    task: Task
    status: JobStatus = "pending"
    stage: Stage = Stage("Waiting for other work to finish")
    interim: str = ""
    outcome: Any = None


class Job:
    """A task and its `state`, which another thread replaces as the work goes on.

    A subject with a `key` is sent once. The process keeps it, with whatever it has cached.
    """

    def __init__(self, task: Task, subject: object, key: str | None = None) -> None:
        self.subject, self.key = subject, key
        self.state = JobState(secrets.token_hex(6), task)
        self.watched_at = time.monotonic()
        self._changed = threading.Condition()

    @property
    def status(self) -> JobStatus:
        return self.state.status

    def wait(self, seconds: float, for_interim: bool = False) -> None:
        """Wait for the job's end, or else for it to have something new to show."""
        self.watched_at, shown = time.monotonic() + seconds, self.state.interim

        def has_news() -> bool:
            return self.status != "pending" or (for_interim and self.state.interim != shown)

        with self._changed:
            self._changed.wait_for(has_news, seconds)

    def take(self, news: Stage | Interim) -> None:
        self._update(**{"stage": news} if isinstance(news, Stage) else {"interim": news.html})

    def end(self, status: JobStatus, outcome: object = None) -> None:
        self._update(status=status, outcome=outcome, interim="")

    def _update(self, **changes: Any) -> None:
        """A job that has ended stays as it is, so that a cancelled one stays cancelled."""
        with self._changed:
            if self.status == "pending":
                self.state = self.state._replace(**changes)
            self._changed.notify_all()


class Worker:
    """A process that is ready before it is needed. While it runs `warm_up`, jobs show `warming`."""

    def __init__(self, warm_up: Callable[[], None], warming: str) -> None:
        self._warm_up, self._warming = warm_up, warming
        self._queue = queue.SimpleQueue[Job | Literal["renew", "stop"]]()
        self._thread = threading.Thread(target=self._dispatch, daemon=True)
        self._stopping = False

    def start(self) -> None:
        self._start_process()
        self._thread.start()

    def submit(self, job: Job) -> None:
        self._queue.put(job)

    def renew(self) -> None:
        """Replace the process after the jobs before this, so that it holds nothing of theirs."""
        self._queue.put("renew")

    def stop(self) -> None:
        self._stopping = True
        self._queue.put("stop")
        self._process.kill()
        self._thread.join()

    def _start_process(self) -> None:
        # A new process and not a fork, which compiled code would not survive.
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(theirs, self._warm_up, os.getpid()), daemon=True
        )
        self._process.start()
        theirs.close()
        self._ready, self._keys_sent = False, set[str | None]()

    def _replace_process(self) -> None:
        self._process.kill()
        self._process.join()
        self._connection.close()
        if not self._stopping:
            self._start_process()

    def _dispatch(self) -> None:
        while (job := self._queue.get()) != "stop":
            if not self._process.is_alive() or (job == "renew" and self._keys_sent):
                self._replace_process()
            if isinstance(job, Job):
                is_free = False
                try:
                    is_free = self._run(job)
                except (EOFError, OSError, MemoryError):
                    job.end("failed", _ENDED)
                except Exception as fault:  # if this thread ended, every later job would hang
                    job.end("failed", log_fault(fault))
                if not is_free:
                    self._replace_process()
        self._replace_process()

    def _run(self, job: Job) -> bool:
        """See the job to its end, and return whether the process is then free for another."""
        while self._is_wanted(job) and not self._ready:
            job.take(Stage(self._warming))
            self._ready = self._connection.poll(_POLL_SECONDS) and self._connection.recv()
        if job.status != "pending":
            return True
        has_subject = job.key is not None and job.key in self._keys_sent
        self._keys_sent.add(job.key)
        self._connection.send((job.state.task, None if has_subject else job.subject, job.key))
        wanted_at = time.monotonic()
        while time.monotonic() < wanted_at + _GRACE_SECONDS:
            if self._connection.poll(_POLL_SECONDS):
                if not isinstance(message := self._connection.recv(), Stage | Interim):
                    job.end(*message)
                    return True
                job.take(message)
            if self._is_wanted(job):
                wanted_at = time.monotonic()
        return False

    def _is_wanted(self, job: Job) -> bool:
        if time.monotonic() > job.watched_at + _UNWATCHED_SECONDS and not self._queue.empty():
            job.end("abandoned")
        return job.status == "pending"


def log_fault(fault: BaseException) -> ComputationError:
    """Print where a fault of ours arose, but not its message, which could quote an answer."""
    frames = "".join(traceback.format_tb(fault.__traceback__))
    print(f"{type(fault).__name__} in campusfit:\n{frames}", file=sys.stderr, flush=True)
    return ComputationError(
        "the app met a fault of its own.",
        "Undo your last change to go on. The window in which the app was started has the details.",
    )


def forbid_core_dumps() -> None:
    """A crash would otherwise write the process's memory, with any upload, to disk."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _serve(connection: Connection, warm_up: Callable[[], None], parent: int) -> None:
    signals.end_with_parent(parent)
    warnings.simplefilter("ignore")  # a library's warning can quote a cell
    _attempt(warm_up)  # whatever fails here fails again in a job, which can show it
    gc.freeze()  # so that no job spends time searching the libraries for garbage
    kept: dict[str, object] = {}

    def run(task: Task, subject: object, key: str | None) -> object:
        return task(
            subject if key is None else kept.setdefault(key, subject), Reporter(connection.send)
        )

    try:
        connection.send(True)
        while True:
            connection.send(_attempt(run, *connection.recv()))
    except (EOFError, OSError, KeyboardInterrupt):  # the app has ended
        return


def _attempt(work: Callable[..., object], *arguments: object) -> tuple[JobStatus, object]:
    try:
        return "done", work(*arguments)
    except (InputError, ComputationError) as error:
        return "failed", error
    except MemoryError:
        return "failed", _ENDED
    except Exception as fault:
        return "failed", log_fault(fault)
