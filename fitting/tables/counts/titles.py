"""Reads the year, campus or unit from the titles of several tables on one sheet."""

import re
from collections.abc import Sequence

from fitting.errors import listed, quoted
from fitting.support.notes import Routine
from fitting.tables.counts.cells import Cell
from fitting.tables.counts.table import CountTable, Keys
from fitting.tables.values.labels import read_label, without_units
from fitting.tables.values.years import year_within

SAYS_SHARES = re.compile(r"(?<![\d ]) ?(percent|per cent|proportion|%)", re.IGNORECASE)
# As R, Stata and SAS head each of several tables: "-> sex = Men".
_VARIABLE_IS = re.compile(r"\W*(?P<variable>\w[\w ]*?)? ?= ?(?P<value>.+?)[ -]*")
_SAME_TABLE = re.compile(r"\b(continued|cont|page \d+)\b", re.IGNORECASE)


def read_titles(
    table: CountTable, above: Sequence[Sequence[Cell]], has_campus: bool, has_year: bool
) -> list[tuple[Keys, str]]:
    """The keys and the unit that each table has from the titles above it, nearest first."""
    levels = (level for level in zip(*above, strict=False) if len({t.text for t in level}) > 1)
    titles = next(levels, [own[0] if own else None for own in above])
    shares = [bool(title and SAYS_SHARES.search(title.text)) for title in titles]
    if any(shares) and not all(shares):
        return [(Keys(), "share" if share else "") for share in shares]
    given = [title for title in titles if title and not _SAME_TABLE.search(title.text)]
    if len(given) == len(titles) and len({title.text for title in given}) > 1:
        stated = [_VARIABLE_IS.fullmatch(without_units(title.text)) for title in given]
        variable = (stated[0] and stated[0]["variable"]) or ""
        names = [
            title._replace(
                text=own["value"] if own else without_units(title.text), heading=title.text
            )
            for title, own in zip(given, stated, strict=True)
        ]
        if heading := table.divides_by(variable, [name.text for name in names]):
            sized = (
                name if own else title
                for name, title, own in zip(names, given, stated, strict=True)
            )
            return [(Keys(subgroup=(name._replace(heading=heading),)), "") for name in sized]
        numbered = read_label(variable).kind == "year"
        years = [
            name if numbered else name._replace(text=year_within(name.heading)) for name in names
        ]
        if not has_year and len({year.text for year in years} - {""}) == len(years):
            return [(Keys(year=year), "") for year in years]
        if not has_campus:
            note_campuses(table.notes, [name.text for name in names])
            return [(Keys(campus=name), "") for name in names]
    return [(Keys(), "")] * len(titles)


def note_campuses(notes: list[str], names: Sequence[str]) -> None:
    shown = [*map(quoted, names[:5]), *(["the rest"] if len(names) > 5 else [])]
    notes.append(Routine(f"The headings {listed(shown)} were read as campuses."))
