"""Settles which of the columns that the rules allow for are in one export."""

import itertools
from dataclasses import replace

from fitting.errors import listed, quoted
from fitting.tables.respondents.headings import ExportHeader
from fitting.tables.respondents.rules import Rules
from fitting.tables.respondents.usual_columns import holds_years, obvious_column
from fitting.tables.respondents.wording import fits
from fitting.tables.values.text import folded


def match_columns(
    rules: Rules, header: ExportHeader, by: str | None = None
) -> tuple[Rules, list[str]]:
    """The rules with the file's own headings, less what needs a column that it lacks, and notes.

    If no set of groups has all its columns, the nearest is kept, so that the absent one is named.
    """
    lacking = [header.lacks(rules, groups) for groups in rules.group_sets]
    group_sets = [groups for groups, n in zip(rules.group_sets, lacking, strict=True) if not n]
    group_sets = group_sets or [rules.group_sets[lacking.index(min(lacking))]]
    required = rules.required(group_sets[0])
    found = {name: _own_headings(header, header.choice(rules, name)) for name in rules.columns}
    if pair := _shared_column(rules, header, required):
        raise header.sheet.error(
            f"one column fits both {listed(map(quoted, pair))}.",
            f"Choose a column for each. In {rules.origin.name}, that is under [columns].",
        )
    checks = tuple(
        check
        for check in rules.checks
        if all(header.choice(rules, name) for name in check.names)
        and not _shared_column(rules, header, [*required, *check.names])
    )
    notes = []
    year = found.get("year") if "year" in rules.optional and "year" not in rules.answers else None
    if year and not holds_years(header, header.find(year[0])[0]):
        del found["year"]
        notes.append(
            f"The column {quoted(year[0])} holds no calendar years or dates, so it was not taken "
            "as the survey's year."
        )
    taken = {column for own in found.values() for heading in own for column in header.find(heading)}
    taken.update(header.find(by) if by else ())
    for name in rules.optional:
        if not found.get(name) and (column := obvious_column(name, header, taken)) is not None:
            found[name] = [header.heading(column)]
    columns = {name: rules.columns[name] for name in required if name in rules.columns}
    matched = replace(
        rules,
        columns=columns | {name: own[0] for name, own in found.items() if own},
        joined={name: tuple(own[1:]) for name, own in found.items() if own[1:]},
        group_sets=tuple(group_sets),
        checks=checks,
    )
    if (heading := contrary_heading(matched, header)) and rules.instrument:
        notes.append(
            f"The question {quoted(heading)} is not worded as in {rules.instrument.title}. Check "
            "that these are the right rules, or choose others with `rules=`."
        )
    return matched, notes


def contrary_heading(rules: Rules, header: ExportHeader) -> str | None:
    """The heading of any question that is worded as the rules' instrument is not."""
    patterns = (
        [f"*{folded(words)}*" for words in rules.instrument.unlike] if rules.instrument else []
    )
    headings = (one for name in rules.group_sets[0].names for one in header.choice(rules, name))
    wordings = (name for one in headings for i in header.find(one) for name in header.names[i])
    return next((one for one in wordings if any(fits(p, folded(one)) for p in patterns)), None)


def _shared_column(rules: Rules, header: ExportHeader, names: list[str]) -> tuple[str, str] | None:
    """Two of these names, if one fell back on a heading whose column the other has already."""
    choices = {name: choice for name in names if (choice := header.choice(rules, name))}
    for (first, own), (second, other) in itertools.combinations(choices.items(), 2):
        has_choice = any(len(rules.alternatives.get(name, ())) > 1 for name in (first, second))
        if has_choice and own != other and header.find(own[0]) == header.find(other[0]) != []:
            return first, second
    return None


def _own_headings(header: ExportHeader, joined: tuple[str, ...]) -> list[str]:
    """The file's headings for one alternative. Unless it joins, it must name only one column."""
    columns = list(dict.fromkeys(column for heading in joined for column in header.find(heading)))
    if len(joined) == 1 and (len(columns) > 1 or joined[0] in header.names[columns[0]]):
        return list(joined)
    return [header.heading(column) for column in columns]
