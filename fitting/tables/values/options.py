"""How to read a table, where the file itself does not say."""

import codecs
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, TypedDict

from fitting.errors import InputError, quoted
from fitting.support.files import MemoryFile
from fitting.tables.values.numbers import read_number
from fitting.tables.values.text import as_text, tidy
from fitting.tables.values.year_ranges import checked_years

MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
MAX_COUNT = 1e9
_LONGEST_NAME = 100
USUAL_FIRST_MONTH = 8
# The options that decide who is counted and in which year, and that hold for later exports too.
LASTING_OPTIONS = ("keep", "one_row_per", "year_starts", "date_order")


class ReadingOptions(TypedDict, total=False):
    """The keyword arguments of every job that reads a table."""

    rules: str | os.PathLike[str] | MemoryFile | None
    sheet: str | int | None
    n: float | str | list[float] | tuple[float, ...] | None
    year_starts: int | str | None
    date_order: str | None
    decimal: str | None
    encoding: str | None
    keep: str | Sequence[str] | None
    years: int | str | Iterable[int | str] | None
    by: str | None
    one_row_per: str | None
    skip_bad_campuses: bool
    campus_name: str | None


@dataclass(frozen=True)
class Reading:
    """The reading options, after checking."""

    rules: str | MemoryFile | None = None
    sheet: str | None = None
    n: tuple[float, ...] | None = None
    year_starts: int | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    keep: str | None = None
    years: str | None = None
    by: str | None = None
    one_row_per: str | None = None
    skip_bad_campuses: bool = False
    campus_name: str | None = None

    @property
    def first_month(self) -> int:
        return self.year_starts or USUAL_FIRST_MONTH

    @property
    def lasting(self) -> dict[str, str | int]:
        """Those of the lasting options that are given."""
        return {name: value for name in LASTING_OPTIONS if (value := getattr(self, name))}

    def with_defaults(self, defaults: Mapping[str, Any]) -> "Reading":
        return replace(self, **{**defaults, **self.lasting})

    def record(self) -> dict[str, object]:
        """The options for a result's metadata, without the folder of the rules file."""
        file = Path(self.rules) if isinstance(self.rules, str) else self.rules
        rules = file and file.name
        sizes = self.n and list(self.n)
        return {**asdict(self), "rules": rules, "n": sizes, "year_starts": self.first_month}


def check_reading(options: ReadingOptions) -> Reading:
    for name in options.keys() - ReadingOptions.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    checks: dict[str, Callable[[Any], Any]] = {
        "rules": _rules_file,
        "sheet": str,
        "n": _sample_sizes,
        "year_starts": _month,
        "date_order": lambda order: _one_of("date_order", order, "dmy", "mdy"),
        "decimal": lambda mark: _one_of("decimal", mark, ".", ","),
        "encoding": _encoding,
        "keep": _condition,
        "years": checked_years,
        "by": lambda name: _column("by", name),
        "one_row_per": lambda name: _column("one_row_per", name),
        "skip_bad_campuses": bool,
        "campus_name": _campus_name,
    }
    given = {name: value for name, value in options.items() if value is not None}
    if "rules" in given and "n" in given:
        raise InputError("with rules, the respondents are counted.", "Leave this out.", option="n")
    return Reading(**{name: checks[name](value) for name, value in given.items()})


def _rules_file(given: object) -> str | MemoryFile:
    if isinstance(given, MemoryFile):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a {type(given).__name__} is not a file.", "Give a path.", option="rules")
    return os.fspath(given)


def _condition(given: object) -> str:
    """One condition, which holds where all of those given do."""
    parts = given if isinstance(given, list | tuple) else [given]
    if not parts or not all(isinstance(part, str) and part.strip() for part in parts):
        raise InputError("no condition is given.", 'Give one such as "age <= 25".', option="keep")
    return tidy(str(parts[0]) if len(parts) == 1 else " and ".join(f"({part})" for part in parts))


def _column(option: str, given: object) -> str:
    names = given if isinstance(given, list | tuple) else [given]
    if len(names) != 1 or not isinstance(names[0], str | int) or not as_text(names[0]):
        raise InputError("this takes one column.", "Give one heading.", option=option)
    return as_text(names[0])


def _campus_name(given: object) -> str:
    name = tidy(as_text(given)) if isinstance(given, str | int) else ""
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
        raise InputError(
            f"{quoted(given)} cannot name a campus.",
            f"Give one name, of up to {_LONGEST_NAME} characters.",
            option="campus_name",
        )
    return name


def _sample_sizes(given: object) -> tuple[float, ...]:
    texts = given.split(",") if isinstance(given, str) else given
    sizes = [as_text(size) for size in (texts if hasattr(texts, "__iter__") else [texts])]
    numbers = tuple(read_number(size) or 0 for size in sizes)
    has_thousands = re.fullmatch(r"\d,\d{3}|.*,0\d\d|\d+\.\d{3}", ",".join(sizes))
    if has_thousands or not numbers or not all(2 <= size <= MAX_COUNT for size in numbers):
        raise InputError(
            f"{quoted(given)} is not a sample size.",
            "Give the number of students surveyed, with no thousands mark: one for every survey, "
            "or one each in the table's order.",
            option="n",
        )
    return numbers


def month_number(word: str) -> int | None:
    """A month's number from its English name, or the first three or more letters of that."""
    named = (number for number, name in enumerate(MONTHS, 1) if name.startswith(word.lower()))
    return next(named, None) if len(word) >= 3 else None


def _month(given: int | str) -> int:
    month = month_number(str(given)) or read_number(str(given))
    if month is None or month not in range(1, 13):
        raise InputError(
            f"{quoted(given)} is not a month.",
            "Give its name, or a number from 1 to 12.",
            option="year_starts",
        )
    return int(month)


def _one_of(option: str, given: str, first: str, second: str) -> str:
    if str(given).lower() not in (first, second):
        raise InputError(
            f"unknown value {quoted(given)}.", f'Give "{first}" or "{second}".', option=option
        )
    return given.lower()


def _encoding(given: str) -> str:
    try:
        "text".encode(given)  # refuses codecs that are not for text, such as zlib
        return codecs.lookup(given).name
    except (LookupError, ValueError, TypeError):
        raise InputError(
            f"unknown encoding {quoted(given)}.",
            "Give one such as utf-8, cp1252 or shift_jis.",
            option="encoding",
        ) from None
