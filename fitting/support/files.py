"""Reads users' files within size limits."""

import io
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from fitting.errors import InputError, Location, closest, quoted

_PIECE = 2**22


@dataclass(frozen=True)
class MemoryFile:
    """A file that is held only in memory, such as an upload. Its name is never used as a path."""

    name: str
    content: bytes = field(repr=False)


def cache_folder() -> Path:
    import platformdirs

    chosen = os.environ.get("CAMPUSFIT_CACHE")
    return Path(chosen).absolute() if chosen else platformdirs.user_cache_path("campusfit", False)


def read_bytes(path: Path | MemoryFile, limit_megabytes: int) -> bytes:
    """A file's content. No more than the limit is ever read."""
    if isinstance(path, MemoryFile):
        check_size(len(path.content), Location(path.name), limit_megabytes)
        return path.content
    try:
        check_size(size := path.stat().st_size, Location(str(path)), limit_megabytes)
        with path.open("rb") as file:
            # A pipe has no size, and a file may grow.
            return read_stream(file, Location(str(path)), limit_megabytes, file.read(size))
    except FileNotFoundError:
        match = closest(path.name, (near.name for near in path.parent.glob("*")), 0.8)
        remedy = f"Did you mean {quoted(match)}?" if match else "Check the name and the folder."
        raise _error(path, "no such file.", remedy) from None
    except OSError as error:
        raise _error(
            path, f"cannot be read ({error.strerror}).", "Name a file that you may read."
        ) from None


def read_stream(
    stream: IO[bytes] | io.BufferedIOBase,
    source: Location,
    limit_megabytes: int,
    start: bytes = b"",
) -> bytes:
    content = io.BytesIO(start)
    content.seek(0, io.SEEK_END)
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


def _error(path: Path, problem: str, remedy: str) -> InputError:
    return InputError(problem, remedy, Location(str(path)))
