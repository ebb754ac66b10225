"""One piece of work, done for each campus of a table."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from fitting.api.settings import Settings
from fitting.campus.assumptions import Assumptions
from fitting.campus.wetness import CampusFit, fit_campus
from fitting.errors import ComputationError, InputError, quoted
from fitting.progress import Progress
from fitting.tables.reader import SurveyTable
from fitting.tables.survey import Survey

Outcome = TypeVar("Outcome")


def each_campus(
    surveys: Sequence[Survey],
    settings: Settings,
    progress: Progress | None,
    work: Callable[[Survey, Assumptions], Outcome],
) -> tuple[Outcome, ...]:
    # Every campus's input is checked before the first is fitted.
    assumed = [settings.assumptions(survey) for survey in surveys]
    outcomes = []
    for done, (survey, assumptions) in enumerate(zip(surveys, assumed, strict=True), 1):
        try:
            outcomes.append(work(survey, assumptions))
        except (ComputationError, InputError) as error:
            raise type(error)(f"campus {quoted(survey.campus)}: {error}") from error
        if progress:
            progress("Fitting", done, len(assumed))
    return tuple(outcomes)


def fit_each(
    table: SurveyTable,
    settings: Settings,
    progress: Progress | None,
    then: Callable[[CampusFit], Outcome],
) -> tuple[Outcome, ...]:
    def work(survey: Survey, assumptions: Assumptions) -> Outcome:
        return then(fit_campus(survey, settings.scale, assumptions, settings.level))

    return each_campus(table.surveys, settings, progress, work)
