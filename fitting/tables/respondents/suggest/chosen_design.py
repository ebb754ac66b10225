"""What the answers mean in a column that the user chose as the year, campus, weight or filter."""

from fitting.errors import quoted, shortlist
from fitting.tables.respondents.suggest.candidates import Candidate
from fitting.tables.respondents.suggest.columns import MOST_CHOICES, ExportColumn
from fitting.tables.respondents.suggest.design import find_design, with_gaps, year_in
from fitting.tables.respondents.suggest.records import CHOSEN, AnswerGuess, Basis, Role
from fitting.tables.respondents.weights import weight_question
from fitting.tables.values.years import looks_like_year


def read_chosen(column: ExportColumn, role: Role) -> Candidate:
    """The answers that would have been guessed had the column been, and doubts about the rest."""
    one = Candidate(column, role, CHOSEN)
    if role is Role.WEIGHT:
        question = weight_question(column.names, column.by_row(column.numbers))
        one.basis = Basis(CHOSEN.reason, question)
    few = len(column.counts) <= MOST_CHOICES
    if guessed := [own for own in find_design([column] if few else []) if own.role is role]:
        one.answers = guessed[0].answers
        return one
    if role is Role.FILTER:
        one.answers[""] = AnswerGuess("", 1)
        return one
    with_gaps(one)
    others = [text for text in column.counts if text not in one.answers]
    if role is Role.YEAR and few:
        _doubt_years(one, [text for text in others if not looks_like_year(text)])
    elif role is Role.WEIGHT:
        words = [text for text in others if text not in column.numbers]
        one.typed = [text for text in words if not column.is_choice(text)]
        shown = [text for text in words if text not in one.typed]
        _doubt(one, dict.fromkeys(shown), "no weight", "May those rows be set aside?")
    return one


def _doubt_years(one: Candidate, texts: list[str]) -> None:
    shown = sorted(filter(one.column.can_show, texts))
    one.typed = [text for text in texts if text not in shown]
    if all(text.isascii() and text.isdigit() and len(text) < 3 for text in shown):
        question = "Do they count the years, one by one? If not, give each its year."
        _doubt(one, {text: float(text) for text in shown}, "no calendar year", question)
    else:
        question = "Has each been given its year? The rows of any that has none are set aside."
        _doubt(one, {text: year_in(text) for text in shown}, "no plain year", question)


def _doubt(one: Candidate, values: dict[str, float | None], fault: str, question: str) -> None:
    if values:
        texts = shortlist((quoted(text, 30) for text in values), 3)
        basis = Basis(fault, f"{one.title} has answers that give {fault}: {texts}. {question}")
        one.answers |= {text: AnswerGuess(text, value, basis) for text, value in values.items()}
