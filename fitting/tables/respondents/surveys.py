"""Classified respondents, counted by campus, year and group."""

from dataclasses import replace

import numpy as np

from fitting.errors import InputError
from fitting.support.arrays import Floats, Indices, Mask
from fitting.tables.groups import in_order
from fitting.tables.respondents.classify import Classification
from fitting.tables.respondents.export import Export
from fitting.tables.respondents.rules import key_of
from fitting.tables.survey import MAX_YEAR_SPAN, Survey

MAX_CAMPUSES = 100_000
FEW_NEW_STUDENTS = 50
_WEIGHTED = (
    "The counts are weighted, and scaled to Kish's effective sample size so that the intervals "
    "allow for unequal weights. They do not allow for clustering."
)


def surveys_of(export: Export, classified: Classification, default_name: str) -> list[Survey]:
    rules, rows = export.rules, classified.rows
    campuses, names = _campuses(export, rows, default_name)
    years, first_year = _years(export, rows)
    span, width = int(years.max()) + 1, len(rules.groups)
    places = campuses * span + years
    held = np.bincount(places, minlength=len(names) * span) > 0
    survey_of_row = (np.cumsum(held) - 1)[places]

    weights = np.ones(len(rows))
    if "weight" in rules.columns:
        weights = _effective(export.answers["weight"].values[rows], survey_of_row)

    def count(keys: Indices, size: int, among: Mask | slice) -> Floats:
        cells = (keys * width + classified.groups)[among]
        return np.bincount(cells, weights[among], size * width).reshape(-1, width).astype(float)

    counts = count(survey_of_row, held.sum(), slice(None))
    new = None if classified.new is None else count(campuses, len(names), classified.new)
    columns = list(rules.groups)
    order = in_order(columns)
    notes = (_WEIGHTED,) if "weight" in rules.columns else ()
    surveys, start = [], 0
    for campus, own in enumerate(held.reshape(-1, span)):
        own_years = tuple((np.flatnonzero(own) + first_year).tolist())
        table = counts[start : (start := start + len(own_years)), order]
        survey = Survey(
            names[campus], own_years, tuple(columns[i] for i in order), table, notes=notes
        )
        surveys.append(survey if new is None else _with_intake(survey, new[campus, order]))
    return surveys


def _effective(weights: Floats, survey_of_row: Indices) -> Floats:
    """Weights rescaled to sum, in each survey, to Kish's effective sample size (Σw)² / Σw²."""
    weights = weights / weights.max()
    scale = np.bincount(survey_of_row, weights) / np.bincount(survey_of_row, weights**2)
    return np.asarray(weights * scale[survey_of_row])


def _with_intake(survey: Survey, new: Floats) -> Survey:
    if not new.any():
        note = "No new student was classified, so the intake could not be measured."
        return replace(survey, notes=(*survey.notes, note))
    shares = replace(survey, counts=new[None, :]).pooled_shares
    few = (
        f"The intake rests on fewer than {FEW_NEW_STUDENTS} new students, yet the intervals take "
        "it as known. To allow for doubt about it, drop new_students from the rules."
    )
    notes = (*survey.notes, few) if new.sum() < FEW_NEW_STUDENTS else survey.notes
    return replace(survey, intake=tuple(shares.tolist()), new_students=new, notes=notes)


def _campuses(export: Export, rows: Indices, default_name: str) -> tuple[Indices, list[str]]:
    """Each row's campus index, and the names in order of first appearance, ignoring case."""
    if "campus" not in export.rules.columns:
        return np.zeros(len(rows), dtype=np.intp), [default_name]
    answers = export.answers["campus"]
    assert answers.codes is not None
    codes = answers.codes[rows]
    first = np.full(len(answers.shown), len(rows))
    np.minimum.at(first, codes, np.arange(len(rows)))
    present = np.argsort(first)[: np.count_nonzero(first < len(rows))]
    # A column of names or student numbers would put each respondent into the result.
    if len(present) > MAX_CAMPUSES or len(present) > max(len(rows) / 2, 20):
        raise InputError(
            f"{len(present):,} campuses for {len(rows):,} respondents.",
            f"Check that this column names the campus; the limit is {MAX_CAMPUSES:,}, with two "
            "respondents each on average.",
            answers.locate(int(rows[0])),
        )
    positions: dict[str, tuple[int, str]] = {}
    campus_of_code = np.zeros(len(first), dtype=np.intp)
    for code in present:
        name = export.rules.campus_names.get(key_of(answers.shown[code]), answers.shown[code])
        campus_of_code[code] = positions.setdefault(name.casefold(), (len(positions), name))[0]
    return campus_of_code[codes], [name for _, name in positions.values()]


def _years(export: Export, rows: Indices) -> tuple[Indices, int]:
    """Each row's year, counted from the first year, and that first year."""
    if "year" not in export.rules.columns:
        return np.zeros(len(rows), dtype=np.intp), 1
    answers = export.answers["year"]
    years = answers.values[rows]
    first, last = years.min(), years.max()
    wrong = ~((years >= 0) & (years <= 9999) & (years == np.floor(years)))
    if wrong.any():
        location = answers.locate(int(rows[wrong.argmax()]))
        raise InputError(
            "this is no year.", "Give it a whole number under [answers.year].", location
        )
    if last - first > MAX_YEAR_SPAN:
        raise InputError(
            f"{last:g} is more than {MAX_YEAR_SPAN} years after {first:g}.",
            "Write every year in the same way, and add codes for no answer to the list missing = "
            "[...].",
            answers.locate(int(rows[years.argmax()])),
        )
    return (years - first).astype(np.intp), int(first)
