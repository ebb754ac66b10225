"""The campus jobs. Each command is a thin wrapper over one of these."""

from collections.abc import Iterator
from typing import Literal, Unpack

from fitting.api.results import WetnessResult, WhatIfResult
from fitting.api.settings import (
    ByGroup,
    Numbers,
    Ranges,
    Settings,
    check_settings,
    number,
    numbers,
)
from fitting.campus.comparison import Comparison
from fitting.campus.policies import choose_policies
from fitting.campus.progress import Progress
from fitting.campus.projection import project_fit, project_wetness
from fitting.campus.wetness import CampusFit, fit_campus
from fitting.errors import ComputationError, InputError, quoted, suggestion
from fitting.estimation.residuals import Residuals
from fitting.tables.formats.book import TableSource
from fitting.tables.options import ReadingOptions
from fitting.tables.reader import SurveyTable, read_surveys


def fit_wetness(
    survey: TableSource,
    *,
    leaving: ByGroup | None = None,
    intake: ByGroup | None = None,
    ranges: Ranges = "published",
    level: float = 0.95,
    campus: str | None = None,
    progress: Progress | None = None,
    **reading: Unpack[ReadingOptions],
) -> WetnessResult:
    """Estimate the wetness of each campus in a survey, given as a path, a file or a DataFrame.

    `leaving` is one yearly rate or five, and `intake` is five shares that sum to 1. `ranges` names
    the scale: "published", "initial" or a calibration file. `campus` picks one campus from the
    table. `rules`, `n` and the other options for reading are those of `tabulate`.
    """
    settings = check_settings(leaving, intake, ranges, level, reading)
    table = read_surveys(survey, settings.reading, campus)
    fits = tuple(_fit_each(table, settings, progress))
    return WetnessResult(fits, table.provenance, {**settings.record(), "campus": campus})


def what_if(
    survey: "TableSource | None" = None,
    *,
    wetness: float | str | None = None,
    cut: Numbers | None = None,
    penalty: Numbers | None = None,
    leaving: ByGroup | None = None,
    intake: ByGroup | None = None,
    ranges: Ranges = "published",
    level: float = 0.95,
    campus: str | None = None,
    progress: Progress | None = None,
    **reading: Unpack[ReadingOptions],
) -> WhatIfResult:
    """Project policies for each campus in a survey, or for a campus of a given `wetness`.

    `cut` gives percentages by which wetness falls, and `penalty` is 1, 2 or both. With neither, the
    paper's five policies are run. The other options are those of `fit_wetness`.
    """
    settings = check_settings(leaving, intake, ranges, level, reading)
    if isinstance(cut, str):
        cut = cut.replace("%", "")
    cuts = [] if cut is None else numbers(cut, "cut")
    penalties = [] if penalty is None else numbers(penalty, "penalty")
    policies = choose_policies(cuts, penalties)
    given = None if wetness is None else number(wetness, "wetness")
    if given is not None and not 0 <= given <= 1:
        raise InputError(f"wetness: {given:g} is outside the scale. Give a value from 0 to 1.")
    asked = {"campus": campus, "wetness": given, "cut": cuts, "penalty": penalties}
    recorded = {**settings.record(), **asked}

    if survey is not None and given is None:
        table = read_surveys(survey, settings.reading, campus)
        fits = _fit_each(table, settings, progress)
        return WhatIfResult(
            tuple(project_fit(fit, policies) for fit in fits), table.provenance, recorded
        )
    if given is None:
        raise InputError("whatif: give either a survey or a wetness such as 0.5.")
    if survey is not None:
        raise InputError("whatif: give a survey or a wetness, but not both.")
    for option, value in {"campus": campus, **reading}.items():
        if value is not None:
            raise InputError(
                f"{option.replace('_', '-')}: there is no survey for it to apply to. Give one, or "
                "leave this out."
            )
    projection = project_wetness(
        given, settings.scale, settings.assumptions(None), policies, settings.level
    )
    return WhatIfResult((projection,), None, recorded)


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


def _fit_each(
    table: SurveyTable, settings: Settings, progress: Progress | None
) -> Iterator[CampusFit]:
    # Every campus's input is checked before the first is fitted.
    assumed = [settings.assumptions(survey) for survey in table.surveys]
    for done, (survey, assumptions) in enumerate(zip(table.surveys, assumed, strict=True), 1):
        try:
            yield fit_campus(survey, settings.scale, assumptions, settings.level)
        except ComputationError as error:
            raise ComputationError(f"campus {quoted(survey.campus)}: {error}") from error
        if progress:
            progress("Fitting", done, len(assumed))
