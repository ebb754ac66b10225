"""Reads the columns of an export that the rules and the options use."""

import functools
import itertools
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from fitting.errors import InputError, Location, quoted, shortlist
from fitting.support.arrays import Floats, Indices, Mask
from fitting.tables.formats.columns import CategoricalColumn, ColumnRequest, ColumnValues, taken
from fitting.tables.formats.sheet import HEAD_ROWS, Sheet
from fitting.tables.formats.table_file import TableFile
from fitting.tables.respondents import stray_rows
from fitting.tables.respondents.answer_text import NOT_AVAILABLE, NOT_AVAILABLE_KEYS
from fitting.tables.respondents.answers import AnswerColumn, read_answers
from fitting.tables.respondents.categories import CategoryColumn, subgroup_column
from fitting.tables.respondents.headings import ExportHeader, best_header, find_columns
from fitting.tables.respondents.joined import join_columns
from fitting.tables.respondents.matching import match_columns
from fitting.tables.respondents.questions import Question
from fitting.tables.respondents.repeats import IdColumn, id_column
from fitting.tables.respondents.rules import SPECIAL, Rules, key_of
from fitting.tables.respondents.selection import columns_named, with_keep
from fitting.tables.respondents.tally import REPEATED_HEADER, SUMMARY_ROW, TRIAL_RUN
from fitting.tables.respondents.trial_runs import marking_column, trial_rows
from fitting.tables.respondents.usual_columns import headed_as
from fitting.tables.values.options import Reading
from fitting.tables.values.subgroups import is_class_year
from fitting.tables.values.years import read_years

Locator: TypeAlias = Callable[[int], Location]

_LAST_CLASS = 13
_LAST_YEAR = 9999
_EXACT_DIGITS = 15  # a longer id would be rounded as a float
_TRIALS_COUNTED = (
    "Some rows are marked as previews, tests or spam, and were counted. To leave them out, add a "
    "condition such as `keep=\"Status != 'Survey Preview'\"`."
)


class PooledYears(NamedTuple):
    """A column of several years that the rules do not name."""

    heading: str
    may_be_classes: bool


@dataclass(frozen=True)
class Export:
    """A file of respondents, as its answers to the questions that the rules use.

    Rows that are no respondent are in none of the columns, and `strays` counts them by their kind.
    """

    header: ExportHeader
    rules: Rules
    row_count: int
    answers: dict[str, AnswerColumn]
    pooled_years: PooledYears | None
    subgroups: CategoryColumn | None = None
    ids: IdColumn | None = None
    strays: Counter[str] = field(default_factory=Counter)
    notes: tuple[str, ...] = ()

    @property
    def sheet(self) -> Sheet:
        return self.header.sheet

    @functools.cached_property
    def campuses(self) -> CategoryColumn | None:
        if "campus" not in self.rules.columns:
            return None
        answers = self.answers["campus"]
        assert answers.codes is not None
        renamed = self.rules.campus_names
        names = [
            (renamed.get(key_of(text), text) if renamed else text) if given else ""
            for text, given in zip(answers.shown, answers.given, strict=True)
        ]
        return CategoryColumn(self.rules.columns["campus"], answers.codes, names, answers.locate)

    @functools.cached_property
    def survey_of_row(self) -> Indices:
        """A number for each row's campus and year, before either has been checked."""
        surveys = np.zeros(self.row_count, dtype=np.intp)
        if "year" in self.rules.columns:
            years = np.fmin(np.fmax(self.answers["year"].values, 0), _LAST_YEAR).astype(np.intp)
            surveys = (np.cumsum(np.bincount(years) > 0) - 1)[years]
        if self.campuses:
            surveys += (surveys.max() + 1) * self.campuses.codes
        return surveys

    @property
    def weights(self) -> tuple[list[str], Floats] | None:
        """The names of the column of weights, and each row's weight, if there is one."""
        if "weight" not in self.rules.columns:
            return None
        column = self.header.find(self.rules.columns["weight"])[0]
        return self.header.names[column], self.answers["weight"].values

    def check_known(self, rows: Mask) -> None:
        for name in self.rules.deciding:
            self.answers[name].check_known(rows, self.rules.origin.name)


def read_export(table_file: TableFile, rules: Rules, reading: Reading) -> Export:
    return read_below(header_for(table_file, rules), rules, reading)


