"""The jobs that lead from a fit to a decision."""

import os
import re
from collections.abc import Mapping
from typing import Unpack

from fitting.api.common.campuses import each_campus, fit_each
from fitting.api.common.settings import ByGroup, Ranges, check_settings
from fitting.api.common.validation import (
    Numbers,
    Pairs,
    by_name,
    make_executor,
    number,
    numbers,
    texts,
    whole,
)
from fitting.api.decision_results import EvaluationResult, PlanResult, WhatIfResult
from fitting.campus.decisions.evaluation.own_rates import SurveyedCampus
from fitting.campus.decisions.evaluation.shared_scale import check_sides, evaluate_campus
from fitting.campus.decisions.planning.goals import read_goal
from fitting.campus.decisions.planning.power import SurveyDesign
from fitting.campus.decisions.planning.shared_scale import plan_campus
from fitting.campus.decisions.policies import covariates, presets
from fitting.campus.decisions.policies.changes import Policy
from fitting.campus.decisions.policies.scenario_file import (
    ScenarioFile,
    ScenarioSource,
    load_scenarios,
)
from fitting.campus.decisions.whatif.projection import CampusBaseline, project
from fitting.errors import InputError, quoted
from fitting.support.progress import Progress
from fitting.tables.formats.book import TableSource
from fitting.tables.reader import pick_survey, read_surveys
from fitting.tables.survey import Survey
from fitting.tables.values.numbers import read_number
from fitting.tables.values.options import Reading, ReadingOptions
from fitting.tables.values.years import YEAR_REMEDY, read_years

_MOST_STUDENTS = 10**8
_MOST_YEARS = 50
_LAST_YEAR = 9999


