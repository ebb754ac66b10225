"""What became of an export's rows."""

from collections.abc import Mapping
from dataclasses import dataclass

from fitting.errors import quoted
from fitting.tables.values.text import folded

NO_RULE = "no rule holds"
UNDEFINED_ARITHMETIC = "undefined arithmetic"
ZERO_WEIGHT = "zero weight"
SUMMARY_ROW = "total or average"
REPEATED_HEADER = "repeated header"
REPEATED_ID = "repeated id"
TRIAL_RUN = "preview or test"
BAD_CAMPUS = "campus left out"


@dataclass(frozen=True)
class Tally:
    """How many of an export's rows were filtered out, set aside and classified.

    `set_aside_for` is keyed by the short name of the missing answer, or by one of the reasons
    above, which contain spaces and so cannot clash with a name. `set_aside_by_year` leaves out the
    rows that have no year.
    """

    read: int
    filtered_out: int
    set_aside: int
    classified: int
    set_aside_for: Mapping[str, int]
    set_aside_by_year: Mapping[int, int]


def as_reason(name: str, headings: Mapping[str, str]) -> str:
    """A key of `set_aside_for`, in words that follow a count. `headings` is by short name."""
    worded = {
        NO_RULE: "for whom no rule holds",
        UNDEFINED_ARITHMETIC: "for whom a rule's arithmetic is undefined",
        ZERO_WEIGHT: "with a weight of zero",
        SUMMARY_ROW: "with totals or averages",
        REPEATED_HEADER: "with the header again",
        REPEATED_ID: "with the id of an earlier row",
        TRIAL_RUN: "marked as previews, tests or spam",
        BAD_CAMPUS: "from a campus that was left out",
    }
    heading = headings.get(name, name)
    column = "" if folded(heading) == folded(name) else f" (the column {quoted(heading)})"
    return worded.get(name, f'with no answer to "{name}"{column}')
