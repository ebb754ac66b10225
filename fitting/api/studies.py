"""The jobs on a study of many campuses: calibrating the scale, and simulating a study."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from fitting.api.common.settings import ByGroup, Ranges, check_settings
from fitting.api.common.validation import (
    Numbers,
    make_executor,
    number,
    numbers,
    seed_from,
    texts,
    whole,
)
from fitting.api.study_results import CalibrationResult, SimulatedStudy
from fitting.campus import synthesis
from fitting.campus.calibration import procedure, regression
from fitting.campus.calibration.findings import CalibrationSettings
from fitting.campus.calibration.outcome import DEFAULT_RESTRAINT
from fitting.campus.model.college import with_model
from fitting.errors import InputError, quoted, suggestion
from fitting.support.progress import Progress
from fitting.tables.formats.book import TableSource
from fitting.tables.reader import read_surveys
from fitting.tables.survey import MAX_YEAR_SPAN
from fitting.tables.values.options import ReadingOptions

_USUAL_ITERATIONS = {"iterative": 15, "joint": 100}
_MOST_DRAWS, _MOST_ITERATIONS, _MOST_CAMPUSES = 10_000, 10_000, 100_000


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
    """Fit the wetness scale, starting from `ranges`, to a table of many campuses.

    `method` is "joint", "iterative", "per-campus" or "pooled". `restraint` (0.1) holds the rates
    near their start. `folds` is for cross-validation, and `bootstrap` is a number of draws; 0 skips
    either. `explain` names covariates to regress wetness on, for the campuses `where` a condition
    holds. `model` is an edited college model. The other options are those of `fit_wetness`.
    """
    settings = check_settings(leaving, intake, ranges, level, reading)
    plan = _plan(method, restraint, iterations, folds, bootstrap, seed, settings.level)
    start = settings.scale if model is None else with_model(settings.scale, model)
    names = [
        n.strip() for n in (explain.split(",") if isinstance(explain, str) else texts(explain))
    ]
    if where and not names:
        raise InputError("where: this picks the campuses for explain. Name a covariate there.")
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
        table.surveys, settings.assumptions, start, plan, source, executor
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
    others = _paths(ranges, model)
    return CalibrationResult(
        calibration.fits, table.provenance, recorded, calibration, explanation, others
    )


def _plan(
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
            f"method: unknown {quoted(method)}. {suggestion(str(method), procedure.METHODS)}"
        )
    main = method in procedure.MAIN_METHODS
    for option, given in (("restraint", restraint), ("iterations", iterations)):
        if given is not None and not main:
            raise InputError(f"{option}: the {method} method has none. Leave this out.")
    strength = DEFAULT_RESTRAINT * main if restraint is None else number(restraint, "restraint")
    if not 0 <= strength <= 1000:
        raise InputError(f"restraint: {strength:g} is out of range. Give 0 for none, or about 0.1.")
    for option, count in (("folds", folds), ("bootstrap", bootstrap)):
        if count == 1:
            raise InputError(f"{option}: 1 is too few. Give 0 for none, or more than 1.")
    if iterations is None:
        iterations = _USUAL_ITERATIONS.get(method, 1)
    return CalibrationSettings(
        method=method,
        restraint=strength,
        iterations=whole(iterations, "iterations", 1, _MOST_ITERATIONS),
        folds=whole(folds, "folds", 0, _MOST_CAMPUSES),
        bootstrap=whole(bootstrap, "bootstrap", 0, _MOST_DRAWS),
        seed=seed_from(seed),
        level=level,
    )


def synthesize(
    *,
    campuses: int | None = None,
    seed: int = 1,
    respondents: int = 250,
    years: int = 4,
    noise: float = 0.0,
    misfit: float = 0.0,
    rate_factor: float = 1.0,
    wetness: Numbers | None = None,
    ranges: Ranges = "published",
    leaving: ByGroup | None = None,
    intake: ByGroup | None = None,
) -> SimulatedStudy:
    """Simulate a study, by default of 32 campuses at the published wetness values.

    Each campus has `years` surveys of `respondents`. Its shares are multiplied by lognormal factors
    of sd `noise`, new each year, and of sd `misfit`, the same in all. Each end of `ranges` is
    multiplied by a factor from 1 / `rate_factor` to `rate_factor`. `wetness` is one value for all
    the campuses, or one each.
    """
    settings = check_settings(leaving, intake, ranges, 0.95, {})
    if settings.leaving and len(set(settings.leaving)) > 1:
        raise InputError("leaving: a study's table has one rate for each campus. Give one.")
    given = [] if wetness is None else numbers(wetness, "wetness")
    count = (len(given) if given[1:] else 32) if campuses is None else campuses
    count = whole(count, "campuses", 1, _MOST_CAMPUSES)
    if len(given) not in (0, 1, count) or not all(0 <= value <= 1 for value in given):
        raise InputError(
            f"wetness: give one value from 0 to 1, or one for each of the {count} campuses."
        )
    design = synthesis.StudyDesign(
        wetness=given * (count // len(given)) if given else synthesis.like_published(count),
        years=whole(years, "years", 1, MAX_YEAR_SPAN),
        respondents=whole(respondents, "respondents", 1, 10**9),
        noise=_between(noise, "noise", 0, 2, 0.15),
        misfit=_between(misfit, "misfit", 0, 2, 0.15),
        rate_factor=_between(rate_factor, "rate-factor", 1, 10, 2),
    )
    seed = seed_from(seed)
    surveys, truth = synthesis.simulate(design, settings.scale, settings.assumptions(None), seed)
    recorded = {
        key: settings.record()[key] for key in ("leaving", "intake", "ranges", "ranges_sha256")
    }
    recorded |= {**vars(design), "wetness": given or None, "campuses": count, "seed": seed}
    return SimulatedStudy(tuple(surveys), None, recorded, True, truth, _paths(ranges))


def _paths(*given: object) -> tuple[Path, ...]:
    return tuple(Path(one).absolute() for one in given if isinstance(one, str | os.PathLike))


def _between(given: float, option: str, least: float, most: float, example: float) -> float:
    value = number(given, option)
    if not least <= value <= most:
        raise InputError(
            f"{option}: {value:g} is not from {least:g} to {most:g}. Give one such as {example:g}."
        )
    return value