def what_if(
    survey: "TableSource | None" = None,
    *,
    wetness: float | str | None = None,
    cut: Numbers | None = None,
    penalty: Numbers | None = None,
    to_wetness: Numbers | None = None,
    to_percentile: Numbers | None = None,
    scenario: ScenarioSource | None = None,
    covariate: Pairs | None = None,
    enrolment: int | str | None = None,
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
) -> WhatIfResult:
    """Project policies for each campus in a survey, or for a campus of a given `wetness`.

    Parameters
    ----------
    survey, wetness
        A survey as for `fit_wetness`, or else a wetness from 0 to 1.
    cut
        Percentages by which wetness falls. Each value of each option makes one scenario, and with
        none the paper's five policies are run.
    penalty
        1 (mild), 2 (strict) or both.
    to_wetness, to_percentile
        Targets: a wetness, or a percentile of the scale's campuses.
    scenario
        A scenario file, or its content as a dict.
    covariate
        Changes such as "outlet_density=-25%" or {"outlet_density": -5}, which move wetness through
        the regression of the calibration in `ranges`. That is an association, not a known cause.
    enrolment
        The campus's size, to give results in students too.
    leaving, intake, ranges, level, campus, own_rates, seed, workers, cluster, progress, **reading
        As for `fit_wetness`.

    Returns
    -------
    WhatIfResult
        Prefer each scenario's `own`, which is computed on first use. Its other intervals leave out
        that campuses differ from the scale, and are far too narrow.

    Raises
    ------
    InputError
        If the survey, a scenario or an option is wrong.
    ComputationError
        If the model cannot be solved under a scenario.
    """
    settings = check_settings(leaving, intake, ranges, level, reading, seed, own_rates)
    executor = make_executor(workers, cluster, progress)
    lists = {
        "cut": cut,
        "penalty": _strengths(penalty),
        "to_wetness": to_wetness,
        "to_percentile": to_percentile,
    }
    asked = {option: _listed(given, option) for option, given in lists.items()}
    file = ScenarioFile((), None) if scenario is None else load_scenarios(scenario, settings.scale)
    levers = covariates.read_changes(_covariate_pairs(covariate), settings.scale)
    common = [
        *map(presets.cut, asked["cut"]),
        *map(presets.penalty, asked["penalty"]),
        *map(presets.to_wetness, asked["to_wetness"]),
        *(presets.to_percentile(rank, settings.scale) for rank in asked["to_percentile"]),
        *file.policies,
    ]
    presets.distinct(common)

    def chosen(survey: Survey | None) -> tuple[Policy, ...]:
        associations = [lever.policy_for(survey) for lever in levers]
        return presets.distinct([*common, *associations] or presets.published_policies())

    if isinstance(enrolment, str) and re.fullmatch(r"\d{1,3}([,. ]\d{3})+", enrolment):
        enrolment = re.sub(r"\D", "", enrolment)  # students come whole, so these are thousands
    size = None if enrolment is None else whole(enrolment, "enrolment", 1, _MOST_STUDENTS)
    given = _given_wetness(wetness, survey, {"campus": campus, **reading})
    recorded = {
        **settings.sampling_record(),
        **asked,
        "campus": campus,
        "wetness": given,
        "enrolment": size,
        "scenario": os.fspath(scenario) if isinstance(scenario, os.PathLike) else scenario,
        "covariate": [f"{lever.name}={lever.written}" for lever in levers],
        "scenario_sha256": file.sha256,
    }
    if given is not None:
        name, assumed = f"wetness {given:g}", settings.assumptions(None)
        subject = CampusBaseline(
            name, given, settings.scale, assumed, settings.level, size, None, settings.seed
        )
        return WhatIfResult((project(subject, chosen(None)),), None, recorded, executor)
    assert survey is not None
    table = read_surveys(survey, settings.reading, campus)
    if size and len(table.surveys) > 1:
        raise InputError(
            f"enrolment: {table.provenance.origin.name} has {len(table.surveys)} campuses, and "
            "one enrolment cannot be that of them all. Name one with --campus."
        )
    projections = fit_each(
        table,
        settings,
        executor,
        lambda fit: project(CampusBaseline.fitted(fit, size), chosen(fit.survey)),
    )
    return WhatIfResult(projections, table.provenance, recorded, executor)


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
    **reading: Unpack[ReadingOptions],
) -> PlanResult:
    """Find the wetness and the cut that reach a goal, such as "binge=0.25", on each campus.

    Parameters
    ----------
    survey
        As for `fit_wetness`.
    goal
        Groups and their share, such as "problem+binge=30%" or {"binge": 0.25}.
    years_before, years_after
        The yearly surveys on each side, for the respondents that `evaluate` would need.
    leaving, intake, ranges, level, campus, own_rates, seed, workers, cluster, progress, **reading
        As for `fit_wetness`.

    Returns
    -------
    PlanResult
        Prefer its `own`, which is computed on first use and has the chance of reaching the goal.
        Its other figures leave out that campuses differ from the scale.

    Raises
    ------
    InputError
        If the survey, the goal or an option is wrong.
    ComputationError
        If the model cannot be solved.
    """
    settings = check_settings(leaving, intake, ranges, level, reading, seed, own_rates)
    executor = make_executor(workers, cluster, progress)
    aim = read_goal(goal)
    design = SurveyDesign(
        whole(years_before, "years-before", 1, _MOST_YEARS),
        whole(years_after, "years-after", 1, _MOST_YEARS),
    )
    table = read_surveys(survey, settings.reading, campus)
    plans = fit_each(table, settings, executor, lambda fit: plan_campus(fit, aim, design))
    asked = {
        "campus": campus,
        "goal": f"{aim.name}{'>' if aim.at_least else '<'}={aim.share}",
        **vars(design),
    }
    return PlanResult(plans, table.provenance, {**settings.sampling_record(), **asked}, executor)


