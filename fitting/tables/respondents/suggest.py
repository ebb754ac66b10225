"""A first draft of a rules file, from an export's columns and answers."""

import json
import re
import textwrap
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitting.language.conditions import RESERVED
from fitting.tables.formats.columns import CategoricalColumn, ColumnRequest
from fitting.tables.formats.sheet import Sheet
from fitting.tables.formats.table_file import TableFile
from fitting.tables.respondents.answer_text import (
    YES_NO,
    amount_in,
    is_mangled_range,
    likely_codes,
    means_no_answer,
)
from fitting.tables.respondents.headings import ExportHeader, possible_headers
from fitting.tables.respondents.rules import FORMAT_VERSION, SPECIAL
from fitting.tables.values.labels import read_label
from fitting.tables.values.numbers import read_number
from fitting.tables.values.text import folded, number_as_text
from fitting.tables.values.years import looks_like_year

_MOST_CHOICES = 25
_WIDTH = 96
_PERSONAL = re.compile(
    r"e-?mail|phone|(?<!campus)(?<!school)[ _]?name\b|address\b|latitude|longitude"
    r"|birth|born|\bdob\b|comment|postcode|zip|\bid\b|_id\b|(?-i:[a-z]I[Dd]\b)",
    re.IGNORECASE,
)
# What a question is about, by its words. The first that matches decides.
_TOPICS = {
    "heavy": r"(\b[456]|four|five|six)( or more|\+)|binge|heavy",
    "drinks": r"how many (\w+ )?drinks|number of drinks|^drinks|quantity",
    "days": r"(how often|how many .*days).*(drink|alcohol)|^(drinking.)?days$",
    "weight": r"^(survey|sampl\w+|final|person)?.?(weights?|wt|wgt)$",
}
_STOP_WORDS = {
    "a",
    "an",
    "the",
    "you",
    "your",
    "do",
    "did",
    "have",
    "how",
    "what",
    "in",
    "of",
    "is",
}
_LEAST_SHARED = 3
_BODY_WEIGHTS = (35, 400)


@dataclass
class _ExportColumn:
    """A column of an export, with how often each answer occurs and its proposed short name."""

    heading: str
    question: str
    answers: Counter[str]
    name: str = ""

    @property
    def texts(self) -> list[str]:
        return [text for text in self.answers if read_number(text) is None]

    @property
    def numbers(self) -> list[float]:
        return sorted({n for text in self.answers if (n := read_number(text)) is not None})

    @property
    def personal(self) -> bool:
        is_campus = read_label(self.heading).kind == "campus"
        return not is_campus and bool(_PERSONAL.search(self.heading))

    @property
    def dated(self) -> bool:
        return bool(self.answers) and all(map(looks_like_year, list(self.answers)[:200]))

    @property
    def choices(self) -> list[str]:
        """The text answers that look like fixed choices. Free text must stay out of the draft."""
        return [
            text
            for text in self.texts
            if self.answers[text] >= _LEAST_SHARED
            or amount_in(text) is not None
            or means_no_answer(text)
        ]

    @property
    def has_choices(self) -> bool:
        few = len(self.texts) <= _MOST_CHOICES and 2 * len(self.choices) >= len(self.texts)
        return few and not self.personal


def draft_rules(table_file: TableFile) -> str:
    sheet = table_file.choose(lambda sheet: min(len(sheet.head) / 10, 1))
    columns = _read_columns(sheet)
    _assign_names(columns)
    named = {column.name: column for column in columns}
    shown = [c for c in columns if c.has_choices and c.name not in SPECIAL and not c.dated]
    missing = ", ".join(dict.fromkeys(code for column in shown for code in _missing_codes(column)))
    lines = [
        *_comment(
            f"A draft of rules for {table_file.origin.name}. The names, the missing codes, the "
            "numbers and the groups are guesses: check each against the questionnaire."
        ),
        f"format_version = {FORMAT_VERSION}",
        "",
        f"missing = [{missing}]  # answers that mean no answer",
        *_filter(columns),
        '# new_students = "class_year == 1"  # these rows also give the intake shares',
        "",
        "[columns]  # short name = heading in the file; year, campus and weight are special",
        *(line for column in columns for line in _column_lines(column)),
        *(line for column in shown for line in _answer_lines(column)),
        "",
        "[groups]  # the first condition that holds decides",
        *_group_lines(named),
    ]
    return "\n".join(lines) + "\n"


def _read_columns(sheet: Sheet) -> list[_ExportColumn]:
    if len(sheet.head) < 2:
        raise sheet.error("has no answers.", "Give a header and a row for each respondent.")
    widest = max(sum(map(bool, row.cells)) for row in sheet.head)
    headers = list(possible_headers(sheet))
    full = (h for h in headers if 2 * sum(map(bool, h.rows[0].cells)) > widest)
    header: ExportHeader = next(full, headers[0])
    named = [column for column, names in enumerate(header.names) if names]
    body = sheet.body(ColumnRequest(header.rows[-1].number, len(header.names), named))
    columns = []
    for column, values in zip(named, body.columns, strict=True):
        assert isinstance(values, CategoricalColumn)
        counts = np.bincount(values.codes % len(values.texts), minlength=len(values.texts))
        answers: Counter[str] = Counter()
        for text, count in zip(values.texts, counts.tolist(), strict=True):
            if text and count and text not in values.declared_missing:
                answers[values.value_labels.get(text) or text] += count
        names = header.names[column]
        heading = next((name for name in names if len(header.find(name)) == 1), names[0])
        columns.append(_ExportColumn(heading, header.question(column), answers))
    return columns


