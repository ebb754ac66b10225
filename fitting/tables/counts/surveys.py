"""A count table to one Survey for each campus."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitting.errors import closest, listed, quoted
from fitting.tables.counts import totals
from fitting.tables.counts.amounts import PERCENT, REST, Amounts, Counted, whole_of
from fitting.tables.counts.facts import campus_facts
from fitting.tables.counts.layout import RULES_HINT, Cell, Entry, Layout, is_figure
from fitting.tables.groups import in_order, resolve_groups
from fitting.tables.labels import Label, without_units
from fitting.tables.options import Reading
from fitting.tables.survey import GROUPS, MAX_YEAR_SPAN, Survey
from fitting.tables.text import unescaped
from fitting.tables.years import YEAR_REMEDY, read_years

_SLIP_LIKENESS = 0.8
_DRINKERS = re.compile(r"drinkers?( ?\(.*\)| ?%)?$", re.IGNORECASE)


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
    years, notes = read_years(texts, reading, lambda index: cells[index].place)
    layout.notes += notes
    for cell, year in zip(cells, years, strict=True):
        if year is None:
            fault = f"{quoted(cell.text)} is not a year" if cell.text else "the year is empty"
            raise cell.error(f"{fault}. {YEAR_REMEDY}")
    return {cell.text: year for cell, year in zip(cells, years, strict=True) if year is not None}


def _by_campus(entries: Sequence[Entry], default: str) -> dict[str, list[Entry]]:
    by_campus: dict[str, list[Entry]] = {}
    spellings: dict[str, str] = {}
    for entry in entries:
        cell = entry.campus
        name = unescaped(cell.text) if cell else default
        if cell and not name:
            raise cell.error("empty. Name the campus on every row.")
        if cell and spellings.setdefault(name.casefold(), name) != name:
            raise cell.error(
                f"{quoted(name)} differs only in case from {quoted(spellings[name.casefold()])}. "
                "Spell one campus alike on every row."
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
                f'several surveys, but no "year" column to tell them apart. Add one. {RULES_HINT}'
            )
        remedy = 'Correct it, add the two together, or tell them apart by a "campus" column. '
        remedy += RULES_HINT
        if first.year.text != entry.year.text:
            remedy = (
                f"{quoted(first.year.text)} and {quoted(entry.year.text)} fall in one academic "
                "year. Add the two together, or move the year's start with --year-starts."
            )
        raise entry.year.error(
            f"the year {year} is repeated from {first.start.short_place}. {remedy}"
        )
    earliest, latest = min(by_year), max(by_year)
    if latest - earliest > MAX_YEAR_SPAN:
        raise (by_year[latest].year or by_year[latest].start).error(
            f"{latest} is more than {MAX_YEAR_SPAN} years after {earliest} in "
            f"{by_year[earliest].start.short_place}. Write every year in the same way."
        )
    return dict(sorted(by_year.items()))


def _count(layout: Layout, amounts: Amounts, entries: Sequence[Entry]) -> list[Counted]:
    """One campus's surveys, in the groups that it uses."""
    written = {label.groups: label for entry in entries for label in entry.cells_of("group")}
    filled = {
        label.groups for entry in entries for label, c in entry.cells_of("group").items() if c.text
    }
    # A campus may leave a group empty throughout if it counts those students in another.
    covered = set(itertools.chain(*filled))
    used = [
        groups
        for groups in written
        if groups in filled
        or not ("other" in covered or covered >= set(GROUPS if groups == ("other",) else groups))
    ]
    subtotals = {
        groups: parts
        for groups in used
        if set(itertools.chain(*(parts := _parts_of(groups, used)))) | _implied(groups, used)
        == set(groups)
        and parts
    }
    _check_for_lost_groups(entries, [written[groups] for groups in used])
    counted = []
    for entry in entries:
        own = {label.groups: label for label in entry.cells_of("group")}
        for groups in used:
            if groups not in own:
                when = f" for {quoted(entry.year.text)}" if entry.year else ""
                raise entry.start.error(
                    f"{quoted(written[groups].text)} has no figure{when}. Add one, with 0 for none."
                )
        for groups, parts in subtotals.items():
            totals.check_subtotal(amounts, entry, own[groups], [own[part] for part in parts])
        cells = {
            own[groups]: entry.values[own[groups]] for groups in used if groups not in subtotals
        }
        counted.append(amounts.count(entry, cells))
        resolve_groups(list(counted[-1].counts), layout.place)
    return counted


