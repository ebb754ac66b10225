"""The `calibrate` job: fitting the wetness scale to a study of many campuses."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from fitting.api.common.campus_result import CampusResult
from fitting.api.common.campuses import with_subgroups
from fitting.api.common.result import Result
from fitting.api.common.settings import ByGroup, Ranges, check_settings
from fitting.api.common.validation import (
    integer_between,
    make_executor,
    number_between,
    paths_among,
    seed_from,
    texts,
)
from fitting.api.wetness import likelihood_profile
from fitting.campus.calibration import procedure, regression
from fitting.campus.calibration.cross_validation import CrossValidation
from fitting.campus.calibration.rates import DEFAULT_RESTRAINT
from fitting.campus.calibration.record import Calibration, CalibrationSettings
from fitting.campus.calibration.regression import Regression
from fitting.campus.model.college import with_model
from fitting.campus.model.scale import ModelDiscrepancy
from fitting.campus.model.scale_file import ranges_record, scale_record
from fitting.campus.subgroups import Measured, wetness_estimates
from fitting.campus.wetness.shared_scale import CampusFit, fit_campus
from fitting.errors import InputError, quoted, suggestion
from fitting.reporting.document import Alarm, Block, Document, Extent, Notices
from fitting.reporting.records import calibration as records
from fitting.reporting.records.common import Record
from fitting.reporting.records.wetness import fit_record, fit_row, fits_frame
from fitting.reporting.views import calibration as view
from fitting.reporting.views import wetness as wetness_view
from fitting.reporting.views.sections.wetness import subgroup_table
from fitting.support.aliases import alias
from fitting.support.progress import Progress
from fitting.tables.formats.table_file import TableSource
from fitting.tables.reader import read_surveys
from fitting.tables.values.options import ReadingOptions

if TYPE_CHECKING:
    import pandas as pd

_USUAL_ITERATIONS = {"iterative": 15, "joint": 100}
_MOST_DRAWS, _MOST_ITERATIONS, _MOST_CAMPUSES = 10_000, 10_000, 100_000


@dataclass(frozen=True, eq=False, repr=False)
class CalibrationResult(CampusResult[CampusFit]):
    """A calibrated scale and the fit of each campus on it, as `calibrate` returns it.

    Index it by a campus's name or position.

    Attributes
    ----------
    ranges : dict
        Each rate's value on a "dry" campus and on a "wet" one.
    converged : bool
        Whether the search settled.
    discrepancy : ModelDiscrepancy
        How far the campuses lie from the model in every year alike. `misfit` is its earlier name.
    cross_validation : CrossValidation or None
        How the calibrated and the starting scale did on campuses held out.
    explanation : Regression or None
        The regression of wetness on the covariates in `explain`.
    campuses : tuple of CampusFit
        Each campus's fit on the calibrated scale, as in a `WetnessResult`.
    warnings : tuple of str
        What to bear in mind about the scale and the study.
    left_out : dict
        Each campus that could not be used, with the reason.
    rows : Tally or None
        What became of the file's rows, if it had one for each respondent.

    Examples
    --------
    >>> scale = fitting.calibrate(fitting.synthesize(campuses=8), folds=0)  # simulated data
    >>> sorted(scale.ranges["s12"])
    ['dry', 'wet']
    >>> scale.save("scale.json")
    """

    _calibration: Calibration
    explanation: Regression | None
    _other_inputs: tuple[Path, ...]
    _command, _subgroups_at = "calibrate", 2
    misfit = alias("discrepancy")

    @property
    def ranges(self) -> dict[str, dict[str, float]]:
        """Each rate's value on a "dry" campus and on a "wet" one."""
        return ranges_record(self._calibration.scale)

    @property
    def converged(self) -> bool:
        """Whether the search settled."""
        return self._calibration.fit.converged

    @property
    def discrepancy(self) -> ModelDiscrepancy:
        """How far the campuses lie from the model in every year alike."""
        return self._calibration.discrepancy

    @property
    def cross_validation(self) -> CrossValidation | None:
        """How the calibrated and the starting scale did on campuses held out."""
        return self._calibration.cross_validation

    @property
    def left_out(self) -> dict[str, str]:
        """Each campus that the scale was not fitted to, with the reason."""
        return dict(self._calibration.left_out)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to bear in mind about the scale and the study. Each campus has its own as well."""
        return self._calibration.warnings

    def to_frame(self) -> "pd.DataFrame":
        """Return one row for each campus."""
        return fits_frame(self._rows_by(lambda fit: [fit_row(fit)]))

    def ranges_frame(self) -> "pd.DataFrame":
        """Return one row for each rate's dry value, and one for its wet value."""
        import pandas as pd

        return pd.DataFrame(records.range_rows(self._calibration))

    def to_dict(self) -> Record:
        """Return the JSON object that the command prints. It opens as a calibration file too."""
        found = records.calibration_record(self._calibration, self.explanation)
        return {**super().to_dict(), **found, **scale_record(self._calibration.scale)}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the calibration file, for the `ranges` of a later job. It leaves out the surveys.

        Parameters
        ----------
        path : str or path
            A file name that ends in .json.
        """
        self._write_json(path, {k: v for k, v in self.to_dict().items() if k != "campuses"})

    def _record(self, campus: CampusFit) -> Record:
        return fit_record(campus)

    def _job_view(self, extent: Extent, show_small_counts: bool) -> Document:
        return view.document(self._calibration, self.explanation, extent, show_small_counts)

    def _subgroup_tables(self, campus: CampusFit, show_small_counts: bool) -> list[Block]:
        return [subgroup_table([(one, None) for one in campus.subgroups])]

    def _estimates(self, subgroup: CampusFit) -> tuple[Measured, Measured]:
        return wetness_estimates(subgroup, None)

    def _figure(self, campus: str | int | None) -> Document:
        """Each rate against wetness, or the fit of a campus that is named."""
        if campus is None:
            return view.figure(self._calibration, self.explanation)
        return wetness_view.figure(self[campus], None, likelihood_profile(self[campus]))

    def _notices(self, show_small_counts: bool = True) -> Notices:
        of_campuses = super()._notices(show_small_counts)
        warnings = self._without_small_counts(self.warnings, show_small_counts)
        general = {Alarm(w) if w in view.GRAVE_WARNINGS else w: "" for w in warnings}
        return replace(of_campuses, warnings={**general, **of_campuses.warnings, **general})

    def _preview(self, extent: Extent) -> Document:
        return Result._preview(self, extent)  # a scale cannot be shown for some of its campuses

    def _inputs(self) -> list[Path]:
        return [*super()._inputs(), *self._other_inputs]


def calibrate(
    study: TableSource,
    *,
    method: str = "joint",
    ranges: Ranges = "published",
    restraint: float | None = None,
    iterations: int | None = None,
    folds: int = 5,
    bootstrap: int = 0,
    seed: int = 1,
    explain: str | Sequence[str] | None = None,
    where: str | None = None,
    model: str | os.PathLike[str] | None = None,
    leaving: ByGroup | None = None,
    intake: ByGroup | None = None,
    level: float = 0.95,
    workers: int = 1,
    cluster: str | None = None,
    progress: Progress | None = None,
    **reading: Unpack[ReadingOptions],
) -> CalibrationResult:
    """Fit the wetness scale itself to a study of many campuses.

    Parameters
    ----------
    study : str, path, file, DataFrame or TabulationResult
        A survey table, as for `fit_wetness`, with a "campus" column. The main methods need at
        least six campuses.
    method : {"joint", "iterative", "per-campus", "pooled"}, default "joint"
        "joint" fits the scale and every wetness together, by penalised likelihood. "iterative" is
        the paper's algorithm. The other two are the simpler approaches that the paper rejects.
    ranges : str, path or CalibrationResult, default "published"
        The scale to start from.
    restraint : float, optional
        The strength of the ridge penalty that holds the rates near their start. The default is 0.1,
        and 0 removes it.
    iterations : int, optional
        The most rounds. The default is 100 for "joint" and 15 for "iterative".
    folds : int, default 5
        The number of folds for cross-validation, or 0 for none.
    bootstrap : int, default 0
        How many times to resample the campuses and calibrate again.
    seed : int, default 1
        The seed of the bootstrap.
    explain : str or sequence of str, optional
        Columns of covariates to regress wetness on.
    where : str, optional
        A condition that picks the campuses for that regression, such as "residential == 1".
    model : str or path, optional
        An edited copy of the college model.
    leaving : float, sequence or dict, optional
        The yearly rate of dropout and graduation, as for `fit_wetness`.
    intake : sequence or dict, optional
        Each group's share of new students, as for `fit_wetness`.
    level : float, default 0.95
        The level of the intervals.
    workers : int, default 1
        The number of processes that share the work.
    cluster : str, optional
        The address of a Dask scheduler to use instead.
    progress : callable, optional
        Called with the name of the stage, the number of items done and their total.

    Returns
    -------
    CalibrationResult
        The scale, and each campus's fit on it. Pass it, or the file that its `save` writes, as the
        `ranges` of another job.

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
        A column that splits each campus into `subgroups`. The scale is calibrated on whole
        campuses, and each subgroup is then fitted on it.
    skip_bad_campuses : bool, default False
        Go on without a campus that cannot be read or fitted, and list it in `left_out`.
    campus_name : str, optional
        What to call the campus of a survey that names none, in place of the file's name.

    Raises
    ------
    InputError
        If the study or an option is wrong, or if the campuses are too few or too alike.
    ComputationError
        If the model cannot be solved.

    Examples
    --------
    >>> study = fitting.synthesize(campuses=8)  # simulated data
    >>> scale = fitting.calibrate(study, folds=0)
    >>> print(scale.converged, len(scale.ranges))
    True 14
    """
    settings = check_settings(leaving, intake, ranges, level, reading)
    plan = _checked(method, restraint, iterations, folds, bootstrap, seed, settings.level)
    start = settings.scale if model is None else with_model(settings.scale, model)
    names = list(map(str.strip, explain.split(",") if isinstance(explain, str) else texts(explain)))
    if where and not names:
        raise InputError(
            "this picks the campuses for a regression.",
            "Name a covariate with `explain=`.",
            option="where",
        )
    table = read_surveys(study, settings.reading)
    covariates = regression.gather(table.surveys, names, where) if names else None

    source = table.provenance.origin.name
    read = (table.provenance.origin, table.provenance.rules)
    executor = make_executor(workers, cluster, progress).for_job(
        [one and one.sha256 for one in read],
        settings.record(),
        start.model_text,
        replace(plan, bootstrap=0),
    )
    calibration = procedure.calibrate(
        table.surveys, settings.assumptions, start, plan, source, executor, table.left_out
    )
    found = calibration.scale.study
    assert found is not None
    recorded = {
        **settings.record(),
        "method": plan.method,
        "restraint": plan.restraint,
        "iterations": plan.iterations,
        "folds": plan.folds,
        "bootstrap": plan.bootstrap,
        "seed": plan.seed if plan.bootstrap else None,
        "explain": names,
        "where": where,
        "model": model and Path(model).name,
    }
    explanation = None
    try:
        if covariates:
            explanation = regression.explain(covariates, found.wetness, plan.level)
    except InputError as error:  # the campuses left out were needed
        failed = f"Without the campuses left out, nothing can be explained. {error}"
        calibration = replace(calibration, warnings=(*calibration.warnings, failed))
    scale, others = calibration.scale, paths_among(ranges, model)
    fits = with_subgroups(
        {fit.survey: fit for fit in calibration.fits},
        executor,
        lambda subgroup: fit_campus(subgroup, scale, settings.assumptions(subgroup), plan.level),
        with_own=False,
    )
    return CalibrationResult(fits, table.provenance, recorded, calibration, explanation, others)


def _checked(
    method: str,
    restraint: float | None,
    iterations: int | None,
    folds: int,
    bootstrap: int,
    seed: int,
    level: float,
) -> CalibrationSettings:
    if method not in procedure.METHODS:
        raise InputError(
            f"unknown {quoted(method)}.",
            suggestion(str(method), procedure.METHODS),
            option="method",
        )
    main = method in procedure.MAIN_METHODS
    for option, given in (("restraint", restraint), ("iterations", iterations)):
        if given is not None and not main:
            raise InputError(f"the {method} method has none.", "Leave this out.", option=option)
    strength = DEFAULT_RESTRAINT * main if restraint is None else restraint
    for option, count in (("folds", folds), ("bootstrap", bootstrap)):
        if count == 1:
            raise InputError("1 is too few.", "Give 0 for none, or more than 1.", option=option)
    if iterations is None:
        iterations = _USUAL_ITERATIONS.get(method, 1)
    return CalibrationSettings(
        method=method,
        restraint=number_between(strength, "restraint", 0, 1000, DEFAULT_RESTRAINT),
        iterations=integer_between(iterations, "iterations", 1, _MOST_ITERATIONS),
        folds=integer_between(folds, "folds", 0, _MOST_CAMPUSES),
        bootstrap=integer_between(bootstrap, "bootstrap", 0, _MOST_DRAWS),
        seed=seed_from(seed),
        level=level,
    )
