"""Standard output and standard error, made so that a closed or full one stops no work."""

import contextlib
import errno
import io
import logging
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO

from fitting.errors import Location
from fitting.support.flags import with_flags
from fitting.support.outputs import WriteError


class GuardedStream:
    """A text stream that records its first failure, and discards whatever comes after it."""

    def __init__(self, stream: TextIO | None) -> None:
        self.failure: OSError | None = None
        self._closed = stream is None  # as by `>&-`
        self._stream = stream or io.StringIO()
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the console cannot spell

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._guarded():
            if self._closed and text:
                raise OSError(errno.EBADF, "it is closed")
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._guarded():
            self._stream.flush()

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            # What is still buffered would fail again when Python exits.
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())


class _WarningPrinter(logging.Handler):
    """Prints what the package logs while it works, as the command prints any other warning."""

    def emit(self, record: logging.LogRecord) -> None:
        print(f"Warning: {with_flags(record.getMessage())}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    _reserve_descriptors()
    output: Any = GuardedStream(sys.stdout)
    errors: Any = GuardedStream(sys.stderr)
    log, printer = logging.getLogger("fitting"), _WarningPrinter(logging.WARNING)
    log.addHandler(printer)
    try:
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
            yield
    finally:
        log.removeHandler(printer)
        output.flush()
        errors.flush()


def check_printed() -> None:
    """Raise an error, once, if standard output has lost anything.

    A pipe whose reader has seen enough, as `head` has, is no failure.
    """
    sys.stdout.flush()
    if isinstance(sys.stdout, GuardedStream):
        failure, sys.stdout.failure = sys.stdout.failure, None
        if failure and not isinstance(failure, BrokenPipeError):
            problem = f"cannot be written ({failure.strerror})."
            raise WriteError(problem, "Send it somewhere else.", Location("standard output"))


def _reserve_descriptors() -> None:
    """A closed stream's number would go to the next file opened, and workers would print to it."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
