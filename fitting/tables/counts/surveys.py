"""Turns a count table into one Survey for each campus."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitting.errors import InputError, quoted
from fitting.support.notes import Routine
from fitting.tables.counts.figures import totals
from fitting.tables.counts.figures.amounts import (
    NEEDS_SIZE,
    REST,
    CountReader,
    NoSizeError,
    SurveyCounts,
)
from fitting.tables.counts.figures.campus_values import with_campus_values
from fitting.tables.counts.figures.groups_used import (
    GroupsUsed,
    check_for_lost_groups,
    groups_used_by,
)
from fitting.tables.counts.figures.parts import join_parts
from fitting.tables.counts.subgroups import Pool, pool
from fitting.tables.counts.table import RULES_HINT, CountTable, SurveyCells
from fitting.tables.counts.written_numbers import PERCENT, share_scale
from fitting.tables.groups import in_order, resolve_groups
from fitting.tables.survey import ALL_SUBGROUPS, MAX_YEAR_SPAN, LeftOut, Survey, offering_to_skip
from fitting.tables.values.labels import without_total, without_units
from fitting.tables.values.options import Reading
from fitting.tables.values.text import unescaped
from fitting.tables.values.years import YEAR_REMEDY, read_years


def surveys_of(table: CountTable, reading: Reading, default_name: str) -> list[Survey | LeftOut]:
    totals.mark_totals_of_campuses(table.entries)
    entries = [entry for entry in table.entries if not entry.is_total]
    years = _years(table, entries, reading)
    campuses = _by_campus(entries, default_name)
    reader = CountReader(table, reading)
    join_parts(table, reader)
    surveys: dict[str, Survey] = {}
    faults: dict[str, InputError] = {}
    every: list[SurveyCounts] = []

    def leave_out(name: str, fault: InputError) -> None:
        if len(campuses) == 1:
            raise InputError(fault.problem, fault.remedy, fault.location)
        if not reading.skip_bad_campuses:
            raise offering_to_skip(fault)
        faults.setdefault(name, fault)

    for name, own in campuses.items():
        try:
            counted = _count(table, reader, _by_year(own, years))
            surveys[name] = _survey(table, name, counted)
            every += (one for rows in counted.values() for one in rows)
        except InputError as fault:
            leave_out(name, fault)
    incomplete = bool(faults)
    for entry, mismatch in totals.faults_in_totals(reader, table.entries, every):
        if (name := totals.campus_totalled(entry)) in campuses:
            leave_out(name, mismatch)
        elif incomplete:
            table.skip(entry.start.short_place, "a total cannot be checked without every campus")
        else:
            raise mismatch
    if len(faults) == len(campuses):
        raise next(iter(faults.values()))
    if pooled := totals.campus_that_sums_the_rest(surveys):
        if pooled == without_total(pooled):
            table.notes.append(
                f"{quoted(pooled)} is the sum of the other campuses, so each student is counted "
                'twice. If it is their total, name it "Total".'
            )
        else:
            table.skip(quoted(pooled), "it is the sum of the other campuses")
            del campuses[pooled]
    notes = [*table.all_notes(), *_check_not_percentages(every)]
    return [
        LeftOut(name, str(faults[name])) if name in faults else _noted(surveys[name], notes)
        for name in campuses
    ]


def campuses_and_years(table: CountTable, reading: Reading) -> tuple[list[str], list[int]]:
    """Those that the table names, whether or not its figures can be read."""
    totals.mark_totals_of_campuses(table.entries)
    entries = [entry for entry in table.entries if not entry.is_total]
    names = dict.fromkeys(unescaped(entry.campus.text) for entry in entries if entry.campus)
    try:
        years = {year for year in _years(table, entries, reading).values() if year is not None}
    except InputError:
        years = set()
    return list(filter(None, names)), sorted(years)


def _noted(survey: Survey, notes: Sequence[str]) -> Survey:
    return replace(survey, notes=(*notes, *survey.notes)) if notes else survey


def _years(
    table: CountTable, entries: Sequence[SurveyCells], reading: Reading
) -> dict[str, int | None]:
    cells = list({entry.year.text: entry.year for entry in entries[::-1] if entry.year}.values())
    cells.reverse()
    texts = [without_units(cell.text) for cell in cells]
    years, notes = read_years(texts, reading, lambda index: cells[index].location)
    table.notes += notes
    return {cell.text: year for cell, year in zip(cells, years, strict=True)}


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


def _by_year(
    entries: Sequence[SurveyCells], years: Mapping[str, int | None]
) -> dict[int, list[SurveyCells]]:
    """One campus's rows for each year: one, or one for each subgroup."""
    by_year: dict[int, dict[tuple[str, ...], SurveyCells]] = {}
    for entry in entries:
        if entry.fault:
            raise entry.fault
        year = years[entry.year.text] if entry.year else 1
        if year is None:
            cell = entry.year or entry.start
            fault = f"{quoted(cell.text)} is not a year" if cell.text else "the year is empty"
            raise cell.error(f"{fault}.", YEAR_REMEDY)
        first = by_year.setdefault(year, {}).setdefault(entry.subgroup_names, entry)
        if first is not entry:
            raise _repeated(entry, first, year)
    rows = {year: list(by_year[year].values()) for year in sorted(by_year)}
    earliest, latest = min(rows), max(rows)
    if latest - earliest > MAX_YEAR_SPAN:
        raise (rows[latest][0].year or rows[latest][0].start).error(
            f"{latest} is more than {MAX_YEAR_SPAN} years after {earliest} in "
            f"{rows[earliest][0].start.short_place}.",
            "Write every year in the same way.",
        )
    return rows


