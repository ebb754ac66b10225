"""Gives a campus the counts of its subgroups, and its own as their total."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fitting.errors import InputError, listed, quoted, suggestion
from fitting.support.arrays import Floats
from fitting.support.locations import with_option
from fitting.support.notes import Routine
from fitting.tables.counts.figures.amounts import SurveyCounts
from fitting.tables.counts.table import CountTable, SurveyCells
from fitting.tables.survey import MAX_SUBGROUPS
from fitting.tables.values.subgroups import overlapping, subgroup_kind
from fitting.tables.values.years import is_year

SOME_IN_NO_SUBGROUP = Routine(
    "The table's total is larger than its subgroups together, so some students are in no subgroup. "
    "The total was used for the whole campus."
)
_EITHER_KIND_OF_YEAR = re.compile(r"(academic|school|study).?year", re.IGNORECASE)


class Pool(NamedTuple):
    """The counts of some students in one year, and the rows that they come from."""

    counts: Floats
    entries: list[SurveyCells]


def name_subgroups(table: CountTable) -> None:
    """Record what the table's subgroups divide students by, and check it against `by`."""
    _keep_one_division(table)
    cells = [cell for entry in table.entries for cell in entry.subgroup]
    headings = list(dict.fromkeys(cell.heading or "subgroup" for cell in cells))
    asked = [heading for heading in headings if table.is_split_by(heading)]
    if table.by is not None and not asked:
        known = (label.text for label in table.entries[0].cells_of("unknown"))
        columns = [*headings, *known]
        remedy = "" if columns else "Add it to the table, with a row for each subgroup."
        raise InputError(
            f"no column of the table is headed {quoted(table.by)}.",
            suggestion(table.by, columns, remedy),
            with_option(table.sheet.source, "by"),
        )
    for cell in () if table.by else cells[:1]:
        if _EITHER_KIND_OF_YEAR.fullmatch(cell.heading) and is_year(cell.text):
            table.notes.append(
                f"The numbers under {quoted(cell.heading)} were read as classes within one survey. "
                'If they number the surveys, head them "survey year".'
            )
    for cell in filter(None, (entry.year for entry in table.entries[1:2])):
        if _EITHER_KIND_OF_YEAR.fullmatch(cell.heading) and cell.text in map(str, range(1, 8)):
            table.notes.append(
                f"The numbers under {quoted(cell.heading)} were read as separate surveys. If they "
                f"are classes within one, add `by={quoted(cell.heading)}`."
            )
    table.subgroup_heading = listed(asked if table.by else headings) if headings else None


def possible_divisions(table: CountTable) -> list[str]:
    """The headings that `by` may be able to take, for a table that was read without it."""
    cells = [cell for entry in table.entries for cell in entry.subgroup]
    headings = [cell.heading or "subgroup" for cell in cells]
    headings += (label.text for label in table.entries[0].cells_of("unknown"))
    years = (entry.year for entry in table.entries[:1] if entry.year)
    headings += (cell.heading for cell in years if _EITHER_KIND_OF_YEAR.fullmatch(cell.heading))
    return list(dict.fromkeys([*headings, *table.other_divisions]))


def _keep_one_division(table: CountTable) -> None:
    """Where a total is divided in several ways, keep the first, or the one that `by` names."""
    names = dict.fromkeys(entry.subgroup_names for entry in table.entries if not entry.is_total)
    examples = overlapping(own[0] for own in names if len(own) == 1)
    if not examples or ("",) not in names:
        return
    asked = table.by and subgroup_kind(table.by, ())
    kind = asked or subgroup_kind("", examples[:1])
    heading = table.by if table.by and asked else kind or ""
    kept = []
    for entry in table.entries:
        name = "".join(entry.subgroup_names)
        if name and (own := subgroup_kind("", [name])) != kind:
            table.other_divisions += [own] if own else []
            table.skip(quoted(name), f"the students were divided by {kind}, which `by=` can change")
        else:
            entry.subgroup = tuple(cell._replace(heading=heading) for cell in entry.subgroup)
            kept.append(entry)
    table.entries = kept