def _parts_of(groups: tuple[str, ...], used: Sequence[tuple[str, ...]]) -> list[tuple[str, ...]]:
    inside = [other for other in used if set(other) < set(groups)]
    return [part for part in inside if not any(set(part) > set(other) for other in inside)]


def _implied(groups: tuple[str, ...], used: Sequence[tuple[str, ...]]) -> set[str]:
    """Under "Drinkers", a survey that never asked about problems has them among its bingers."""
    asked = any("problem" in other for other in used if other != groups)
    return {"problem"} if len(groups) == len(GROUPS) - 1 and not asked else set()


def _check_for_lost_groups(entries: Sequence[Entry], labels: Sequence[Label]) -> None:
    """A group under a strange name must not pass as a covariate: its students would vanish."""
    present = {group for label in labels for group in label.groups}
    absent = [group for group in GROUPS if group not in present]
    unknown: dict[Label, Cell] = {}
    for entry in entries:
        unknown |= {k: c for k, c in entry.cells_of("unknown").items() if is_figure(c.text)}
    for label, cell in unknown.items():
        words = re.findall(r"[^\W\d_]+", label.text)
        slips = [group for word in words if (group := closest(word, absent, _SLIP_LIKENESS))]
        if slips or _DRINKERS.search(label.text):
            meant = (
                f"Did you mean {quoted(slips[0])}?"
                if slips
                else f"The groups are {listed(GROUPS)}."
            )
            raise cell.error(
                f"unknown group {quoted(label.text)}. {meant} Rename it, add its students to a "
                "group, or remove it."
            )


def _check_not_percentages(surveys: Sequence[Counted]) -> list[str]:
    """Whole numbers that sum to 100 could be either. Several just off 100 can only be rounded."""
    sums = [sum(survey.counts.values()) for survey in surveys]
    if any(s.confirmed for s in surveys) or any(whole_of(total) != PERCENT for total in sums):
        return []
    remedy = 'Give the number of students surveyed, in a column "n" or with --n.'
    if len(sums) >= 3 and set(sums) != {PERCENT}:
        raise surveys[0].entry.start.error(
            f"every survey sums to about 100, so these look like percentages. {remedy}"
        )
    return [
        "Every survey sums to about 100 and was read as counts. If these are percentages, the "
        f"intervals are wrong. {remedy}"
    ]


def _survey(
    layout: Layout,
    campus: str,
    years: tuple[int, ...],
    counted: Sequence[Counted],
    notes: Sequence[str],
) -> Survey:
    labels = list(counted[0].counts)
    columns, own_notes = resolve_groups(labels, layout.place)
    counts = np.array([list(survey.counts.values()) for survey in counted])
    for one, row in zip(counted, counts, strict=True):
        if not row.any():
            raise one.entry.start.error("every count is zero. Remove a year that had no survey.")
    if REST in labels and labels[-1].text == REST.text and len(labels) > 2:
        own_notes.append(f"The students in no named group were counted as {columns[-1]}.")
    if (counts % 1).any():
        own_notes.append(
            "Some counts are not whole. They were taken as effective numbers of students."
        )
    order = in_order(columns)
    survey = Survey(campus, years, tuple(columns[i] for i in order), counts[:, order])
    survey = campus_facts(survey, [one.entry for one in counted])
    return replace(survey, notes=(*notes, *own_notes, *survey.notes))
