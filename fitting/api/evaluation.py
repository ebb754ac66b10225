"""The `evaluate` job: whether wetness changed in a given year."""

from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

import numpy as np

from fitting.api.common.campuses import check_plottable, each_campus
from fitting.api.common.own_rates_result import OfOnlyCampus, OwnRatesResult
from fitting.api.common.settings import ByGroup, Ranges, check_settings
from fitting.api.common.validation import integer_between, make_executor
from fitting.campus.decisions.evaluation.own_rates import SurveyedCampus
from fitting.campus.decisions.evaluation.shared_scale import (
    Evaluation,
    OwnEvaluation,
    check_sides,
    evaluate_campus,
)
from fitting.campus.model.assumptions import Assumptions
from fitting.campus.subgroups import FEWEST_FITTED, Measured, as_campus
from fitting.errors import InputError, Location, quoted
from fitting.inference.sampling.summaries import Estimate
from fitting.reporting.document import Block, Document, Extent
from fitting.reporting.records import evaluation as records
from fitting.reporting.records.common import Record, frame
from fitting.reporting.views import evaluation as view
from fitting.reporting.views.sections.layout import MOST_DETAILED
from fitting.support.arrays import Floats
from fitting.support.progress import Progress
from fitting.tables.formats.table_file import TableSource
from fitting.tables.reader import pick_survey, read_surveys
from fitting.tables.survey import Survey
from fitting.tables.values.numbers import read_number
from fitting.tables.values.options import Reading, ReadingOptions
from fitting.tables.values.years import YEAR_REMEDY, read_years

if TYPE_CHECKING:
    import pandas as pd

_LAST_YEAR = 9999


class EvaluationResult(OwnRatesResult[Evaluation]):
    """Each campus's change in wetness, as `evaluate` returns it.

    Index it by a campus's name or position. With only one campus, that campus's main figures are
    attributes of the result too. All but `own` take the campus to have exactly the scale's rates,
    and wetness to hold still on each side, so `p_value` gives too many false alarms.

    Attributes
    ----------
    campuses : tuple of Evaluation
        Each campus's evaluation, with the attributes below. Its `subgroups`
        have the same, each with its name in `subgroup`.
    own : OwnEvaluation
        The change that allows for the campus's own rates and for yearly variation, with its
        `before`, `after`, `change` and `change_interval`. Prefer it. It is computed on first use.
    before, after : float
        The wetness on each side of the change.
    change : float
        Their difference, less that of the comparison campus if there is one.
    change_interval, cautious_change_interval : tuple of float
        Its profile-likelihood interval, and the same widened to allow for other leaving and intake
        and for variation among the years on each side.
    p_value : float
        That of the likelihood-ratio test of no change.
    fits : bool or None
        Whether the scale's rates fit the surveys, or None if that cannot be tested.
    warnings : tuple of str
        What to bear in mind about the shared-scale figures. `own` has warnings of its own.
    left_out : dict
        Each campus that could not be used, with the reason.
    rows : Tally or None
        What became of the file's rows, if it had one for each respondent.

    Examples
    --------
    >>> result = fitting.evaluate("data/school17.csv", change_year=3)
    >>> print(f"{result.before:.2f} to {result.after:.2f}")
    0.56 to 0.54
    """

    _command, _measure = "evaluate", "change"
    own = OfOnlyCampus[OwnEvaluation]()
    fits = OfOnlyCampus[bool | None]()
    before = OfOnlyCampus[float]()
    after = OfOnlyCampus[float]()
    change = OfOnlyCampus[float]()
    change_interval = OfOnlyCampus[tuple[float, float]]()
    cautious_change_interval = OfOnlyCampus[tuple[float, float]]()
    p_value = OfOnlyCampus[float]()

    def to_frame(self, own: bool = False) -> "pd.DataFrame":
        """Return one row for each campus, with its figures on the shared scale.

        Parameters
        ----------
        own : bool, default False
            Add the own-rates figures, in columns that start with `own_rates_`.
        """
        if own:
            self._compute(for_report=False)
        return frame(self._rows_by(lambda one: [records.evaluation_row(one, own)]))

    def to_dict(self) -> Record:
        """Return the result as the JSON object that the command prints."""
        caveats = view.caveats(self.campuses[0], self._with_own)
        return {**super().to_dict(), "caveat": " ".join(caveats)}

    def _record(self, campus: Evaluation) -> Record:
        return records.evaluation_record(campus, self._own_of(campus))

    def _evaluated(self, campus: Evaluation, charted: bool) -> view.EvaluatedCampus:
        own = self._own_of(campus)
        return view.EvaluatedCampus(campus, own, _profile(campus) if charted and not own else None)

    def _job_view(self, extent: Extent, show_small_counts: bool) -> Document:
        self._compute(for_report=extent == "report")
        campuses = [
            self._evaluated(campus, charted=extent == "report" and index < MOST_DETAILED)
            for index, campus in enumerate(self.campuses)
        ]
        return view.document(campuses, extent, show_small_counts)

    def _subgroup_tables(self, campus: Evaluation, show_small_counts: bool) -> list[Block]:
        return view.subgroup_tables([self._evaluated(one, False) for one in campus.subgroups])

    def _estimates(self, subgroup: Evaluation) -> tuple[Measured, Measured]:
        own, shared = self._own_of(subgroup), (subgroup.change, subgroup.cautious_change_interval)
        return (
            Estimate(*shared) if subgroup.determined else None,
            Estimate(own.change, own.change_interval) if own else None,
        )

    def _figure(self, campus: str | int | None) -> Document:
        return view.figure(self._evaluated(self._one(campus), charted=True))


