"""Sorts the answers to a question about binges into groups, so that any layout can read them."""

import functools
import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from fitting.errors import quoted, shortlist
from fitting.support.notes import Routine
from fitting.tables.counts.cells import Cell, is_remark
from fitting.tables.counts.table import RULES_HINT, CountTable
from fitting.tables.counts.written_numbers import is_figure
from fitting.tables.formats.sheet import HEAD_ROWS, Row
from fitting.tables.values.labels import COUNTED_IN, OTHER, is_about_drinkers, read_label
from fitting.tables.values.text import folded

NO_NON_DRINKERS = (
    "No answer sets non-drinkers apart, so they were taken to be among those with no binge. That "
    'is right only if every student was asked. If only drinkers were, add a row "Do not drink".'
)
_TIMES = r"( ?(times?|days?|occasions?|episodes?|x))"
_NUMBER = r"(\d\d?|one|two|three|four|five|six|nine|ten)"
_I = r"(n/?a\W+|not applicable\W+)?(i )?"
# Each kind of answer, with its group. The first that matches decides.
_ANSWERS = {
    "no": (OTHER, "no"),
    "yes": ("binge", "yes"),
    "zero": (OTHER, rf"none|never|not at all|(0|zero|no){_TIMES}|0"),
    # Two weeks without a drink do not make an abstainer.
    "not lately": (
        OTHER,
        rf"{_I}did ?n[o']t drink(?!.*(month|30 days|year)).*"
        r"|.*(not?|n't) dr[iu]nk.* (weeks?|fortnight|14 days)\b.*",
    ),
    "non-drinker": (
        "abstainer",
        rf"{_I}((do(es)?|did|have) ?n[o']?t|(have )?never) "
        r"((had a )?dr[iua]nk|(had|used?|tried|consumed?) alcohol).*"
        r"|non\W?drinkers?|abstainers?",
    ),
    "number": ("binge", r"[1-9]\d?(-\d\d?)?"),
    "some": (
        "binge",
        rf"once|twice|once or twice|(more than|over|at least|>=?|≥) ?(once|twice|{_NUMBER})"
        rf"{_TIMES}?|{_NUMBER}((-| to | or )({_NUMBER}|more){_TIMES}?"
        rf"|\+{_TIMES}?|{_TIMES}( or more)?)|(once|twice) or more"
        r"|(less than )?(month|week)ly|daily( or almost( daily)?)?",
    ),
    "unclear": (OTHER, r"n/a|not applicable"),
}
_IN_WORDS = {"abstainer": "abstaining", OTHER: "not bingeing", "binge": "bingeing"}
_ON_BINGES = re.compile(
    r"bing(e|ing)|heavy.(episodic|drinking)|(\b(four|five|six)|[456]) ?(\+|.or.more).{0,25}drinks",
    re.IGNORECASE,
)
_ON_ANY_USE = re.compile(r"drinks|drank|alcohol|\buse\b|\?", re.IGNORECASE)
_ON_SOMETHING_ELSE = re.compile(r"driv|friends|peers|typical student|you think", re.IGNORECASE)
_OPEN_ENDED = re.compile(r"or more|\+|at least|>=|≥|(?P<above>more than|over|>)")
_AS_NUMBER = {"once": 1, "twice": 2, "one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6}
_AS_NUMBER |= {"nine": 9, "ten": 10} | {str(number): number for number in range(100)}
_WORDS_IN_A_NAME = 5
_Answers: TypeAlias = dict[tuple[int, int], str]  # the kind of answer, by row and column


def with_groups_named(rows: Sequence[Row]) -> Sequence[Row]:
    """The rows with each answer followed by its group, as in "Twice → binge"."""
    return _renamed(rows, _find_answers(rows))


def sort_answers(table: CountTable, rows: Sequence[Row]) -> Sequence[Row]:
    """As `with_groups_named`, but checks what was asked and of whom, and notes the sorting."""
    if not _find_answers(rows[:HEAD_ROWS]):
        return rows
    answers = _find_answers(rows)
    by_group: dict[str, dict[str, None]] = defaultdict(dict)
    on_binges = _on_binges(rows, answers)
    for ((index, column), kind), asked in zip(answers.items(), on_binges, strict=True):
        cell = Cell(rows[index].cells[column], table.sheet, rows[index].number, column)
        if not asked:
            raise cell.error(
                f"{quoted(cell.text)} is an answer, but not under a question about binges.",
                'If it is one, head it like "Times with five or more drinks". Remove the tables '
                f"of other questions. {RULES_HINT}",
            )
        if kind == "unclear":
            raise cell.error(
                f"{quoted(cell.text)} may be students who do not drink, or who did not answer.",
                'Rename it "Do not drink" or "No answer".',
            )
        by_group[_ANSWERS[kind][0]][quoted(cell.text)] = None
    sorting = (f"{shortlist(texts)} as {_IN_WORDS[group]}" for group, texts in by_group.items())
    table.notes.append(Routine(f"The answers were counted thus: {'; '.join(sorting)}."))
    if {"non-drinker", "not lately"}.isdisjoint(answers.values()):
        for row in rows[:HEAD_ROWS]:
            if is_about_drinkers(table.text_of(row)):
                raise table.sheet.error(
                    "only drinkers were asked, so the table leaves out some students.",
                    'Use the table for all students, or add the others in a row "Do not drink".',
                    row.number,
                )
        table.notes.append(NO_NON_DRINKERS)
    return _renamed(rows, answers)


def drop_covered_answers(table: CountTable) -> None:
    """Drop the answers that lie within another, as "Twice" does within "Once or more"."""
    for entry in table.entries:
        suffix = f"{COUNTED_IN}binge"
        texts = {one: one.text.partition(suffix)[0] for one in entry.values if suffix in one.text}
        times = {label: own for label, text in texts.items() if (own := _times(text))}
        widest = min((one for one in times if times[one][1]), key=times.__getitem__, default=None)
        for label, (least, _) in times.items():
            if widest and label.name != widest.name and least >= times[widest][0]:
                table.skip(
                    quoted(texts[label]), f"those students are among {quoted(texts[widest])}"
                )
                del entry.values[label]


def _times(text: str) -> tuple[int, bool] | None:
    """The fewest binges that an answer allows, and whether it allows any more than that."""
    answer = _read_answer(text)[1]
    numbers = [_AS_NUMBER[word] for word in re.findall(r"\d+|[a-z]+", answer) if word in _AS_NUMBER]
    open_ended = _OPEN_ENDED.search(answer)
    above = bool(open_ended and open_ended["above"])
    return (numbers[0] + above, bool(open_ended)) if numbers else None


def _renamed(rows: Sequence[Row], answers: _Answers) -> Sequence[Row]:
    renamed = list(rows)
    for (index, column), kind in answers.items():
        cells = list(renamed[index].cells)
        cells[column] += f"{COUNTED_IN}{_ANSWERS[kind][0]}"
        renamed[index] = renamed[index]._replace(cells=tuple(cells))
    return renamed


def _find_answers(rows: Sequence[Row]) -> _Answers:
    """The cells of each row or column that runs from no binges to some."""
    named = {read_label(cell).groups for row in rows[:HEAD_ROWS] for cell in row.cells}
    if len(named - {(), ("abstainer",)}) > 1:
        return {}
    answers: _Answers = {}
    for line in _lines(rows):
        kinds = set(line.values())
        counts_times = "some" in kinds and kinds & {"zero", "non-drinker"}
        if counts_times or ({"yes", "no"} <= kinds and _is_yes_to_binges(rows, line)):
            answers |= line
    return dict(sorted(answers.items()))


def _lines(rows: Sequence[Row]) -> Iterator[_Answers]:
    """What could be answers in each row of headings, and then in each column beside figures."""
    columns: dict[int, _Answers] = defaultdict(dict)
    for index, row in enumerate(rows):
        line = {(index, i): kind for i, text in enumerate(row.cells) if (kind := _kind(text))}
        figures = any(is_figure(text) and not _kind(text) for text in row.cells)
        if line and not figures and not is_figure(row.cells[max(line)[1]]):
            yield line
        for place, kind in line.items():
            if any(is_figure(text) for i, text in enumerate(row.cells) if i != place[1]):
                columns[place[1]][place] = kind
    yield from columns.values()


def _kind(text: str) -> str | None:
    return _read_answer(text)[0]


@functools.lru_cache(maxsize=1024)
def _read_answer(text: str) -> tuple[str | None, str]:
    """The kind of answer, and the words that say so."""
    plain = re.sub(r"(?i)^(n/a|not applicable) \((.*dr[iua]nk.*)\)", r"\2", folded(text[:200]))
    plain = re.sub(r"(?<=\D) ?\(.*\)|[*†‡]", "", plain)
    # A report may number its answers, as in "3 1 time".
    for answer in (plain, re.sub(r"^\d\d?[.):]? ", "", plain)):
        for kind, (_, pattern) in _ANSWERS.items():
            if re.fullmatch(pattern, answer):
                return kind, answer
    return None, ""


def _asks_of_binges(text: str) -> bool:
    return _ON_BINGES.search(text) is not None and not _ON_SOMETHING_ELSE.search(text)


def _on_binges(rows: Sequence[Row], answers: _Answers) -> Iterator[bool]:
    """Whether each answer stands under a question about binges.

    A later table shares the question above it. Its title is taken for a year or a campus, and not
    for another question, only if the first table had such a title too.
    """
    asked, subtitled, last = False, False, -1
    for index, column in answers:
        if index > last:
            above = [row for row in rows[last + 1 : index] if not is_remark(row)]
            above = [row for row in above if last < 0 or not any(map(is_figure, row.cells))]
            lines = [" ".join(filter(None, row.cells)) for row in above]
            titles = [line for line, row in zip(lines, above, strict=True) if line in row.cells]
            corner = " ".join(rows[index].cells[:column])
            corner += above[-1].cell(column) if lines[-1:] != titles[-1:] else ""
            subtitle = bool(titles) and not _is_question(titles[-1])
            if _ON_ANY_USE.search(corner):
                asked, subtitled = _asks_of_binges(corner), subtitle
            elif _asks_of_binges(" ".join((*lines, corner))):
                asked, subtitled = True, subtitle
            elif titles:
                asked = asked and subtitled and subtitle
        last = index
        yield asked


def _is_question(title: str) -> bool:
    return _asks_of_binges(title) or "?" in title or title.count(" ") > _WORDS_IN_A_NAME


def _is_yes_to_binges(rows: Sequence[Row], line: _Answers) -> bool:
    """Whether "Yes" and "No" stand right under the question, and so do not divide the students."""
    index, column = min(line)
    across = max(line)[0] == index
    above = (" ".join(row.cells) if across else row.cell(column) for row in rows[:index][::-1])
    near = itertools.chain(rows[index].cells[:column], above)
    texts = [t for t in near if t.strip() and not re.fullmatch(r"(?i)answers?|responses?|valid", t)]
    question = " ".join(texts[: 2 if across else 1])
    return _asks_of_binges(question) and " by " not in question.lower()