def read_below(header: ExportHeader, rules: Rules, reading: Reading) -> Export:
    sheet = header.sheet
    rules, notes = match_columns(rules, header, reading.by)
    if reading.keep:
        rules = with_keep(rules, reading.keep, header)
    parts = find_columns(header, rules)
    located = {name: own[0] for name, own in parts.items()}
    questions = [Question.of(name, rules) for name in located]
    by = _subgroup_columns(header, rules, located, reading.by) if reading.by else ()
    identifying = id_column(header)
    if reading.one_row_per:
        identifying = columns_named(reading.one_row_per, header, rules, "one_row_per")[0]
    unused = _unused_date_column(header, located, by)
    # Rules that use this column have their own plan for it.
    marking = marking_column(header)
    marking = None if marking in (*located.values(), *by) else marking

    # A row of totals is named in the first column, or where a respondent would be.
    labels = [0, *([] if identifying is None else [identifying])]
    others = [*by, *(column for column in (unused, marking) if column is not None)]
    as_text = {*others, *(i for q in questions if not q.only_numbers for i in parts[q.name])}
    as_text |= {column for column in labels if _has_long_cells(header, column)}
    wanted = [*itertools.chain(*parts.values()), *labels, *others]
    dated = located.get("year", unused) if "year" not in rules.answers else None
    row_numbers, columns = _read_body(header, rules, wanted, as_text, dated)

    labels += [located[name] for name in ("campus", "year") if name in located]
    amounts = [columns[column] for name, column in located.items() if name not in SPECIAL]
    repeated = stray_rows.repeated_headers(
        {column: columns[column] for column in located.values()}, [r.cells for r in header.rows]
    )
    summaries = stray_rows.summary_rows([columns[one] for one in {*labels}], amounts) & ~repeated
    notes += _stray_notes(sheet, row_numbers[summaries])
    kinds = {SUMMARY_ROW: summaries, REPEATED_HEADER: repeated}
    if marking is not None:
        trials = trial_rows(header, columns[marking]) & ~(summaries | repeated)
        if trials.any() and (trials.all() or not rules.instrument):
            notes += [] if rules.keep and not trials.all() else [_TRIALS_COUNTED]
        else:
            kinds[TRIAL_RUN] = trials
    if strays := +Counter({kind: int(np.count_nonzero(rows)) for kind, rows in kinds.items()}):
        respondents = ~np.logical_or.reduce(list(kinds.values()))
        row_numbers = row_numbers[respondents]
        columns = {position: taken(values, respondents) for position, values in columns.items()}
    if not len(row_numbers):
        raise sheet.error("no rows follow the header.", "Add one for each respondent.")

    def read(positions: Sequence[int], heading: str) -> tuple[ColumnValues, Locator]:
        values, source = join_columns([columns[position] for position in positions], rules.missing)
        headings = [heading, *(header.heading(position) for position in positions[1:])]
        return values, functools.partial(_locate, sheet, row_numbers, positions, headings, source)

    answers = {}
    for question in questions:
        values, locate = read(parts[question.name], rules.headings[question.name])
        answers[question.name] = read_answers(question, values, reading, sheet.separator, locate)
    rules = _without_empty_options(rules, answers)
    if "year" in rules.columns:
        _check_not_a_class(header, located["year"], answers["year"])
    pooled = subgroups = ids = None
    if unused is not None:
        pooled = _pooled_years(header, unused, columns[unused], reading)
    if by:
        heading = header.heading(by[0])
        names, locate = read(by, heading)
        assert isinstance(names, CategoricalColumn)
        subgroups = subgroup_column(heading, names, rules, locate)
    if identifying is not None:
        ids = IdColumn(header.names[identifying][0], columns[identifying])
    count = len(row_numbers)
    return Export(header, rules, count, answers, pooled, subgroups, ids, strays, tuple(notes))


def _without_empty_options(rules: Rules, answers: Mapping[str, AnswerColumn]) -> Rules:
    """The rules without any optional column that nobody answered."""
    empty = [name for name in rules.optional if name in answers and answers[name].absent().all()]
    return replace(rules, columns={n: one for n, one in rules.columns.items() if n not in empty})


