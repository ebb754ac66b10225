"""The preview of an export under an instrument's rules or a rules file, as the user amends them."""

from dataclasses import replace

from fitting.api.reading.held_file import CheckedOptions, HeldFile
from fitting.api.reading.memo import Memo
from fitting.api.reading.records import Preview
from fitting.errors import InputError
from fitting.support.files import MemoryFile
from fitting.tables.respondents.amendment import Amendment
from fitting.tables.respondents.export import header_for
from fitting.tables.respondents.keeping import keeping_options, review_wording
from fitting.tables.respondents.overview import ExportOverview
from fitting.tables.respondents.question_map import Corrections, QuestionMap
from fitting.tables.respondents.rules import SUFFIX, Rules
from fitting.tables.respondents.rules_file import load_rules
from fitting.tables.respondents.rules_map import RulesMap, with_chosen_columns
from fitting.tables.values.options import Reading

_MOST_KEPT = 6


class RulesReader:
    """Reads a file by rules that exist already."""

    def __init__(self, file: HeldFile) -> None:
        self._file = file
        self._files = Memo[MemoryFile](_MOST_KEPT)
        self._rules = Memo[Rules](_MOST_KEPT)
        self._maps = Memo[RulesMap](_MOST_KEPT)

    def load(self, file: MemoryFile) -> Rules:
        return self._rules.get(file, lambda: load_rules(file))

    def preview(
        self,
        rules: Rules,
        given: MemoryFile | str | None,
        corrections: Corrections,
        options: CheckedOptions,
    ) -> Preview:
        """`given` is what the `rules` were asked for as, or None if they were recognised."""
        loaded = isinstance(given, MemoryFile)
        title = rules.instrument.title if rules.instrument else ""
        preview = Preview("rules" if loaded else "instrument", rules=given, instrument=title)
        options = options.with_defaults(rules.reading)
        columns = with_chosen_columns(rules, corrections)
        try:
            file = self._amended(rules.text, columns)
            placed = self.load(file) if columns.columns else rules
            mapped = self._map(rules, placed, options.reading)
        except InputError as error:
            return self._file.failed(preview, error)
        answers, overview = mapped.with_answers(corrections), mapped.overview
        review = review_wording(overview.header, rules, placed, options.reading, corrections)
        recorded = Amendment(wording=review.wording).with_recorded(
            keeping_options(overview.header, placed, options.reading)
        )
        # Bundled rules have no defaults for options to contradict, so they are still given by name.
        is_amended = bool(
            columns.columns or answers.answers or (loaded and recorded != Amendment())
        )
        if isinstance(given, MemoryFile) and not is_amended:
            file = given
        else:
            amendment = mapped.with_found_design(answers).with_recorded(recorded)
            file = self._amended(file.content.decode(), amendment)
        preview = replace(
            preview,
            rules=file if is_amended else given,
            rules_file=file,
            headings=overview.headings,
            subgroup_headings=overview.subgroup_headings,
            campuses=overview.campuses,
            years=overview.years,
        )
        try:
            used = self.load(file) if is_amended else rules
        except InputError as error:
            preview = self._file.failed(preview, error)
        else:
            if "year" in answers.answers:
                preview = replace(
                    preview, years=self._map(rules, used, options.reading).overview.years
                )
            preview = self._file.finished(preview, used, options)
        fault = preview.fault.error if preview.fault else None
        slots = mapped.slots(corrections, fault, every=loaded)
        questions = {**review.questions, **mapped.questions(corrections)}
        preview = replace(preview, question_map=QuestionMap(slots, questions=questions))
        if review.refused and preview.fault:  # no cell is to blame
            names = [one.name for one in slots if one.name in review.refused]
            return replace(preview, fault=replace(preview.fault, excerpt=None, slots=names))
        return preview.blaming(mapped.mending(corrections, fault))

    def _amended(self, text: str, amendment: Amendment) -> MemoryFile:
        name = self._file.table_file.origin.stem + SUFFIX
        return self._files.get(
            (text, repr(amendment)), lambda: MemoryFile(name, amendment.applied_to(text).encode())
        )

    def _map(self, given: Rules, rules: Rules, reading: Reading) -> RulesMap:
        reading = replace(reading, keep=None, years=None, one_row_per=None)
        reading = reading if rules.optional else replace(reading, by=None)
        return self._maps.get(
            (given.origin, rules.origin, rules.optional, reading),
            lambda: RulesMap(
                given,
                ExportOverview.below(header_for(self._file.table_file, rules), rules, reading),
            ),
        )
