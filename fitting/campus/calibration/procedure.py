"""A whole calibration: the scale, the doubts about it, and every campus fitted on it."""

import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitting.campus.calibration import iterative, joint, resampling, simple, uncertainty
from fitting.campus.calibration.findings import Calibration, CalibrationSettings
from fitting.campus.calibration.members import StudyCampus, check_enough, check_unalike, enrol
from fitting.campus.calibration.outcome import Controls, Method, Round, ScaleFit, rate_bounds
from fitting.campus.calibration.spread import spread_prior
from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.scale import ModelDiscrepancy, Rank, Scale, Study
from fitting.campus.wetness import cautions
from fitting.campus.wetness.diagnostics import TOLERATED_MISS, beyond_chance
from fitting.campus.wetness.shared_scale import CampusFit, fit_campus
from fitting.errors import ComputationError, InputError, listed, quoted
from fitting.support.arrays import Floats
from fitting.support.executor import Executor
from fitting.tables.survey import Survey

METHODS: dict[str, Method] = {
    "joint": joint.fit_jointly,
    "iterative": iterative.step_e_repeat,
    "per-campus": simple.fit_each_campus,
    "pooled": simple.fit_pooled,
}
MAIN_METHODS = ("joint", "iterative")
CALIBRATED = "calibrated"
_NEXT_TO_NONE = 0.01
_WORTH_REFITTING = 1.2  # a dispersion that shifts the balance between the data and the restraint


def calibrate(
    surveys: Sequence[Survey],
    assume: Callable[[Survey], Assumptions],
    start: Scale,
    plan: CalibrationSettings,
    source: str,
    executor: Executor,
) -> Calibration:
    left_out: dict[str, str] = {}
    assumed, members = _enrol_all(surveys, assume, start, left_out)
    check_enough(members, source, len(left_out))
    members, outcome, determination, misfit = _fit_scale(members, start, plan, left_out, executor)
    check_unalike(members, source)  # again, now that the lasting misfit is known
    notes: list[str] = []
    validation = _cross_validate(members, start, plan, notes, executor)
    simulated = any(survey.simulated for survey in surveys)
    of_scale = _scale_warnings(plan, start, outcome, simulated)
    study = Study(
        wetness={},
        misfit=misfit,
        covariance=determination.covariance if determination else None,
        draws=_bootstrap(members, start, plan, notes, executor),
        warnings=of_scale,
        spread=spread_prior(
            members, outcome, determination.effective_parameters if determination else 0
        ),
    )
    # A method that fails at once returns the start itself, with its file's checksum.
    scale = replace(outcome.scale, name=CALIBRATED, study=study, sha256=None)
    scale, fits = _fit_all(assumed, scale, study, plan.level, left_out, executor)
    notes += [
        f"{quoted(campus)} was left out of the calibration: {why}"
        for campus, why in left_out.items()
    ]
    return Calibration(
        plan=plan,
        start=start,
        scale=scale,
        outcome=outcome,
        members=tuple(member.survey.campus for member in members),
        left_out=left_out,
        misfit=misfit,
        determination=determination,
        cross_validation=validation,
        fits=fits,
        simulated=simulated,
        warnings=(*of_scale, *notes, *_poor_fit(fits, misfit)),
    )


def _enrol_all(
    surveys: Sequence[Survey],
    assume: Callable[[Survey], Assumptions],
    start: Scale,
    left_out: dict[str, str],
) -> tuple[dict[Survey, Assumptions], list[StudyCampus]]:
    assumed, members = {}, []
    for survey in surveys:
        try:
            assumptions = assumed[survey] = assume(survey)
        except InputError as error:
            left_out[survey.campus] = str(error)
            continue
        try:
            members.append(enrol(survey, assumptions, start))
        except ComputationError as error:
            left_out[survey.campus] = str(error)
    return assumed, members


def _fit_scale(
    members: list[StudyCampus],
    start: Scale,
    plan: CalibrationSettings,
    left_out: dict[str, str],
    executor: Executor,
) -> tuple[list[StudyCampus], ScaleFit, uncertainty.Identifiability | None, ModelDiscrepancy]:
    def show(number: int, latest: Round) -> None:
        executor.report(f"Round {number}: SSE {latest.sse:.4f}", number, plan.iterations)

    def fit() -> ScaleFit:
        return METHODS[plan.method](members, start, Controls(plan.restraint, plan.iterations, show))

    if plan.method not in MAIN_METHODS:
        outcome = fit()
        return members, outcome, None, uncertainty.measure_misfit(members, outcome, 0)

    # An outlier can bend the scale until it no longer stands out, so suspects are set aside first.
    # They come back if the scale of the others suits them.
    everyone, suspects = members, uncertainty.outliers(members, start)
    members = [member for member in everyone if member not in suspects]
    outcome = fit()
    far = uncertainty.outliers(everyone, outcome.scale)
    left_out |= dict.fromkeys((member.survey.campus for member in far), cautions.OUTLIER)
    if far != suspects:
        members = [member for member in everyone if member not in far]
        executor.report(
            "Starting again, having judged which campuses are outlying", 0, plan.iterations
        )
        outcome = fit()

    def assess() -> tuple[uncertainty.Identifiability | None, ModelDiscrepancy]:
        found = uncertainty.determine(members, start, outcome, plan.restraint or _NEXT_TO_NONE)
        misfit = uncertainty.measure_misfit(members, outcome, found.effective_parameters)
        return (found if plan.restraint else None), misfit

    _, misfit = assess()
    members = [replace(member, dispersion=misfit.of(member.survey)) for member in members]
    if plan.method == "joint" and misfit.dispersion > _WORTH_REFITTING:
        executor.report("Starting again, allowing for the lasting misfit", 0, plan.iterations)
        outcome = fit()
    return members, outcome, *assess()


