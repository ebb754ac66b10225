"""Fitting any model to measurements over time."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, TypedDict, Unpack

from fitting.api.common import validation
from fitting.api.common.validation import Names, Pairs
from fitting.api.estimation_result import EstimationResult
from fitting.api.models.base import origin_of
from fitting.errors import InputError, quoted, suggestion
from fitting.inference.estimation.likelihoods import NOISES
from fitting.inference.estimation.observations import DataDescription, Matcher
from fitting.inference.estimation.problem import Problem
from fitting.inference.estimation.procedure import EstimationSettings, fit_problem
from fitting.inference.estimation.unknowns import choose_unknowns
from fitting.inference.residuals import Residuals
from fitting.language.loader import ModelSource, as_model
from fitting.reporting.models.view import or_null
from fitting.support.progress import Progress
from fitting.tables.formats.book import TableSource
from fitting.tables.values.dates import DAYS_IN
from fitting.tables.values.options import check_reading

if TYPE_CHECKING:
    pass

_MOST_STARTS, _MOST_DRAWS = 10_000, 100_000
_READING = ("sheet", "date_order", "decimal", "encoding")


class ProblemOptions(TypedDict, total=False):
    """The keywords that say what is fitted to what."""

    time: str | None
    observe: Pairs | None
    ignore: Names | None
    noise: str
    weights: Mapping[str, str | float] | str | Iterable[str] | None
    set: Pairs | None
    bounds: Pairs | None
    series: str | None
    separate: Names | None
    start: float | str | None
    time_unit: str | None
    sheet: str | int | None
    date_order: str | None
    decimal: str | None
    encoding: str | None


def estimate(
    model: ModelSource,
    data: TableSource,
    free: Names = (),
    *,
    level: float = 0.95,
    starts: int = 1,
    bootstrap: int = 0,
    seed: int = 1,
    profile: bool = True,
    workers: int = 1,
    cluster: str | None = None,
    progress: Progress | None = None,
    **options: Unpack[ProblemOptions],
) -> EstimationResult:
    """Fit a model's `free` parameters to a table, given as a path, a file or a DataFrame.

    Columns named like a compartment or a definition are observed, and so is whatever `observe`
    names, as in `{"contagion": "new_cases"}`. The other options are the command's.
    """
    plan = EstimationSettings(
        validation.confidence_level(level),
        validation.whole(starts, "starts", 1, _MOST_STARTS),
        validation.whole(bootstrap, "bootstrap", 0, _MOST_DRAWS),
        validation.seed_from(seed),
        bool(profile),
    )
    problem, matcher, settings = _pose(model, data, free, options)
    inputs = (
        problem.model.sha256,
        matcher.table.origin.sha256,
        settings,
        replace(plan, bootstrap=0),
    )
    fit = fit_problem(
        problem, plan, validation.make_executor(workers, cluster, progress).for_job(*inputs)
    )
    settings |= {**asdict(plan), "seed": plan.seed if plan.starts > 1 or plan.bootstrap else None}
    sources = {"model": origin_of(problem.model), "input": matcher.table.origin}
    warnings = (*matcher.warnings, *fit.warnings)
    return EstimationResult(sources, settings, warnings, tuple(matcher.notes), fit)


def model_residuals(
    model: ModelSource, data: TableSource, free: Names = (), **options: Unpack[ProblemOptions]
) -> Residuals:
    """The residual function that `estimate` minimises, for use with lmfit directly."""
    if options.get("noise") == "negative-binomial":
        raise InputError("noise: the negative binomial's size has to be fitted too. Use estimate.")
    problem = _pose(model, data, free, options)[0]
    return Residuals(problem.residuals, {one.name: one.start for one in problem.unknowns})


def _pose(
    source: ModelSource, data: TableSource, free: Names, options: ProblemOptions
) -> tuple[Problem, Matcher, dict[str, object]]:
    for name in options.keys() - ProblemOptions.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    model, layout = as_model(source), _layout(options)
    reading = check_reading({name: options.get(name) for name in _READING})  # type: ignore[arg-type]
    values, free = validation.values(options.get("set")), validation.names(free)
    separate = validation.names(options.get("separate"))
    bounds = {
        name: validation.span(ends, "bounds", open_ended=True)
        for name, ends in validation.by_name(options.get("bounds"), "bounds", "beta=0:5").items()
    }
    matcher = Matcher(model, data, layout, reading)
    observations = matcher.observations()
    model, unknowns, fixed = choose_unknowns(
        model, observations.labels, free, separate, values, bounds
    )
    settings = {
        "free": free,
        "separate": separate,
        "set": values,
        "bounds": {name: [*map(or_null, ends)] for name, ends in bounds.items()},
        **asdict(layout),
        "observe": [f"{name}={column}" for name, column in layout.observe],
        **{name: getattr(reading, name) for name in _READING},
    }
    return Problem(model, observations, unknowns, fixed, layout.noise), matcher, settings


def _layout(options: ProblemOptions) -> DataDescription:
    noise = str(options.get("noise", "normal")).lower().replace("_", "-")
    if noise not in NOISES:
        raise InputError(f"noise: unknown {quoted(noise)}. {suggestion(noise, NOISES)}")
    unit = options.get("time_unit")
    if unit and (unit := f"{unit.lower().removesuffix('s')}s") not in DAYS_IN:
        raise InputError(f"time-unit: unknown {quoted(unit)}. {suggestion(unit, DAYS_IN)}")
    weights, start = options.get("weights"), options.get("start")
    if isinstance(weights, Mapping):
        weights = [f"{name}={how}" for name, how in weights.items()]
    observed = validation.pairs(options.get("observe"), "observe", "I=in_bed")
    return DataDescription(
        time=options.get("time"),
        observe=[(name, str(column)) for name, column in observed],
        ignore=validation.names(options.get("ignore")),
        weights=validation.texts(weights),
        series=options.get("series"),
        start=None if start is None else str(start),
        time_unit=unit,
        noise=noise,
    )
