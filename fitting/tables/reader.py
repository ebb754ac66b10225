"""Reads surveys from a table of counts, or from an export of respondents with its rules."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from fitting.errors import InputError, Location, quoted, suggestion
from fitting.support.charsets import DAMAGED
from fitting.support.notes import Routine
from fitting.tables.counts import surveys as from_counts
from fitting.tables.counts.layouts.detection import find_count_table
from fitting.tables.formats.frame import TabularResult
from fitting.tables.formats.source import Origin
from fitting.tables.formats.table_file import TableFile, TableSource, open_table_file
from fitting.tables.respondents.detection import choose_rules, near_miss, recognise
from fitting.tables.respondents.export import header_for, read_below
from fitting.tables.respondents.instrument import Instrument
from fitting.tables.respondents.instrument_notes import explained, instrument_notes
from fitting.tables.respondents.reader import count_respondents
from fitting.tables.respondents.recorded_wording import check_wording, with_whereabouts
from fitting.tables.respondents.rules import Rules
from fitting.tables.respondents.tally import Tally
from fitting.tables.survey import SIMULATED, LeftOut, Survey, is_simulated
from fitting.tables.values.labels import read_label
from fitting.tables.values.options import Reading
from fitting.tables.values.text import tidy
from fitting.tables.values.year_ranges import NO_SURVEY_IN_YEARS, among_years, check_choice

UNNAMED_CAMPUS = "campus"
_LONG_GAP = 25
_MANY_BINGERS = 20  # too many for none to have problems by chance


@dataclass(frozen=True)
class Provenance:
    """Where the counts came from. `rules` and `tally` are set for an export of respondents."""

    origin: Origin
    sheet: str | None = None
    rules: Origin | None = None
    tally: Tally | None = None
    instrument: Instrument | None = None
    by: str | None = None  # the heading of the column that gives the subgroups
    headings: Mapping[str, str] = field(default_factory=dict)  # by the rules' short names
    # The options for which the rules have defaults, as they were used.
    reading: Mapping[str, str | int] = field(default_factory=dict)


@dataclass(frozen=True)
class SurveyTable:
    """The surveys read from one table. `named` says whether the table names its campuses."""

    provenance: Provenance
    surveys: tuple[Survey, ...]
    named: bool
    left_out: tuple[LeftOut, ...] = ()


def read_surveys(
    source: "TableSource | TableFile | SurveyTable",
    reading: Reading | None = None,
    campus: str | None = None,
) -> SurveyTable:
    """Every campus in the order of first appearance, or only the one named.

    The source may be a file that was opened, or a table that was read, with these same options.
    """
    if isinstance(source, SurveyTable):
        table = source
    else:
        reading = reading or Reading()
        table_file = source if isinstance(source, TableFile) else open_table_file(source, reading)
        table = read_by_rules(table_file, choose_rules(table_file, reading), reading, source)
    if campus is None:
        return table
    return replace(table, surveys=(pick_survey(table, campus),), left_out=())


def read_by_rules(
    table_file: TableFile, rules: Rules | None, reading: Reading, source: object = None
) -> SurveyTable:
    """Every campus, by these rules or else from counts. `source` may be an earlier job's result."""
    earlier = _surveys_behind(source)
    default_name = next(iter(earlier), _default_name(table_file.origin))
    if rules is None:
        table, notes = _from_counts(table_file, reading, default_name)
    else:
        table, notes = _from_respondents(table_file, rules, reading, default_name)
    table = _continuing(table, source) if earlier else table
    if table.named:
        notes += _encoding_notes(table_file, table.surveys)
    surveys = (_noted(one, notes, earlier.get(one.campus)) for one in table.surveys)
    table = replace(table, surveys=tuple(surveys))
    return _with_name(table, reading.campus_name) if reading.campus_name else table


