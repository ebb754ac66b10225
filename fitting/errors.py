"""The two ways a job can fail, and helpers for wording them."""

import difflib
from collections.abc import Iterable

UNDEFINED = "Look for a division by zero, or a root or logarithm of a negative number."


class InputError(ValueError):
    """A file or a setting is wrong. The message names the place and the remedy."""


class ComputationError(RuntimeError):
    """The input was valid but the computation failed. The message names the cause."""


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
    shown = [quoted(choice) for choice in known[:12]] + ["others"] * (len(known) > 12)
    return f"Choose from {listed(shown)}."
