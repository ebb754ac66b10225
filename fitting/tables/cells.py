"""One cell's text as a number, a count or a year."""

import re

from fitting.errors import InputError, quoted

MAX_COUNT = 1e9
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def read_number(text: str, place: str, kind: str, remedy: str) -> float:
    plain = text.replace("−", "-")
    # A decimal comma is safe to read wherever it cannot be a thousands mark.
    if not _THOUSANDS_OR_DECIMAL.fullmatch(plain):
        plain = plain.replace(",", ".")
    if not _NUMBER.fullmatch(plain):
        fault = f"{quoted(text)} is not {kind}" if text else "the cell is empty"
        raise InputError(f"{place}: {fault}. {remedy}")
    return float(plain)


def read_count(text: str, place: str) -> float:
    remedy = "Write the number of students in plain digits, or 0 for none."
    if _THOUSANDS_OR_DECIMAL.fullmatch(text):
        digits = re.sub("[.,]", "", text)
        raise InputError(
            f"{place}: {quoted(text)} may have a thousands mark or a decimal mark. Write "
            f"{digits} for the one, or {text.replace(',', '.')}0 for the other."
        )
    if text.endswith("%"):
        remedy = "Multiply each percentage by the number of students surveyed."
    count = read_number(text, place, "a count", remedy)
    if count < 0:
        raise InputError(f"{place}: the count {text} is negative. {remedy}")
    if count > MAX_COUNT:
        raise InputError(f"{place}: the count {quoted(text)} is over {MAX_COUNT:,.0f}. {remedy}")
    return count


def read_year(text: str, place: str) -> int:
    remedy = "Write a whole number such as 2021, and remove any row of totals or notes."
    year = read_number(text, place, "a year", remedy)
    if not (year.is_integer() and 0 <= year <= 9999):
        raise InputError(f"{place}: {quoted(text)} is not a year. {remedy}")
    return int(year)
