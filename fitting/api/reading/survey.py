"""A survey that is held open, so that it can be read again quickly as a user's choices change."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias

from fitting.api.reading import kinds
from fitting.api.reading.by_rules import RulesReader
from fitting.api.reading.counts import CountsReader
from fitting.api.reading.draft import DraftReader
from fitting.api.reading.held_file import CheckedOptions, HeldFile
from fitting.api.reading.memo import Memo
from fitting.api.reading.records import DRAFT, Preview, PreviewKind, ReadingChoices, ReadingFault
from fitting.errors import InputError, quoted, suggestion
from fitting.support.files import MemoryFile
from fitting.tables.formats.table_file import open_table_file
from fitting.tables.respondents.detection import (
    borrows_questions,
    near_miss,
    only_instrument,
    recognise,
)
from fitting.tables.respondents.rules import Rules
from fitting.tables.respondents.rules_file import bundled_name, bundled_rules
from fitting.tables.values.options import Reading, ReadingOptions, check_reading

_OPTIONS = sorted({*ReadingOptions.__annotations__, "campus"} - {"rules"})
# A user often goes back to the choice before, and each of these may hold a whole export.
_MOST_OPEN = 2

_Way: TypeAlias = Rules | Literal["counts", "draft"]


class OpenSurvey:
    """A file in memory. It is first opened for a preview, and until then can be pickled."""

    def __init__(self, file: MemoryFile) -> None:
        self._file = file
        self._opened = Memo[HeldFile](_MOST_OPEN)
        self._readers = Memo[_Readers](_MOST_OPEN)

    def preview(self, choices: ReadingChoices) -> Preview:
        """How these choices read the survey. Bad input gives a preview with a fault."""
        options, sheets = _checked(choices.options), []
        encoding, sheet = options.reading.encoding, options.reading.sheet
        try:
            opened = self._opened.get(encoding, lambda: self._open(encoding))
            sheets = [one.name for one in opened.sheets if one.name]
            readers = self._readers.get(
                (encoding, sheet, frozenset(choices.cells.items())),
                lambda: _Readers(opened.narrowed(sheet, choices.cells)),
            )
        except InputError as error:
            fault = ReadingFault(options.fault or error)
            return Preview(_kind_asked(choices, "counts"), fault, sheets=sheets)
        return replace(readers.preview(choices, options), sheets=sheets)

    def _open(self, encoding: str | None) -> HeldFile:
        return HeldFile.of(open_table_file(self._file, Reading(encoding=encoding)))


class _Readers:
    """The ways to read one sheet's cells, and the choice among them."""

    def __init__(self, file: HeldFile) -> None:
        self._file = file
        self._counts, self._rules = CountsReader(file), RulesReader(file)
        self._draft = DraftReader(file)
        self._decided = Memo[_Way](1)

    def preview(self, choices: ReadingChoices, options: CheckedOptions) -> Preview:
        given = choices.rules or None
        way: _Way
        try:
            if isinstance(given, MemoryFile):
                way = self._rules.load(given)
            elif given is None:
                way = self._decided.get(None, self._decide)
            elif given == DRAFT:
                way = "draft"
            else:
                given = bundled_name(given, option="rules")
                way = bundled_rules(given)
        except InputError as error:
            return self._file.failed(Preview(_kind_asked(choices, "instrument")), error)
        if isinstance(way, Rules):
            return self._rules.preview(way, given, choices.corrections, options)
        if way == "draft":
            return self._draft.preview(choices.corrections, options)
        return self._counts.preview(options)

    def _decide(self) -> _Way:
        """The way for a file with no rules named. It is a fault if an instrument is in doubt."""
        table_file = self._file.table_file
        candidates = recognise(table_file)
        borrowed = candidates and all(borrows_questions(table_file, one) for one in candidates)
        if borrowed and self._draft.recognises_questions():
            return "draft"
        if rules := only_instrument(table_file, candidates):
            return rules
        try:
            looks = kinds.looks_of(table_file)
        except InputError:  # it cannot be split into cells, as any reader will say
            return "counts"
        fault = None
        if not looks.plainly_an_export:
            fault = self._fault_as_counts()
            if fault is None or "`n=" in str(fault):
                return "counts"
        if near := near_miss(table_file):
            if near.slight and self._draft.recognises_questions():
                return "draft"
            if near.rules:
                return near.rules
            raise near.fault
        if looks.may_be_an_export and looks.has_respondents:
            return "draft"
        # A few rows are an export only if they name no groups, and do answer questions.
        names_groups = fault is not None and fault.location.position is not None
        is_export = looks.may_be_an_export and not names_groups
        return "draft" if is_export and self._draft.recognises_questions() else "counts"

    def _fault_as_counts(self) -> InputError | None:
        try:
            self._file.table(None, Reading())
        except InputError as error:
            return error
        return None


def _kind_asked(choices: ReadingChoices, otherwise: PreviewKind) -> PreviewKind:
    if isinstance(choices.rules, MemoryFile):
        return "rules"
    return "draft" if choices.rules == DRAFT else "instrument" if choices.rules else otherwise


def _checked(options: Mapping[str, str]) -> CheckedOptions:
    """Check each option by itself, so that the file can be shown despite one that is wrong."""
    good: Any = {}
    faults = []
    for name, text in sorted(options.items()):
        one: Any = {name: text}
        try:
            if name not in _OPTIONS:
                raise InputError(f"no option is named {quoted(name)}.", suggestion(name, _OPTIONS))
            if text and name != "campus":
                check_reading(one)
                good |= one
        except InputError as fault:
            faults.append(fault)
    cleared = frozenset(name for name, text in options.items() if not text)
    first = next(iter(faults), None)
    return CheckedOptions(check_reading(good), options.get("campus") or None, first, cleared)
