"""Writes a draft's records as a rules file for a person to read and edit."""

import json
import re
import textwrap
from collections.abc import Collection, Iterator

from fitting.tables.respondents.rules import FORMAT_VERSION, SPECIAL, key_of
from fitting.tables.respondents.suggest.conditions import group_rules, keep_condition
from fitting.tables.respondents.suggest.records import CHOSEN, AnswerGuess, ColumnGuess, Draft, Role
from fitting.tables.survey import GROUPS
from fitting.tables.values.numbers import read_number
from fitting.tables.values.text import number_as_text, tidy

_WIDTH = 100
_MOST_UNUSED = 60
_LARGEST_AMOUNT = 76
_ROLES = {
    Role.YEAR: "when the survey was held",
    Role.CAMPUS: "the campus",
    Role.WEIGHT: "the survey weight",
    Role.FILTER: "which rows to leave out",
    Role.GROUP: "the student's group",
    Role.DRANK: "whether the student drinks",
    Role.FREQUENCY: "how often the student drinks",
    Role.USUAL: "the drinks on a usual occasion",
    Role.MOST: "the most drinks on one occasion",
    Role.TOTAL: "the drinks in a week or a month",
    Role.WEEKDAY: "the drinks on one day of the week",
    Role.BINGE: "binges",
    Role.PROBLEM: "a sign of a problem",
}
_EXAMPLE_RULES = (
    'abstainer = "days == 0"',
    '"problem+binge" = "heavy >= 1"',
    'moderate = "drinks >= 3"',
    'light = "drinks < 3"',
)


def as_toml(draft: Draft, settled: Collection[str] | None = None) -> str:
    """The rules. Unless some questions are given as `settled`, they are refused until all are."""
    missing = _shared_gaps(draft)
    opening = (
        f"A draft of rules for {draft.source}. Every line is a guess, so read it beside the "
        "questionnaire."
        if settled is None
        else f"Rules for {draft.source}, and for later exports of the same questionnaire."
    )
    typed = ", ".join(toml_string(column.name) for column in draft.columns if column.typed)
    lines = [
        *comment(f"{opening} Text after # is a comment."),
        f"format_version = {FORMAT_VERSION}",
        *unsettled(draft.questions if settled is None else []),
        "",
        f"missing = [{', '.join(map(_answer, missing))}]  # these mean no answer, as a blank does",
        *([f"typed = [{typed}]  # in these, unknown text means no answer"] if typed else []),
        *(
            [f"keep = {toml_string(keep)}  # other rows are left out"]
            if (keep := keep_condition(draft))
            else []
        ),
        "",
        "[columns]  # short name = heading in the file",
        *(line for column in draft.columns for line in _column(column, settled or ())),
        *(line for column in draft.columns for line in _answers(column, missing, settled or ())),
        *_valid(draft, final=settled is not None),
        "",
        "[groups]  # the first condition that holds decides",
        *_groups(draft),
        *_questions(draft),
        *_unused(draft),
    ]
    return "\n".join(lines) + "\n"


def unsettled(questions: list[str]) -> Iterator[str]:
    if not questions:
        return
    yield ""
    yield "# These rules are refused until you have settled each question and deleted it."
    yield "# Columns are chosen under [columns], and what answers mean is given under [answers]."
    yield "unsettled = ["
    for question in questions:
        wrapped = textwrap.wrap(
            toml_string(question)[1:-1].replace('\\"', '"'),
            _WIDTH - 10,
            break_long_words=False,
            break_on_hyphens=False,
        )
        text = " \\\n    ".join(wrapped).replace('"""', '""\\"')
        yield f'    """{text}""",'
    yield "]"


def _shared_gaps(draft: Draft) -> list[str]:
    """The answers that mean no answer in every column that has them."""
    answers = [answer for column in draft.columns for answer in column.answers]
    guessed = (answer for answer in answers if answer.basis.sure and answer.basis != CHOSEN)
    gaps = {key_of(answer.text): answer.text for answer in guessed if answer.value is None}
    # A filter or a campus has no table of its own, in which to say otherwise.
    named = (a for column in draft.playing(Role.FILTER, Role.CAMPUS) for a in column.answers)
    meant = {"", *(key_of(answer.text) for answer in named if answer.value is not None)}
    # Elsewhere, 9 may be an amount, and 99 the number of a campus or a weight.
    numbered = any(one.role in (Role.CAMPUS, Role.WEIGHT) for one in draft.columns)
    shared = [
        text
        for key, text in gaps.items()
        if isinstance(key, str) or key < 0 or (key > _LARGEST_AMOUNT and not numbered)
        if key not in meant
    ]
    return sorted(shared, key=lambda text: (read_number(text) is None, read_number(text), text))


def _column(column: ColumnGuess, settled: Collection[str]) -> Iterator[str]:
    basis, purpose = column.basis, _ROLES[column.role]
    mark = "Guess" if basis.sure else "Confirmed" if basis.question in settled else "DOUBTFUL guess"
    link = ":" if column.role is Role.FILTER else ", from"
    yield ""
    yield from comment(
        f"Chosen: {purpose}."
        if basis.reason == CHOSEN.reason
        else f"{mark}: {purpose}{link} {basis.reason}."
    )
    if column.wording != column.heading:
        yield from comment(f"Question: {textwrap.shorten(column.wording, 3 * _WIDTH)}")
    if len(column.answers) < 3 or column.holds[:1].isdigit():
        yield from comment(f"Answers: {column.holds}")
    yield f"{column.name} = {toml_string(column.heading)}"


