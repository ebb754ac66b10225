"""How a survey was read: by which questionnaire, of whom, and what became of its rows."""

import re
from collections.abc import Mapping

import numpy as np

from fitting.errors import listed, quoted, shortlist
from fitting.reporting.views.sections.suppression import SMALLEST_SHOWN, is_small
from fitting.reporting.views.text import sentences
from fitting.tables.reader import Provenance
from fitting.tables.respondents.tally import Tally, as_reason

# Where an error gives a number of students, unlike a code, a line or a year.
_COUNT = re.compile(
    r"(?:(?<= is )|(?<= sum to )|(?<=, not )|(?<= of the ))\d(?:\.\d+)?(?!,?\d)"
    r"|(?<![\d,.])\d(?= row| respondent| of \d)"
)


def without_small_counts(reason: str) -> str:
    """Why a campus was left out, in words that a report may show."""
    hidden = f"under {SMALLEST_SHOWN}"
    text = _COUNT.sub(lambda n: hidden if is_small(np.array(float(n[0]))) else n[0], reason)
    return re.sub(rf"({hidden} (?:row|respondent))\b", r"\1s", text)


def who_is_counted(
    provenance: Provenance | None, settings: Mapping[str, object], left_out: Mapping[str, str]
) -> str:
    """What a reader needs to know before any figure."""
    instrument, keep = provenance and provenance.instrument, settings.get("keep")
    return sentences(
        instrument.in_words() if instrument else "",
        f"Only respondents for whom {quoted(keep, 300)} holds are counted." if keep else "",
        f"Left out: {shortlist(map(quoted, left_out))}." if left_out else "",
    )


def rows_in_words(
    tally: Tally, show_small_counts: bool, headings: Mapping[str, str] | None = None
) -> list[str]:
    """What became of the rows of a file that has one for each respondent.

    A sum is left out if one of its terms is hidden, since subtraction would give that term.
    """

    def hides(*numbers: int) -> bool:
        return not show_small_counts and bool(is_small(np.array(numbers)).any())

    def said(number: int) -> str:
        return f"under {SMALLEST_SHOWN}" if hides(number) else f"{number:,}"

    reasons, by_year = tally.set_aside_for, tally.set_aside_by_year
    unsummed = hides(*reasons.values())
    fates = [
        f"{said(tally.filtered_out)} filtered out",
        f"{'some' if unsummed and len(reasons) > 1 else said(tally.set_aside)} set aside",
        f"{said(tally.classified)} classified",
    ]
    if not (unsummed or hides(tally.filtered_out, tally.set_aside, tally.classified)):
        fates.insert(0, f"{said(tally.read)} read")
    lines = [f"Rows: {listed(fates)}."]
    if tally.set_aside:
        why = (f"{said(n)} {as_reason(name, headings or {})}" for name, n in reasons.items())
        lines.append(f"Set aside: {listed(why)}.")
    undated = tally.set_aside - sum(by_year.values())
    if len(by_year) > 1 and not (unsummed or hides(undated, *by_year.values())):
        lines.append(f"Set aside by year: {listed(f'{n:,} in {y}' for y, n in by_year.items())}.")
    return lines
