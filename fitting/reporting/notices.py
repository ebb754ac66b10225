"""What a command says on standard error."""

from collections.abc import Sequence

from fitting.campus.record import CampusRecord
from fitting.errors import listed, quoted
from fitting.reporting.provenance import rows_in_words
from fitting.reporting.screen import console
from fitting.tables.respondents.tally import Tally

_MOST_NAMED = 5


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
    concerned: dict[str, list[str]] = {}
    for campus in campuses:
        for warning in campus.warnings:
            concerned.setdefault(warning, []).append(quoted(campus.campus))
    for warning in general:
        screen.print(f"Warning: {warning}", style="yellow", soft_wrap=True)
        concerned.pop(warning, None)
    for warning, names in concerned.items():
        more = [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
        whom = "" if len(names) == len(campuses) else f" for {listed(names[:_MOST_NAMED] + more)}"
        screen.print(f"Warning{whom}: {warning}", style="yellow", soft_wrap=True)
