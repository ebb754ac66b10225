"""Takes an export through every step, from its columns to a draft that can be corrected."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fitting.tables.formats.table_file import TableFile
from fitting.tables.respondents.detection import near_miss, recognise
from fitting.tables.respondents.headings import ExportHeader
from fitting.tables.respondents.question_map import Corrections, MappedColumn, QuestionMap, Slot
from fitting.tables.respondents.suggest.bundled import instrument_draft, refusal
from fitting.tables.respondents.suggest.candidates import Candidate, find_candidates
from fitting.tables.respondents.suggest.chosen_design import read_chosen
from fitting.tables.respondents.suggest.columns import ExportColumn, find_header, read_columns
from fitting.tables.respondents.suggest.design import find_design, pooling_doubts
from fitting.tables.respondents.suggest.doubts import doubt_answers, raise_doubts, typed_doubts
from fitting.tables.respondents.suggest.drinking import reckon, reckon_as_placed
from fitting.tables.respondents.suggest.idle import choices_needed, idle_doubts, is_void
from fitting.tables.respondents.suggest.patterns import by_pattern
from fitting.tables.respondents.suggest.placing import Placing, place
from fitting.tables.respondents.suggest.plain_rules import groups_in_words
from fitting.tables.respondents.suggest.reckoning import Reckoning
from fitting.tables.respondents.suggest.recording import as_draft, as_unused
from fitting.tables.respondents.suggest.records import DESIGN, Draft, Role, UnusedColumn
from fitting.tables.respondents.suggest.shown import as_mapped
from fitting.tables.respondents.suggest.slots import SLOTS
from fitting.tables.respondents.suggest.writer import as_toml

_MOST_SUBGROUPS = 30


@dataclass(frozen=True)
class CorrectedDraft:
    """A draft to show, and its rules, which can be used while questions are still open.

    There are no rules while no groups can be told.
    """

    question_map: QuestionMap
    rules_text: str


def draft_rules(table_file: TableFile) -> str:
    drafter = Drafter(table_file)
    draft, instruments = drafter.guess(), recognise(table_file)
    worded = [one for one in draft.playing(Role.USUAL, Role.BINGE) if " " in one.wording]
    if not instruments:
        # An instrument's bare codes tell the draft little, but its rules need only one edit.
        near = None if worded else near_miss(table_file)
        if near and near.rules and not near.slight:
            return instrument_draft([near.rules], drafter.header, draft)
        return as_toml(draft)
    # A survey may borrow an instrument's questions, and give them answers or codes of its own.
    if worded and all(refusal(table_file, rules) for rules in instruments):
        return as_toml(draft)
    return instrument_draft(instruments, drafter.header, draft)


class Drafter:
    """An export's columns, read once, from which a draft follows for any corrections."""

    def __init__(self, table_file: TableFile) -> None:
        self._table_file = table_file
        self._design: dict[tuple[ExportColumn, Role], Candidate] = {}

    @functools.cached_property
    def header(self) -> ExportHeader:
        return find_header(self._table_file.choose(lambda sheet: min(len(sheet.head) / 10, 1)))

    @functools.cached_property
    def headings(self) -> dict[str, str]:
        """Each column's heading, with its question's wording or else its answers in brief."""
        return {heading: column.described for heading, column in self._by_heading.items()}

    @functools.cached_property
    def subgroup_headings(self) -> list[str]:
        """The columns that could split a campus: they have a few answers, which students share."""
        return [
            heading
            for heading, column in self._by_heading.items()
            if 1 < len(column.counts) <= _MOST_SUBGROUPS
            and 2 * sum(map(column.is_shared, column.counts)) >= len(column.counts)
            and not column.personal
        ]

    def guess(self) -> Draft:
        """Every guess about the export, from its wording and its answers."""
        return self._draft(self._place(Corrections()))[0]

    def corrected(self, corrections: Corrections) -> CorrectedDraft:
        """The draft with these corrections in place of its guesses."""
        placing, settled = self._place(corrections), corrections.settled
        draft, plan = self._draft(placing, without_year=corrections.columns.get(Role.YEAR) == ())
        groups = groups_in_words(draft)
        needed = [*placing.refused.values(), *choices_needed(placing.usable, plan, bool(groups))]
        asked = [*draft.questions, *idle_doubts(placing.usable, plan)]
        questions = dict.fromkeys(needed, False) | {one: one in settled for one in asked}
        slots = _slots(placing, plan, settled)
        return CorrectedDraft(
            QuestionMap(slots, groups, questions, frozenset(needed)),
            as_toml(draft, settled) if groups else "",
        )

    @functools.cached_property
    def _columns(self) -> list[ExportColumn]:
        return read_columns(self.header)

    @functools.cached_property
    def _by_heading(self) -> dict[str, ExportColumn]:
        by_heading: dict[str, ExportColumn] = {}
        for column in self._columns:
            by_heading.setdefault(column.heading, column)
        return by_heading

    @functools.cached_property
    def _unused(self) -> dict[ExportColumn, UnusedColumn]:
        """How each column is listed while it has no role, with the likeliest to be wanted first."""
        in_order = sorted(self._columns, key=lambda column: not column.topic.alcohol)
        return {column: as_unused(column) for column in in_order}

    @functools.cached_property
    def _possible_amounts(self) -> list[ExportColumn]:
        return [column for column in self._columns if column.may_hold_amounts]

    @functools.cached_property
    def _guessed(self) -> list[Candidate]:
        """The first guess at which column plays which role, in the order of the file."""
        design = find_design(self._columns)
        rest = [c for c in self._columns if all(one.column is not c for one in design)]
        position = {column: index for index, column in enumerate(rest)}
        found = find_candidates(rest)
        candidates = sorted(found + by_pattern(rest, found), key=lambda one: position[one.column])
        used = [part for one in reckon(candidates, self._row_count).used for part in one.parts]
        return [*design, *(replace(one, answers={}) for one in candidates if one in used)]

    @property
    def _row_count(self) -> int:
        return len(self._columns[0].rows)

    def _place(self, corrections: Corrections) -> Placing:
        def chosen_design(column: ExportColumn, role: Role) -> Candidate:
            if (column, role) not in self._design:
                self._design[column, role] = read_chosen(column, role)
            return replace(self._design[column, role])

        return place(self._guessed, corrections, self._by_heading, chosen_design)

    def _draft(self, placing: Placing, without_year: bool = False) -> tuple[Draft, Reckoning]:
        design = [one for one in placing.usable if one.role in DESIGN and not is_void(one)]
        design.sort(key=lambda one: DESIGN.index(one.role))
        drinking = [one for one in placing.usable if one.role not in DESIGN]
        position = {column: index for index, column in enumerate(self._columns)}
        drinking.sort(key=lambda one: position[one.column])
        plan = reckon_as_placed(drinking, self._row_count)
        for one in drinking:
            doubt_answers(one)
        placed = {one.column for one in placing.shown}
        spare = [column for column in self._columns if column not in placed]
        raise_doubts(plan, [column for column in self._possible_amounts if column not in placed])
        if not without_year:
            plan.notes += pooling_doubts(placing.shown, spare)
        parts = [part for one in (*design, *plan.used) for part in one.parts]
        plan.notes += typed_doubts(parts)
        in_use = {part.column for part in parts}
        unused = [record for column, record in self._unused.items() if column not in in_use]
        return as_draft(self._table_file.origin.name, design, plan, unused), plan


def _slots(placing: Placing, plan: Reckoning, settled: frozenset[str]) -> Sequence[Slot]:
    in_use = {part for one in plan.used for part in one.parts}
    whole_of = {part: one for one in placing.shown if one.others for part in one.parts}
    divisor = plan.first(Role.FREQUENCY) if plan.divides_total else None

    def mapped(one: Candidate) -> MappedColumn:
        if one in placing.refused:
            return MappedColumn(one.column.heading, one.column.wording, idle=True)
        # Of a question's versions, the last has the empty cell of those who answered none.
        parts = whole_of.get(one, one).parts
        blank = np.all([part.column.gave([""]) for part in parts], axis=0) & (one is parts[-1])
        shown = as_mapped(one, blank, plan.sober, settled, parts[0] is divisor)
        return replace(shown, idle=is_void(one) if one.role in DESIGN else one not in in_use)

    slots = []
    for role, slot in SLOTS.items():
        columns = [mapped(one) for one in placing.shown if one.role is role]
        several = slot.takes_several or len(columns) > 1
        slots.append(replace(slot, columns=columns, takes_several=several))
    return slots
