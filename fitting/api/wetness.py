"""The `fit` job: each campus's wetness."""

from functools import cached_property
from typing import TYPE_CHECKING, Literal, Unpack

from fitting.api.common.campuses import check_plottable, fit_each
from fitting.api.common.own_rates_result import OfOnlyCampus, OwnRatesResult
from fitting.api.common.settings import ByGroup, Ranges, check_settings
from fitting.api.common.validation import make_executor
from fitting.campus.decisions.policies.presets import published_policies
from fitting.campus.decisions.whatif.projection import CampusBaseline, CampusProjection, project
from fitting.campus.subgroups import Measured, wetness_estimates
from fitting.campus.wetness.likelihood import PublishedLeastSquares, WetnessLikelihood
from fitting.campus.wetness.own_rates import OwnFit
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.errors import InputError, Location, quoted, suggestion
from fitting.inference.residuals import Residuals
from fitting.reporting.document import Block, Document, Extent
from fitting.reporting.records import wetness as records
from fitting.reporting.records.common import Record, own_block
from fitting.reporting.views import wetness as view
from fitting.reporting.views.sections.campus_report import ProjectedCampus
from fitting.reporting.views.sections.layout import MOST_DETAILED
from fitting.reporting.views.sections.wetness import subgroup_table
from fitting.support.arrays import Floats
from fitting.support.executor import Executor
from fitting.support.progress import Progress
from fitting.tables.formats.table_file import TableSource
from fitting.tables.reader import read_surveys
from fitting.tables.values.options import ReadingOptions

if TYPE_CHECKING:
    import pandas as pd


class WetnessResult(OwnRatesResult[CampusFit]):
    """The wetness of each campus in a survey, as `fit_wetness` returns it.

    Index it by a campus's name or position. With only one campus, that campus's main figures are
    attributes of the result too.

    Attributes
    ----------
    campuses : tuple of CampusFit
        Each campus's fit, with the attributes below and its checks. Its `subgroups`
        have the same, each with its name in `subgroup`.
    own : OwnFit
        The estimate that lets the campus's rates differ from the scale's, with its `wetness`,
        `interval`, `spread`, `unusual`, `share` and `rates`. Prefer it. It is computed on first
        use.
    wetness : float
        The maximum-likelihood estimate if the campus has exactly the scale's rates.
    interval : tuple of float
        Its profile-likelihood interval, which is too narrow because campuses differ.
    cautious_interval : tuple of float
        The same, widened to allow for other leaving and intake, but not for other rates.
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
    >>> fit = fitting.fit_wetness("data/school17.csv")
    >>> print(f"{fit.wetness:.2f}", fit.fits, fit.own.unusual)
    0.55 True False
    >>> fit.write_report("school17.html")
    """

    _command = "fit"
    own = OfOnlyCampus[OwnFit]()
    wetness = OfOnlyCampus[float]()
    interval = OfOnlyCampus[tuple[float, float]]()
    cautious_interval = OfOnlyCampus[tuple[float, float]]()
    fits = OfOnlyCampus[bool | None]()

    def to_frame(self, own: bool = False) -> "pd.DataFrame":
        """Return one row for each campus, with its figures on the shared scale.

        Parameters
        ----------
        own : bool, default False
            Add the own-rates figures, in columns that start with `own_rates_`.
        """
        if own:
            self._compute(for_report=False)
        return records.fits_frame(self._rows_by(lambda fit: [records.fit_row(fit, own)]))

    def _record(self, campus: CampusFit) -> Record:
        return records.fit_record(campus) | own_block(self._own_of(campus), records.own_fit_record)

    @cached_property
    def _projections(self) -> list[CampusProjection]:
        """Those that `_baselines` has made so far."""
        return []

    def _baselines(self, executor: Executor) -> list[CampusProjection]:
        """With the paper's five policies, which a fit is shown with."""
        for fit in self.campuses[len(self._projections) :]:
            self._projections.append(project(CampusBaseline.fitted(fit), published_policies()))
            executor.report(
                "Running policies on the shared scale", len(self._projections), len(self)
            )
        self._fill_own("Running policies with own rates", self._projections, executor)
        return self._projections

    def _job_view(self, extent: Extent, show_small_counts: bool) -> Document:
        self._compute(for_report=extent == "report")
        if extent != "report" and len(self) > MOST_DETAILED:
            return view.listing([(fit, self._own_of(fit)) for fit in self.campuses])
        campuses = [
            ProjectedCampus(
                one, one.comparison(self._with_own), self._exploration(one.campus, extent)
            )
            for one in self._baselines(self._executor)
        ]
        return view.document(campuses, extent, show_small_counts)

    def _subgroup_tables(self, campus: CampusFit, show_small_counts: bool) -> list[Block]:
        return [subgroup_table([(one, self._own_of(one)) for one in campus.subgroups])]

    def _estimates(self, subgroup: CampusFit) -> tuple[Measured, Measured]:
        return wetness_estimates(subgroup, self._own_of(subgroup))

    def _figure(self, campus: str | int | None) -> Document:
        fit = self._one(campus)
        return view.figure(fit, self._own_of(fit), likelihood_profile(fit))


