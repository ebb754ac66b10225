"""An export's columns, with their wording and every respondent's answer."""

import functools
import itertools
import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from fitting.support.arrays import Floats, Indices, Mask
from fitting.tables.formats.columns import CategoricalColumn, ColumnRequest
from fitting.tables.formats.sheet import Sheet
from fitting.tables.respondents.amounts import unlikely_amounts
from fitting.tables.respondents.headings import ExportHeader, possible_headers
from fitting.tables.respondents.stray_rows import repeated_headers, summary_rows
from fitting.tables.respondents.suggest.amounts import (
    AnswerRange,
    is_no_answer,
    read_amount,
    says_more,
    yes_or_no,
)
from fitting.tables.respondents.suggest.records import Role
from fitting.tables.respondents.suggest.wording import Topic, read_topic, words_of
from fitting.tables.values.labels import read_label
from fitting.tables.values.numbers import read_number
from fitting.tables.values.years import looks_like_year

MOST_CHOICES = 40
MOST_TYPED = 300  # different answers in words, where students typed an amount
_LEAST_SHARED = 3
_MOST_RARE_CHOICES = 3
_SAMPLED = 200
_LEAST_ID = 10_000
_ADDRESS = re.compile(r"\w@[\w-]+\.\w")
_MOST_IN_A_MONTH, _LEAST_CODE = 31, 77
_CODE = re.compile(r"9[789]|77|88|9{2,}[5-9]|7{3,}|8{3,}")
_NO_AMOUNT = re.compile(r"\b(age|old|first|spen[dt]|money|where|why|choice|many hours)\b")
_PERSONAL = re.compile(
    r"\b(e ?mail|phone|names?|address|latitude|longitude|birth\w*|born|dob|comments?|postcode"
    r"|zip|id|ip|student number|text|specify|explain)\b"
)


