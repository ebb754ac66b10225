"""A draft as data: which column plays which role, what each answer means, how sure, and why.

The rules follow from these records alone, so a corrected copy can be written in the same way.
"""

from dataclasses import dataclass

from fitting.tables.respondents.roles import Role as Role

MODERATE_DRINKS, BINGE_DRINKS = 3, 5
PROBLEM_SIGNS = 2

DESIGN = (Role.YEAR, Role.CAMPUS, Role.WEIGHT, Role.FILTER)


@dataclass(frozen=True)
class Basis:
    """Why a guess was made. If it is doubtful, `question` is what the user must settle."""

    reason: str = ""
    question: str = ""

    @property
    def sure(self) -> bool:
        return not self.question


CHOSEN = Basis("chosen")  # by the user, and so no guess


@dataclass(frozen=True)
class AnswerGuess:
    """What one answer is worth, or None if it means no answer. An empty cell's text is empty."""

    text: str
    value: float | None
    basis: Basis = Basis()


@dataclass(frozen=True)
class AnswerTest:
    """The respondents who gave this answer in the column of this name."""

    name: str
    answer: float | str = 0


@dataclass(frozen=True)
class ColumnGuess:
    """A column and its role.

    `answers` leaves out those that need no rule, such as numbers that stand for themselves.
    `window` is the days that the question looks back over, and `valid` its lowest and highest
    possible answer. A blank counts as 0 for the respondents in `skipped_by`. A column that
    `continues` another is the same question, put to other respondents. One with `typed` answers
    has some that may not be shown. The numbers of one that is `coded`
    name choices, and are no amounts.
    """

    role: Role
    name: str
    heading: str
    wording: str
    basis: Basis
    holds: str = ""
    answers: tuple[AnswerGuess, ...] = ()
    window: float | None = None
    valid: tuple[float, float] | None = None
    skipped_by: tuple[AnswerTest, ...] = ()
    continues: str | None = None
    yes_or_no: bool = False
    typed: bool = False
    coded: bool = False
    wording_apart: str = ""  # if the file gives the question apart from the heading


@dataclass(frozen=True)
class UnusedColumn:
    """A column with no role, with what it holds and, if it came close to one, why it has none."""

    heading: str
    wording: str
    holds: str
    reason: str = ""


@dataclass(frozen=True)
class Draft:
    """Every guess about an export.

    `abstainers` are those who meet any of the tests. `rare_binges_count` says whether binges less
    than once a month make a binge drinker. `notes` are guesses about the whole survey. `unused`
    starts with the columns most likely to be wanted.
    """

    source: str
    columns: tuple[ColumnGuess, ...]
    abstainers: tuple[AnswerTest, ...] = ()
    usual_drinks_mark_binges: bool = False
    rare_binges_count: bool = False
    notes: tuple[Basis, ...] = ()
    unused: tuple[UnusedColumn, ...] = ()

    def playing(self, *roles: Role) -> list[ColumnGuess]:
        return [one for one in self.columns if one.role in roles and not one.continues]

    @property
    def questions(self) -> list[str]:
        """What the user must settle before the counts can be trusted."""
        bases = [
            *(column.basis for column in self.columns),
            *(answer.basis for column in self.columns for answer in column.answers),
            *self.notes,
        ]
        return list(dict.fromkeys(basis.question for basis in bases if not basis.sure))
