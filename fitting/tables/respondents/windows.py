"""Reads the periods that a question or an answer names, such as "the past two weeks"."""

import math
import re

MONTH, YEAR, LIFETIME = 30.0, 365.0, math.inf
DAYS_IN = {
    "day": 1.0, "night": 1.0, "weekend": 7.0, "week": 7.0, "wk": 7.0, "fortnight": 14.0,
    "month": MONTH, "mo": MONTH, "semester": 120.0, "term": 120.0, "year": YEAR, "yr": YEAR,
}  # fmt: skip
UNIT = "|".join(DAYS_IN)
_COUNTING = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen twenty"
)
_NUMBERS = {word: str(number) for number, word in enumerate(_COUNTING.split())}
_NUMBERS |= {"thirty": "30", "forty": "40", "once": "1 time", "twice": "2 times"}


def in_digits(text: str) -> str:
    text = re.sub(r"twenty-([a-z]+)", lambda unit: f"2{_NUMBERS.get(unit[1], unit[0])}", text)
    return re.sub(r"[a-z]+", lambda word: _NUMBERS.get(word[0], word[0]), text)


def periods_in(words: str) -> list[tuple[float, str]]:
    """The count and the unit of each period named, in words whose numbers are in digits."""
    found = re.findall(rf"\b(?:(\d+) ?)?({UNIT})s?\b", words)
    return [(float(count or 1), unit) for count, unit in found]


def window_in(words: str, stated: bool = False) -> float | None:
    """The days that a question such as "in the past two weeks" or "alc 30 d" looks back over.

    Unless they must be `stated`, a hint such as "ever" or "30" will do.
    """
    words = in_digits(words)
    if named := re.search(
        rf"\b(?:past|last|previous|prior|this|typical|average|usual|normal|per|a|each)"
        rf" (?:(\d+) ?)?(?:academic |school )?(?!day\b|night|weekend)({UNIT})s?\b"
        rf"|\b(\d+) ?({UNIT}|mos|mth|d|w|m|y)s?\b(?! old)",
        words,
    ):
        unit = named[2] or named[4]
        days = DAYS_IN.get(unit) or {"d": 1, "w": 7, "m": MONTH, "y": YEAR}[unit[0]]
        window = float(named[1] or named[3] or 1) * days
        if window > 1:
            return YEAR if window == 12 * MONTH else window
    if stated:
        return None
    if re.search(r"\b(ever|life|lifetime)\b", words) and not words.startswith("do you"):
        return LIFETIME
    if bare := re.search(r"\b(week|wk|fortnight|month|year|yr)(ly)?\b", words):
        return DAYS_IN[bare[1]]
    return MONTH if re.search(r"\b30\b", words) else None
