"""What every layout is reduced to: each survey's cells, keyed by their meaning."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fitting.errors import InputError, Location, quoted, shortlist
from fitting.tables.counts.cells import Cell
from fitting.tables.formats.sheet import Row, Sheet
from fitting.tables.values.labels import (
    Label,
    names_a_summary,
    names_a_total,
    read_label,
    without_size,
)
from fitting.tables.values.subgroups import CLASS, is_class_year, speaks_of_classes, subgroup_kind
from fitting.tables.values.text import folded, unescaped
from fitting.tables.values.years import is_year, looks_like_year

SUMMARIES = "those figures are not the counts of one survey"
STATISTICS = "only counts and percentages of all students are used"
RULES_HINT = "If the file has a row for each respondent, use `suggest_rules()` or `rules=`."


class Keys(NamedTuple):
    """The cells that say whose counts these are. `subgroup` has one for each way to divide them."""

    campus: Cell | None = None
    year: Cell | None = None
    subgroup: tuple[Cell, ...] = ()

    @property
    def texts(self) -> tuple[str, ...]:
        year = folded(self.year.text) if self.year else ""
        return self.campus.text if self.campus else "", year, *(c.text for c in self.subgroup)

    @property
    def are_total(self) -> bool:
        """Whether they stand for several campuses or years together."""
        texts = [cell.text for cell in (self.campus, self.year) if cell]
        unnamed = not all(texts) and any(names_a_total(cell.text) for cell in self.subgroup)
        return unnamed or any(map(names_a_total, texts))

    @property
    def summary(self) -> Cell | None:
        """The cell that marks an average, a change or an unknown year, if there is one."""
        undated = self.year is not None and not is_year(self.year.text)
        if self.year and self.year.text in ("<NA>", "NaN"):
            return self.year
        for cell in filter(None, (self.campus, self.year, *self.subgroup)):
            if names_a_summary(cell.text) or (undated and read_label(cell.text).kind == "summary"):
                return cell
        return None


@dataclass
class SurveyCells:
    """The cells of one campus or subgroup in one year, or if `is_total`, of several surveys.

    A `fault` in them waits here, so that the other campuses can still be read.
    """

    start: Cell
    campus: Cell | None = None
    year: Cell | None = None
    subgroup: tuple[Cell, ...] = ()
    values: dict[Label, Cell] = field(default_factory=dict)
    is_total: bool = False
    fault: InputError | None = None

    @property
    def subgroup_names(self) -> tuple[str, ...]:
        """The name in each of the subgroup's cells, or "" where it stands for everyone."""
        if not self.subgroup:
            return ()
        names = (unescaped(without_size(cell.text)) for cell in self.subgroup)
        return tuple("" if names_a_total(name) else name for name in names)

    def cells_of(self, *kinds: str) -> dict[Label, Cell]:
        return {label: cell for label, cell in self.values.items() if label.kind in kinds}


@dataclass
class CountTable:
    """A count table's surveys as cells, with the text around it and notes on the reading.

    `location` is where it starts. `titles` stand above it, and `footnotes` in or below it. `by`
    is the heading that the user wants subgroups by, and `subgroup_heading` the one that gave them.
    """

    sheet: Sheet
    location: Location
    by: str | None = None
    subgroup_heading: str | None = None
    other_divisions: list[str] = field(default_factory=list)  # of the rows that `by` left unused
    entries: list[SurveyCells] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    skipped: dict[str, list[str]] = field(default_factory=dict)  # places, by the reason

    def names_classes(self, heading: str, names: Sequence[str]) -> bool:
        """Whether these are class years. A title may say what a bare "Year" means."""
        kind = read_label(heading).kind
        if kind == "campus" or not names:
            return False
        vague = kind != "year" or heading.casefold() in ("year", "years", "yr")
        numbered = vague and all(re.fullmatch(r"(y\w* ?)?\d", name, re.I) for name in names)
        titled = numbered and any(map(speaks_of_classes, self.titles))
        return titled or is_class_year(heading, names)

    def divides_by(self, heading: str, names: Sequence[str]) -> str | None:
        """If these titles or headings name subgroups, what to call that way of dividing."""
        if self.is_split_by(heading):
            return heading
        kind = CLASS if self.names_classes(heading, names) else subgroup_kind(heading, names)
        if kind != CLASS and any(map(looks_like_year, names)):
            return None
        return self.by if kind and self.by and subgroup_kind(self.by, ()) == kind else kind

    def is_split_by(self, heading: str) -> bool:
        """Whether this heading names the subgroups that the user asked for, or else says so."""
        return folded(heading) == folded(self.by or "subgroup")

    def text_of(self, row: Row) -> str:
        return (self.sheet.separator or " ").join(filter(None, row.cells))

    def skip(self, place: str, reason: str = "") -> None:
        self.skipped.setdefault(reason, []).append(place)

    def all_notes(self) -> list[str]:
        skipped = []
        for reason, places in self.skipped.items():
            ending = f": {reason}." if reason else "."
            distinct = list(dict.fromkeys(places))
            named = distinct if len(distinct) <= 2 else [shortlist(distinct)]
            skipped += [f"No counts were taken from {where}{ending}" for where in named]
        return list(dict.fromkeys((*skipped, *self.notes)))


def check_no_repeats(labels: Sequence[Label], cells: Sequence[Cell]) -> None:
    seen: dict[tuple[Label, int], Cell] = {}
    for label, cell in zip(labels, cells, strict=True):
        if label.kind in ("blank", "unknown", "value", "summary", "statistic"):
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