def pool(
    table: CountTable, counted: Mapping[int, Sequence[SurveyCounts]], notes: list[str]
) -> tuple[dict[int, Pool], dict[str, dict[int, Pool]]]:
    """From one campus's rows for each year, its own counts and each subgroup's, by year."""
    whole = {year: _total(rows, notes) for year, rows in counted.items()}
    members: dict[str, dict[int, list[SurveyCounts]]] = defaultdict(lambda: defaultdict(list))
    in_file = sorted(
        ((year, row) for year, rows in counted.items() for row in rows if row.entry.subgroup),
        key=lambda pair: (pair[1].entry.start.row, pair[1].entry.start.column or 0),
    )
    for year, row in in_file:
        parts = zip(row.entry.subgroup, row.entry.subgroup_names, strict=True)
        names = [name for cell, name in parts if not table.by or table.is_split_by(cell.heading)]
        if names and all(names):
            members[", ".join(names)][year].append(row)
    if len(members) > MAX_SUBGROUPS:
        raise InputError(
            f"{len(members)} subgroups are over the limit of {MAX_SUBGROUPS}.",
            'Merge some of them. If they are campuses, head their column "campus".',
            table.location,
        )
    return whole, {
        name: {year: _total(own[year], notes) for year in sorted(own)}
        for name, own in members.items()
    }


def _total(rows: Sequence[SurveyCounts], notes: list[str]) -> Pool:
    """The students of these rows, each counted once: a row that totals others replaces them."""
    if len(rows) == 1:
        return Pool(rows[0].values, [rows[0].entry])
    names = [row.entry.subgroup_names for row in rows]
    levels = defaultdict(list)
    for row, own in zip(rows, names, strict=True):
        levels[tuple(map(bool, own))].append(row)
    widest, *finer = sorted(levels.values(), key=lambda own: _depth(own[0]))
    for level in (widest, *finer):
        _check_no_overlap(level)
    for parts in finer:
        _check_total(widest, parts, notes)
    return Pool(_sum(widest), [row.entry for row in widest])


def _depth(row: SurveyCounts) -> int:
    return sum(map(bool, row.entry.subgroup_names))


def _sum(rows: Sequence[SurveyCounts]) -> Floats:
    return np.asarray(sum(row.values for row in rows))


def _check_no_overlap(rows: Sequence[SurveyCounts]) -> None:
    remedy = "Keep only rows that divide the students in one way, with each student in one of them."
    for names in zip(*(row.entry.subgroup_names for row in rows), strict=False):
        if examples := overlapping(names):
            raise rows[names.index(examples[1])].entry.start.error(
                f"a student can be in both {listed(map(quoted, examples[:2]))}, and would be "
                "counted twice.",
                remedy,
            )
    every = _sum(rows)
    for row in rows if len(rows) > 2 else ():
        if np.array_equal(2 * row.values, every):
            raise row.entry.start.error(
                f"{quoted(', '.join(row.entry.subgroup_names))} is the sum of the other subgroups.",
                'If it is their total, name it "All".',
            )


def _check_total(
    totals: Sequence[SurveyCounts], parts: Sequence[SurveyCounts], notes: list[str]
) -> None:
    stated, summed = _sum(totals), _sum(parts)
    if (stated % 1).any() or (summed % 1).any():
        return  # weighted counts are scaled within each subgroup, so they need not add up
    named = [quoted(label.text) for label in totals[0].counts]
    if any(row.scale for row in (*totals, *parts)):  # counts from percentages are rounded
        stated, summed, named = stated.sum(keepdims=True), summed.sum(keepdims=True), ["students"]
    for name, total, least in zip(named, stated, summed, strict=True):
        if total < least:
            raise totals[0].entry.start.error(
                f"the total of {name} is {total:g}, but its subgroups sum to {least:g}.",
                "Correct them, and check that no student is in two subgroups.",
            )
    if (stated > summed).any():
        notes.append(SOME_IN_NO_SUBGROUP)
