"""Reads years, terms and dates as academic years, each named by the year in which it starts."""

import datetime
import functools
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fitting.errors import InputError, Location, quoted
from fitting.support.notes import Routine
from fitting.tables.values.options import MONTHS, Reading, month_number
from fitting.tables.values.text import folded

YEAR_REMEDY = 'Write it like 2021, "2021-22", "Fall 2021", "Year 3" or 2021-10-15.'
ORDER_REMEDY = 'Add `date_order="dmy"` or `date_order="mdy"`.'
# Up to the end, or to a year that comes last, as in "Oct 05 14:00:00 EDT 2024".
TIME_OF_DAY = re.compile(r"[ ,T:]\d\d?:\d\d.*?(?=(?: [12]\d{3})?$)", re.DOTALL)
_YEAR_WITHIN = re.compile(
    r"(?:(?:fall|autumn|winter|spring|summer) )?\b\d{4}(?:[-–/]\d{2,4})?\b", re.I
)
_CALENDAR = range(1900, 2101)
_MOST_WAVES = 100
# Days since 1900, as a spreadsheet shows a date that has lost its format: 1982 to 2064.
SPREADSHEET_DATES = range(30_000, 60_001)
_TERMS = {
    **dict.fromkeys(("fall", "autumn", "fa", "f"), 10),
    **dict.fromkeys(("winter", "wi"), 1),
    **dict.fromkeys(("spring", "spr", "sp", "s"), 4),
    **dict.fromkeys(("summer", "su"), 6),
}
_ORDINALS = {"year", "yr", "y", "wave", "w", "survey", "round", "x"}  # R makes "X2021" of 2021
_FILLER_WORDS = {
    "ay", "fy", "academic", "school", "semester", "term", "of", "in", "at", "st", "nd", "rd", "th",
    "mon", "tue", "wed", "thu", "fri", "sat", "sun",
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday",
}  # fmt: skip


class _ParsedDate(NamedTuple):
    """A year, and a month if the text has one.

    If the text has two readings, `other` is the month under the second. `form` says how the text
    was written, such as "term", "span" (2021-22), "dmy", or "either" for an unknown order of day
    and month.
    """

    year: int
    month: int | None = None
    other: int | None = None
    form: str = "plain"


def looks_like_year(text: str) -> bool:
    """Whether this could hardly be anything but a year, which a bare 3 could."""
    date = _parse(text)
    return date is not None and date.form != "number"


def year_within(text: str) -> str:
    """The first year or term in a title or a sentence, if any."""
    return next(filter(looks_like_year, (text, *_YEAR_WITHIN.findall(text))), "")


def is_year(text: str) -> bool:
    """Whether this can be read as a year, given that a year is expected."""
    return _parse(text) is not None


def read_years(
    texts: Sequence[str], reading: Reading, locate: Callable[[int], Location]
) -> tuple[list[int | None], list[str]]:
    """Each text's academic year or None, and notes.

    The texts are read together, since one can settle the format of the rest.
    """
    dates = [_parse(text) for text in texts]
    if all(re.fullmatch(r"\d\d|", text) for text in texts) and any(
        t.startswith("0") for t in texts
    ):
        dates = [_parse(text and f"'{text}") for text in texts]  # 98, 99, 00, 01
    forms = {date.form for date in dates if date}

    def years(day_first: bool) -> list[int | None]:
        return [
            date and _academic_year(date, day_first, "month" in forms, reading.first_month)
            for date in dates
        ]

    notes = []
    shown = forms & {"dmy", "mdy"}
    if not shown and any(re.match(r"\d+\.\d+\.\d", text) for text in texts):
        shown = {"dmy"}
    if reading.date_order or len(shown) == 1:
        chosen = years((reading.date_order or shown.pop()) == "dmy")
    else:
        chosen, swapped = years(day_first=False), years(day_first=True)
        shifts = [(a or 0) - (b or 0) for a, b in zip(chosen, swapped, strict=True)]
        distinct = {shift for shift, year in zip(shifts, chosen, strict=True) if year is not None}
        if len(distinct) > 1:
            first = next(index for index, shift in enumerate(shifts) if shift)
            raise InputError(
                f"{quoted(texts[first])} may have the day or the month first, and that decides "
                "its academic year.",
                ORDER_REMEDY,
                locate(first),
            )
        if any(distinct):
            notes.append(
                "Dates were read with the month first. With the day first, every year's name "
                f"would move by one. {ORDER_REMEDY}"
            )
    numbered = [d.year for d in dates if d and d.form == "number" and d.month is None]
    if max(numbered, default=0) > _MOST_WAVES:
        notes.append(
            f"{max(numbered)} was taken as a year, but is neither a calendar year nor likely to "
            "number a survey. If these are dates that have lost their format, write them as dates."
        )
    moved = [y for w, y in zip(dates, chosen, strict=True) if w and y and w.year != y]
    if moved:
        notes.append(_academic_note(max(moved), reading.first_month))
    return chosen, notes


