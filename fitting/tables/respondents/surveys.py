"""Classified respondents, counted by campus, year and group."""

from dataclasses import dataclass, replace

import numpy as np

from fitting.errors import InputError, quoted
from fitting.support.arrays import Floats, Indices, Mask
from fitting.support.notes import Routine
from fitting.tables.groups import in_order
from fitting.tables.respondents.categories import campuses_of, subgroups_of
from fitting.tables.respondents.classify import Classification
from fitting.tables.respondents.export import Export
from fitting.tables.survey import MAX_YEAR_SPAN, Survey

FEW_NEW_STUDENTS = 50
_WEIGHTED = Routine(
    "The counts are weighted, and scaled to Kish's effective sample size so that the intervals "
    "allow for unequal weights. They do not allow for clustering."
)


@dataclass(frozen=True)
class SurveyIndex:
    """The survey of each classified row, and each survey's campus and year, in that order."""

    of_row: Indices
    campuses: Indices
    years: Indices
    campus_names: list[str]


def index_surveys(export: Export, rows: Indices, default_name: str) -> SurveyIndex:
    years, first_year = _years(export, rows)
    span = int(years.max()) + 1
    places, names = years, [default_name]
    if export.campuses:
        campuses, names = campuses_of(export.campuses, rows)
        places = campuses * span + years
    held, of_row = _distinct(places)
    return SurveyIndex(of_row, held // span, held % span + first_year, names)


def surveys_of(export: Export, classified: Classification, index: SurveyIndex) -> list[Survey]:
    """Each campus's surveys, with its subgroups' if the export has them."""
    campuses = _counted(export, classified, index, np.zeros(1, dtype=np.intp), 1)
    if not export.subgroups:
        return list(campuses.values())
    subgroups, names = subgroups_of(export.subgroups, classified.rows)
    # Those in no subgroup are counted as a last one, which is then dropped.
    size = len(names) + 1
    parts = _counted(export, classified, index, np.where(subgroups < 0, size - 1, subgroups), size)
    unplaced = Routine(
        f"Respondents with no answer in the column {quoted(export.subgroups.heading)} are counted "
        "in the campus, but in no subgroup."
    )
    return [
        replace(
            survey,
            notes=(*survey.notes, unplaced) if (campus, size - 1) in parts else survey.notes,
            subgroups=tuple(
                replace(parts[campus, part], subgroup=name)
                for part, name in enumerate(names)
                if (campus, part) in parts
            ),
        )
        for (campus, _), survey in campuses.items()
    ]


def _counted(
    export: Export, classified: Classification, index: SurveyIndex, parts: Indices, size: int
) -> dict[tuple[int, int], Survey]:
    """A Survey for each campus and part, where `parts` puts each row in one of `size` parts."""
    rules = export.rules
    columns, order = list(rules.groups), in_order(list(rules.groups))
    samples = index.of_row * size + parts if size > 1 else index.of_row
    cells, shape = samples * len(columns) + classified.groups, (-1, size, len(columns))
    length = len(index.years) * size * len(columns)
    weights = None
    if "weight" in rules.columns:
        weights = export.answers["weight"].values[classified.rows]
        weights = weights / weights.max()

    def count(values: Floats | None, among: Mask | slice = slice(None)) -> Floats:
        sums = np.bincount(cells[among], None if values is None else values[among], length)
        return sums.astype(float).reshape(shape)[..., order]

    counts = count(weights)
    scale = 1.0 if weights is None else _kish_factor(counts, count(weights**2))
    counts = counts * scale
    new = None if classified.new is None else count(weights, classified.new) * scale
    notes = () if weights is None else (_WEIGHTED,)
    ordered = tuple(columns[i] for i in order)
    starts = np.searchsorted(index.campuses, np.arange(len(index.campus_names) + 1)).tolist()
    surveys = {}
    for campus, name in enumerate(index.campus_names):
        own = slice(starts[campus], starts[campus + 1])
        for part in range(size):
            if (held := counts[own, part].any(axis=1)).any():
                years = tuple(index.years[own][held].tolist())
                survey = Survey(name, years, ordered, counts[own, part][held], notes=notes)
                if new is not None:
                    survey = _with_intake(survey, new[own, part].sum(axis=0))
                surveys[campus, part] = survey
    return surveys


def _kish_factor(sums: Floats, squares: Floats) -> Floats:
    """What makes each sample's weights sum to Kish's effective sample size (Σw)² / Σw²."""
    total, spread = sums.sum(axis=-1, keepdims=True), squares.sum(axis=-1, keepdims=True)
    return np.asarray(np.divide(total, spread, out=np.zeros_like(total), where=spread > 0))


def _distinct(places: Indices) -> tuple[Indices, Indices]:
    """As np.unique with its inverse, but without sorting."""
    held = np.bincount(places) > 0
    return np.flatnonzero(held), places if held.all() else (np.cumsum(held) - 1)[places]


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
            "this is no year.",
            "Correct it, or say which year it means. In the rules, that is a whole number under "
            "[answers.year].",
            location,
        )
    if last - first > MAX_YEAR_SPAN:
        raise InputError(
            f"{last:g} is more than {MAX_YEAR_SPAN} years after {first:g}.",
            "Write every year in the same way, or say which codes are no answer. In the rules, "
            "that is the list missing = [...].",
            answers.locate(int(rows[years.argmax()])),
        )
    return (years - first).astype(np.intp), int(first)