@dataclass(frozen=True, eq=False)
class ExportColumn:
    """A column as its distinct `texts`, which are labels where it has any, and each row's index.

    `labels` has the code of every label, chosen or not. `declared` texts are declared missing.
    """

    heading: str
    names: Sequence[str]
    texts: Sequence[str]
    rows: Indices
    labels: Mapping[str, str]
    declared: frozenset[str]

    @property
    def wording(self) -> str:
        return max(self.names, key=len)

    @property
    def described(self) -> str:
        """Its wording, or if it has only a name such as Q2, that name with its answers in brief."""
        if " " in self.wording or self.topic.role:
            return self.wording
        brief = self.holds.replace('"', "").removesuffix(", not listed")
        brief = "personal" if self.personal else textwrap.shorten(brief, 50, placeholder=" ...")
        return f"{self.wording} ({brief})"

    @functools.cached_property
    def words(self) -> str:
        return words_of(self.wording)

    @functools.cached_property
    def topic(self) -> Topic:
        names = self.names
        if len(self.counts) == 1 and len(names) > 1:
            # Where each choice has a column of its own, that choice is no part of the question.
            (choice,) = self.counts
            if read_amount(choice) or yes_or_no(choice) is not None:
                names = [name.removesuffix(f" - {choice}") for name in names]
        return read_topic(names)

    @functools.cached_property
    def counts(self) -> dict[str, int]:
        """How many gave each answer."""
        counts: dict[str, int] = {}
        for text, count in zip(self.texts, np.bincount(self.rows).tolist(), strict=False):
            if text and count:
                counts[text] = counts.get(text, 0) + count
        return counts

    @functools.cached_property
    def numbers(self) -> dict[str, float]:
        """The answers that are plain numbers."""
        texts = (text for text in self.counts if not text[0].isalpha() and ":" not in text)
        read = {text: read_number(text) for text in texts if text not in self.declared}
        return {text: n for text, n in read.items() if n is not None and math.isfinite(n)}

    @functools.cached_property
    def amounts(self) -> dict[str, float]:
        """The numbers, without those that look like codes for no answer."""
        numbers = set(self.numbers.values())
        usual = max((n for n in numbers if not _CODE.fullmatch(f"{n:g}")), default=0)
        codes = {n for n in numbers if n < 0 or (n > 1.5 * usual and _CODE.fullmatch(f"{n:g}"))}
        if not any(_MOST_IN_A_MONTH < n < _LEAST_CODE for n in numbers):
            codes |= {n for n in unlikely_amounts(numbers, self.wording) if _LEAST_CODE <= n < 100}
        # After a short scale, 7, 8 and 9 serve as 77, 88 and 99 do.
        scale = numbers - codes - {7, 8, 9}
        last = [text for text, number in self.numbers.items() if number in (7, 8, 9)]
        # A count from 0 may well reach 9, but hardly often without ever being 6, 7 or 8.
        apart = 0 not in scale or (
            not numbers & {7, 8} and sum(map(self.counts.__getitem__, last)) > 2
        )
        short = max(scale, default=9) <= 5 and not self.worded
        if short and apart and 9 in numbers and self.share(last) < 0.1:
            codes |= {7, 8, 9}
        return {text: number for text, number in self.numbers.items() if number not in codes}

    @functools.cached_property
    def worded(self) -> list[str]:
        """The answers in words, without those that mean no answer."""
        texts = (text for text in self.counts if text not in self.numbers)
        return [text for text in texts if text not in self.declared and not is_no_answer(text)]

    @functools.cached_property
    def dated(self) -> bool:
        sample = list(self.counts)[:_SAMPLED]
        dates = sum(map(looks_like_year, sample))
        return dates > 0 and dates >= 0.9 * sum(not is_no_answer(text) for text in sample)

    @functools.cached_property
    def has_choices(self) -> bool:
        """Whether respondents chose among a few answers, which most of them share."""
        if not 0 < len(self.counts) <= MOST_CHOICES:
            return False
        return 2 * sum(map(self.is_choice, self.counts)) >= len(self.counts)

    def is_shared(self, text: str) -> bool:
        return text in self.labels or self.counts.get(text, 0) >= _LEAST_SHARED

    def is_choice(self, text: str) -> bool:
        """Whether this answer can be shown. Free text could give its author away."""
        if self.is_shared(text):
            return True
        words = len(text.split())
        if words < 7 and is_no_answer(text):
            return True
        return words < 9 and read_amount(text) is not None and not says_more(text)

    @functools.cached_property
    def closed(self) -> bool:
        """Whether nobody seems to have typed an answer, so that a rare one is a choice too."""
        if not self.has_choices or self.numbers:
            return False
        return sum(not self.is_choice(text) for text in self.counts) <= _MOST_RARE_CHOICES

    def can_show(self, text: str) -> bool:
        """Whether this answer can be shown, in a column that plays a role."""
        return self.is_choice(text) or (self.closed and len(text.split()) < 5)

    @functools.cached_property
    def free_text(self) -> bool:
        """Whether it has more answers in words than even typed amounts would give."""
        return len(self.counts) - len(self.numbers) > MOST_TYPED

    @functools.cached_property
    def silent(self) -> Mask:
        """The rows with a blank, a zero or a code for no answer, as a skipped question has."""
        if self.free_text:
            return self.gave([""])
        said = [text for text, number in self.amounts.items() if number]
        said += [text for text in self.worded if read_amount(text) != AnswerRange(0, 0)]
        return ~self.gave(said)

    @functools.cached_property
    def may_hold_amounts(self) -> bool:
        """Whether it could be a question on amounts whose wording was not understood."""
        topic = self.topic
        plain = topic.role is Role.PROBLEM or (topic.role and topic.alcohol and not topic.strange)
        if plain or _NO_AMOUNT.search(self.words) or not 1 < len(self.counts) <= 2 * MOST_TYPED:
            return False
        if self.dated or len(self.worded) > 12:
            return False
        return not self.worded or any(map(read_amount, self.worded)) or bool(topic.role)

    def gave(self, texts: Iterable[str]) -> Mask:
        wanted = set(texts)
        return np.array([text in wanted for text in self.texts], dtype=bool).take(self.rows)

    def share(self, texts: Iterable[str]) -> float:
        """The share of those who answered that gave one of these answers."""
        return sum(self.counts.get(text, 0) for text in texts) / max(sum(self.counts.values()), 1)

    def by_row(self, values: Mapping[str, float]) -> Floats:
        """Each row's value, or NaN if its answer has none."""
        return np.array([values.get(text, np.nan) for text in self.texts], float).take(self.rows)

    @functools.cached_property
    def has_addresses(self) -> bool:
        sample = list(itertools.islice(self.counts, _SAMPLED))
        return 10 * sum(map(bool, map(_ADDRESS.search, sample))) > len(sample)

    @functools.cached_property
    def personal(self) -> bool:
        """Whether its answers could give a student away, by its wording or by their form."""
        if self.has_addresses:
            return True
        return bool(_PERSONAL.search(self.words)) and read_label(self.heading).kind != "campus"

    @functools.cached_property
    def holds(self) -> str:
        """Its answers in brief, with nothing that is personal."""
        if not self.counts:
            return "empty"
        if self.personal:
            return "not listed, since it may be personal"
        if self.dated:
            return "dates or years"
        numbers = sorted(self.numbers.values())
        ids = min(numbers, default=0) >= _LEAST_ID and not any(map(self.is_shared, self.counts))
        if len(numbers) == len(self.counts) and (len(numbers) > MOST_CHOICES or ids):
            return "many different numbers"
        if len(self.counts) - len(numbers) > MOST_CHOICES:
            return "free text, not listed"
        texts = sorted(text for text in self.counts if text not in self.numbers)
        shown = [f'"{text}"' for text in texts if self.is_choice(text)]
        if 2 * len(shown) < len(texts):
            return "free text, not listed"
        span = " to ".join(dict.fromkeys(f"{number:g}" for number in numbers[:1] + numbers[-1:]))
        rest = ["others"] if len(shown[:8]) < len(texts) else []
        return ", ".join(filter(None, [span, *shown[:8], *rest]))


