"""Chooses the rules by which a file is read, from its header and first rows alone."""

import functools
import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fitting.errors import InputError, listed, quoted
from fitting.tables.formats.sheet import Sheet
from fitting.tables.formats.table_file import TableFile
from fitting.tables.respondents.export import header_for, read_below
from fitting.tables.respondents.headings import ExportHeader, find_columns, possible_headers
from fitting.tables.respondents.instrument_notes import explained
from fitting.tables.respondents.matching import contrary_heading, match_columns
from fitting.tables.respondents.repeats import id_column
from fitting.tables.respondents.rules import SPECIAL, Rules
from fitting.tables.respondents.rules_file import bundled_instruments, load_rules
from fitting.tables.values.labels import read_label
from fitting.tables.values.numbers import read_number
from fitting.tables.values.options import Reading

_MOST_TITLE_ROWS = 10
_FREQUENCY = re.compile(r"n|counts?|freq(uency)?|percent(age)?|%|respondents", re.IGNORECASE)
_MOST_KEYS = 4  # the year, the campus, a subgroup and a percentage may stand beside a count
_MOST_SLIPS = 0.1  # a larger share of unknown answers is another list of choices


class NearMiss(NamedTuple):
    """Why a file is not an instrument's export, and its rules if only one column is lacking.

    The likeness is `slight` if it lies only in wording or headings that any survey may have.
    """

    fault: InputError
    rules: Rules | None = None
    slight: bool = False


def choose_rules(table_file: TableFile, reading: Reading) -> Rules | None:
    """The rules for this file, or None if it is to be read as a table of counts."""
    if reading.rules is not None:
        return load_rules(reading.rules)
    return only_instrument(table_file, recognise(table_file))


def only_instrument(table_file: TableFile, candidates: Sequence[Rules]) -> Rules | None:
    """The rules of the recognised instrument, if any. Between rivals the user must pick."""
    instruments = [rules.instrument for rules in candidates if rules.instrument]
    if len(instruments) > 1:
        titles = listed((one.title for one in instruments), "or")
        options = listed((f"`rules={quoted(one.name)}`" for one in instruments), "or")
        raise table_file.origin.error(
            f"this may be {titles}, which sort the same answers differently.",
            f"Say which, with {options}.",
        )
    return _detected(candidates[0]) if candidates else None


def recognise(table_file: TableFile) -> list[Rules]:
    """The bundled instruments of which this file may be an export."""
    for sheets in table_file.tiers:
        headers = {sheet: _headers(sheet) for sheet in sheets}
        for header in itertools.chain(*headers.values()):
            recognised = functools.partial(_candidates, header)
            if candidates := header.sheet.remember(
                ("instruments", header.rows[0].number), recognised
            ):
                # A workbook may hold the counts beside the answers that they came from.
                others = [
                    one for s in sheets if s.name and s is not header.sheet for one in headers[s]
                ]
                return [] if any(map(_counts_groups, [header, *others])) else candidates
    return []


def near_miss(table_file: TableFile) -> NearMiss | None:
    """Why a file with some of an instrument's columns is not its export, if it has any."""
    firsts = (header for sheet in table_file.tiers[0] for header in _headers(sheet)[:1])
    firsts = (header for header in firsts if not _counts_groups(header))
    found = itertools.starmap(_near_miss, itertools.product(firsts, bundled_instruments()))
    return min(filter(None, found), key=lambda near: near.slight, default=None)


def _near_miss(header: ExportHeader, rules: Rules) -> NearMiss | None:
    assert rules.instrument
    groups, title = rules.group_sets[-1], rules.instrument.title
    if not _is_marked(rules, header):
        if header.lacks(rules, groups):
            return None
        fault = header.sheet.error(
            f"it has the columns of {title}, but so may another survey.",
            f"If it is that, add `rules={quoted(rules.name)}`. Otherwise use `suggest_rules()`.",
        )
        return NearMiss(fault, slight=True)
    if (columns := _evidence(rules, header)) and _counts_answers(header, columns):
        fault = header.sheet.error(
            "each row counts the students who gave a set of answers, which is not read.",
            "Give the export with a row for each respondent, or the count in each group.",
        )
        return NearMiss(fault)
    if not header.lacks(rules, groups) == 1 < len(groups.names):
        return None
    rules = _detected(rules)
    try:
        find_columns(header, match_columns(rules, header)[0])
    except InputError as error:
        if not _by_wording_alone(rules, header):
            return NearMiss(explained(error, rules), rules)
        fault = header.sheet.error(
            f"it shares some wording with {title}, but lacks one of its questions.",
            "To say which of its own questions is which, use `suggest_rules()`.",
        )
        return NearMiss(fault, rules, slight=True)
    return None