def _repeated(entry: SurveyCells, first: SurveyCells, year: int) -> InputError:
    """The error for two rows of one survey, with the likeliest way to tell them apart."""
    differing = [
        quoted(label.text)
        for label, cell in entry.cells_of("unknown").items()
        if label in first.values and cell.text != first.values[label].text
    ]
    hint = RULES_HINT
    if differing:
        hint = f"If {differing[0]} names subgroups of students, add `by={differing[0]}`."
    if not (entry.year and first.year):
        return entry.start.error(
            'several surveys, but no "year" column to tell them apart.', f"Add one. {hint}"
        )
    remedy = 'Correct it, add the two together, or tell them apart by a "campus" column.'
    if first.year.text != entry.year.text:
        remedy = (
            f"{quoted(first.year.text)} and {quoted(entry.year.text)} fall in one academic "
            "year. Add the two together, or move the year's start with `year_starts=`."
        )
    return entry.year.error(
        f"the year {year} is repeated from {first.start.short_place}.", f"{remedy} {hint}"
    )


def _count(
    table: CountTable, reader: CountReader, by_year: Mapping[int, Sequence[SurveyCells]]
) -> dict[int, list[SurveyCounts]]:
    """Count one campus's rows, in the groups that it uses."""
    in_use = groups_used_by([entry for own in by_year.values() for entry in own])
    counted: dict[int, list[SurveyCounts]] = {year: [] for year in by_year}
    for year, entries in by_year.items():
        unsized = []
        for entry in entries:
            try:
                one = _count_row(reader, entry, in_use)
            except NoSizeError as fault:
                unsized.append((entry, fault))
                continue
            resolve_groups(list(one.counts), table.location)
            counted[year] += [one] if any(one.counts.values()) else []
        if any(one.scale for one in counted[year]):
            for one in [one for one in counted[year] if _may_be_percentages(one)]:
                counted[year].remove(one)
                unsized.append((one.entry, NoSizeError.of(one.entry)))
        # Without their sizes, subgroups can give way to their total, and a total to its subgroups.
        totalled = any(not any(one.entry.subgroup_names) for one in counted[year])
        for entry, missing in unsized:
            if name := ", ".join(filter(None, entry.subgroup_names)):
                table.skip(quoted(name), 'percentages need their own sample size, as in a row "n"')
            if not (totalled if name else counted[year]):
                raise missing
        if not counted[year]:
            raise entries[0].start.error(
                "every count is zero.", "Remove a year that had no survey."
            )
    return counted


def _count_row(reader: CountReader, entry: SurveyCells, in_use: GroupsUsed) -> SurveyCounts:
    check_for_lost_groups(entry, in_use, confirmed=bool(entry.cells_of("total", "size")))
    own = in_use.labels_in(entry)
    for groups, parts in in_use.subtotals.items():
        totals.check_subtotal(reader, entry, own[groups], [own[part] for part in parts])
    kept = (label for label in own.values() if label.groups not in in_use.subtotals)
    return reader.count(entry, {label: entry.values[label] for label in kept})


def _may_be_percentages(survey: SurveyCounts) -> bool:
    return not survey.confirmed and share_scale(sum(survey.counts.values())) == PERCENT


def _check_not_percentages(surveys: Sequence[SurveyCounts]) -> list[str]:
    """Warn or refuse if every survey's "counts" sum to about 100.

    A sum of exactly 100 could be counts. Three or more sums that are only near 100 must be rounded
    percentages.
    """
    if not all(map(_may_be_percentages, surveys)):
        return []
    sums = [sum(survey.counts.values()) for survey in surveys]
    if len(sums) >= 3 and set(sums) != {PERCENT}:
        raise surveys[0].entry.start.error(
            "every survey sums to about 100, so these look like percentages.", NEEDS_SIZE
        )
    return [
        "Every survey sums to about 100 and was read as counts. If these are percentages, the "
        f"intervals are wrong. {NEEDS_SIZE}"
    ]


def _survey(
    table: CountTable, campus: str, counted: Mapping[int, Sequence[SurveyCounts]]
) -> Survey:
    labels = list(next(iter(counted.values()))[0].counts)
    columns, notes = resolve_groups(labels, table.location)
    order = in_order(columns)

    def survey_of(pools: Mapping[int, Pool], name: str | None = None) -> Survey:
        counts = np.array([one.counts for one in pools.values()])[:, order]
        survey = Survey(
            campus, tuple(pools), tuple(columns[i] for i in order), counts, subgroup=name
        )
        return with_campus_values(survey, [one.entries for one in pools.values()])

    whole, subgroups = pool(table, counted, notes)
    survey = survey_of(whole)
    parts = tuple(survey_of(own, name) for name, own in subgroups.items())
    if REST in labels and len(labels) > 2:
        notes.append(Routine(f"The students in no named group were counted as {columns[-1]}."))
    if (survey.counts % 1).any():
        notes.append(
            Routine("Some counts are not whole. They were taken as effective numbers of students.")
        )
    if any(
        (one.leaving and not survey.leaving) or (one.intake and not survey.intake) for one in parts
    ):
        notes.append(
            "The subgroups differ in their leaving rate or intake, so the whole campus takes none "
            f"from them. For its own, add a row with the subgroup {quoted(ALL_SUBGROUPS)}."
        )
    return replace(survey, notes=tuple(dict.fromkeys(notes)), subgroups=parts)
