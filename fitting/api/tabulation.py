"""The `tabulate` job: a survey as the clean count table, and a draft of rules for it."""

import os
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

from fitting.api.common.campus_result import CampusResult
from fitting.reporting.document import Block, Document, Extent
from fitting.reporting.records import tabulation as records
from fitting.reporting.records.common import Record
from fitting.reporting.views import tabulation as view
from fitting.tables import writer
from fitting.tables.formats.table_file import TableSource, open_table_file
from fitting.tables.reader import read_surveys
from fitting.tables.respondents.suggest.drafter import draft_rules
from fitting.tables.survey import Survey
from fitting.tables.values.options import ReadingOptions, check_reading

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class TabulationResult(CampusResult[Survey]):
    """Each campus's counts by year and group, as `tabulate` returns them.

    Index it by a campus's name or position. Every campus job takes it as a survey.

    Attributes
    ----------
    campuses : tuple of Survey
        Each has its `campus` name, `years`, `columns` (the groups) and `counts`, by year and
        column. Its `subgroups` are Surveys too, each with its name in `subgroup`.
    warnings : tuple of str
        What to bear in mind about how the table was read.
    left_out : dict
        Each campus that could not be used, with the reason.
    rows : Tally or None
        What became of the file's rows, if it had one for each respondent.

    Examples
    --------
    >>> print(fitting.tabulate("42% binge, n = 800").to_csv())
    year,abstainer+light+moderate,problem+binge
    1,464,336
    """

    _named: bool
    _command, _measure = "tabulate", None
    _subgroups_at, _prints_only_a_table = sys.maxsize, True

    def to_frame(self) -> "pd.DataFrame":
        """Return the clean count table, which every campus job takes."""
        import pandas as pd

        frame = pd.DataFrame(writer.clean_rows(self.campuses, self._named))
        surveys = [one for campus in self.campuses for one in (campus, *campus.subgroups)]
        for name in {name for one in surveys for name in one.covariates}.intersection(frame):
            numbers = pd.to_numeric(frame[name], errors="coerce")
            if numbers.count() == frame[name].fillna("").astype(bool).sum():
                frame[name] = numbers
        counts = {column for survey in self.campuses for column in survey.columns}
        whole = all(frame[column].mod(1).eq(0).all() for column in counts)
        return frame.astype(dict.fromkeys(counts, "int64")) if whole else frame

    def to_csv(self) -> str:
        """Return that table as text, in which no name can run as a spreadsheet's formula."""
        return writer.as_csv(writer.clean_rows(self.campuses, self._named))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the clean count table.

        Parameters
        ----------
        path : str or path
            The file to write.
        """
        self._write_text(path, self.to_csv())

    def _record(self, campus: Survey) -> Record:
        return records.survey_record(campus)

    def _job_view(self, extent: Extent, show_small_counts: bool) -> Document:
        return view.document(self.campuses, show_small_counts)

    def _subgroup_tables(self, campus: Survey, show_small_counts: bool) -> list[Block]:
        return view.subgroup_tables(campus, show_small_counts)

    def _figure(self, campus: str | int | None) -> Document:
        return view.document([self._one(campus)], show_small_counts=True)


def tabulate(
    survey: TableSource, *, campus: str | None = None, **reading: Unpack[ReadingOptions]
) -> TabulationResult:
    """Read a survey into the clean count table, to see how every other job would read it.

    Parameters
    ----------
    survey : str, path, file or DataFrame
        Counts or percentages in any usual layout, or a row for each respondent. A file may be text,
        a workbook, or from SPSS, Stata, SAS or R.
    campus : str, optional
        Use only the campus of this name.

    Returns
    -------
    TabulationResult
        Each campus's counts by year and group.

    Other Parameters
    ----------------
    rules : str or path, optional
        What sorts respondents into groups: a rules file, or the name of one of `instruments()`. An
        export that plainly is one of those needs none.
    n : int or sequence, optional
        The number of students behind a table of percentages: one, or one for each survey.
    sheet : str or int, optional
        The workbook's sheet, by name or by position from 1, if several hold a table.
    year_starts : int or str, optional
        The month in which the academic year starts, for dates and terms. The default is August.
    date_order : {"dmy", "mdy"}, optional
        Whether the day or the month comes first, if the dates do not show it.
    decimal : {".", ","}, optional
        The decimal mark, if the numbers do not show it.
    encoding : str, optional
        The text's encoding, such as "cp1250", if the guess is wrong.
    keep : str or sequence of str, optional
        Use only the respondents for whom this holds, as in "age <= 25 and sex == 'Female'". It is
        written like a rules file's `keep`, with the file's headings or the rules' short names.
    years : int, str or sequence, optional
        Use only these surveys: 2023, "2021:2023", which includes both ends, or [2019, 2023].
    by : str, optional
        The heading or short name of a column that splits each campus into `subgroups`.
    one_row_per : str, optional
        The column of respondents' ids, to count only each id's first usable row in a survey.
    skip_bad_campuses : bool, default False
        Go on without a campus whose rows are invalid, and list it in the result's `left_out`.
    campus_name : str, optional
        What to call the campus of a survey that names none, in place of the file's name.

    Raises
    ------
    InputError
        If the survey cannot be read, or could be read in more than one way.

    Examples
    --------
    >>> fitting.tabulate("data/school17.csv").to_frame().binge.tolist()
    [61, 71, 84, 82]
    """
    checked = check_reading(reading)
    table = read_surveys(survey, checked, campus)
    settings = {**checked.record(), "campus": campus}
    return TabulationResult(
        table.surveys, table.provenance, settings, table.named, _left_out=table.left_out
    )


def suggest_rules(
    export: TableSource, *, sheet: str | int | None = None, encoding: str | None = None
) -> str:
    """Draft a rules file for an export with a row for each respondent. Check it before use.

    Parameters
    ----------
    export : str, path, file or DataFrame
        The survey's answers, with a column for each question.
    sheet : str or int, optional
        The workbook's sheet, by name or by position from 1, if several hold a table.
    encoding : str, optional
        The text's encoding, such as "cp1250", if the guess is wrong.

    Returns
    -------
    str
        The text of a rules file, which also lists the export's columns and their answers. Each
        doubtful guess is a question under `unsettled`, to be settled and deleted before use.

    Raises
    ------
    InputError
        If the export cannot be read.

    Examples
    --------
    >>> "[columns]" in fitting.suggest_rules("data/simulated_export.csv")
    True
    """
    reading = check_reading({"sheet": sheet, "encoding": encoding})
    return draft_rules(open_table_file(export, reading))
