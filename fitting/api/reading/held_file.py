"""A file that is held open, which finishes a preview with its table or else with the fault."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fitting.api.reading.excerpts import excerpt_at
from fitting.api.reading.memo import Memo
from fitting.api.reading.records import Preview, ReadingFault
from fitting.api.tabulation import TabulationResult
from fitting.errors import InputError
from fitting.reporting.document import select
from fitting.tables.formats.corrected import CorrectedSheet
from fitting.tables.formats.held import HeldSheet
from fitting.tables.formats.table_file import TableFile, with_one_sheet
from fitting.tables.reader import SurveyTable, read_by_rules, read_surveys
from fitting.tables.respondents.rules import Rules
from fitting.tables.values.options import Reading

_MOST_TABLES = 4


@dataclass(frozen=True)
class CheckedOptions:
    """The options that could be checked, and the `fault` of the first that could not.

    Those that are `cleared` were given as empty, and so take no default from the rules.
    """

    reading: Reading
    campus: str | None
    fault: InputError | None = None
    cleared: frozenset[str] = frozenset()

    def with_defaults(self, defaults: Mapping[str, object]) -> "CheckedOptions":
        kept = {name: value for name, value in defaults.items() if name not in self.cleared}
        return replace(self, reading=self.reading.with_defaults(kept))


class HeldFile:
    """A file whose sheets are held open, with any corrected cells, and its last few tables."""

    def __init__(self, table_file: TableFile, tiers: Sequence[Sequence[HeldSheet]]) -> None:
        self.table_file, self._tiers = replace(table_file, tiers=tiers), tiers
        self.sheets = [sheet for tier in tiers for sheet in tier]
        self._tables = Memo[SurveyTable](_MOST_TABLES)

    @classmethod
    def of(cls, table_file: TableFile) -> "HeldFile":
        return cls(table_file, [list(map(HeldSheet, tier)) for tier in table_file.tiers])

    def narrowed(self, sheet: str | None, cells: Mapping[tuple[int, int], str]) -> "HeldFile":
        """The file with only this sheet, if one is named, and with other text in these cells."""
        tiers = self._tiers
        if sheet is not None:
            wanted = with_one_sheet(self.table_file, sheet).tiers[0][0]
            tiers = [[one for one in self.sheets if one is wanted]]
        if cells:
            tiers = [[CorrectedSheet(one, cells) for one in tier] for tier in tiers]
        return HeldFile(self.table_file, tiers)

    def table(self, rules: Rules | None, reading: Reading) -> SurveyTable:
        """Every campus, read by these rules or else as counts."""
        key = rules and (rules.origin, rules.optional), replace(reading, rules=None)
        return self._tables.get(key, lambda: self._read(rules, reading))

    def finished(self, preview: Preview, rules: Rules | None, options: CheckedOptions) -> Preview:
        if options.fault:
            return self.failed(preview, options.fault)
        reading = replace(options.reading, rules=preview.rules)
        try:
            table = self.table(rules, reading)
            chosen = read_surveys(table, reading, options.campus)
        except InputError as error:
            return self.failed(preview, error)
        settings = {**reading.record(), "campus": options.campus}
        result = TabulationResult(
            chosen.surveys, chosen.provenance, settings, chosen.named, _left_out=chosen.left_out
        )
        document = result._document("text")
        # A campus is spelt as in the first of its rows that is counted.
        spelt = {one.campus.casefold(): one.campus for one in table.surveys}
        return replace(
            preview,
            table=table,
            document=replace(document, blocks=list(select(document.blocks, "text"))),
            csv=result.to_csv(),
            campuses=[spelt.get(name.casefold(), name) for name in preview.campuses],
        )

    def failed(self, preview: Preview, error: InputError) -> Preview:
        excerpt = None if error.option else excerpt_at(error.location, self.sheets)
        return replace(preview, fault=ReadingFault(error, excerpt))

    def _read(self, rules: Rules | None, reading: Reading) -> SurveyTable:
        table = read_by_rules(self.table_file, rules, reading)
        sheet = next(one for one in self.sheets if one.name == table.provenance.sheet)
        if not isinstance(sheet, CorrectedSheet):
            return table
        notes = sheet.notes()
        surveys = (replace(one, notes=(*notes, *one.notes)) for one in table.surveys)
        return replace(table, surveys=tuple(surveys))