def _with_name(table: SurveyTable, name: str) -> SurveyTable:
    """The table of one unnamed campus, as if it had given this name."""
    if table.named:
        raise InputError(
            "the survey names its campuses already.",
            "Leave this out.",
            Location(table.provenance.origin.name, option="campus_name"),
        )
    if read_label(name).kind in ("total", "summary"):
        raise InputError(
            f"in the clean table, {quoted(name)} would be taken for a summary of campuses.",
            "Give another name.",
            option="campus_name",
        )
    (survey,) = table.surveys
    if survey.simulated and not is_simulated(name):
        name = f"{SIMULATED} {name}"
    subgroups = tuple(replace(one, campus=name) for one in survey.subgroups)
    return replace(table, surveys=(replace(survey, campus=name, subgroups=subgroups),), named=True)


def _from_counts(
    table_file: TableFile, reading: Reading, default_name: str
) -> tuple[SurveyTable, list[str]]:
    try:
        table = find_count_table(table_file, reading.by)
    except InputError as error:
        raise (near.fault if (near := near_miss(table_file)) else error) from None
    for option in ("keep", "one_row_per"):
        if getattr(reading, option):
            raise InputError(
                "this chooses among respondents, but the file is a table of counts.",
                "Leave it out. To use part of a table, give `campus=`, `years=` or `by=`.",
                Location(table_file.origin.name, option=option),
            )
    read: Sequence[Survey | LeftOut] = from_counts.surveys_of(table, reading, default_name)
    notes = []
    if reading.years:
        years = {year for one in read if isinstance(one, Survey) for year in one.years}
        notes = check_choice(sorted(years), reading.years)
        read = [_in_years(one, reading.years) if isinstance(one, Survey) else one for one in read]
    surveys = tuple(one for one in read if isinstance(one, Survey))
    left_out = tuple(one for one in read if isinstance(one, LeftOut))
    provenance = Provenance(table_file.origin, table.sheet.name, by=table.subgroup_heading)
    named = any(entry.campus for entry in table.entries)
    return SurveyTable(provenance, surveys, named, left_out), notes


def _from_respondents(
    table_file: TableFile, rules: Rules, reading: Reading, default_name: str
) -> tuple[SurveyTable, list[str]]:
    if reading.n:
        raise InputError(
            "this file has a row for each respondent, so they are counted.",
            "Leave this out.",
            option="n",
        )
    given, reading = reading, reading.with_defaults(rules.reading)
    header = header_for(table_file, rules)
    try:
        reworded = check_wording(header, rules, reading)
        export = read_below(header, rules, reading)
        counted = count_respondents(export, reading, default_name)
    except InputError as fault:
        error = _traced_to_rules(with_whereabouts(fault, header, rules), rules, given)
        raise explained(error, rules, recognise(table_file) if rules.instrument else ()) from None
    rules = counted.rules
    by = export.subgroups.heading if export.subgroups else None
    provenance = Provenance(
        table_file.origin,
        export.sheet.name,
        rules.origin,
        counted.tally,
        rules.instrument,
        by,
        rules.columns,
        {name: reading.lasting[name] for name in rules.reading},
    )
    named = "campus" in rules.columns
    table = SurveyTable(provenance, tuple(counted.surveys), named, tuple(counted.left_out))
    return table, [*instrument_notes(rules, reading), *reworded, *counted.notes]


def _traced_to_rules(error: InputError, rules: Rules, given: Reading) -> InputError:
    """The fault of an option that nobody gave lies in the rules, which have its default."""
    if error.option not in rules.reading.keys() - given.lasting.keys():
        return error
    place = Location(rules.origin.name).at("[reading]").at(f"key {quoted(error.option)}")
    return InputError(error.problem, f"{error.remedy} `{error.option}=` replaces this.", place)


