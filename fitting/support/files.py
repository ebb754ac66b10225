"""Reads users' files within size limits, and writes output atomically."""

import io
import os
import sys
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from fitting.errors import InputError, Location, closest, quoted

_PIECE = 2**22


def cache_folder() -> Path:
    import platformdirs

    chosen = os.environ.get("CAMPUSFIT_CACHE")
    return Path(chosen).absolute() if chosen else platformdirs.user_cache_path("campusfit", False)


def read_bytes(path: Path, limit_megabytes: int) -> bytes:
    """A file's content. No more than the limit is ever read."""
    try:
        check_size(path.stat().st_size, Location(str(path)), limit_megabytes)
        with path.open("rb") as file:
            return read_stream(file, Location(str(path)), limit_megabytes)
    except FileNotFoundError:
        match = closest(path.name, (near.name for near in path.parent.glob("*")), 0.8)
        remedy = f"Did you mean {quoted(match)}?" if match else "Check the name and the folder."
        raise _error(path, "no such file.", remedy) from None
    except OSError as error:
        raise _error(
            path, f"cannot be read ({error.strerror}).", "Name a file that you may read."
        ) from None


def read_stream(
    stream: IO[bytes] | io.BufferedIOBase, source: Location, limit_megabytes: int
) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(_PIECE):
        content.write(piece)
        check_size(content.tell(), source, limit_megabytes)
    return content.getvalue()


def check_size(size: int, source: Location, limit_megabytes: int) -> None:
    if size > limit_megabytes * 2**20:
        raise InputError(
            f"larger than the limit of {limit_megabytes:,} MB.",
            "Check that it is the right file, or split it.",
            source,
        )


def check_output(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output path that cannot work or would destroy an input."""
    try:
        if not path.parent.is_dir():
            raise _error(path, f"the folder {path.parent} does not exist.", "Create it first.")
        if path.exists() and not path.is_file():
            raise _error(path, "a folder or a device, not a file.", "Give a file name.")
        if path.exists() and any(_same_file(path, read) for read in inputs):
            raise _error(path, "this is the input file.", "Give the output another name.")
    except OSError as error:
        raise _unwritable(path, error) from None


def _same_file(path: Path, other: Path) -> bool:
    try:
        return path.samefile(other)
    except OSError:
        return False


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


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def save(path: Path, content: str | bytes) -> None:
    """Write a file that the user asked for."""
    try:
        write_whole(path, content)
    except OSError as error:
        raise _unwritable(path, error) from None


def print_text(text: str) -> None:
    """Write to standard output, as UTF-8 if that is redirected, whatever the console uses."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    sys.stdout.write(text)


def _error(path: Path, problem: str, remedy: str) -> InputError:
    return InputError(problem, remedy, Location(str(path)))


def _unwritable(path: Path, error: OSError) -> InputError:
    return _error(path, f"cannot be written ({error.strerror}).", "Choose another place.")


def write_whole(path: Path, content: str | bytes) -> None:
    """Write to a temporary file and rename it, so that no reader sees a partial file."""
    target = path.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
