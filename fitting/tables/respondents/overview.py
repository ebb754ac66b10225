"""As much of an export as its rules can read, before any filter and despite any fault."""

import contextlib
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fitting.errors import InputError
from fitting.tables.formats.columns import CategoricalColumn, ColumnRequest
from fitting.tables.formats.source import Origin
from fitting.tables.respondents.amendment import Amendment
from fitting.tables.respondents.categories import campuses_of
from fitting.tables.respondents.export import Export, read_below
from fitting.tables.respondents.headings import ExportHeader
from fitting.tables.respondents.matching import match_columns
from fitting.tables.respondents.rules import SPECIAL, GroupSet, Rules
from fitting.tables.respondents.rules_file import parse_rules
from fitting.tables.survey import MAX_SUBGROUPS
from fitting.tables.values.options import Reading

_LAST_YEAR = 9999


@dataclass(frozen=True)
class ExportOverview:
    """An export under some rules, which have the file's own headings if those could be settled.

    If a column cannot be read, `export` has only the year, the campus and the weight, or is None.
    """

    header: ExportHeader
    rules: Rules
    export: Export | None

    @classmethod
    def below(cls, header: ExportHeader, rules: Rules, reading: Reading) -> "ExportOverview":
        matched = rules
        with contextlib.suppress(InputError):
            matched = match_columns(rules, header, reading.by)[0]
        found = [
            name
            for name in SPECIAL
            if name in matched.columns and header.find(matched.columns[name])
        ]
        # Only the columns found, so that the one given for `by` is not now taken as the campus.
        settled = replace(rules, optional=tuple(name for name in rules.optional if name in found))
        absent = set(SPECIAL) - set(found)
        settled = replace(
            settled, columns={n: h for n, h in rules.columns.items() if n not in absent}
        )
        design = replace(
            settled, group_sets=(GroupSet({}),), checks=(), keep=None, new_students=None
        )
        unfiltered = replace(reading, keep=None, one_row_per=None, by=None)
        for attempt in (settled, design) if found else (settled,):
            with contextlib.suppress(InputError):
                export = read_below(header, attempt, unfiltered)
                empty = set(found) - set(export.rules.columns)
                columns = {name: own for name, own in matched.columns.items() if name not in empty}
                return cls(header, replace(matched, columns=columns), export)
        return cls(header, matched, None)

    def headings_of(self, name: str) -> list[str]:
        """The file's headings for a short name, if the rules use it and the file has any."""
        rules, header = self.rules, self.header
        if name not in rules.headings:
            return []
        given = (rules.headings[name], *rules.joined.get(name, ()))
        found = [header.find(one) for one in given] if header.find(given[0]) else []
        found = found or [header.find(one) for one in header.choice(rules, name)]
        return [header.heading(columns[0]) for columns in found if columns]

    @functools.cached_property
    def years(self) -> list[int]:
        if not self.export or "year" not in self.export.rules.columns:
            return []
        years = np.unique(self.export.answers["year"].values).tolist()
        return [int(year) for year in years if 0 <= year <= _LAST_YEAR and year % 1 == 0]

    @functools.cached_property
    def campuses(self) -> list[str]:
        if self.export and self.export.campuses:
            with contextlib.suppress(InputError):
                return campuses_of(self.export.campuses, np.arange(self.export.row_count))[1]
        return []

    @property
    def headings(self) -> dict[str, str]:
        """Every column's heading, with the wording of its question."""
        header = self.header
        named = (column for column, names in enumerate(header.names) if names)
        return header.sheet.remember(
            ("headings", header.rows[0].number),
            lambda: {header.heading(column): header.question(column) for column in named},
        )

    @functools.cached_property
    def subgroup_headings(self) -> list[str]:
        """The columns with a few answers that students share, but for those in the counts."""
        header = self.header
        names = [*SPECIAL, *(name for groups in self.rules.group_sets for name in groups.names)]
        used = {heading for name in names for heading in self.headings_of(name)}
        key = "subgroup headings", header.rows[0].number
        try:
            possible = header.sheet.remember(key, functools.partial(_with_few_answers, header))
        except InputError:
            return []
        return [heading for heading in possible if heading not in used]


def rules_of_design(columns: Mapping[str, Sequence[str]], origin: Origin) -> Rules:
    """Rules that only name the year or the campus, for an overview before any groups are known."""
    anybody = f'[groups]\nabstainer = "missing({next(iter(columns))})"\nother = true\n'
    return parse_rules(Amendment(columns).applied_to(anybody), origin)


def _with_few_answers(header: ExportHeader) -> list[str]:
    positions = [position for position, names in enumerate(header.names) if names]
    body = header.sheet.body(ColumnRequest(header.last_row, len(header.names), positions))
    most = min(MAX_SUBGROUPS, max(len(body.row_numbers) / 2, 2))
    return [
        heading
        for position, column in zip(positions, body.columns, strict=True)
        if isinstance(column, CategoricalColumn)
        and 1 < len({*column.texts} - {"", *column.declared_missing}) <= most
        and header.find(heading := header.heading(position)) == [position]
    ]
