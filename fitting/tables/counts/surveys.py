"""Turns a count table into one Survey for each campus."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitting.errors import quoted
from fitting.tables.counts.figures import totals
from fitting.tables.counts.figures.amounts import NEEDS_SIZE, REST, CountReader, SurveyCounts
from fitting.tables.counts.figures.campus_values import with_campus_values
from fitting.tables.counts.figures.groups_used import check_for_lost_groups, groups_used_by
from fitting.tables.counts.table import RULES_HINT, CountTable, SurveyCells
from fitting.tables.counts.written_numbers import PERCENT, share_scale
from fitting.tables.groups import in_order, resolve_groups
from fitting.tables.survey import MAX_YEAR_SPAN, Survey
from fitting.tables.values.labels import without_units
from fitting.tables.values.options import Reading
from fitting.tables.values.text import unescaped
from fitting.tables.values.years import YEAR_REMEDY, read_years


def surveys_of(table: CountTable, reading: Reading, default_name: str) -> list[Survey]:
    entries = [entry for entry in table.entries if not entry.is_total]
    years = _years(table, entries, reading)
    by_campus = {
        name: _by_year(own, years) for name, own in _by_campus(entries, default_name).items()
    }
    reader = CountReader(table, reading)
    counted = {name: _count(table, reader, list(own.values())) for name, own in by_campus.items()}
    every = [survey for own in counted.values() for survey in own]
    totals.check_totals(reader, table.entries, every)
    notes = [*table.notes, *_check_not_percentages(every)]
    return [_survey(table, name, tuple(by_campus[name]), counted[name], notes) for name in counted]


def _years(table: CountTable, entries: Sequence[SurveyCells], reading: Reading) -> dict[str, int]:
    cells = list({entry.year.text: entry.year for entry in entries[::-1] if entry.year}.values())
    cells.reverse()
    texts = [without_units(cell.text) for cell in cells]
    years, notes = read_years(texts, reading, lambda index: cells[index].location)
    table.notes += notes
    for cell, year in zip(cells, years, strict=True):
        if year is None:
            fault = f"{quoted(cell.text)} is not a year" if cell.text else "the year is empty"
            raise cell.error(f"{fault}.", YEAR_REMEDY)
    return {cell.text: year for cell, year in zip(cells, years, strict=True) if year is not None}


def _by_campus(entries: Sequence[SurveyCells], default: str) -> dict[str, list[SurveyCells]]:
    by_campus: dict[str, list[SurveyCells]] = {}
    spellings: dict[str, str] = {}
    for entry in entries:
        cell = entry.campus
        name = unescaped(cell.text) if cell else default
        if cell and not name:
            raise cell.error("empty.", "Name the campus on every row.")
        if cell and spellings.setdefault(name.casefold(), name) != name:
            raise cell.error(
                f"{quoted(name)} differs only in case from {quoted(spellings[name.casefold()])}.",
                "Spell one campus alike on every row.",
            )
        by_campus.setdefault(name, []).append(entry)
    return by_campus


def _by_year(entries: Sequence[SurveyCells], years: Mapping[str, int]) -> dict[int, SurveyCells]:
    by_year: dict[int, SurveyCells] = {}
    for entry in entries:
        year = years[entry.year.text] if entry.year else 1
        first = by_year.setdefault(year, entry)
        if first is entry:
            continue
        if not (entry.year and first.year):
            raise entry.start.error(
                'several surveys, but no "year" column to tell them apart.',
                f"Add one. {RULES_HINT}",
            )
        remedy = 'Correct it, add the two together, or tell them apart by a "campus" column.'
        if first.year.text != entry.year.text:
            remedy = (
                f"{quoted(first.year.text)} and {quoted(entry.year.text)} fall in one academic "
                "year. Add the two together, or move the year's start with `year_starts=`."
            )
        raise entry.year.error(
            f"the year {year} is repeated from {first.start.short_place}.", f"{remedy} {RULES_HINT}"
        )
    earliest, latest = min(by_year), max(by_year)
    if latest - earliest > MAX_YEAR_SPAN:
        raise (by_year[latest].year or by_year[latest].start).error(
            f"{latest} is more than {MAX_YEAR_SPAN} years after {earliest} in "
            f"{by_year[earliest].start.short_place}.",
            "Write every year in the same way.",
        )
    return dict(sorted(by_year.items()))


def _count(
    table: CountTable, reader: CountReader, entries: Sequence[SurveyCells]
) -> list[SurveyCounts]:
    """Count one campus's surveys, in the groups that it uses."""
    in_use = groups_used_by(entries)
    counted = []
    for entry in entries:
        check_for_lost_groups(entry, in_use, confirmed=bool(entry.cells_of("total", "size")))
        own = in_use.labels_in(entry)
        for groups, parts in in_use.subtotals.items():
            totals.check_subtotal(reader, entry, own[groups], [own[part] for part in parts])
        kept = (label for label in own.values() if label.groups not in in_use.subtotals)
        counted.append(reader.count(entry, {label: entry.values[label] for label in kept}))
        resolve_groups(list(counted[-1].counts), table.location)
    return counted


def _check_not_percentages(surveys: Sequence[SurveyCounts]) -> list[str]:
    """Warn or refuse if every survey's "counts" sum to about 100.

    A sum of exactly 100 could be counts. Three or more sums that are only near 100 must be rounded
    percentages.
    """
    sums = [sum(survey.counts.values()) for survey in surveys]
    if any(s.confirmed for s in surveys) or any(share_scale(total) != PERCENT for total in sums):
        return []
    if len(sums) >= 3 and set(sums) != {PERCENT}:
        raise surveys[0].entry.start.error(
            "every survey sums to about 100, so these look like percentages.", NEEDS_SIZE
        )
    return [
        "Every survey sums to about 100 and was read as counts. If these are percentages, the "
        f"intervals are wrong. {NEEDS_SIZE}"
    ]


def _survey(
    table: CountTable,
    campus: str,
    years: tuple[int, ...],
    counted: Sequence[SurveyCounts],
    notes: Sequence[str],
) -> Survey:
    labels = list(counted[0].counts)
    columns, own_notes = resolve_groups(labels, table.location)
    counts = np.array([list(survey.counts.values()) for survey in counted])
    for one, row in zip(counted, counts, strict=True):
        if not row.any():
            raise one.entry.start.error("every count is zero.", "Remove a year that had no survey.")
    if REST in labels and len(labels) > 2:
        own_notes.append(f"The students in no named group were counted as {columns[-1]}.")
    if (counts % 1).any():
        own_notes.append(
            "Some counts are not whole. They were taken as effective numbers of students."
        )
    order = in_order(columns)
    survey = Survey(campus, years, tuple(columns[i] for i in order), counts[:, order])
    survey = replace(survey, notes=(*notes, *own_notes))
    return with_campus_values(survey, [one.entry for one in counted])