def borrows_questions(table_file: TableFile, rules: Rules) -> bool:
    """Whether a file has only an instrument's wording, and answers of its own to a question."""
    try:
        header = header_for(table_file, rules)
        if not _by_wording_alone(rules, header):
            return False
        export = read_below(header, rules, Reading())
    except InputError:  # the instrument's reader names it
        return False
    return any(
        (~one.by_row(one.known)).sum() > _MOST_SLIPS * (~one.absent()).sum()
        for one in map(export.answers.__getitem__, export.rules.group_sets[0].names)
        if not all(one.known)
    )


def _by_wording_alone(rules: Rules, header: ExportHeader) -> bool:
    """Whether none of the instrument's questions is found by its code, such as N3Q28."""
    names = {name for groups in rules.group_sets for name in groups.names}
    return all(" " in heading for name in names for heading in header.choice(rules, name))


def _detected(rules: Rules) -> Rules:
    # Nobody has looked at the columns, so an obvious year, campus or weight must not go unused.
    instrument = rules.instrument and replace(rules.instrument, detected=True)
    return replace(rules, optional=SPECIAL, instrument=instrument)


def _is_marked(rules: Rules, header: ExportHeader) -> bool:
    """Whether the file has a heading that marks the instrument, if its questions' do not."""
    marks = rules.instrument.recognised_by if rules.instrument else ()
    return not marks or any(map(header.find, marks))


def _headers(sheet: Sheet) -> list[ExportHeader]:
    try:
        return list(itertools.islice(possible_headers(sheet), _MOST_TITLE_ROWS))
    except InputError:  # the reader that takes the file names its faults
        return []


def _candidates(header: ExportHeader) -> list[Rules]:
    """The instruments that fit, less any that explains only a part of what another does."""
    fitting = [(rules, _evidence(rules, header)) for rules in bundled_instruments()]
    return [
        rules
        for rules, columns in fitting
        if columns
        and not any(columns < other for _, other in fitting)
        and not _counts_answers(header, columns)
    ]


def _evidence(rules: Rules, header: ExportHeader) -> set[int]:
    """The columns that show the file to be this instrument's, if it has all that one needs."""
    assert rules.instrument
    complete = tuple(groups for groups in rules.group_sets if not header.lacks(rules, groups))
    marks = rules.instrument.recognised_by
    if not complete or not _is_marked(rules, header):
        return set()
    if contrary_heading(replace(rules, group_sets=complete), header):
        return set()
    headings = [one for groups in complete for n in groups.names for one in header.choice(rules, n)]
    return {column for heading in (*headings, *marks) for column in header.find(heading)}


def _counts_groups(header: ExportHeader) -> bool:
    """Whether the header is that of a table of counts by drinking group."""
    labels = [read_label(cell) for cell in header.rows[0].cells]
    named = {column for column, label in enumerate(labels) if label.kind == "group"}
    # An export may have a column of 0 and 1 for a group, or one of times that is headed "binge".
    counted = {
        labels[column].groups
        for column in named
        if any(read_number(text) not in (None, 0, 1) for text in header.first_answers(column))
    }
    return len(counted) > 1


def _counts_answers(header: ExportHeader, questions: set[int]) -> bool:
    """Whether each row is a distinct set of answers, with how many students gave it."""
    cells = header.rows[0].cells
    counts = {i for i, cell in enumerate(cells) if _FREQUENCY.fullmatch(cell)} - questions
    if not counts or id_column(header) is not None or len(cells) > len(questions) + _MOST_KEYS + 1:
        return False
    rows = [row for row in header.sheet.head if row.number > header.rows[-1].number]
    keys = {tuple(row.cell(i) for i in range(len(cells)) if i not in counts) for row in rows}
    return len(keys) == len(rows)
