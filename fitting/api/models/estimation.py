"""Fitting any model to measurements over time."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from fitting.api import given
from fitting.api.given import Names, Pairs
from fitting.api.models.base import ModelResult, origin_of
from fitting.api.models.observations import Layout, Matcher
from fitting.api.models.unknowns import choose_unknowns
from fitting.errors import InputError, quoted, suggestion
from fitting.estimation.residuals import Residuals
from fitting.estimation.series.likelihoods import NOISES
from fitting.estimation.series.outcome import Estimation, ParameterEstimate
from fitting.estimation.series.problem import Problem
from fitting.estimation.series.procedure import Plan, fit_problem
from fitting.language.loader import ModelSource, as_model
from fitting.progress import Progress
from fitting.reporting.models import estimate_view
from fitting.reporting.models.view import View, csv_text, or_null
from fitting.tables.dates import DAYS_IN
from fitting.tables.formats.book import TableSource
from fitting.tables.options import check_reading

if TYPE_CHECKING:
    import pandas as pd

    from fitting.reporting.models.panels import Panels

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


@dataclass(frozen=True, eq=False, repr=False)
class EstimationResult(ModelResult):
    """`parameters` has each free parameter's `value`, `stderr`, `interval` and `determined`."""

    notes: tuple[str, ...]
    _fit: Estimation
    _command = "estimate"

    @property
    def parameters(self) -> dict[str, ParameterEstimate]:
        return self._fit.parameters

    @property
    def correlations(self) -> dict[str, dict[str, float]]:
        return self._fit.correlations

    @property
    def converged(self) -> bool:
        return self._fit.converged

    @property
    def sse(self) -> float:
        return self._fit.sse

    @property
    def deviance(self) -> float | None:
        return self._fit.deviance

    @property
    def log_likelihood(self) -> float | None:
        return self._fit.log_likelihood

    @property
    def aic(self) -> float | None:
        return self._fit.aic

    def to_frame(self) -> "pd.DataFrame":
        """One row for each free parameter."""
        import pandas as pd

        columns = ["parameter", "value", "stderr", "low", "high", "determined", "at_bound"]
        rows = [
            [
                name,
                one.value,
                one.stderr,
                *(one.interval or (None, None)),
                one.determined,
                one.at_bound,
            ]
            for name, one in self.parameters.items()
        ]
        return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[1:5], float))

    def predictions(self) -> "pd.DataFrame":
        """One row for each cell of the data, empty ones too, with the fit and its bands."""
        import pandas as pd

        columns = estimate_view.PREDICTION_HEADINGS
        frame = pd.DataFrame(estimate_view.prediction_rows(self._fit), columns=list(columns))
        return frame.astype(dict.fromkeys(columns[3:], float))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the predictions."""
        rows = estimate_view.prediction_rows(self._fit)
        self._write(path, csv_text(estimate_view.PREDICTION_HEADINGS, rows))

    def _notes(self) -> Sequence[str]:
        return self.notes

    def _record(self) -> dict[str, Any]:
        return {**estimate_view.record(self._fit), "notes": list(self.notes)}

    def _view(self) -> View:
        return estimate_view.view(self._fit, self._sources["input"].name)

    def _panels(self) -> "Panels":
        from fitting.reporting.models import estimate_figures

        return estimate_figures.panels(self._fit)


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
    plan = Plan(
        given.confidence(level),
        given.whole(starts, "starts", 1, _MOST_STARTS),
        given.whole(bootstrap, "bootstrap", 0, _MOST_DRAWS),
        given.seed_from(seed),
        bool(profile),
    )
    problem, matcher, settings = _pose(model, data, free, options)
    inputs = (
        problem.model.sha256,
        matcher.table.origin.sha256,
        settings,
        replace(plan, bootstrap=0),
    )
    fit = fit_problem(problem, plan, given.crew(workers, cluster, progress).for_job(*inputs))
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
    values, free = given.values(options.get("set")), given.names(free)
    separate = given.names(options.get("separate"))
    bounds = {
        name: given.span(ends, "bounds", open_ended=True)
        for name, ends in given.by_name(options.get("bounds"), "bounds", "beta=0:5").items()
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


def _layout(options: ProblemOptions) -> Layout:
    noise = str(options.get("noise", "normal")).lower().replace("_", "-")
    if noise not in NOISES:
        raise InputError(f"noise: unknown {quoted(noise)}. {suggestion(noise, NOISES)}")
    unit = options.get("time_unit")
    if unit and (unit := f"{unit.lower().removesuffix('s')}s") not in DAYS_IN:
        raise InputError(f"time-unit: unknown {quoted(unit)}. {suggestion(unit, DAYS_IN)}")
    weights, start = options.get("weights"), options.get("start")
    if isinstance(weights, Mapping):
        weights = [f"{name}={how}" for name, how in weights.items()]
    observed = given.pairs(options.get("observe"), "observe", "I=in_bed")
    return Layout(
        time=options.get("time"),
        observe=[(name, str(column)) for name, column in observed],
        ignore=given.names(options.get("ignore")),
        weights=given.texts(weights),
        series=options.get("series"),
        start=None if start is None else str(start),
        time_unit=unit,
        noise=noise,
    )