def _academic_note(year: int, starts: int) -> Routine:
    first, last = MONTHS[starts - 1].title(), MONTHS[starts - 2].title()
    return Routine(
        f"Years are academic years, named by their start: {year} runs from {first} {year} to "
        f"{last} {year + 1}. For calendar years, add `year_starts=1`."
    )


def _academic_year(date: _ParsedDate, day_first: bool, has_months: bool, starts: int) -> int:
    month = date.month
    if date.form == "either" and day_first:
        month = date.other
    elif date.form == "span" and has_months:
        month = date.other  # beside "2021-03", "2003-04" is April
    return date.year - (month is not None and month < starts)


@functools.lru_cache(maxsize=4096)
def _parse(text: str) -> _ParsedDate | None:
    plain = folded(TIME_OF_DAY.sub("", text))
    plain = re.sub(r"\((fall|autumn|winter|spring|summer)\)", r"\1", plain)
    plain = re.sub(r"\(.*?\)|[*†‡§¶]+|(?<=\d{4})[a-d]$|[.,]0+$", "", plain).strip()
    if re.fullmatch(r"\d(st|nd|rd|th) y\w+", plain):
        return None  # a year of study
    if not re.fullmatch(r"[\w'][\w ,./':-]{0,40}", plain):
        return None
    if serial := re.fullmatch(r"(\d{5})([.,]\d+)?", plain):
        return _from_serial(int(serial[1]))
    words = [word for word in re.findall(r"[^\W\d_]+", plain) if word not in _FILLER_WORDS]
    numbers = re.findall(r"[0-9]+", plain)
    named = [word for word in words if word not in _ORDINALS]
    if len(named) > 1 or not numbers:
        return None
    if named:
        return _with_name(named[0], numbers)
    if len(numbers) == 2 and words and len(numbers[0]) < 3 and len(numbers[1]) == 4:
        numbers = numbers[1:]  # "Wave 2, 2021"
    if len(numbers) == 1:
        return _from_one(numbers[0], worded=bool(words), short=plain.startswith(("ay", "fy", "'")))
    if len(numbers) == 2:
        return _from_two(*numbers) if re.search(r"\d[-/_]\d", plain) else None
    return _from_three(numbers) if len(numbers) == 3 else None


def _from_serial(days: int) -> _ParsedDate | None:
    if days not in SPREADSHEET_DATES:
        return None
    day = datetime.date(1899, 12, 30) + datetime.timedelta(days)
    return _ParsedDate(day.year, day.month, form="number")


def _with_name(word: str, numbers: list[str]) -> _ParsedDate | None:
    """A term or a month by name, as in "Fall 2021" or "15-Oct-21"."""
    if word in _TERMS and len(numbers) == 2:
        span = _from_two(*numbers)
        return span if span and span.form == "span" else None
    month = _TERMS.get(word) or month_number(word)
    year = full_year(max(reversed(numbers), key=len))
    if month is None or year is None or len(numbers) > 2:
        return None
    return _ParsedDate(year, month, form="term" if word in _TERMS else "plain")


def _from_one(digits: str, worded: bool, short: bool) -> _ParsedDate | None:
    if len(digits) == 8:
        return _from_three([digits[:4], digits[4:6], digits[6:]])
    if len(digits) > 4:
        return None
    year = (short and full_year(digits)) or int(digits)
    return _ParsedDate(year, form="plain" if worded or year in _CALENDAR else "number")


def _from_two(first: str, second: str) -> _ParsedDate | None:
    year, following = full_year(first), int(second)
    if year and following in (year + 1, (year + 1) % 100):
        month = following if len(first) == 4 and 1 <= following <= 12 else None
        return _ParsedDate(year, other=month, form="span")
    month_digits, year_digits = sorted((first, second), key=len)
    if len(year_digits) == 4 and full_year(year_digits) and 1 <= int(month_digits) <= 12:
        return _ParsedDate(int(year_digits), int(month_digits), form="month")
    return None


def _from_three(numbers: list[str]) -> _ParsedDate | None:
    first, second, third = numbers
    year_first = len(first) == 4
    year = full_year(first if year_first else third)
    one, two = (int(second), int(third)) if year_first else (int(first), int(second))
    month_first = 1 <= one <= 12 and 1 <= two <= 31
    day_first = 1 <= two <= 12 and 1 <= one <= 31 and not year_first
    if year is None or not (month_first or day_first):
        return None
    if year_first:
        return _ParsedDate(year, one)
    if not month_first:
        return _ParsedDate(year, two, form="dmy")
    return _ParsedDate(year, one, two, "either" if day_first else "mdy")


def full_year(digits: str) -> int | None:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 70 else 1900)
    return int(digits) if len(digits) == 4 and int(digits) in _CALENDAR else None
