"""Numbers as people write them, with either decimal mark and any thousands mark."""

import re
from collections.abc import Iterable

from fitting.errors import InputError, Location, quoted

_PLAIN = re.compile(r"([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<mark>[ '\u2019.,])[0-9]{3}(?:(?P=mark)[0-9]{3})*)"
    r"(?:(?!(?P=mark))[.,](?P<decimals>[0-9]+))?"
)
_EITHER_WAY = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_FULL_WIDTH = {0xFF10 + digit: str(digit) for digit in range(10)} | {0xFF0E: "."}
OTHER_MARK = {".": ",", ",": "."}


def read_number(text: str, decimal: str | None = None) -> float | None:
    """The number, or None if the text is not one.

    `decimal` matters only for an ambiguous text such as "1,234", whose mark is otherwise taken as
    decimal.
    """
    if text.isascii() and text.isdigit():
        return float(text)
    if text[:1].isalpha():
        return None
    text = text.translate(_FULL_WIDTH)
    sign = -1 if text.startswith(("-", "−", "–")) else 1
    digits = text[1:] if sign < 0 or text.startswith("+") else text
    grouped = _GROUPED.fullmatch(digits)
    if grouped and not (is_ambiguous(digits) and decimal in (None, grouped["mark"])):
        whole = grouped["whole"].replace(grouped["mark"], "")
        return sign * float(f"{whole}.{grouped['decimals'] or 0}")
    return sign * float(digits.replace(",", ".")) + 0.0 if _PLAIN.fullmatch(digits) else None


def is_ambiguous(text: str) -> bool:
    """Whether the mark in a text such as "1,234" could be a thousands or a decimal mark."""
    return _EITHER_WAY.fullmatch(text) is not None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that these numbers show beyond doubt, if they agree on one."""
    shown = set()
    for text in texts:
        digits = text.lstrip("+-−")
        if digits.isdigit() or is_ambiguous(digits):
            continue
        grouped = _GROUPED.fullmatch(digits)
        if grouped and grouped["mark"] in OTHER_MARK:
            shown.add(OTHER_MARK[grouped["mark"]])
        elif grouped or _PLAIN.fullmatch(digits):
            shown.update(mark for mark in OTHER_MARK if mark in digits)
    return shown.pop() if len(shown) == 1 else None


def ambiguity(text: str, location: Location) -> InputError:
    """The error for an ambiguous number that nothing else in the table settles."""
    mark = "," if "," in text else "."
    return InputError(
        f"{quoted(text)} may have a thousands mark or a decimal mark.",
        f'Add `decimal="{OTHER_MARK[mark]}"` if it means {text.replace(mark, "")}, or '
        f'`decimal="{mark}"` if it is a fraction.',
        location,
    )
