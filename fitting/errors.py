"""The two ways a job can fail, and helpers for wording them.

Messages are shared by every front, so none spells a command-line flag. An option is written as a
Python caller would write it, in backticks: `free=`, `engine="ode"` or `own_rates=True`. The command
turns those into its flags (see `support/flags.py`). Warnings and notes follow the same rule.
"""

import difflib
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

UNDEFINED = "Look for a division by zero, or a root or logarithm of a negative number."


class SheetPosition(NamedTuple):
    """A row's number and a column's position from 0, in the sheet that has this `key`."""

    key: str
    row: int
    column: int | None = None


class Location(str):
    """Where a fault lies: in a file, at a place within it, or in an option.

    It is also the text that names the spot, such as 'survey.xlsx, sheet "Counts", cell D5'. If that
    is a table's row or cell, `position` has it in numbers.
    """

    file: str | None
    place: str | None
    option: str | None
    position: SheetPosition | None

    def __new__(
        cls,
        file: str | None = None,
        place: str | None = None,
        option: str | None = None,
        position: SheetPosition | None = None,
    ) -> Self:
        parts = (option and f"`{option}=`", ", ".join(filter(None, (file, place))))
        location = super().__new__(cls, ": ".join(filter(None, parts)))
        location.file, location.place, location.option = file, place, option
        location.position = position
        return location

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.file, self.place, self.option, self.position)

    @property
    def row(self) -> int | None:
        return self.position.row if self.position else None

    @property
    def column(self) -> int | None:
        return self.position.column if self.position else None

    def at(self, place: str, position: SheetPosition | None = None) -> "Location":
        """A narrower spot, such as a cell of this sheet."""
        narrower = f"{self.place}, {place}" if self.place else place
        return Location(self.file, narrower, self.option, position or self.position)


class _Error(Exception):
    """A failure whose parts are fields, so that each front can word it in its own way."""

    def __init__(
        self,
        problem: str = "",
        remedy: str | None = None,
        location: Location | None = None,
        *,
        option: str | None = None,
    ) -> None:
        location = Location(option=option) if location is None else location
        self.problem, self.remedy, self.location = problem, remedy or None, location
        self.file, self.place, self.option = location.file, location.place, location.option
        said = f"{problem} {remedy}" if remedy else problem
        super().__init__(f"{location}: {said}" if location else said)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problem, self.remedy, self.location), vars(self)

    def at(self, place: str) -> Self:
        """Return the same error, also naming where it arose.

        Parameters
        ----------
        place : str
            The campus, run or scenario, such as 'campus "Elm"'.
        """
        return type(self)(self.problem, self.remedy, self.location.at(place))


class InputError(_Error, ValueError):
    """A file or an option is wrong. The message names the place and the remedy.

    Attributes
    ----------
    problem : str
        What is wrong.
    remedy : str or None
        What to do about it.
    file : str or None
        The name of the file at fault.
    place : str or None
        Where in that file, such as 'sheet "Counts", cell D5'.
    option : str or None
        The keyword argument at fault, such as "level".
    location : str
        The option, file and place as one text.

    Examples
    --------
    >>> try:
    ...     fitting.fit_wetness("data/school17.csv", level=95)
    ... except fitting.InputError as error:
    ...     print(error.option, "|", error.remedy)
    level | Give one from 0.5 to below 1, such as 0.95.
    """


class ComputationError(_Error, RuntimeError):
    """The input was valid but the computation failed. The message names the cause.

    Attributes
    ----------
    problem, location : str
        What went wrong and where, as for `InputError`.
    remedy, file, place, option : str or None
        What to try, and the parts of the location.

    Examples
    --------
    >>> try:
    ...     fitting.simulate("relapse", 5, set={"S": 0, "D": 0})
    ... except fitting.ComputationError as error:
    ...     print(error.file)
    relapse.toml
    """


def quoted(text: object, limit: int = 80) -> str:
    """A user's text in quotes, shortened, and with nothing that a terminal would obey."""
    whole = str(text)
    shown = "".join(letter if letter.isprintable() else " " for letter in whole[:limit])
    return f'"{shown}..."' if len(whole) > limit else f'"{shown}"'


def listed(words: Iterable[str], joiner: str = "and") -> str:
    """Words as they would be said: "a, b and c"."""
    *first, last = words
    return f"{', '.join(first)} {joiner} {last}" if first else last


def shortlist(words: Iterable[str], most: int = 6) -> str:
    """The same, with a count in place of any past the first few."""
    every = list(words)
    return listed(every if len(every) <= most + 1 else [*every[:most], f"{len(every) - most} more"])


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def closest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str | None:
    """The choice that `word` is most likely a slip for, if any."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    matches = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=likeness)
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """The remedy for an unknown word: the nearest choice, else `otherwise`, else the choices."""
    known = list(choices)
    if (match := closest(word, known)) is not None:
        return f"Did you mean {quoted(match)}?"
    if otherwise:
        return otherwise
    if not known:
        return "There are none to choose from."
    shown = [*map(quoted, known[:12]), *(["others"] if len(known) > 12 else [])]
    return f"Choose from {listed(shown)}."
