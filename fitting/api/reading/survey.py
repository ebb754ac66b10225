"""A survey that is held open, so that it can be read again quickly as a user's choices change."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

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
from fitting.tables.respondents.detection import near_miss, only_instrument, recognise
from fitting.tables.respondents.rules_file import bundled_name, bundled_rules
from fitting.tables.values.options import Reading, ReadingOptions, check_reading

_OPTIONS = sorted({*ReadingOptions.__annotations__, "campus"} - {"rules"})
# A user often goes back to the choice before, and each of these may hold a whole export.
_MOST_OPEN = 2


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

    def preview(self, choices: ReadingChoices, options: CheckedOptions) -> Preview:
        given, table_file = choices.rules, self._file.table_file
        try:
            if isinstance(given, MemoryFile):
                rules = self._rules.load(given)
            elif given and given != DRAFT:
                given = bundled_name(given, option="rules")
                rules = bundled_rules(given)
            elif given or not (found := only_instrument(table_file, recognise(table_file))):
                return self._without_rules(choices, options)
            else:
                rules, given = found, None
        except InputError as error:
            return self._file.failed(Preview(_kind_asked(choices, "instrument")), error)
        return self._rules.preview(rules, given, choices.corrections, options)

    def _without_rules(self, choices: ReadingChoices, options: CheckedOptions) -> Preview:
        if choices.rules == DRAFT or self._unnamed_kind == "draft":
            return self._draft.preview(choices.corrections, options)
        if self._unnamed_kind == "counts":
            return self._counts.preview(options)
        raise self._unnamed_kind.with_traceback(None)

    @functools.cached_property
    def _unnamed_kind(self) -> Literal["counts", "draft"] | InputError:
        """What a file is that was not recognised, or why it is nearly an instrument's export."""
        table_file = self._file.table_file
        try:
            if not kinds.may_be_an_export(table_file):
                return "counts" if self._reads_as_counts() else near_miss(table_file) or "counts"
            if not kinds.is_plainly_an_export(table_file) and self._reads_as_counts():
                return "counts"
        except InputError:  # it cannot be split into cells, which any reader would say
            return "counts"
        if fault := near_miss(table_file):
            return fault
        is_export = kinds.has_respondents(table_file) or self._draft.recognises_questions()
        return "draft" if is_export else "counts"

    def _reads_as_counts(self) -> bool:
        try:
            self._file.table(None, Reading())
        except InputError as error:
            return error.option is not None or "`n=" in str(error)
        return True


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
    return CheckedOptions(check_reading(good), options.get("campus") or None, *faults[:1])
