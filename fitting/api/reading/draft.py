"""The preview of an export whose rules are drafted, as the user corrects the draft."""

from dataclasses import replace

from fitting.api.reading.held_file import CheckedOptions, HeldFile
from fitting.api.reading.memo import Memo
from fitting.api.reading.records import Preview
from fitting.errors import InputError
from fitting.support.files import MemoryFile
from fitting.tables.respondents.keeping import keeping_options
from fitting.tables.respondents.overview import ExportOverview, rules_of_design
from fitting.tables.respondents.question_map import Corrections
from fitting.tables.respondents.rules import SPECIAL, SUFFIX, Rules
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
        if not draft.rules_text:
            design = {name: headings[name] for name in ("year", "campus") if headings[name]}
            no_groups = origin.error(
                "the students cannot be put in groups yet.",
                "Choose the columns that ask about drinking, and say what their answers mean.",
            )
            if design:
                preview = self._with_surveys(preview, rules_of_design(design, origin), options)
            asking = [slot.name for slot in slots if not (slot.design or slot.rare)]
            return self._file.failed(preview, no_groups).blaming(asking)
        file = MemoryFile(origin.stem + SUFFIX, draft.rules_text.encode())
        try:
            rules = load_rules(file)
        except InputError as error:
            return self._file.failed(replace(preview, rules=file, rules_file=file), error)
        preview = self._with_surveys(preview, rules, options)
        if options.reading.lasting:
            kept = keeping_options(self._drafter.header, rules, options.reading)
            file = MemoryFile(file.name, kept.applied_to(rules.text).encode())
            rules = load_rules(file)
        preview = self._file.finished(replace(preview, rules=file, rules_file=file), rules, options)
        fault, header = preview.fault, self._drafter.header
        return preview.blaming(blamed_slots(fault.error, headings, header)) if fault else preview

    def _draft(self, corrections: Corrections) -> CorrectedDraft:
        return self._drafts.get(repr(corrections), lambda: self._drafter.corrected(corrections))

    def _with_surveys(self, preview: Preview, rules: Rules, options: CheckedOptions) -> Preview:
        """Add the campuses and the years that could be chosen."""
        reading = replace(options.reading, keep=None, years=None, one_row_per=None, by=None)
        overview = self._overviews.get(
            (rules.text, reading),
            lambda: ExportOverview.below(self._drafter.header, rules, reading),
        )
        return replace(preview, campuses=overview.campuses, years=overview.years)
