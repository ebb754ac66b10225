"""Reads a table's bytes from a path, standard input or an open file, and unpacks them."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from fitting.errors import InputError, Location, listed, quoted
from fitting.support import bundled, files
from fitting.support.files import MemoryFile
from fitting.tables.values.text import tidy

MAX_MEGABYTES = 1024
MAX_UNPACKED_MEGABYTES = 2048
STANDARD_INPUT = "-"
ZIP, _GZIP, _XZ = b"PK\x03\x04", b"\x1f\x8b", b"\xfd7zXZ\0"
_BZIP2 = re.compile(rb"BZh[1-9]1AY&SY")
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)


@dataclass(frozen=True)
class Origin:
    """The name, path and checksum of an input. A DataFrame's checksum is of its values.

    What is `piped` came through a stream, so only its checksum can tell which file it was.
    """

    name: str
    path: Path | None
    sha256: str
    piped: bool = False
    in_memory: bool = False  # a file with a name, but no path

    @property
    def stem(self) -> str:
        return re.sub(r"(\.\w+)?(\.gz|\.zip)?$", "", self.name, count=1, flags=re.IGNORECASE)

    def error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, Location(self.name))


def read_source(
    source: str | os.PathLike[str] | IO[str] | IO[bytes] | MemoryFile,
) -> tuple[Origin, bytes]:
    path, in_memory = None, isinstance(source, MemoryFile)
    if isinstance(source, MemoryFile):
        name, content = tidy(source.name), files.read_bytes(source, MAX_MEGABYTES)
    elif not isinstance(source, str | os.PathLike):
        name, given = "stream", source.read()
        content = given.encode(errors="replace") if isinstance(given, str) else given
        files.check_size(len(content), Location(name), MAX_MEGABYTES)
        if isinstance(opened := getattr(source, "name", None), str) and os.path.lexists(opened):
            path = Path(opened).absolute()
    elif os.fspath(source) == STANDARD_INPUT:
        name, content = "standard input", _standard_input()
    elif _is_a_sentence(os.fspath(source)):
        name, content = "the text given", os.fspath(source).encode(errors="replace")
    else:
        path = bundled.file_or_example(source, bundled.TABLE)
        name, content = tidy(path.name), files.read_bytes(path, MAX_MEGABYTES)
        # A shell gives the output of another command a name, such as /dev/fd/63.
        path = path.absolute() if path.is_file() else None
    checksum = hashlib.sha256(content).hexdigest()
    origin = Origin(name, path, checksum, piped=path is None, in_memory=in_memory)
    try:
        return origin, _unpacked(content, origin)
    except InputError:
        raise
    except _DAMAGE as error:
        raise origin.error(
            f"cannot be unpacked ({tidy(str(error))}).",
            "If it is cut short, fetch it again; if it has a password, save it without one.",
        ) from None


def _standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        print("Paste the table, then press Ctrl-D (on Windows, Ctrl-Z and Enter).", file=sys.stderr)
    if sys.stdin is None:
        return b""
    return files.read_stream(sys.stdin.buffer, Location("standard input"), MAX_MEGABYTES)


def _is_a_sentence(text: str) -> bool:
    """Whether a survey such as "42% binge, n = 800" was given in place of a file's name."""
    worded = re.search(r"\d ?(%|per ?cent)|\d (out )?of \d", text) and " " in text
    named = re.search(r"\.[A-Za-z]{2,4}$", text)
    return bool(worded) and not named and not os.path.lexists(text)


def _unpacked(content: bytes, origin: Origin) -> bytes:
    unpacked = Location(origin.name, "unpacked")
    if content.startswith(_GZIP):
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            # The size at the end is only a claim, and noise in a file that is cut short. So it is
            # believed only where deflate could reach it.
            claimed = int.from_bytes(content[-4:], "little")
            if claimed <= 1032 * len(content) < 2**32:
                files.check_size(claimed, unpacked, MAX_UNPACKED_MEGABYTES)
            content = files.read_stream(stream, unpacked, MAX_UNPACKED_MEGABYTES)
    elif content.startswith(_XZ) or _BZIP2.match(content):
        with (lzma if content.startswith(_XZ) else bz2).open(io.BytesIO(content)) as stream:
            content = files.read_stream(stream, unpacked, MAX_UNPACKED_MEGABYTES)
    if not content.startswith(ZIP):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        files.check_size(size, unpacked, MAX_UNPACKED_MEGABYTES)
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            return content
        # Qualtrics and Google Forms zip their one CSV file. A Mac adds hidden files of its own.
        members = [
            member
            for member in archive.namelist()
            if not member.endswith("/") and not Path(member).name.startswith(".")
        ]
        if len(members) != 1:
            held = listed(map(quoted, members[:5])) if members else "nothing"
            raise origin.error(f"the archive holds {held}.", "Unpack it and name one table.")
        return archive.read(members[0])
