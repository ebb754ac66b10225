"""What the answers mean in a column that the user chose as the year, campus, weight or filter."""

from fitting.errors import quoted, shortlist
from fitting.tables.respondents.suggest.candidates import Candidate
from fitting.tables.respondents.suggest.columns import MOST_CHOICES, ExportColumn
from fitting.tables.respondents.suggest.design import find_design, with_gaps, year_in
from fitting.tables.respondents.suggest.records import CHOSEN, AnswerGuess, Basis, Role
from fitting.tables.values.years import is_year, looks_like_year


def read_chosen(column: ExportColumn, role: Role) -> Candidate:
    """The answers that would have been guessed had the column been, and doubts about the rest."""
    one = Candidate(column, role, CHOSEN)
    few = len(column.counts) <= MOST_CHOICES
    if guessed := [own for own in find_design([column] if few else []) if own.role is role]:
        one.answers = guessed[0].answers
        return one
    if role is not Role.FILTER:
        with_gaps(one)
    others = [text for text in column.counts if text not in one.answers]
    if role is Role.YEAR and few:
        _doubt_years(one, [text for text in others if not looks_like_year(text)])
    elif role is Role.WEIGHT:
        words = [text for text in others if text not in column.numbers]
        one.typed = [text for text in words if not column.is_choice(text)]
        shown = [text for text in words if text not in one.typed]
        _doubt(one, dict.fromkeys(shown), "is no number", "May those rows be set aside?")
    return one


def _doubt_years(one: Candidate, texts: list[str]) -> None:
    shown = list(filter(one.column.can_show, texts))
    one.typed = [text for text in texts if text not in shown]
    if shown and all(map(is_year, shown)) and all(t in one.column.numbers for t in shown):
        numbers: dict[str, float | None] = {text: one.column.numbers[text] for text in shown}
        if all(
            number is not None and number % 1 == 0 and number < 1e4 for number in numbers.values()
        ):
            question = "Do they count the years, one by one? If not, give each its year."
            _doubt(one, numbers, "is no calendar year", question)
            return
    question = "Give each its year. The rows of any that has none are set aside."
    _doubt(one, {text: year_in(text) for text in shown}, "is not written as a year", question)


def _doubt(one: Candidate, values: dict[str, float | None], fault: str, question: str) -> None:
    if values:
        texts = shortlist((quoted(text, 30) for text in values), 3)
        basis = Basis(fault, f"{one.title} has {texts}, which {fault}. {question}")
        one.answers |= {text: AnswerGuess(text, value, basis) for text, value in values.items()}
