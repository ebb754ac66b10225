"""Fitting a campus's wetness."""

from typing import Literal, Unpack

from fitting.api.common.campuses import fit_each
from fitting.api.common.settings import ByGroup, Ranges, check_settings
from fitting.api.common.validation import make_executor
from fitting.api.results import WetnessResult
from fitting.campus.wetness.likelihood import WetnessLikelihood
from fitting.errors import InputError, quoted, suggestion
from fitting.inference.residuals import Residuals
from fitting.support.progress import Progress
from fitting.tables.formats.book import TableSource
from fitting.tables.reader import read_surveys
from fitting.tables.values.options import ReadingOptions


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
    **reading: Unpack[ReadingOptions],
) -> WetnessResult:
    """Estimate the wetness of each campus in a survey.

    Parameters
    ----------
    survey
        A path, an open file, a DataFrame, or the result of `tabulate`.
    leaving
        The yearly rate of dropout and graduation: one, or five from abstainer to binge.
    intake
        Each group's share of new students: five that sum to 1.
    ranges
        The scale: "published", "initial", a calibration file or the result of `calibrate`.
    level
        The probability that each interval is meant to have of holding the truth.
    campus
        Use only the campus of this name.
    own_rates
        Whether the result's JSON, repr, plots and report lead with own rates. By default they do
        for up to 100 campuses. The attribute `own` is there in any case.
    seed
        For the own-rates draws. By default a fixed one is used.
    workers, cluster
        The number of processes, or the address of the Dask scheduler, that share the campuses.
    progress
        Called with the stage's name, the number done and the total.
    **reading
        `rules`, `n` and the other options of `tabulate`.

    Returns
    -------
    WetnessResult
        Prefer its `own`, which is computed on first use. Its `wetness` and `interval` take the
        campus to have exactly the scale's rates, so that interval is too narrow.

    Raises
    ------
    InputError
        If the survey or an option is wrong.
    ComputationError
        If the model cannot be solved.
    """
    settings = check_settings(leaving, intake, ranges, level, reading, seed, own_rates)
    executor = make_executor(workers, cluster, progress)
    table = read_surveys(survey, settings.reading, campus)
    fits = fit_each(table, settings, executor, lambda fit: fit)
    return WetnessResult(
        fits, table.provenance, {**settings.sampling_record(), "campus": campus}, executor
    )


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
    """One campus's residual function, in the parameter `wetness`, for use with lmfit directly.

    Its squares sum to the deviance, or for "least_squares" to the published SSE.
    """
    methods = {
        "likelihood": WetnessLikelihood.likelihood,
        "least_squares": WetnessLikelihood.least_squares,
    }
    if method not in methods:
        raise InputError(f"method: unknown {quoted(method)}. {suggestion(method, methods)}")
    settings = check_settings(leaving, intake, ranges, 0.95, reading)
    table = read_surveys(survey, settings.reading, campus)
    chosen, *others = table.surveys
    if others:
        raise InputError(
            f"{table.provenance.origin.name}: has {len(table.surveys)} campuses. Name one, as in "
            f"campus={quoted(chosen.campus)}."
        )
    return methods[method](WetnessLikelihood(chosen, settings.scale, settings.assumptions(chosen)))
