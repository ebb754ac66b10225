"""One piece of work, done for each campus of a table."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from fitting.api.common.settings import Settings
from fitting.campus.model.assumptions import Assumptions
from fitting.campus.wetness.shared_scale import CampusFit, fit_campus
from fitting.errors import ComputationError, InputError, quoted
from fitting.support.executor import Executor
from fitting.tables.reader import SurveyTable
from fitting.tables.survey import Survey

Outcome = TypeVar("Outcome")


def each_campus(
    surveys: Sequence[Survey],
    settings: Settings,
    executor: Executor,
    work: Callable[[Survey, Assumptions], Outcome],
) -> tuple[Outcome, ...]:
    def named(subject: tuple[Survey, Assumptions]) -> Outcome:
        try:
            return work(*subject)
        except (ComputationError, InputError) as error:
            raise error.at(f"campus {quoted(subject[0].campus)}") from error

    # Every campus's input is checked before the first is fitted.
    subjects = [(survey, settings.assumptions(survey)) for survey in surveys]
    return tuple(executor.each("Fitting", named, subjects))


def fit_each(
    table: SurveyTable,
    settings: Settings,
    executor: Executor,
    then: Callable[[CampusFit], Outcome],
) -> tuple[Outcome, ...]:
    def work(survey: Survey, assumptions: Assumptions) -> Outcome:
        return then(fit_campus(survey, settings.scale, assumptions, settings.level, settings.seed))

    return each_campus(table.surveys, settings, executor, work)
