"""A count table to one Survey for each campus."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitting.errors import quoted
from fitting.tables.counts import totals
from fitting.tables.counts.amounts import NEEDS_SIZE, REST, Amounts, Counted
from fitting.tables.counts.cells import PERCENT, whole_of
from fitting.tables.counts.coverage import check_for_lost_groups, coverage_of
from fitting.tables.counts.facts import campus_facts
from fitting.tables.counts.layout import RULES_HINT, Entry, Layout
from fitting.tables.groups import in_order, resolve_groups
from fitting.tables.survey import MAX_YEAR_SPAN, Survey
from fitting.tables.values.labels import without_units
from fitting.tables.values.options import Reading
from fitting.tables.values.text import unescaped
from fitting.tables.values.years import YEAR_REMEDY, read_years


def surveys_of(layout: Layout, reading: Reading, default_name: str) -> list[Survey]:
    entries = [entry for entry in layout.entries if not entry.summed]
    years = _years(layout, entries, reading)
    by_campus = {
        name: _by_year(own, years) for name, own in _by_campus(entries, default_name).items()
    }
    amounts = Amounts(layout, reading)
    counted = {name: _count(layout, amounts, list(own.values())) for name, own in by_campus.items()}
    every = [survey for own in counted.values() for survey in own]
    totals.check_totals(amounts, layout.entries, every)
    notes = [*layout.notes, *_check_not_percentages(every)]
    return [_survey(layout, name, tuple(by_campus[name]), counted[name], notes) for name in counted]


def _years(layout: Layout, entries: Sequence[Entry], reading: Reading) -> dict[str, int]:
    cells = list({entry.year.text: entry.year for entry in entries[::-1] if entry.year}.values())
    cells.reverse()
    texts = [without_units(cell.text) for cell in cells]
    years, notes = read_years(texts, reading, lambda index: cells[index].location)
    layout.notes += notes
    for cell, year in zip(cells, years, strict=True):
        if year is None:
            fault = f"{quoted(cell.text)} is not a year" if cell.text else "the year is empty"
            raise cell.error(f"{fault}.", YEAR_REMEDY)
    return {cell.text: year for cell, year in zip(cells, years, strict=True) if year is not None}


def _by_campus(entries: Sequence[Entry], default: str) -> dict[str, list[Entry]]:
    by_campus: dict[str, list[Entry]] = {}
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


def _by_year(entries: Sequence[Entry], years: Mapping[str, int]) -> dict[int, Entry]:
    by_year: dict[int, Entry] = {}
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


def _count(layout: Layout, amounts: Amounts, entries: Sequence[Entry]) -> list[Counted]:
    """One campus's surveys, in the groups that it uses."""
    coverage = coverage_of(entries)
    counted = []
    for entry in entries:
        check_for_lost_groups(entry, coverage, confirmed=bool(entry.cells_of("total", "size")))
        own = coverage.labels_in(entry)
        for groups, parts in coverage.subtotals.items():
            totals.check_subtotal(amounts, entry, own[groups], [own[part] for part in parts])
        kept = (label for label in own.values() if label.groups not in coverage.subtotals)
        counted.append(amounts.count(entry, {label: entry.values[label] for label in kept}))
        resolve_groups(list(counted[-1].counts), layout.location)
    return counted


def _check_not_percentages(surveys: Sequence[Counted]) -> list[str]:
    """Whole numbers that sum to 100 could be either. Several just off 100 can only be rounded."""
    sums = [sum(survey.counts.values()) for survey in surveys]
    if any(s.confirmed for s in surveys) or any(whole_of(total) != PERCENT for total in sums):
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
    layout: Layout,
    campus: str,
    years: tuple[int, ...],
    counted: Sequence[Counted],
    notes: Sequence[str],
) -> Survey:
    labels = list(counted[0].counts)
    columns, own_notes = resolve_groups(labels, layout.location)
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
    return campus_facts(survey, [one.entry for one in counted])
