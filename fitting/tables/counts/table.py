"""What every layout is reduced to: each survey's cells, keyed by their meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fitting.errors import InputError, Location, quoted
from fitting.tables.counts.cells import Cell
from fitting.tables.formats.sheet import Row, Sheet
from fitting.tables.values.labels import Label

RULES_HINT = "If the file has a row for each respondent, add `rules=`."
_MOST_NOTES = 8


@dataclass
class SurveyCells:
    """The cells of one campus in one year, or if `is_total`, of a total over several surveys."""

    start: Cell
    campus: Cell | None = None
    year: Cell | None = None
    values: dict[Label, Cell] = field(default_factory=dict)
    is_total: bool = False

    def cells_of(self, *kinds: str) -> dict[Label, Cell]:
        return {label: cell for label, cell in self.values.items() if label.kind in kinds}


@dataclass
class CountTable:
    """A count table's surveys as cells, with the text around it and notes on the reading.

    `location` is where it starts. `titles` stand above it, and `footnotes` in or below it.
    """

    sheet: Sheet
    location: Location
    entries: list[SurveyCells] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def text_of(self, row: Row) -> str:
        return (self.sheet.separator or " ").join(filter(None, row.cells))

    def note_skipped(self, where: str) -> None:
        note = f"No counts were taken from {where}."
        if note not in self.notes and len(self.notes) < _MOST_NOTES:
            self.notes.append(note)


def best_named(labels: Sequence[Label], kind: str) -> int | None:
    """The position of the heading that most plainly names the campus, or the year."""
    named = [index for index, label in enumerate(labels) if label.kind == kind]
    return min(named, key=lambda index: labels[index].rank, default=None)


def check_no_repeats(labels: Sequence[Label], cells: Sequence[Cell]) -> None:
    seen: dict[tuple[Label, int], Cell] = {}
    for label, cell in zip(labels, cells, strict=True):
        if label.kind in ("blank", "unknown", "value", "summary"):
            continue
        first = seen.setdefault((label, label.rank), cell)
        if first is not cell:
            raise cell.error(
                f"the heading {quoted(label.text)} repeats {quoted(first.text)} in "
                f"{first.short_place}.",
                "Remove or rename one, or if they count different students, add them together.",
            )


def missing_heading(cell: Cell) -> InputError:
    return cell.error(
        f"{quoted(cell.text)} has no heading of its own.",
        "Give its column one, add it to the group that it belongs to, or remove it.",
    )