def evaluate(
    survey: TableSource,
    *,
    change_year: int | str,
    compare: str | None = None,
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
) -> EvaluationResult:
    """Estimate each campus's wetness before and after the start of `change_year`, and test it.

    Before-and-after alone does not show cause.

    Parameters
    ----------
    survey
        As for `fit_wetness`, with at least one year on each side.
    change_year
        The first year of the policy. Its survey counts as after.
    compare
        A campus of the table that had no policy, whose own change is netted out.
    leaving, intake, ranges, level, campus, own_rates, seed, workers, cluster, progress, **reading
        As for `fit_wetness`.

    Returns
    -------
    EvaluationResult
        Prefer its `own`, which is computed on first use. Its other figures leave out that campuses
        differ from the scale and that wetness swings, so they give too many false alarms.

    Raises
    ------
    InputError
        If the survey or an option is wrong.
    ComputationError
        If the model cannot be solved.
    """
    settings = check_settings(leaving, intake, ranges, level, reading, seed, own_rates)
    executor = make_executor(workers, cluster, progress)
    year = _change_year(change_year, settings.reading)
    table = read_surveys(survey, settings.reading)
    source = table.provenance.origin.name
    controls = [] if compare is None else [pick_survey(table.surveys, compare, source)]
    chosen = table.surveys if campus is None else [pick_survey(table.surveys, campus, source)]
    surveys = [one for one in chosen if one not in controls]
    if not surveys:
        raise InputError(
            f"compare: {quoted(compare)} cannot be compared with itself. Put the campus with the "
            'policy and one without it in one table, with a "campus" column, and name the second.'
        )
    for one in surveys:
        check_sides(one, year, source, ", or pick another with --campus" * (len(surveys) > 1))
    for one in controls:
        check_sides(one, year, source, ", or compare with another campus")
    compared = [SurveyedCampus(one, settings.assumptions(one)) for one in controls]
    evaluations = each_campus(
        surveys,
        settings,
        executor,
        lambda one, assumed: evaluate_campus(
            [SurveyedCampus(one, assumed), *compared],
            settings.scale,
            year,
            settings.level,
            settings.seed,
        ),
    )
    asked = {"campus": campus, "change_year": year, "compare": compare}
    return EvaluationResult(
        evaluations, table.provenance, {**settings.sampling_record(), **asked}, executor
    )


def _covariate_pairs(given: Pairs | None) -> list[tuple[str, object]]:
    """Unlike other named values, a covariate may come twice, for two scenarios."""
    each = [given] if hasattr(given, "items") else texts(given)
    example = "outlet_density=-25%"
    return [pair for one in each for pair in by_name(one, "covariate", example).items()]


def _strengths(penalty: Numbers | None) -> Numbers | None:
    if isinstance(penalty, str):
        return penalty.lower().replace("mild", "1").replace("strict", "2")
    return penalty


def _listed(given: Numbers | None, option: str) -> list[float]:
    if isinstance(given, str) and option in ("cut", "to_percentile"):
        given = given.replace("%", "")
    return [] if given is None else numbers(given, option.replace("_", "-"))


def _given_wetness(
    wetness: float | str | None, survey: object, survey_options: Mapping[str, object]
) -> float | None:
    if wetness is None:
        if survey is None:
            raise InputError("whatif: give either a survey or a wetness such as 0.5.")
        return None
    given = number(wetness, "wetness")
    if not 0 <= given <= 1:
        raise InputError(f"wetness: {given:g} is outside the scale. Give a value from 0 to 1.")
    if survey is not None:
        raise InputError("whatif: give a survey or a wetness, but not both.")
    for option, value in survey_options.items():
        if value is not None:
            raise InputError(
                f"{option.replace('_', '-')}: there is no survey for it to apply to. Give one, or "
                "leave this out."
            )
    return given


def _change_year(given: int | str, reading: Reading) -> int:
    """Also as the table may write it, such as "2020-21"."""
    if not isinstance(given, str) or read_number(given) is not None:
        return whole(given, "change-year", 0, _LAST_YEAR)
    (year,), _ = read_years([given], reading, lambda _: "change-year")
    if year is None:
        raise InputError(f"change-year: {quoted(given)} is not a year. {YEAR_REMEDY}")
    return year