def _answers(column: ColumnGuess, missing: list[str], settled: Collection[str]) -> Iterator[str]:
    shared = set(map(key_of, missing))
    answers = {
        key_of(answer.text): answer
        for answer in column.answers
        if answer.value is not None or key_of(answer.text) not in shared
    }
    numbered = [one for key, one in answers.items() if key == one.value]
    if (
        column.role is not Role.YEAR
        and not column.coded
        and all(one.basis.question in settled for one in numbered)
    ):
        # Numbers that were confirmed to stand for themselves need no line.
        answers = {key: one for key, one in answers.items() if key != one.value}
    if not answers or column.role in (Role.FILTER, Role.CAMPUS):
        return
    remark = ""
    if column.role is Role.GROUP:
        remark = ", ".join(f"{position} is {group}" for position, group in enumerate(GROUPS))
    elif column.role in (Role.DRANK, Role.FREQUENCY):
        remark = "0 means no drinking"
    elif any(isinstance(key, str) and re.search(r"\d", key) for key in answers):
        remark = "a range counts as its lower end"
    yield ""
    yield _remarked(f"[answers.{column.name}]", remark if column.role is not Role.YEAR else "")
    for answer in sorted(answers.values(), key=_order):
        value = '"missing"' if answer.value is None else number_as_text(answer.value)
        basis = answer.basis
        doubt = "" if basis.sure else "confirmed: " if basis.question in settled else "DOUBTFUL: "
        why = "; ".join(filter(None, ["" if answer.text else "an empty cell", basis.reason]))
        yield _remarked(f"{toml_string(answer.text)} = {value}", doubt + why)


def _order(answer: AnswerGuess) -> tuple[bool, float, float, str]:
    return answer.value is None, answer.value or 0, read_number(answer.text) or 0, answer.text


def _valid(draft: Draft, final: bool) -> Iterator[str]:
    """Once its codes are `final`, one that nobody gave this year must not pass for an amount."""
    lines = []
    for column in draft.columns:
        if final and column.coded:
            values = sorted({one.value for one in column.answers if one.value is not None})
            lines.append(f"{column.name} = [{', '.join(map(number_as_text, values))}]")
        elif column.valid:
            lines.append(f'{column.name} = "{column.valid[0]:g} to {column.valid[1]:g}"')
    if lines:
        yield from ("", "[valid]  # an answer that is worth any other number is refused", *lines)


def _groups(draft: Draft) -> Iterator[str]:
    for note in draft.notes:
        yield from comment(note.reason)
    rules = group_rules(draft)
    if not rules:
        yield from comment(
            "No question about the student's drinking was recognised. Name yours under [columns], "
            'as in days = "Q4", then adapt these lines and remove the # before them.'
        )
        yield from (f"# {rule}" for rule in _EXAMPLE_RULES)
    for group, condition, in_words in rules:
        line = f"{toml_string(group) if '+' in group else group} = {toml_string(condition)}"
        if len(line) + len(in_words) < _WIDTH:
            yield _remarked(line, in_words)
        else:
            yield from (*comment(in_words.capitalize()), line)


def _questions(draft: Draft) -> Iterator[str]:
    """What a later export is held to, and what lets its new answers be offered in words."""
    if worded := [one for one in draft.columns if one.wording_apart]:
        yield from ("", "[wording]  # a column that has come to ask something else is refused")
        yield from (f"{one.name} = {toml_string(one.wording_apart)}" for one in worded)
    if playing := [one for one in draft.columns if one.name not in SPECIAL]:
        yield from ("", "[roles]  # these give the app its labels, and do not affect the counts")
        yield from (f'{one.name} = "{one.role.name.lower()}"' for one in playing)


def _unused(draft: Draft) -> Iterator[str]:
    if draft.unused:
        yield from ("", "# The other columns, which these rules do not use:")
    for column in draft.unused[:_MOST_UNUSED]:
        asks = (
            ""
            if column.wording == column.heading
            else f" ({textwrap.shorten(column.wording, 150)})"
        )
        why = f" Not used: {column.reason}." if column.reason else ""
        yield from textwrap.wrap(
            tidy(f"{toml_string(column.heading)}{asks}: {column.holds}.{why}"),
            _WIDTH,
            initial_indent="#   ",
            subsequent_indent="#       ",
        )
    if len(draft.unused) > _MOST_UNUSED:
        yield f"#   and {len(draft.unused) - _MOST_UNUSED:,} more."


def _remarked(line: str, remark: str) -> str:
    return f"{line}  # {remark}" if remark else line


def comment(text: str) -> list[str]:
    return textwrap.wrap(tidy(text), _WIDTH, initial_indent="# ", subsequent_indent="# ")


def _answer(text: str) -> str:
    number = read_number(text)
    return toml_string(text) if number is None else number_as_text(number)


def toml_string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