def _assign_names(columns: Sequence[_ExportColumn]) -> None:
    def claim(name: str, candidates: Sequence[_ExportColumn]) -> None:
        for column in [column for column in candidates if not column.name][:1]:
            column.name = name

    dated = [column for column in columns if column.dated and not column.personal]
    # "Year 2" is as likely to be a year of study.
    dated = [column for column in dated if re.search(r"\d\d", next(iter(column.answers)))]
    calendar = [column for column in dated if read_label(column.heading).kind == "year"]
    waves = [c for c in columns if re.fullmatch(r"(survey.)?wave", c.heading, re.IGNORECASE)]
    claim("year", [*calendar, *dated, *waves])
    claim("campus", [c for c in columns if read_label(c.heading).kind == "campus" and _repeats(c)])
    for topic, pattern in _TOPICS.items():
        about = [c for c in columns if re.search(pattern, c.question, re.IGNORECASE) and c.answers]
        claim(topic, [c for c in about if topic != "weight" or not _is_body_weight(c)])
    taken = {*SPECIAL, *_TOPICS, *RESERVED, "missing", "keep", "new_students"}
    for column in (column for column in columns if not column.name):
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.heading)
        plain = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode()
        words = re.findall(r"[a-z0-9]+", plain.lower())
        stem = "_".join(([w for w in words if w not in _STOP_WORDS] or words)[:4]) or "column"
        stem = stem if stem[0].isalpha() else f"q{stem}"
        names = (f"{stem}_{number}" if number > 1 else stem for number in range(1, 10**6))
        column.name = next(name for name in names if name not in taken)
        taken.add(column.name)


def _repeats(column: _ExportColumn) -> bool:
    """Whether its answers are shared by two respondents or more, on average."""
    return 0 < 2 * len(column.answers) <= column.answers.total()


def _is_body_weight(column: _ExportColumn) -> bool:
    numbers = column.numbers
    return not numbers or _BODY_WEIGHTS[0] < numbers[len(numbers) // 2] < _BODY_WEIGHTS[1]


def _missing_codes(column: _ExportColumn) -> list[str]:
    codes = [code for code in likely_codes(column.numbers) if code % 1 == 0]
    texts = [text for text in column.choices if means_no_answer(text)]
    return [*map(number_as_text, codes if len(codes) < 10 else ()), *map(_string, texts)]


def _filter(columns: Sequence[_ExportColumn]) -> list[str]:
    for column in columns:
        if "Survey Preview" in column.answers:
            return [f"keep = \"{column.name} != 'Survey Preview'\"  # other rows are filtered out"]
    return ['# keep = "age >= 18"  # other rows are filtered out']


def _column_lines(column: _ExportColumn) -> list[str]:
    numbers, texts = column.numbers, column.choices
    if not column.answers:
        holds = "empty"
    elif column.dated and not column.personal:
        holds = "dates or years"
    elif not column.has_choices:
        holds = "free text or personal details, not listed"
    else:
        span = dict.fromkeys(f"{number:g}" for number in numbers[:1] + numbers[-1:])
        holds = ", ".join(([" to ".join(span)] if numbers else []) + sorted(map(_string, texts)))
        holds += " and rarer ones" if len(texts) < len(column.texts) else ""
    question = _comment(column.question) if column.question != column.heading else []
    line = f"{column.name} = {_string(column.heading)}"
    if len(line) + len(holds) < _WIDTH:
        return [*question, f"{line}  # {holds}"]
    return [*question, *_comment(f"Answers: {holds}"), line]


def _answer_lines(column: _ExportColumn) -> list[str]:
    texts = {
        folded(text): text
        for text in column.choices
        if folded(text) not in YES_NO and not means_no_answer(text)
    }
    amounts = {text: amount_in(text) for text in texts.values()}
    if column.name not in _TOPICS and all(value is None for value in amounts.values()):
        return []
    lines = []
    for text in sorted(amounts, key=lambda text: (amounts[text] is None, amounts[text], text)):
        if amounts[text] is not None:
            lines.append(f"{_string(text)} = {amounts[text]:g}")
        elif is_mangled_range(text):
            lines.append(f"# {_string(text)} looks like a range that a spreadsheet made a date")
        else:
            lines.append(f"# {_string(text)} = give this a number")
    return (
        ["", f"[answers.{column.name}]  # a range counts as its lower end", *lines] if lines else []
    )


def _group_lines(named: dict[str, _ExportColumn]) -> list[str]:
    heavy = "heavy >= 1" if "heavy" in named else "drinks >= 5"
    sober = "days == 0 or drinks == 0" if "days" in named else "drinks == 0"
    rules = [
        f'abstainer = "{sober}"',
        f'"problem+binge" = "{heavy}"',
        'moderate = "drinks >= 3"',
        'light = "drinks < 3"',
    ]
    advice = (
        'If the survey asks about problems, add a rule for "problem" after the first, and rename '
        '"problem+binge" to "binge".'
    )
    if "drinks" in named:
        if "days" not in named and 0 not in map(amount_in, named["drinks"].answers):
            advice = (
                f"Nobody answers 0 to drinks, so another question must find abstainers. {advice}"
            )
        return [*_comment(advice), *rules]
    unfound = (
        "No column was recognised as the usual number of drinks. Adapt these and remove the #."
    )
    return [*_comment(f"{unfound} {advice}"), *(f"# {rule}" for rule in rules)]


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="# ", subsequent_indent="# ")


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
