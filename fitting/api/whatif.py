"""The `whatif` job: what each policy would do."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from fitting.api.common.campuses import check_plottable, fit_each
from fitting.api.common.own_rates_result import OfOnlyCampus, OwnRatesResult
from fitting.api.common.settings import ByGroup, Ranges, check_settings
from fitting.api.common.validation import (
    Numbers,
    Pairs,
    by_name,
    integer_between,
    make_executor,
    number,
    numbers,
    texts,
)
from fitting.campus.decisions.policies import covariates, presets
from fitting.campus.decisions.policies.changes import Policy
from fitting.campus.decisions.policies.scenario_file import (
    ScenarioFile,
    ScenarioSource,
    load_scenarios,
)
from fitting.campus.decisions.whatif.projection import (
    CampusBaseline,
    CampusProjection,
    Scenario,
    project,
)
from fitting.campus.subgroups import Measured, wetness_estimates
from fitting.campus.wetness.own_rates import OwnFit
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.errors import InputError
from fitting.reporting.document import Block, Document, Extent
from fitting.reporting.records import whatif as records
from fitting.reporting.records.common import Record, frame
from fitting.reporting.views import whatif as view
from fitting.reporting.views.sections.campus_report import ProjectedCampus
from fitting.support import outputs
from fitting.support.executor import Executor
from fitting.support.files import MemoryFile
from fitting.support.progress import Progress
from fitting.tables.formats.table_file import TableSource
from fitting.tables.reader import read_surveys
from fitting.tables.survey import Survey
from fitting.tables.values.options import ReadingOptions
from fitting.tables.writer import as_csv

if TYPE_CHECKING:
    import pandas as pd

_MOST_STUDENTS = 10**8


class WhatIfResult(OwnRatesResult[CampusProjection]):
    """Each policy's projected effect on each campus, as `what_if` returns it.

    Index it by a campus's name or position. With only one campus, that campus's attributes are
    attributes of the result too.

    Attributes
    ----------
    campuses : tuple of CampusProjection
        Each campus's projections, with the attributes below. Its `subgroups`
        have the same, each with its name in `subgroup`.
    scenarios : tuple of Scenario
        In the order asked for. Each has a `name`, and by group a `ratio` of students with the
        policy to those without, a `share`, and their intervals. Those take the campus to have
        exactly the scale's rates, so they are far too narrow. Prefer the scenario's `own`, which
        has the same attributes and is computed on first use.
    own : OwnFit or None
        The campus's own-rates fit, or None if there was no survey.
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
    >>> result = fitting.what_if(wetness=0.5, cut=[20, 60])
    >>> [scenario.name for scenario in result.scenarios]
    ['cut 20', 'cut 60']
    >>> result.write_csv("projections.csv")
    """

    _command = "whatif"
    own = OfOnlyCampus[OwnFit | None]()
    fits = OfOnlyCampus[bool | None]()
    scenarios = OfOnlyCampus[tuple[Scenario, ...]]()

    def to_frame(self, yearly: bool = False, own: bool = False) -> "pd.DataFrame":
        """Return one row for each campus, scenario and group, with figures on the shared scale.

        Parameters
        ----------
        yearly : bool, default False
            Give a row for every year, and not only the last.
        own : bool, default False
            Add the own-rates figures, in columns that start with `own_rates_`.
        """
        return frame(self._rows(yearly, own))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the yearly table, in which no name can run as a spreadsheet's formula.

        Parameters
        ----------
        path : str or path
            A file name that ends in .csv.
        """
        outputs.check_suffix(Path(path), ".csv", self._inputs())
        self._write_text(path, as_csv(self._rows(yearly=True, own=self._with_own)))

    def _rows(self, yearly: bool, own: bool) -> list[Record]:
        if own:
            self._compute(for_report=False)
        return self._rows_by(lambda one: records.projection_rows(one, yearly, own))

    def _record(self, campus: CampusProjection) -> Record:
        return records.projection_record(campus, self._own_of(campus))

    def _projected(self, campus: CampusProjection, extent: Extent) -> ProjectedCampus:
        comparison = campus.comparison(self._with_own)
        return ProjectedCampus(campus, comparison, self._exploration(campus.campus, extent))

    def _baselines(self, executor: Executor) -> Sequence[CampusProjection]:
        return self.campuses

    def _job_view(self, extent: Extent, show_small_counts: bool) -> Document:
        self._compute(for_report=extent == "report")
        campuses = [self._projected(campus, extent) for campus in self.campuses]
        return view.document(campuses, extent, show_small_counts)

    def _subgroup_tables(self, campus: CampusProjection, show_small_counts: bool) -> list[Block]:
        return view.subgroup_tables([self._projected(one, "summary") for one in campus.subgroups])

    def _estimates(self, subgroup: CampusProjection) -> tuple[Measured, Measured]:
        assert subgroup.fit is not None
        return wetness_estimates(subgroup.fit, subgroup.own if self._with_own else None)

    def _figure(self, campus: str | int | None) -> Document:
        return view.figure(self._projected(self._one(campus), "summary"))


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
    _plotted: bool = False,
    **reading: Unpack[ReadingOptions],
) -> WhatIfResult:
    """Project what policies would do to each campus in a survey, or to one of a given wetness.

    Each value of each policy option makes one scenario. With none, the paper's five policies are
    run: cuts of 20%, 40% and 60%, and both penalties.

    Parameters
    ----------
    survey : str, path, file, DataFrame or TabulationResult, optional
        As for `fit_wetness`.
    wetness : float, optional
        A wetness from 0 to 1 to start from, in place of a survey.
    cut : float or sequence, optional
        Percentages by which wetness falls.
    penalty : int or sequence, optional
        Penalties for heavy drinking: 1 (mild), 2 (strict) or both.
    to_wetness : float or sequence, optional
        Values to which wetness is brought.
    to_percentile : float or sequence, optional
        Percentiles of the scale's campuses to which wetness is brought.
    scenario : str, path or dict, optional
        A scenario file of timed changes, or its content.
    covariate : str, sequence or dict, optional
        Changes such as "outlet_density=-25%" or {"outlet_density": -5}, which move wetness through
        the regression of the calibration in `ranges`. That is an association, not a known cause.
    enrolment : int, optional
        The campus's size, to give results in students too.
    leaving : float, sequence or dict, optional
        The yearly rate of dropout and graduation, as for `fit_wetness`.
    intake : sequence or dict, optional
        Each group's share of new students, as for `fit_wetness`.
    ranges : str, path or CalibrationResult, default "published"
        The wetness scale.
    level : float, default 0.95
        The level of the intervals.
    campus : str, optional
        Use only the campus of this name.
    own_rates : bool, optional
        Whether the result is shown with own rates. By default it is, for up to 100 campuses.
    seed : int, optional
        The seed of the own-rates draws. By default a fixed one is used.
    workers : int, default 1
        The number of processes that share the work.
    cluster : str, optional
        The address of a Dask scheduler to use instead.
    progress : callable, optional
        Called with the name of the stage, the number of items done and their total.

    Returns
    -------
    WhatIfResult
        Prefer each scenario's `own`. Its other intervals leave out that campuses differ from the
        scale, and are far too narrow.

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
        If the survey, a scenario or an option is wrong.
    ComputationError
        If the model cannot be solved under a scenario.

    Examples
    --------
    >>> (scenario,) = fitting.what_if("data/school17.csv", cut=60).scenarios
    >>> print(f"binge drinkers: {scenario.own.ratio['binge']:.1f} times as many")
    binge drinkers: 0.7 times as many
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
    covariate_changes = covariates.read_changes(_covariate_pairs(covariate), settings.scale)
    common = [
        *map(presets.cut, asked["cut"]),
        *map(presets.penalty, asked["penalty"]),
        *map(presets.to_wetness, asked["to_wetness"]),
        *(presets.to_percentile(rank, settings.scale) for rank in asked["to_percentile"]),
        *file.policies,
    ]
    presets.distinct(common)

    def chosen(survey: Survey | None) -> tuple[Policy, ...]:
        associations = [change.policy_for(survey) for change in covariate_changes]
        return presets.distinct([*common, *associations] or presets.published_policies())

    if isinstance(enrolment, str) and re.fullmatch(r"\d{1,3}([,. ]\d{3})+", enrolment):
        enrolment = re.sub(r"\D", "", enrolment)  # students come whole, so these are thousands
    size = None if enrolment is None else integer_between(enrolment, "enrolment", 1, _MOST_STUDENTS)
    given = _given_wetness(wetness, survey, {"campus": campus, **reading})
    recorded = {
        **settings.sampling_record(),
        **asked,
        "campus": campus,
        "wetness": given,
        "enrolment": size,
        "scenario": _as_recorded(scenario),
        "covariate": [f"{change.name}={change.written}" for change in covariate_changes],
        "scenario_sha256": file.sha256,
    }
    if given is not None:
        name, assumed = f"wetness {given:g}", settings.assumptions(None)
        baseline = CampusBaseline(
            name, given, settings.scale, assumed, settings.level, size, None, settings.seed
        )
        return WhatIfResult(
            (project(baseline, chosen(None)),),
            None,
            recorded,
            executor,
            settings.leads_with_own([baseline]),
        )
    assert survey is not None
    table = read_surveys(survey, settings.reading, campus)
    if _plotted:
        check_plottable([one.campus for one in table.surveys])
    if size and len(table.surveys) > 1:
        raise InputError(
            f"{table.provenance.origin.name} has {len(table.surveys)} campuses, and one enrolment "
            "cannot be that of them all.",
            "Name one with `campus=`.",
            option="enrolment",
        )

    def projected(fit: CampusFit) -> CampusProjection:
        # The survey's share of a subgroup need not be the campus's, so its size is unknown.
        students = None if fit.subgroup else size
        return project(CampusBaseline.fitted(fit, students), chosen(fit.survey))

    projections = fit_each(table, settings, executor, projected)
    return WhatIfResult._of(projections, table.provenance, recorded, executor)


def _as_recorded(scenario: ScenarioSource | None) -> object:
    if isinstance(scenario, MemoryFile):
        return scenario.name
    return os.fspath(scenario) if isinstance(scenario, os.PathLike) else scenario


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
    return [] if given is None else numbers(given, option)


def _given_wetness(
    wetness: float | str | None, survey: object, survey_options: Mapping[str, object]
) -> float | None:
    if wetness is None:
        if survey is None:
            raise InputError("there is no campus to project.", "Give a survey, or `wetness=0.5`.")
        return None
    given = number(wetness, "wetness")
    if not 0 <= given <= 1:
        raise InputError(
            f"{given:g} is outside the scale.", "Give a value from 0 to 1.", option="wetness"
        )
    if survey is not None:
        raise InputError("a survey is given too.", "Give one or the other.", option="wetness")
    for option, value in survey_options.items():
        if value is not None and value is not False:
            raise InputError(
                "there is no survey for it to apply to.",
                "Give one, or leave this out.",
                option=option,
            )
    return given
