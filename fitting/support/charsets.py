"""Decodes a file's bytes to text, detecting its encoding."""

import codecs
import itertools
import re
from typing import NamedTuple

from fitting.errors import InputError, Location

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF", b"\x89PNG")
_LATIN_PAGES = ("cp1252", "mac_roman", "cp1250", "cp850")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "big5")
_ORDINARY_SIGNS = "\u00a0\u2018\u2019\u201c\u201d–—…°€£®«»"
_SAMPLED_RUNS = 500
DAMAGED = "\ufffd"  # replaces bytes that cannot be decoded


class Decoded(NamedTuple):
    """Decoded text, as UTF-8 with Unix line endings. It stays as bytes, since exports are large."""

    utf8: bytes
    guessed: str | None  # the code page, where it had to be guessed


def decode(content: bytes, source: Location, remedy: str, encoding: str | None = None) -> Decoded:
    """Decode by the byte order mark, or else `encoding`, UTF-8, or a guessed code page."""
    known = _marked_encoding(content) or encoding
    guessed = None
    utf8 = _to_utf8(content, known or "utf-8")
    if utf8 is None and (known == "utf-8" or (not known and _partly_utf8(content))):
        # Free text that was cut short mid-letter is no reason to lose the file.
        utf8 = content.decode(errors="replace").encode()
    elif utf8 is None and not known and not content.startswith(_BINARY_SIGNATURES):
        guessed = _guess_code_page(content)
        utf8 = _to_utf8(content, guessed)
    if utf8 is None or content.startswith(_BINARY_SIGNATURES) or b"\0" in utf8[:64]:
        told = f"the encoding {known}" if known else "an encoding that can be told"
        raise InputError(f"not a text file in {told}.", remedy, source)
    if (null := utf8.find(b"\0")) >= 0:
        line = utf8.count(b"\n", 0, null) + 1
        raise InputError("a zero byte, which is not text.", remedy, source.at(f"line {line}"))
    while utf8.startswith(codecs.BOM_UTF8):
        utf8 = utf8[len(codecs.BOM_UTF8) :]
    if b"\r" in utf8:
        utf8 = utf8.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Decoded(utf8.rstrip(b"\x1a"), guessed)


def _marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte order mark or a pattern of zero bytes shows, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows as a zero byte beside each ASCII letter.
    for encoding, high_bytes in (("utf-16-le", content[1:400:2]), ("utf-16-be", content[:400:2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


def _to_utf8(content: bytes, encoding: str) -> bytes | None:
    if encoding == "utf-8" and content.isascii():
        return content
    try:
        text = content.decode(encoding)
        return content if encoding == "utf-8" else text.encode()
    except UnicodeError:
        return None


def _partly_utf8(content: bytes) -> bool:
    """Whether this is UTF-8 with a few damaged letters.

    Only words with ASCII letters count, since in other scripts' code pages a pair of bytes is often
    valid UTF-8 by chance.
    """
    words = (word.decode("utf-8", "replace") for word in _words_past_ascii(content))
    return any(DAMAGED not in word and re.search("[A-Za-z]{2}", word) for word in words)


def _words_past_ascii(content: bytes) -> list[bytes]:
    """The first runs of non-ASCII bytes, each with two bytes of context on either side."""
    runs = itertools.islice(re.finditer(rb"[\x80-\xff]+", content), _SAMPLED_RUNS)
    return [content[max(found.start() - 2, 0) : found.end() + 2] for found in runs]


def _guess_code_page(content: bytes) -> str:
    words = _words_past_ascii(content)
    if sum(bool(re.search(rb"[\x80-\xff]{4}", word)) for word in words) > len(words) / 4:
        from charset_normalizer import from_bytes

        lines = (line for line in content[: 2**22].splitlines() if not line.isascii())
        sample = b"\n".join(itertools.islice(lines, _SAMPLED_RUNS))
        if best := from_bytes(sample, cp_isolation=list(_OTHER_PAGES)).best():
            return best.encoding
    # A table has too few accents for statistics, but the wrong Latin page misspells words visibly.
    return min(
        _LATIN_PAGES, key=lambda page: sum(_misspellings(w.decode(page, "replace")) for w in words)
    )


def _misspellings(word: str) -> int:
    """How many of this word's non-ASCII characters are implausible where they stand."""
    count = 0
    for before, letter, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        if letter.isascii():
            continue
        if letter.isalpha():
            count += (letter.isupper() and before.islower()) or (before + after).isdigit()
        elif letter in _ORDINARY_SIGNS:
            count += before.islower() and after.islower() and letter not in "\u00a0\u2019–—"
        else:
            count += letter == DAMAGED or before.isalpha() or after.isalpha()
    return count