def header_for(table_file: TableFile, rules: Rules) -> ExportHeader:
    def score(sheet: Sheet) -> float:
        # A codebook names the columns too, but has fewer rows than the data.
        lacking = best_header(sheet, rules)[1]
        return (len(sheet.head) / (HEAD_ROWS + 1) if sheet.name else 0) - lacking

    sheet = table_file.choose(score, enough=0)
    header, _ = best_header(sheet, rules)
    if header is None:
        raise sheet.error("it is empty.", "Give a header and a row for each respondent.")
    return header


def _read_body(
    header: ExportHeader,
    rules: Rules,
    wanted: list[int],
    as_text: set[int],
    dated: int | None,
) -> tuple[Indices, dict[int, ColumnValues]]:
    """Each row's number in the file, and the wanted columns by their position."""
    sheet, wanted = header.sheet, list(dict.fromkeys(wanted))
    request = ColumnRequest(
        after_row=header.last_row,
        width=len(header.names),
        columns=wanted,
        dated=dated,
        numeric=[column for column in wanted if column not in as_text],
        missing=[
            *NOT_AVAILABLE,
            *NOT_AVAILABLE_KEYS,
            *(c for c in rules.missing if isinstance(c, str)),
        ],
    )
    body = sheet.body(request)
    if not len(body.row_numbers):
        raise sheet.error("no rows follow the header.", "Add one for each respondent.")
    return body.row_numbers, dict(zip(wanted, body.columns, strict=True))


def _locate(
    sheet: Sheet,
    row_numbers: Indices,
    positions: Sequence[int],
    headings: Sequence[str],
    source: Indices | None,
    row: int,
) -> Location:
    part = 0 if source is None else source[row]
    return sheet.locate(int(row_numbers[row]), positions[part], headings[part])


def _has_long_cells(header: ExportHeader, column: int) -> bool:
    return any(len(cell) > _EXACT_DIGITS for cell in header.first_answers(column))


def _stray_notes(sheet: Sheet, row_numbers: Indices) -> list[str]:
    if not len(row_numbers):
        return []
    places = shortlist(map(sheet.row_name, row_numbers.tolist()))
    return [f"Totals and averages are not respondents, and were left out: {places}."]


def _subgroup_columns(
    header: ExportHeader, rules: Rules, located: Mapping[str, int], by: str
) -> tuple[int, ...]:
    column, *joined = columns_named(by, header, rules, "by")
    for name in SPECIAL:
        if name in rules.columns and located[name] == column:
            raise InputError(
                f"the rules take the column {quoted(header.names[column][0])} as the {name}.",
                f"Choose another, such as class year, or take the {name} from no column. In the "
                f"rules, that is removing {name} from [columns].",
                option="by",
            )
    return column, *joined


def _unused_date_column(
    header: ExportHeader, located: Mapping[str, int], by: Sequence[int]
) -> int | None:
    """A column that would have given the years, had the rules named it."""
    if "year" in located:
        return None
    return next(
        (one for one in headed_as("year", header) if one not in (*located.values(), *by)), None
    )


def _check_not_a_class(header: ExportHeader, column: int, years: AnswerColumn) -> None:
    texts = [text for text, given in zip(years.shown, years.given, strict=True) if given]
    renamed = any(year and year > 1900 for year in years.question.mapped.values())
    if not renamed and any(is_class_year(name, texts[:50]) for name in header.names[column]):
        heading = quoted(header.names[column][0])
        raise InputError(
            f"the rules take {heading} as the survey's year, but it gives each student's class.",
            "Choose another column for the year, or none. To compare the classes, then add "
            f'`by={heading}`. If it does number the surveys, head it "Survey year". In the rules, '
            "the year is under [columns].",
            header.sheet.locate(header.rows[0].number, column),
        )


def _pooled_years(
    header: ExportHeader, column: int, dates: ColumnValues, reading: Reading
) -> PooledYears | None:
    assert isinstance(dates, CategoricalColumn)
    if is_class_year(header.question(column), dates.texts[:50]):
        return None
    for order in ("dmy", "mdy"):
        read = read_years(dates.texts, replace(reading, date_order=order), lambda _: Location())[0]
        years = {year for year in read if year is not None}
        if len(years) < 2:
            return None
    return PooledYears(header.names[column][0], max(years) <= _LAST_CLASS)