def _in_years(survey: Survey, choice: str) -> Survey | LeftOut:
    chosen = among_years(survey.years, choice)
    if not chosen.any():
        return LeftOut(survey.campus, NO_SURVEY_IN_YEARS)
    subgroups = (_in_years(subgroup, choice) for subgroup in survey.subgroups)
    return replace(
        survey,
        years=tuple(itertools.compress(survey.years, chosen)),
        counts=survey.counts[chosen],
        covariates={
            name: tuple(itertools.compress(texts, chosen))
            for name, texts in survey.covariates.items()
        },
        subgroups=tuple(one for one in subgroups if isinstance(one, Survey)),
    )


def _surveys_behind(source: object) -> dict[str, Survey]:
    """If the source is an earlier job's result, that job's surveys by campus."""
    records = getattr(source, "campuses", ()) if isinstance(source, TabularResult) else ()
    return {one.campus: one for one in records if isinstance(one, Survey)}


def _continuing(table: SurveyTable, result: object) -> SurveyTable:
    """The table of an earlier job's result, with what that job knew of the survey behind it."""
    provenance: Provenance = table.provenance
    if before := getattr(result, "_provenance", None):
        by = provenance.by and (before.by or provenance.by)
        provenance = replace(provenance, instrument=before.instrument, by=by)
    left_out = (*getattr(result, "_left_out", ()), *table.left_out)
    return replace(table, provenance=provenance, left_out=left_out)


def _noted(survey: Survey, general: Sequence[str], earlier: Survey | None) -> Survey:
    """Add the notes, and restore what an earlier job's table could not hold."""
    earlier = earlier or survey
    notes = dict.fromkeys((*general, *earlier.notes, *survey.notes, *_likely_mistakes(survey)))
    behind = {one.subgroup: one.new_students for one in earlier.subgroups}
    subgroups = tuple(replace(s, new_students=behind.get(s.subgroup)) for s in survey.subgroups)
    return replace(
        survey, notes=tuple(notes), new_students=earlier.new_students, subgroups=subgroups
    )


def _default_name(origin: Origin) -> str:
    return origin.stem if (origin.path or origin.in_memory) and origin.stem else UNNAMED_CAMPUS


def _encoding_notes(table_file: TableFile, surveys: Sequence[Survey]) -> list[str]:
    for survey in surveys:
        if DAMAGED in survey.campus:
            raise table_file.origin.error(
                f"the campus {quoted(survey.campus)} has a letter that is not UTF-8, unlike the "
                "rest of the file.",
                'Retype it, and save the file as "CSV UTF-8".',
            )
    if table_file.guessed_encoding is None or all(survey.campus.isascii() for survey in surveys):
        return []
    return [
        Routine(
            f"The file is not UTF-8, so it was read as {table_file.guessed_encoding}. If a name "
            'looks wrong, give `encoding=`, or save the file as "CSV UTF-8".'
        )
    ]


def pick_survey(table: SurveyTable, campus: str, option: str = "campus") -> Survey:
    name = tidy(str(campus))
    for one in table.left_out:
        if one.campus == name:
            raise InputError(f"{quoted(name)} cannot be used. {one.reason}", option=option)
    by_name = {survey.campus: survey for survey in table.surveys}
    if name not in by_name:
        raise InputError(
            f"no campus is named {quoted(name)}.",
            suggestion(name, by_name),
            Location(table.provenance.origin.name, option=option),
        )
    return by_name[name]


def _likely_mistakes(survey: Survey) -> list[str]:
    """Notes on things that are valid but often a mistake."""
    notes = [
        f"There is no survey between {before} and {after}. Check those two years."
        for before, after in itertools.pairwise(survey.years)
        if after - before > _LONG_GAP
    ]
    totals = dict(zip(survey.columns, survey.counts.sum(axis=0), strict=True))
    if totals.get("problem") == 0 and totals.get("binge", 0) >= _MANY_BINGERS:
        notes.append(
            'Nobody is counted under "problem". If the survey did not ask about problems, remove '
            "that group: zeros say that there are none, which gives another wetness."
        )
    return notes
