"""The `plan` job: how much is enough to reach a goal."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Unpack

from fitting.api.common.campuses import check_plottable, fit_each
from fitting.api.common.own_rates_result import OfOnlyCampus, OwnRatesResult
from fitting.api.common.settings import ByGroup, Ranges, check_settings
from fitting.api.common.validation import integer_between, make_executor
from fitting.campus.decisions.planning.goals import read_goal
from fitting.campus.decisions.planning.own_rates import OwnPlan
from fitting.campus.decisions.planning.power import SurveyDesign
from fitting.campus.decisions.planning.shared_scale import GoalPlan, plan_campus
from fitting.campus.decisions.whatif.projection import CampusBaseline
from fitting.campus.subgroups import Measured, wetness_estimates
from fitting.reporting.document import Block, Document, Extent
from fitting.reporting.records import planning as records
from fitting.reporting.records.common import Record, frame
from fitting.reporting.views import planning as view
from fitting.reporting.views.sections.layout import MOST_DETAILED
from fitting.support.executor import Executor
from fitting.support.progress import Progress
from fitting.tables.formats.table_file import TableSource
from fitting.tables.reader import read_surveys
from fitting.tables.values.options import ReadingOptions

if TYPE_CHECKING:
    import pandas as pd

_MOST_YEARS = 50


class PlanResult(OwnRatesResult[GoalPlan]):
    """What a goal asks of each campus, as `plan` returns it.

    Index it by a campus's name or position. With only one campus, that campus's main figures are
    attributes of the result too. All but `own` take the campus to have exactly the scale's rates,
    so their intervals are too narrow. A figure that does not apply is None.

    Attributes
    ----------
    campuses : tuple of GoalPlan
        Each campus's plan, with the attributes below. Its `subgroups`
        have the same, each with its name in `subgroup`.
    own : OwnPlan
        The plan that lets the campus's rates differ from the scale's, with its `share_now`,
        `chance_reachable`, `cut_percent`, `cut_interval` and `respondents_per_year`. Prefer it. It
        is computed on first use.
    reachable : bool or None
        Whether any cut in wetness meets the goal.
    target_wetness : float or None
        The highest wetness that meets it.
    cut_percent : float or None
        The cut that gets there, as a percentage of today's wetness.
    cut_interval, cautious_cut_interval : tuple of float or None
        Its interval, and the same widened to allow for other leaving and intake.
    respondents_per_year : int or None
        The survey size that gives `evaluate` an 80% chance of showing the change.
    fits : bool or None
        Whether the scale's rates fit the survey, or None if that cannot be tested.
    warnings : tuple of str
        What to bear in mind about the shared-scale figures. `own` has warnings of its own.
    left_out : dict
        Each campus that could not be used, with the reason.
    rows : Tally or None
        What became of the file's rows, if it had one for each respondent.

    Examples
    --------
    >>> plan = fitting.plan("data/school17.csv", goal="binge=25%")
    >>> print(plan.reachable, plan.own.chance_reachable > 0.9)
    True True
    """

    _command = "plan"
    own = OfOnlyCampus[OwnPlan]()
    fits = OfOnlyCampus[bool | None]()
    reachable = OfOnlyCampus[bool | None]()
    target_wetness = OfOnlyCampus[float | None]()
    cut_percent = OfOnlyCampus[float | None]()
    cut_interval = OfOnlyCampus[tuple[float, float] | None]()
    cautious_cut_interval = OfOnlyCampus[tuple[float, float] | None]()
    respondents_per_year = OfOnlyCampus[int | None]()

    def to_frame(self, own: bool = False) -> "pd.DataFrame":
        """Return one row for each campus, with its figures on the shared scale.

        Parameters
        ----------
        own : bool, default False
            Add the own-rates figures, in columns that start with `own_rates_`.
        """
        if own:
            self._compute(for_report=False)
        return frame(self._rows_by(lambda one: [records.plan_row(one, own)]))

    def _record(self, campus: GoalPlan) -> Record:
        return records.plan_record(campus, self._own_of(campus))

    def _planned(self, plan: GoalPlan, extent: Extent, charted: bool) -> view.PlannedCampus:
        own = self._own_of(plan)
        curve = plan.share_curve() if charted and own is None else None
        exploration = self._exploration(plan.campus, extent)
        return view.PlannedCampus(plan, own, curve, exploration)

    def _baselines(self, executor: Executor) -> list[CampusBaseline]:
        return [CampusBaseline.fitted(plan.fit) for plan in self.campuses]

    def _job_view(self, extent: Extent, show_small_counts: bool) -> Document:
        self._compute(for_report=extent == "report")
        campuses = [
            self._planned(plan, extent, charted=extent == "report" and index < MOST_DETAILED)
            for index, plan in enumerate(self.campuses)
        ]
        return view.document(campuses, extent, show_small_counts)

    def _subgroup_tables(self, campus: GoalPlan, show_small_counts: bool) -> list[Block]:
        return view.subgroup_tables([self._planned(s, "summary", False) for s in campus.subgroups])

    def _estimates(self, subgroup: GoalPlan) -> tuple[Measured, Measured]:
        return wetness_estimates(subgroup.fit, subgroup.own.fit if self._with_own else None)

    def _figure(self, campus: str | int | None) -> Document:
        return view.figure(self._planned(self._one(campus), "summary", charted=True))


def plan(
    survey: TableSource,
    *,
    goal: str | Mapping[str, float],
    years_before: int = 2,
    years_after: int = 2,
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
) -> PlanResult:
    """Find the cut in wetness that reaches a goal, and the survey that would show the change.

    Parameters
    ----------
    survey : str, path, file, DataFrame or TabulationResult
        As for `fit_wetness`.
    goal : str or dict
        Groups and their share of students, such as "problem+binge=30%" or {"binge": 0.25}.
    years_before, years_after : int, default 2
        The number of yearly surveys on each side of the change, which sets how many respondents
        `evaluate` would need.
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
    PlanResult
        Prefer its `own`, which has the chance of reaching the goal. Its other figures leave out
        that campuses differ from the scale.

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
        If the survey, the goal or an option is wrong.
    ComputationError
        If the model cannot be solved.

    Examples
    --------
    >>> plan = fitting.plan("data/school17.csv", goal="binge=25%")
    >>> print(f"a cut of about {round(plan.own.cut_percent, -1):.0f}%")
    a cut of about 50%
    """
    settings = check_settings(leaving, intake, ranges, level, reading, seed, own_rates)
    executor = make_executor(workers, cluster, progress)
    aim = read_goal(goal)
    design = SurveyDesign(
        integer_between(years_before, "years_before", 1, _MOST_YEARS),
        integer_between(years_after, "years_after", 1, _MOST_YEARS),
    )
    table = read_surveys(survey, settings.reading, campus)
    if _plotted:
        check_plottable([one.campus for one in table.surveys])
    plans = fit_each(table, settings, executor, lambda fit: plan_campus(fit, aim, design))
    recorded = {
        **settings.sampling_record(),
        "campus": campus,
        "goal": f"{aim.name}{'>' if aim.at_least else '<'}={aim.share}",
        **vars(design),
    }
    return PlanResult._of(plans, table.provenance, recorded, executor)