def likelihood_profile(fit: CampusFit) -> tuple[Floats, Floats]:
    """The deviance along wetness, a little past each end of the interval."""
    low, high = fit.interval
    margin = 0.8 * (high - low)
    return fit.deviance_curve(max(low - margin, 0), min(high + margin, 1))


def fit_wetness(
    survey: TableSource,
    *,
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
) -> WetnessResult:
    """Estimate the wetness of each campus in a survey.

    Wetness is how strongly campus life draws students to drink, from 0 (dry) to 1 (wet).

    Parameters
    ----------
    survey : str, path, file, DataFrame or TabulationResult
        Counts or percentages by year and group, or with `rules` a row for each respondent. Text
        such as "42% binge, n = 800" will do too.
    leaving : float, sequence or dict, optional
        The yearly rate of dropout and graduation: one, or five from abstainer to binge. By default
        it is the table's, or else 0.25, a four-year stay.
    intake : sequence or dict, optional
        Each group's share of new students: five that sum to 1. By default it is the table's, or
        else like the students surveyed.
    ranges : str, path or CalibrationResult, default "published"
        The wetness scale: "published", "initial", a calibration file or the result of `calibrate`.
    level : float, default 0.95
        The probability that each interval is meant to have of holding the truth.
    campus : str, optional
        Use only the campus of this name.
    own_rates : bool, optional
        Whether the result's JSON, text, plots and report lead with own rates, which let a campus's
        rates differ from the scale's. By default they do for up to 100 campuses. The attribute
        `own` is there in any case.
    seed : int, optional
        The seed of the own-rates draws. By default a fixed one is used.
    workers : int, default 1
        The number of processes that share the campuses.
    cluster : str, optional
        The address of a Dask scheduler to use instead.
    progress : callable, optional
        Called with the name of the stage, the number of items done and their total.

    Returns
    -------
    WetnessResult
        Prefer its `own`. Its `wetness` and `interval` take the campus to have exactly the scale's
        rates, so that interval is too narrow.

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
    >>> fit = fitting.fit_wetness("data/school17.csv")
    >>> print(f"{fit.own.wetness:.1f}, from {fit.own.interval[0]:.1f} to {fit.own.interval[1]:.1f}")
    0.5, from 0.4 to 0.7
    """
    settings = check_settings(leaving, intake, ranges, level, reading, seed, own_rates)
    executor = make_executor(workers, cluster, progress)
    table = read_surveys(survey, settings.reading, campus)
    if _plotted:
        check_plottable([one.campus for one in table.surveys])
    fits = fit_each(table, settings, executor, lambda fit: fit)
    recorded = {**settings.sampling_record(), "campus": campus}
    return WetnessResult._of(fits, table.provenance, recorded, executor)


def wetness_residuals(
    survey: TableSource,
    *,
    method: Literal["likelihood", "least_squares"] = "likelihood",
    leaving: ByGroup | None = None,
    intake: ByGroup | None = None,
    ranges: Ranges = "published",
    campus: str | None = None,
    **reading: Unpack[ReadingOptions],
) -> Residuals:
    """Build one campus's residual function on the shared scale, to minimise with lmfit yourself.

    Parameters
    ----------
    survey : str, path, file, DataFrame or TabulationResult
        As for `fit_wetness`.
    method : {"likelihood", "least_squares"}, default "likelihood"
        Whether the squared residuals sum to the multinomial deviance, or to the paper's sum of
        squared errors in the shares.
    leaving : float, sequence or dict, optional
        The yearly rate of dropout and graduation, as for `fit_wetness`.
    intake : sequence or dict, optional
        Each group's share of new students, as for `fit_wetness`.
    ranges : str, path or CalibrationResult, default "published"
        The wetness scale.
    campus : str, optional
        Use only the campus of this name.

    Returns
    -------
    Residuals
        A function of lmfit parameters. Its `parameters()` has the one parameter, `wetness`, and its
        `jacobian` is exact.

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
        The column of a table's subgroups. The residuals are those of the whole campus.
    skip_bad_campuses : bool, default False
        Go on although another campus cannot be read.
    campus_name : str, optional
        What to call the campus of a survey that names none, in place of the file's name.

    Raises
    ------
    InputError
        If the survey or an option is wrong, or if there are several campuses and none is named.

    Examples
    --------
    >>> import lmfit
    >>> residuals = fitting.wetness_residuals("data/school17.csv")
    >>> best = lmfit.minimize(residuals, residuals.parameters(), "least_squares")
    >>> print(f"{best.params['wetness'].value:.2f}")
    0.55
    """
    methods = ("likelihood", "least_squares")
    if method not in methods:
        raise InputError(f"unknown {quoted(method)}.", suggestion(method, methods), option="method")
    settings = check_settings(leaving, intake, ranges, 0.95, reading)
    table = read_surveys(survey, settings.reading, campus)
    chosen, *others = table.surveys
    if others:
        raise InputError(
            f"has {len(table.surveys)} campuses.",
            f"Name one, as in `campus={quoted(chosen.campus)}`.",
            Location(table.provenance.origin.name),
        )
    problem = WetnessLikelihood(chosen, settings.scale, settings.assumptions(chosen))
    return Residuals(problem if method == "likelihood" else PublishedLeastSquares(problem))
