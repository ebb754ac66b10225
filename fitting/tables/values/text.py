"""Converts cells to text, and normalises text for comparing, printing and writing."""

import datetime
import math
import re
import unicodedata

_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\u00ad"
_PLAIN_SIGNS = str.maketrans(
    {
        **dict.fromkeys("\u2010\u2011\u2012–—−", "-"),
        **dict.fromkeys("\u2018\u2019", "'"),
        **dict.fromkeys("\u201c\u201d", '"'),
    }
)
_SPACED_SIGN = re.compile(r" ?([-+/]) ?")
_FOOTNOTE_MARK = re.compile("[¹²³⁴ᵃᵇᶜ]")
_FORMULA_SIGNS = ("=", "+", "-", "@")


def tidy(text: str) -> str:
    """The text on one line, with single spaces and no control or invisible characters."""
    if text.isascii() and text.isalnum():  # as most cells are
        return text
    if not text.isprintable():
        text = "".join(
            " " if unicodedata.category(letter) in ("Cc", "Cs") else letter
            for letter in text
            if letter not in _INVISIBLE
        )
    return unicodedata.normalize("NFC", " ".join(text.split()))


def folded(text: str) -> str:
    """The text for comparing, without differences of case, spacing or typeset signs."""
    if text.isascii() and text.isprintable() and " " not in text:
        return text.lower()
    plain = unicodedata.normalize("NFKC", _FOOTNOTE_MARK.sub("", tidy(text)))
    return _SPACED_SIGN.sub(r"\1", plain.casefold().translate(_PLAIN_SIGNS))


def as_text(value: object) -> str:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, float):
        return number_as_text(value)
    if isinstance(value, datetime.date):
        return f"{value.year:04}-{value.month:02}-{value.day:02}"
    return "" if value is None else tidy(str(value))


def number_as_text(number: float) -> str:
    """The exact number, never with three decimals, which could be misread as thousands."""
    if math.isnan(number):
        return ""
    text = repr(float(number)).removesuffix(".0")
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text


def escaped(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_SIGNS) else text


def unescaped(text: str) -> str:
    return text.removeprefix("'") if text.lstrip("'").startswith(_FORMULA_SIGNS) else text
