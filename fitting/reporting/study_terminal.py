"""A calibration for a terminal."""

from fitting.campus.calibration.findings import Calibration
from fitting.campus.calibration.regression import Regression
from fitting.reporting import sentences as say
from fitting.reporting import study_sentences as tell
from fitting.reporting.screen import console, facts, table
from fitting.reporting.study_records import range_rows

_MOST_LISTED = 40


def print_calibration(calibration: Calibration, explanation: Regression | None) -> None:
    screen = console()
    screen.print(f"{tell.headline(calibration)}\n", style="bold")

    campuses = table("Campus", "Wetness", f"{say.level(calibration.plan.level)} interval", "Model")
    ranked = tell.ranked(calibration)
    unlisted = len(ranked) - _MOST_LISTED
    for rank, fit in enumerate(ranked):
        if unlisted <= 0 or not 0 <= rank - _MOST_LISTED // 2 < unlisted:
            verdict = "left out" if fit.campus in calibration.left_out else say.verdict(fit)
            campuses.add_row(fit.campus, say.wetness(fit), say.span(fit.interval), verdict)
        elif rank == _MOST_LISTED // 2:
            campuses.add_row(f"{unlisted:,} more: add --json")
    screen.print(campuses)

    ranges = table("Rate", "Dry", "Started", "Comes from", "Wet", "Started", "Comes from")
    rows = range_rows(calibration)
    for both in zip(rows[::2], rows[1::2], strict=True):
        cells = ((f"{r['value']:z.2f}", f"{r['start']:z.2f}", tell.end_source(r)) for r in both)
        ranges.add_row(both[0]["rate"], *(cell for end in cells for cell in end))
    screen.print(ranges)
    screen.print(facts(tell.summary(calibration, explanation)))
