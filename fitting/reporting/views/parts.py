"""The pieces that views are made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fitting.campus.record import CampusRecord
from fitting.errors import listed, quoted

_MOST_NAMED = 5
NO_OWN_RATES = (
    "Own rates were not computed, so these intervals take each campus to have exactly the scale's "
    "rates, and are too narrow. Add --own-rates, which takes about a second a campus."
)


@dataclass(frozen=True)
class Answer:
    """A terminal shows the `label` and `text`. A report shows the `question`, `figure` and `text`,
    or the `caption` where the text would repeat the figure.
    """

    label: str
    question: str
    figure: str
    text: str
    caption: str = ""


@dataclass(frozen=True)
class Table:
    """The first cell of each row names it. `notes` go underneath."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


class CampusWarnings(NamedTuple):
    campus: str
    warnings: Sequence[str]


def distinct_warnings(campuses: Sequence[CampusRecord]) -> dict[str, str]:
    """Each warning once, with the campuses that it concerns, or "" if it concerns them all."""
    concerned: dict[str, list[str]] = {}
    for campus in campuses:
        for warning in campus.warnings:
            concerned.setdefault(warning, []).append(quoted(campus.campus))

    def whom(names: list[str]) -> str:
        more = [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
        return "" if len(names) == len(campuses) else listed(names[:_MOST_NAMED] + more)

    return {warning: whom(names) for warning, names in concerned.items()}
