"""What a command says on standard error."""

from collections.abc import Sequence

from fitting.campus.record import CampusRecord
from fitting.reporting.provenance import rows_in_words
from fitting.reporting.screen import console
from fitting.reporting.views.parts import distinct_warnings
from fitting.tables.respondents.tally import Tally


def print_notices(
    campuses: Sequence[CampusRecord],
    rows: Tally | None,
    general: Sequence[str] = (),
    notes: Sequence[str] = (),
) -> None:
    """What became of the rows, then each warning once, with the campuses that it concerns."""
    screen = console(stderr=True)
    for line in rows_in_words(rows) if rows else notes:
        screen.print(line, soft_wrap=True)
    for warning in general:
        screen.print(f"Warning: {warning}", style="yellow", soft_wrap=True)
    for warning, whom in distinct_warnings(campuses).items():
        if warning not in general:
            whom = whom and f" for {whom}"
            screen.print(f"Warning{whom}: {warning}", style="yellow", soft_wrap=True)
