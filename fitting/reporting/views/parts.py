"""The pieces that views are made of."""

from collections.abc import Sequence
from dataclasses import dataclass

NO_OWN_RATES = (
    "Own rates were not computed, so these intervals take each campus to have exactly the scale's "
    "rates, and are too narrow. Own rates can be asked for, at about a second a campus."
)


@dataclass(frozen=True)
class Answer:
    """A report shows the `question` and `figure` above the `text`, and a terminal the `label`."""

    label: str
    question: str
    figure: str
    text: str


@dataclass(frozen=True)
class Table:
    """The first cell of each row names it. `notes` go underneath."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))