def evaluate(
    survey: TableSource,
    *,
    change_year: int | str,
    compare: str | None = None,
    leaving: ByGroup | None = None,
    intake: ByGroup | None = None,
    ranges: Ranges = "published",
    level: float = 0.95,
    campus: str | None = None,
    own_rates: bool | None = None,
    seed: int | None = None,
    workers: int = 1,
    cluster: str | None = None,
    progress: Progress | None = None,
    _plotted: bool = False,
    **reading: Unpack[ReadingOptions],
) -> EvaluationResult:
    """Estimate each campus's wetness before and after a policy began, and whether it changed.

    Before-and-after alone does not show cause: whatever else changed shows up too.

    Parameters
    ----------
    survey : str, path, file, DataFrame or TabulationResult
        As for `fit_wetness`, with at least one year on each side of the change.
    change_year : int or str
        The first year of the policy. Its survey counts as after.
    compare : str, optional
        A campus of the table that had no policy, whose own change is subtracted.
    leaving : float, sequence or dict, optional
        The yearly rate of dropout and graduation, as for `fit_wetness`.
    intake : sequence or dict, optional
        Each group's share of new students, as for `fit_wetness`.
    ranges : str, path or CalibrationResult, default "published"
        The wetness scale.
    level : float, default 0.95
        The level of the intervals.
    campus : str, optional
        Use only the campus of this name.
    own_rates : bool, optional
        Whether the result is shown with own rates. By default it is, for up to 100 campuses.
    seed : int, optional
        The seed of the own-rates draws. By default a fixed one is used.
    workers : int, default 1
        The number of processes that share the work.
    cluster : str, optional
        The address of a Dask scheduler to use instead.
    progress : callable, optional
        Called with the name of the stage, the number of items done and their total.

    Returns
    -------
    EvaluationResult
        Prefer its `own`. Its other figures leave out that campuses differ from the scale and that
        wetness varies from year to year, so they give too many false alarms.

    Other Parameters
    ----------------
    rules : str or path, optional
        The rules file or instrument that sorts respondents into groups, as for `tabulate`.
    n : int or sequence, optional
        The number of students behind a table of percentages.
    sheet, year_starts : str or int, optional
        The workbook's sheet, and the month in which the academic year starts, as for `tabulate`.
    date_order, decimal, encoding : str, optional
        How to read the file's dates, numbers and text, as for `tabulate`.
    keep, one_row_per : str, optional
        Which respondents to count: a condition, and a column of ids, as for `tabulate`.
    years : int, str or sequence, optional
        Use only these surveys, such as "2021:2023".
    by : str, optional
        A column that splits each campus into `subgroups`, each with figures of its own.
    skip_bad_campuses : bool, default False
        Go on without a campus that cannot be read or fitted, and list it in `left_out`.
    campus_name : str, optional
        What to call the campus of a survey that names none, in place of the file's name.

    Raises
    ------
    InputError
        If the survey or an option is wrong.
    ComputationError
        If the model cannot be solved.

    Examples
    --------
    >>> low, high = fitting.evaluate("data/school17.csv", change_year=3).own.change_interval
    >>> print("no clear change" if low < 0 < high else "a change")
    no clear change
    """
    settings = check_settings(leaving, intake, ranges, level, reading, seed, own_rates)
    executor = make_executor(workers, cluster, progress)
    year = _change_year(change_year, settings.reading)
    table = read_surveys(survey, settings.reading)
    source = table.provenance.origin.name
    controls = [] if compare is None else [pick_survey(table, compare, "compare")]
    chosen = table.surveys if campus is None else [pick_survey(table, campus)]
    surveys = tuple(one for one in chosen if one not in controls)
    if not surveys:
        raise InputError(
            f"{quoted(compare)} cannot be compared with itself.",
            'Put the campus with the policy and one without it in one table, with a "campus" '
            "column, and name the second.",
            option="compare",
        )
    if _plotted:
        check_plottable([one.campus for one in surveys])
    for one in controls:
        check_sides(one, year, source, ", or compare with another campus")
    compared = [SurveyedCampus(one, settings.assumptions(one)) for one in controls]
    alternative = ", or pick another with `campus=`" if len(surveys) > 1 else ""

    def evaluated(one: Survey, assumed: Assumptions) -> Evaluation:
        others = compared
        if one.subgroup:
            alike = [_same_subgroup(control, one.subgroup, year) for control in controls]
            others = [SurveyedCampus(other, settings.assumptions(other)) for other in alike]
        subjects = [SurveyedCampus(one, assumed), *others]
        return evaluate_campus(subjects, settings.scale, year, settings.level, settings.seed)

    evaluations = each_campus(
        replace(table, surveys=surveys, left_out=table.left_out if campus is None else ()),
        settings,
        executor,
        evaluated,
        lambda one: check_sides(one, year, source, alternative),
    )
    asked = {"campus": campus, "change_year": year, "compare": compare}
    recorded = settings.sampling_record() | asked
    return EvaluationResult._of(evaluations, table.provenance, recorded, executor)


