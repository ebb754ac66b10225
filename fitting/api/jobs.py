"""Fitting a campus's wetness."""

from typing import Literal, Unpack

from fitting.api.campuses import fit_each
from fitting.api.given import crew
from fitting.api.results import WetnessResult
from fitting.api.settings import ByGroup, Ranges, check_settings
from fitting.campus.comparison import Comparison
from fitting.errors import InputError, quoted, suggestion
from fitting.estimation.residuals import Residuals
from fitting.progress import Progress
from fitting.tables.formats.book import TableSource
from fitting.tables.options import ReadingOptions
from fitting.tables.reader import read_surveys


def fit_wetness(
    survey: TableSource,
    *,
    leaving: ByGroup | None = None,
    intake: ByGroup | None = None,
    ranges: Ranges = "published",
    level: float = 0.95,
    campus: str | None = None,
    workers: int = 1,
    cluster: str | None = None,
    progress: Progress | None = None,
    **reading: Unpack[ReadingOptions],
) -> WetnessResult:
    """Estimate the wetness of each campus in a survey, given as a path, a file or a DataFrame.

    `leaving` is one yearly rate or five, and `intake` is five shares that sum to 1. `ranges` names
    the scale: "published", "initial" or a calibration file. `campus` picks one campus from the
    table. `workers` processes, or the Dask `cluster` at an address, share the campuses.
    `rules`, `n` and the other options for reading are those of `tabulate`.
    """
    settings = check_settings(leaving, intake, ranges, level, reading)
    team = crew(workers, cluster, progress)
    table = read_surveys(survey, settings.reading, campus)
    fits = fit_each(table, settings, team, lambda fit: fit)
    return WetnessResult(fits, table.provenance, {**settings.record(), "campus": campus})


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
    methods = {"likelihood": Comparison.likelihood, "least_squares": Comparison.least_squares}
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
    return methods[method](Comparison(chosen, settings.scale, settings.assumptions(chosen)))
