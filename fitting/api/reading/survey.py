"""A survey that is held open, so that it can be read again quickly as a user's choices change."""

from dataclasses import replace
from typing import Any

from fitting.api.reading.records import Preview, ReadingChoices, ReadingFault
from fitting.api.tabulation import tabulate
from fitting.errors import InputError
from fitting.reporting.document import select
from fitting.support.files import MemoryFile
from fitting.tables.formats.table_file import open_table_file
from fitting.tables.reader import read_by_rules
from fitting.tables.respondents.detection import choose_rules
from fitting.tables.respondents.rules import SUFFIX
from fitting.tables.respondents.rules_file import bundled_name, bundled_rules
from fitting.tables.values.options import check_reading


class OpenSurvey:
    """A file in memory. It is first opened for a preview, and until then can be pickled."""

    def __init__(self, file: MemoryFile) -> None:
        self._file = file

    def preview(self, choices: ReadingChoices) -> Preview:
        """How these choices read the survey. Bad input gives a preview with a fault."""
        preview = Preview("rules" if isinstance(choices.rules, MemoryFile) else "counts")
        options: Any = {name: text for name, text in choices.options.items() if text}
        campus = options.pop("campus", None)
        try:
            reading = check_reading({**options, "rules": choices.rules})
            file = open_table_file(self._file, reading)
            if isinstance(choices.rules, str):
                rules = bundled_rules(bundled_name(choices.rules, option="rules"))
            else:
                rules = choose_rules(file, reading)  # type: ignore[assignment]
            if rules:
                kept = MemoryFile(file.origin.stem + SUFFIX, rules.text.encode())
                preview = Preview(
                    "rules" if isinstance(choices.rules, MemoryFile) else "instrument",
                    rules=choices.rules,
                    rules_file=kept,
                    instrument=rules.instrument.title if rules.instrument else "",
                )
            table = read_by_rules(file, rules, reading)
            result = tabulate(table, campus=campus, rules=choices.rules, **options)  # type: ignore[arg-type]
        except InputError as error:
            return replace(preview, fault=ReadingFault(error))
        document = result._document("text")
        return replace(
            preview,
            table=table,
            document=replace(document, blocks=list(select(document.blocks, "text"))),
            csv=result.to_csv(),
            campuses=[one.campus for one in table.surveys] if table.named else [],
            years=sorted({year for one in table.surveys for year in one.years}),
        )
