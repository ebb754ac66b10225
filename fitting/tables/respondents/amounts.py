"""Tells the numbers that cannot be amounts of drinking, and so are likely to be codes."""

import itertools
import math
import re
from collections.abc import Iterable

from fitting.tables.respondents.windows import DAYS_IN, MONTH, in_digits, periods_in
from fitting.tables.values.text import folded

_COUNTS_DAYS = re.compile(r"how many of .{0,20}days|(?<!\d )\bdays\b")
_COUNTS_DRINKS = re.compile(r"(how many|number of) (\w+ ){0,2}(drinks|units)")
_ONE_OCCASION = re.compile(r"occasion|sitting|in a row|(per|a|typical|drinking) (day|night)\b")
_MOST_DRINKS_AT_ONCE = 60
_LEAST_CODE = 70  # below this, a gap in a small sample's answers is too often chance


def unlikely_amounts(numbers: Iterable[float], wording: str = "") -> list[float]:
    """Those that are negative, more than the question's wording allows, or far above the rest."""
    distinct = sorted({number for number in numbers if not math.isnan(number)})
    most = largest_possible(wording)
    # People round a large amount, so one that is both far out and not round is a code.
    far_out = (
        number
        for before, number in itertools.pairwise(n for n in distinct if n >= 0)
        if number >= _LEAST_CODE and number > 2 * before and number % 1 == 0 and number % 10
    )
    first_code = next(far_out, math.inf)
    return [number for number in distinct if not 0 <= number <= most or number >= first_code]


def largest_possible(wording: str) -> float:
    """The most that an answer to this question can be, such as 30 for days in the last 30."""
    words = in_digits(folded(wording).replace("_", " "))
    # A month may have 31 days, and a year 366.
    periods = periods_in(re.sub(r"(?<=\w)ly\b", "", words))
    windows = [count * (DAYS_IN[unit] + (DAYS_IN[unit] >= MONTH)) for count, unit in periods]
    longest = max(windows, default=0)
    if any(unit in ("term", "semester", "weekend") for _, unit in periods):
        longest = math.inf
    if _COUNTS_DRINKS.search(words):
        return _MOST_DRINKS_AT_ONCE if _ONE_OCCASION.search(words) else math.inf
    return longest if longest > 1 and _COUNTS_DAYS.search(words) else math.inf
