"""The preview of an export whose rules are drafted, as the user corrects the draft."""

from dataclasses import replace

from fitting.api.reading.held_file import CheckedOptions, HeldFile
from fitting.api.reading.memo import Memo
from fitting.api.reading.records import Preview
from fitting.errors import InputError
from fitting.support.files import MemoryFile
from fitting.tables.respondents.overview import ExportOverview
from fitting.tables.respondents.question_map import Corrections
from fitting.tables.respondents.rules import SPECIAL, SUFFIX
from fitting.tables.respondents.rules_file import load_rules
from fitting.tables.respondents.rules_map import blamed_slots
from fitting.tables.respondents.suggest.drafter import CorrectedDraft, Drafter

_MOST_KEPT = 4


class DraftReader:
    """Reads a file by rules that are guessed from it."""

    def __init__(self, file: HeldFile) -> None:
        self._file, self._drafter = file, Drafter(file.table_file)
        self._drafts = Memo[CorrectedDraft](_MOST_KEPT)
        self._overviews = Memo[ExportOverview](_MOST_KEPT)

    def recognises_questions(self) -> bool:
        try:
            return bool(self._draft(Corrections()).rules_text)
        except InputError:
            return False

    def preview(self, corrections: Corrections, options: CheckedOptions) -> Preview:
        preview, origin = Preview("draft"), self._file.table_file.origin
        try:
            preview = replace(preview, headings=self._drafter.headings)
            draft = self._draft(corrections)
        except InputError as error:
            return self._file.failed(preview, error)
        slots = draft.question_map.slots
        headings = {slot.name: [one.heading for one in slot.columns] for slot in slots}
        taken = {heading for name in SPECIAL for heading in headings[name]}
        preview = replace(
            preview,
            question_map=draft.question_map,
            subgroup_headings=[one for one in self._drafter.subgroup_headings if one not in taken],
        )
        if draft.rules_text:
            file = MemoryFile(origin.stem + SUFFIX, draft.rules_text.encode())
            preview = self._read(replace(preview, rules=file, rules_file=file), file, options)
            blamed = preview.fault and blamed_slots(
                preview.fault.error, headings, self._drafter.header
            )
        else:
            no_groups = origin.error(
                "the students cannot be put in groups yet.",
                "Choose the columns that ask about drinking, and say what their answers mean.",
            )
            preview = self._file.failed(preview, no_groups)
            blamed = [slot.name for slot in slots if not (slot.design or slot.rare)]
        return replace(preview, fault=preview.fault and replace(preview.fault, slots=blamed or ()))

    def _draft(self, corrections: Corrections) -> CorrectedDraft:
        return self._drafts.get(repr(corrections), lambda: self._drafter.corrected(corrections))

    def _read(self, preview: Preview, file: MemoryFile, options: CheckedOptions) -> Preview:
        reading = replace(options.reading, keep=None, years=None, one_row_per=None, by=None)
        try:
            rules = load_rules(file)
            overview = self._overviews.get(
                (file, reading), lambda: ExportOverview.of(self._file.table_file, rules, reading)
            )
        except InputError as error:
            return self._file.failed(preview, error)
        preview = replace(preview, campuses=overview.campuses, years=overview.years)
        return self._file.finished(preview, rules, options)
