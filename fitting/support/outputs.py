"""Checks that a file can be written before the work starts, and writes it whole or not at all."""

import contextlib
import hashlib
import io
import os
import shutil
import stat
import sys
import uuid
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from fitting.errors import InputError, Location
from fitting.support.signals import cleaning_up

_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_ELSEWHERE, _RENAME = "Choose another place.", "Give the output another name."


class WriteError(InputError):
    """The place is at fault and not the content, which could be written somewhere else."""


def check_output(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output path that cannot be written or would destroy an input."""
    with _writing(path):
        if any(same_file(path, read) for read in inputs if os.path.exists(read)):  # noqa: PTH110
            raise _is_an_input(path)
        with _draft(_writable_target(path)) as (_, file):
            file.write(b"\n")  # which a full disk refuses


def check_suffix(path: Path, suffix: str, inputs: Iterable[Path]) -> None:
    check_output(path, inputs)
    if path.suffix.lower() != suffix:
        raise _error(path, f"the output is a {suffix} file.", f"Give a name that ends in {suffix}.")


def check_image(path: Path, inputs: Iterable[Path]) -> None:
    check_output(path, inputs)
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise _error(path, "a plot is an image.", "Give a name ending in .png, .svg or .pdf.")


def check_report(path: Path, inputs: Iterable[Path]) -> None:
    """Require an HTML suffix, so that a data file given by mistake is not overwritten."""
    check_output(path, inputs)
    if path.suffix.lower() not in (".html", ".htm"):
        raise _error(
            path,
            "a report is a web page.",
            "Give a name that ends in .html; for a PDF, print the page from a browser.",
        )


def check_content(path: Path, checksums: Collection[str], content: str) -> None:
    """Refuse to change a file that holds what was read from a pipe, which shows no path."""
    with contextlib.suppress(OSError):
        if checksums and path.is_file():
            with path.open("rb") as file:
                held = hashlib.file_digest(file, "sha256").hexdigest()
            if held in checksums and held != hashlib.sha256(encoded(path, content)).hexdigest():
                raise _is_an_input(path)


def check_streams(inputs: Iterable[Path], written: Iterable[Path]) -> None:
    """Refuse a shell's redirection that makes one file both an input and an output."""
    for path in written:
        if is_behind(sys.stdin, path):
            raise _is_an_input(path)
    for path in inputs:
        if is_behind(sys.stdout) and is_behind(sys.stdout, path):
            problem = "this is the input file, and standard output is sent to it."
            raise _error(path, problem, "Send that to another file.")


def same_file(path: Path, other: Path) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return path.samefile(other)
    except (OSError, ValueError):
        return os.path.normcase(os.path.realpath(path)) == os.path.normcase(os.path.realpath(other))


def is_behind(stream: object, path: Path | None = None) -> bool:
    """Whether a standard stream is redirected to or from this file, or else any file."""
    try:
        status = os.fstat(stream.fileno())  # type: ignore[attr-defined]
        return os.path.samestat(status, path.stat()) if path else stat.S_ISREG(status.st_mode)
    except (AttributeError, OSError, ValueError):
        return False


def make_folder(path: Path) -> None:
    with _writing(path):
        if _status(path) and not path.is_dir():
            raise _unwritable(path, "a file, not a folder.", "Give a folder's name.")
        _check_writable_folder(path, next(one for one in (path, *path.parents) if _status(one)))
        path.mkdir(parents=True, exist_ok=True)


def save(path: Path, content: str | bytes) -> None:
    """Write a file that the user asked for."""
    with _writing(path):
        write_whole(_writable_target(path), encoded(path, content))


def write_whole(target: Path, content: bytes) -> None:
    """Write to a temporary file and rename it, so that no reader sees a partial file."""
    with _draft(target) as (draft, file):
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
        file.close()
        draft.replace(target)


def print_text(text: str) -> None:
    """Write to standard output, as UTF-8 if that is redirected, whatever the console uses."""
    if not sys.stdout.isatty() and (reconfigure := getattr(sys.stdout, "reconfigure", None)):
        with contextlib.suppress(OSError, io.UnsupportedOperation):
            reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    sys.stdout.write(text)


def encoded(path: Path, content: str | bytes) -> bytes:
    if isinstance(content, bytes):
        return content
    # Without a byte-order mark, Excel reads a CSV file in the system's own code page.
    marked = path.suffix.lower() == ".csv" and not content.isascii()
    return content.encode("utf-8-sig" if marked else "utf-8", errors="replace")


def _writable_target(path: Path) -> Path:
    """The file that the path leads to, through any links, if it may be made or replaced."""
    target = Path(os.path.realpath(path))
    if is_behind(sys.stdout, path) or is_behind(sys.stderr, path):  # by any name, as /dev/stdout
        problem = "what is printed already goes there."
        raise _error(path, problem, "Give the output a file of its own.")
    if os.path.exists(path) and not path.is_file():  # noqa: PTH110
        raise _unwritable(path, "a folder or a device, not a file.", "Give a file name.")
    if not target.parent.is_dir():
        folder = target.parent if path.is_symlink() else path.parent
        raise _unwritable(path, f"the folder {folder} does not exist.", "Create it first.")
    if old := _status(target):
        # A rename would replace any file, and the system lets root write to any.
        if not old.st_mode & _WRITE_BITS or not os.access(target, os.W_OK):
            raise _unwritable(path, "cannot be written (the file is read-only).", _RENAME)
        os.close(os.open(target, os.O_WRONLY))  # Windows refuses this while Excel has it open
        holder = target.parent.stat()
        if holder.st_mode & stat.S_ISVTX and os.geteuid() not in (0, old.st_uid, holder.st_uid):
            raise _unwritable(path, "cannot be written (it belongs to another user).", _RENAME)
    _check_writable_folder(path, target.parent)
    return target


def _check_writable_folder(path: Path, folder: Path) -> None:
    # Red Hat leaves / and /root without write bits, and Windows gives them another meaning.
    exempt = os.name != "posix" or os.path.realpath(folder) in ("/", "/root")
    if not (exempt or folder.stat().st_mode & _WRITE_BITS):
        raise _unwritable(path, "cannot be written (the folder is read-only).", _ELSEWHERE)


@contextlib.contextmanager
def _draft(target: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A hidden file beside the target, which is at no time open to more people than the target."""
    draft, old = target.with_name(f".{uuid.uuid4().hex}.tmp"), _status(target)
    mode = old.st_mode & 0o600 if old else 0o666

    def create(name: str, flags: int) -> int:
        return os.open(name, flags, mode)

    def remove() -> None:
        with contextlib.suppress(OSError):
            draft.unlink()

    with cleaning_up(remove), open(draft, "xb", opener=create) as file:
        if old and os.name == "posix":
            _copy_permissions(target, old, draft)
        yield draft, file


def _copy_permissions(target: Path, old: os.stat_result, draft: Path) -> None:
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with contextlib.suppress(OSError):  # only root may give a file away
            os.chown(draft, owner, group)
    with contextlib.suppress(OSError):  # some file systems have no modes
        if draft.stat().st_gid == old.st_gid:
            shutil.copystat(target, draft)  # with any access control list
            os.utime(draft)
        else:  # the group's rights would pass to other people, so it gets only what all have
            draft.chmod(old.st_mode & 0o707 | (old.st_mode & 0o007) << 3)


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    if "\0" in str(path):
        raise InputError("the output's name holds a null character.", _RENAME)
    try:
        yield
    except OSError as error:
        raise _unwritable(path, f"cannot be written ({error.strerror}).", _ELSEWHERE) from None


def _error(path: Path, problem: str, remedy: str) -> InputError:
    return InputError(problem, remedy, Location(str(path)))


def _is_an_input(path: Path) -> InputError:
    return _error(path, "this is the input file.", _RENAME)


def _unwritable(path: Path, problem: str, remedy: str) -> WriteError:
    return WriteError(problem, remedy, Location(str(path)))