def _same_subgroup(control: Survey, name: str, year: int) -> Survey:
    """The comparison campus's subgroup of this name, if it can be evaluated."""
    for one in control.subgroups:
        on_both_sides = one.years[0] < year <= one.years[-1]
        if one.subgroup == name and on_both_sides and one.counts.sum() >= FEWEST_FITTED:
            return as_campus(one, control)
    raise InputError(f"{quoted(control.campus)} has too few such respondents to compare it with.")


def _change_year(given: int | str, reading: Reading) -> int:
    """Also as the table may write it, such as "2020-21"."""
    if not isinstance(given, str) or read_number(given) is not None:
        return integer_between(given, "change_year", 0, _LAST_YEAR)
    (year,), _ = read_years([given], reading, lambda _: Location(option="change_year"))
    if year is None:
        raise InputError(f"{quoted(given)} is not a year.", YEAR_REMEDY, option="change_year")
    return year


def _profile(evaluation: Evaluation) -> tuple[Floats, Floats]:
    """The deviance along the change, a little past each end of its interval."""
    low, high = evaluation.change_interval
    limit, margin = len(evaluation.histories), 0.5 * (high - low)
    near = np.linspace(max(low - margin, -limit), min(high + margin, limit), 41)
    changes = np.union1d(near, [evaluation.change, low, high])
    return changes, evaluation.deviance_curve(changes)
