"""The jobs that only read: a survey as the clean count table, and a draft of rules."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from fitting.api.base import Result
from fitting.support import files
from fitting.tables import writer
from fitting.tables.formats.book import TableSource, open_book
from fitting.tables.reader import read_surveys
from fitting.tables.respondents.suggest import draft_rules
from fitting.tables.survey import GROUPS, Survey
from fitting.tables.values.options import ReadingOptions, check_reading

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class TabulationResult(Result[Survey]):
    """Each campus's counts by year and group."""

    _named: bool
    _command = "tabulate"

    def to_frame(self) -> "pd.DataFrame":
        """The clean count table, which every campus job takes."""
        import pandas as pd

        frame = pd.DataFrame(writer.clean_rows(self.campuses, self._named))
        for name in {name for survey in self.campuses for name in survey.covariates}:
            numbers = pd.to_numeric(frame[name], errors="coerce")
            if numbers.count() == frame[name].fillna("").astype(bool).sum():
                frame[name] = numbers
        counts = {column for survey in self.campuses for column in survey.columns}
        whole = all(frame[column].mod(1).eq(0).all() for column in counts)
        return frame.astype(dict.fromkeys(counts, "int64")) if whole else frame

    def to_csv(self) -> str:
        """The same as text, in which no name can run as a spreadsheet's formula."""
        return writer.as_csv(writer.clean_rows(self.campuses, self._named))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        files.check_output(Path(path), self._inputs())
        files.save(Path(path), self.to_csv())

    def plot(self, campus: str | int | None = None) -> "Figure":
        """Each group's share by year, with Wilson intervals, for one campus."""
        from fitting.reporting.figures import plot_survey

        return plot_survey(self._one(campus))

    def _describe(self, campus: Survey) -> list[str]:
        lines = [campus.campus]
        for year, counts in zip(campus.years, campus.counts, strict=True):
            cells = (
                f"{group} {n:.10g}"
                for group, n in zip(campus.columns, counts.round(2), strict=True)
            )
            lines.append(f"  year {year}: {', '.join(cells)}")
        return [*lines, *self._warning_lines(campus)]

    def _record(self, campus: Survey) -> dict[str, Any]:
        return {
            "campus": campus.campus,
            "years": list(campus.years),
            "groups": list(campus.columns),
            "counts": campus.counts.tolist(),
            "leaving": campus.leaving and dict(zip(GROUPS, campus.leaving, strict=True)),
            "intake": campus.intake and dict(zip(GROUPS, campus.intake, strict=True)),
            "covariates": {name: list(texts) for name, texts in campus.covariates.items()},
            "warnings": list(campus.warnings),
        }

    def _print(self) -> None:
        files.print_text(self.to_csv())

    def _page(self, show_small_counts: bool) -> str:
        from fitting.reporting.html import render

        return render("counts", self._provenance, show_small_counts, surveys=self.campuses)


def tabulate(
    survey: TableSource, *, campus: str | None = None, **reading: Unpack[ReadingOptions]
) -> TabulationResult:
    """Read a survey, given as a path, an open file or a DataFrame, into the clean count table.

    `rules` names the rules file for an export with a row for each respondent. `n` is the sample
    size of a table of percentages. `sheet`, `year_starts`, `date_order`, `decimal` and `encoding`
    settle what a file leaves open.
    """
    checked = check_reading(reading)
    table = read_surveys(survey, checked, campus)
    settings = {**checked.record(), "campus": campus}
    return TabulationResult(table.surveys, table.provenance, settings, table.named)


def suggest_rules(
    export: TableSource, *, sheet: str | int | None = None, encoding: str | None = None
) -> str:
    """Draft a rules file for an export with a row for each respondent. Check it before use."""
    reading = check_reading({"sheet": sheet, "encoding": encoding})
    return draft_rules(open_book(export, reading))
