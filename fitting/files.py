"""Reading users' text files, and writing ours whole or not at all."""

import codecs
import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from fitting.errors import InputError, closest, quoted

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BINARY_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF", b"$FL2")
LEGACY_ENCODING = "cp1252"


def read_bytes(path: Path, limit_megabytes: int) -> bytes:
    """A file's content. No more than the limit is ever read."""
    limit = limit_megabytes * 2**20
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        match = closest(path.name, (near.name for near in path.parent.glob("*")), 0.8)
        remedy = f"Did you mean {quoted(match)}?" if match else "Check the name and the folder."
        raise InputError(f"{path}: no such file. {remedy}") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Name a file that you may read."
        ) from None
    if len(content) > limit:
        raise InputError(
            f"{path}: larger than the limit of {limit_megabytes} MB. Check that it is the right "
            "file, or split it."
        )
    return content


def decode(content: bytes, source: str, remedy: str) -> tuple[str, str]:
    """The text, with every line end as a newline, and the encoding that it was read in."""
    if not content.startswith(_BINARY_SIGNATURES):
        for encoding in _likely_encodings(content):
            try:
                text = content.decode(encoding)
            except UnicodeDecodeError:
                continue
            if "\0" not in text:
                text = text.lstrip("\ufeff").rstrip("\x1a")
                return text.replace("\r\n", "\n").replace("\r", "\n"), encoding
    raise InputError(f"{source}: not a text file in an encoding that can be told. {remedy}")


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return (encoding,)
    # Unmarked UTF-16 shows as a zero byte beside each ASCII letter.
    for encoding, high_bytes in (("utf-16-le", content[1:400:2]), ("utf-16-be", content[:400:2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return (encoding,)
    # Read as legacy text, a file that is partly UTF-8 would spell one name in two ways.
    partly_utf8 = not content.decode("utf-8", "ignore").isascii()
    return ("utf-8",) if partly_utf8 else ("utf-8", LEGACY_ENCODING)


def check_output(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output path that cannot work or would destroy an input."""
    try:
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: a folder or a device, not a file. Give a file name.")
        if path.exists() and any(read.exists() and path.samefile(read) for read in inputs):
            raise InputError(f"{path}: this is the input file. Give the output another name.")
    except OSError as error:
        raise unwritable(path, error) from None


def check_report(path: Path, inputs: Iterable[Path]) -> None:
    """A forgotten name, as in `--report other.csv`, must not cost the user that file."""
    check_output(path, inputs)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{path}: a report is a web page. Give a name that ends in .html; for a PDF, print "
            "the page from a browser."
        )


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.")


def write_whole(path: Path, text: str) -> None:
    """Write beside the target and rename, so that no reader ever sees part of the file."""
    target = path.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("w", encoding="utf-8", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