def _cross_validate(
    members: Sequence[StudyCampus],
    start: Scale,
    plan: CalibrationSettings,
    notes: list[str],
    executor: Executor,
) -> resampling.CrossValidation | None:
    folds = min(plan.folds, len(members))
    if not folds:
        return None
    try:
        validation = resampling.cross_validate(
            METHODS[plan.method],
            members,
            start,
            Controls(plan.restraint, plan.iterations),
            folds,
            executor,
        )
    except ComputationError as error:
        notes.append(f"Cross-validation failed: {error}")
        return None
    seen = start.study.wetness if start.study and start.study.misfit else {}
    if any(member.survey.campus in seen for member in members):
        notes.append(cautions.START_HAS_SEEN)
    elif validation.gain <= 0:
        notes.append(cautions.NO_BETTER)
    return validation


def _bootstrap(
    members: Sequence[StudyCampus],
    start: Scale,
    plan: CalibrationSettings,
    notes: list[str],
    executor: Executor,
) -> Floats | None:
    draws = resampling.bootstrap(
        METHODS[plan.method],
        members,
        start,
        Controls(plan.restraint, plan.iterations),
        plan.bootstrap,
        plan.seed,
        executor,
    )
    if failed := plan.bootstrap - len(draws):
        notes.append(f"{failed} of the {plan.bootstrap} bootstrap draws could not be fitted.")
    if 0 < len(draws) * (1 - plan.level) < 2 - 1e-9:
        notes.append(cautions.FEW_DRAWS)
    return np.array(draws) if len(draws) > 1 else None


def _scale_warnings(
    plan: CalibrationSettings, start: Scale, outcome: ScaleFit, simulated: bool
) -> tuple[str, ...]:
    scale = outcome.scale
    low, high = rate_bounds(scale)
    outside = np.compress(((scale.ends < low) | (scale.ends > high)).any(axis=0), scale.rates)
    inherited = set(start.study.warnings if start.study else ())
    applies = {
        cautions.SIMULATED_SCALE: simulated or cautions.SIMULATED_SCALE in inherited,
        cautions.DOUBTFUL_START: bool(inherited - {cautions.SIMULATED_SCALE}),
        cautions.NOT_CONVERGED: not outcome.converged,
        cautions.RANGES_UNDETERMINED: plan.method not in MAIN_METHODS or plan.restraint == 0,
        f"The ranges of {listed(outside.tolist() or [''])} leave the model's bounds, so students "
        "can flow backwards. Do not use this scale.": outside.size > 0,
    }
    return cautions.those_that_apply(applies)


def _fit_all(
    assumed: Mapping[Survey, Assumptions],
    scale: Scale,
    study: Study,
    level: float,
    left_out: dict[str, str],
    executor: Executor,
) -> tuple[Scale, tuple[CampusFit, ...]]:
    """The scale with its campuses' wetness, and their fits with their standing in it."""

    def attempt(subject: tuple[Survey, Assumptions]) -> CampusFit | str:
        try:
            return fit_campus(replace(subject[0], covariates={}), scale, subject[1], level)
        except ComputationError as error:
            return f"it cannot be fitted on the new scale: {error}"

    fits, found = [], executor.each("Fitting each campus", attempt, list(assumed.items()))
    for fit, survey in zip(found, assumed, strict=True):
        if isinstance(fit, str):
            left_out.setdefault(survey.campus, fit)
        else:
            fits.append(fit)
    wetness = {f.campus: f.wetness for f in fits if f.determined and f.campus not in left_out}
    scale = replace(scale, study=replace(study, wetness=wetness))
    values = np.array(list(wetness.values()))
    return scale, tuple(
        replace(
            fit,
            scale=scale,
            standing=Rank.of(fit.wetness, values, "study") if fit.determined and wetness else None,
        )
        for fit in fits
    )


def _poor_fit(fits: Sequence[CampusFit], misfit: ModelDiscrepancy) -> list[str]:
    gaps = [abs(fit.fit_check.gap) for fit in fits if fit.fit_check]
    lasting = beyond_chance(misfit.df * misfit.dispersion, misfit.df)
    large = bool(gaps) and statistics.median(gaps) > TOLERATED_MISS
    return [cautions.STUDY_MISSED] if lasting and large else []