def share_of(these: Mask, among: Mask) -> float:
    """The share of the rows `among` that are also `these`, or 0 if there are none."""
    return float(np.count_nonzero(these & among) / (np.count_nonzero(among) or 1))


def go_together(some: Floats, others: Floats) -> float:
    """The size of the correlation between two columns' numbers, with a blank as 0."""
    pair = np.log1p(np.nan_to_num([some, others]).clip(min=0))
    return abs(float(np.corrcoef(pair)[0, 1])) if pair.std(axis=1).min() > 1e-9 else 0.0


def find_header(sheet: Sheet) -> ExportHeader:
    if len(sheet.head) < 2:
        raise sheet.error("has no answers.", "Give a header and a row for each respondent.")
    widest = max(sum(map(bool, row.cells)) for row in sheet.head)
    headers = list(possible_headers(sheet))

    def is_full(header: ExportHeader) -> bool:
        # A title has one cell, while a question over a grid may have many blanks beside it.
        first = sum(map(bool, header.rows[0].cells))
        return 2 * first > widest or (first > 1 and len(header.rows) > 1)

    return next(filter(is_full, headers), headers[0])


def _respondents(header: ExportHeader, cells: Mapping[int, CategoricalColumn]) -> Mask | slice:
    """The rows without totals and repeated headers, whose cells would pass for answers."""
    if not cells:
        return slice(None)
    # A sum or a mean is an answer that nobody else gives.
    few = (one for one in cells.values() if len(one.texts) <= MOST_TYPED)
    odd = [one for one in few if np.bincount(one.codes)[one.codes[-1]] == 1]
    strays = summary_rows([cells[min(cells)]], odd)
    strays |= repeated_headers(cells, [row.cells for row in header.rows])
    return ~strays if strays.any() and not strays.all() else slice(None)


def read_columns(header: ExportHeader) -> list[ExportColumn]:
    positions = [position for position, names in enumerate(header.names) if names]
    request = ColumnRequest(header.last_row, len(header.names), positions)
    body, columns = header.sheet.body(request), []
    if not len(body.row_numbers):
        raise header.sheet.error("has no answers.", "Add a row for each respondent.")
    cells = dict(zip(positions, cast(Sequence[CategoricalColumn], body.columns), strict=True))
    respondents = _respondents(header, cells)
    for position, values in cells.items():
        names, labels = header.names[position], values.value_labels
        columns.append(
            ExportColumn(
                next((name for name in names if len(header.find(name)) == 1), names[0]),
                names,
                [labels.get(text) or text for text in values.texts] or [""],
                values.codes[respondents].astype(np.min_scalar_type(len(values.texts))),
                {label: code for code, label in labels.items() if label},
                frozenset(labels.get(text) or text for text in values.declared_missing),
            )
        )
    return columns
