"""A model's fit as JSON, as rows and in words."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fitting.errors import shortlist
from fitting.inference.estimation.outcome import Estimation, ParameterEstimate
from fitting.reporting.models.description import appendix
from fitting.reporting.models.view import MOST_PANELS, Grid, Section, View, figure, or_null, percent

FIT, RESIDUALS, PROFILES = "The fit", "Residuals", "Profiles"
PREDICTION_HEADINGS = (
    "series", "time", "name", "observed", "fitted", "low", "high", "prediction_low",
    "prediction_high", "residual",
)  # fmt: skip
_STRONG, _MOST_CORRELATED = 0.95, 12
_NOTES = {
    "no_effect": "not determined: no effect",
    "confounded": "not determined: confounded",
    "open_profile": "not determined: open profile",
    "too_few": "not determined: too few data",
    "not_converged": "not converged",
}


def parameter_record(one: ParameterEstimate) -> dict[str, Any]:
    return {
        "value": one.value,
        "stderr": one.stderr,
        "interval": one.interval and list(one.interval),
        "determined": one.determined,
        "reason": one.reason,
        "at_bound": one.at_bound,
        "profile": one.profile,
        "confounded_with": list(one.confounded_with),
        "bootstrap_stderr": one.bootstrap_stderr,
        "bootstrap_interval": one.bootstrap_interval and list(one.bootstrap_interval),
    }


def prediction_rows(fit: Estimation) -> Iterator[list[Any]]:
    bands, data = fit.at_rows, fit.at_rows.data
    layers = [data.values, bands.fitted, *bands.band, *bands.prediction_band, fit.residuals]
    for series, time, cells in zip(
        data.series, data.times.tolist(), np.stack(layers, axis=-1).tolist(), strict=True
    ):
        for observable, figures in zip(data.observables, cells, strict=True):
            yield [data.labels[series] or None, time, observable.name, *map(or_null, figures)]


def record(fit: Estimation) -> dict[str, Any]:
    scatter, search, normal = fit.scatter, fit.search, fit.deviance is None
    return {
        "parameters": {name: parameter_record(one) for name, one in fit.parameters.items()},
        "correlations": fit.correlations,
        "converged": fit.converged,
        "sse": fit.sse,
        "deviance": fit.deviance,
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "observations": fit.observations,
        "noise": {
            "kind": fit.noise,
            "sd": math.sqrt(scatter.dispersion) if scatter and normal else None,
            "dispersion": scatter.dispersion if scatter and not normal and not fit.size else None,
            "size": fit.size,
        },
        "starts": {
            "tried": search.tried,
            "failed": search.failed,
            "reached_best": search.reached_best,
            "rivals": list(fit.rivals),
        },
        "bootstrap_draws": None if fit.draws is None else len(fit.draws),
        "predictions": [
            dict(zip(PREDICTION_HEADINGS, row, strict=True)) for row in prediction_rows(fit)
        ],
    }


def view(fit: Estimation, source: str) -> View:
    level, estimates = percent(fit.level), list(fit.parameters.values())
    drawn = any(one.bootstrap_interval for one in estimates)
    headings = ["Parameter", "Estimate", "Std. error", f"{level} interval"]
    rows = [
        [
            one.name,
            figure(one.value, 6 if one.determined else 3),
            figure(one.stderr, 3),
            "open" if one.profile == "open" else _span(one.interval, one.value),
            *[_span(one.bootstrap_interval, one.value)] * drawn,
            _NOTES[one.reason] if one.reason else "on its bound" * one.at_bound,
        ]
        for one in estimates
    ]
    grid = Grid([*headings, *["Bootstrap"] * drawn, ""], rows, worded=True)
    charts = len(fit.at_rows.data.labels) * len(fit.at_rows.data.headings)
    sections = [
        Section("Estimates", grid=grid, facts=list(_facts(fit))),
        Section(
            FIT,
            f"The dark band is the {level} interval for the fitted value. The pale band is where "
            f"{level} of new observations should fall. Both hold only if the model is right."
            + f" Only the first {MOST_PANELS} are drawn."
            * (charts > MOST_PANELS),
            detail=True,
        ),
        Section(
            RESIDUALS,
            "Observed less fitted, in standard deviations. They should show no pattern, and about "
            "19 in 20 should lie between the dashed lines.",
            detail=True,
        ),
    ]
    if any(one.curve for one in estimates):
        words = (
            "How much worse the best fit gets when one parameter is held at a value. The interval "
            "ends where the curve crosses the dashed line; one that never crosses is open."
        )
        sections.append(Section(PROFILES, words, detail=True))
    if 1 < len(fit.correlations) <= _MOST_CORRELATED:
        lines = [(a, *(f"{r:z.2f}" for r in row.values())) for a, row in fit.correlations.items()]
        sections.append(
            Section("Correlations", grid=Grid(("", *fit.correlations), lines), detail=True)
        )
    return View(fit.model.title, f"fitted to {source}", [*sections, *appendix(fit.model, fit.free)])


def _span(interval: tuple[float | None, float | None] | None, value: float) -> str:
    if interval is None:
        return ""
    low, high = interval
    if low is None or high is None:
        return f"up to {figure(high, 4)}" if low is None else f"{figure(low, 4)} or more"
    narrowness = abs(value) / (high - low) if high > low else 1
    digits = min(max(4, 2 + math.ceil(math.log10(narrowness or 1))), 10)
    return f"{figure(low, digits)} to {figure(high, digits)}"


def _facts(fit: Estimation) -> Iterator[tuple[str, str]]:
    data, scatter, search = fit.at_rows.data, fit.scatter, fit.search
    columns = [
        one.name if one.name == heading else f"{one.name} (as {heading})"
        for one, heading in zip(data.observables, data.headings, strict=True)
    ]
    several = f", in {len(data.labels)} series" * (len(data.labels) > 1)
    yield "Observed", f"{fit.observations:,} values of {shortlist(columns)}{several}"
    shape = (
        f", with size {figure(fit.size, 3)} (variance = mean + mean^2 / size)" if fit.size else ""
    )
    if scatter and fit.deviance is None:
        shape = f", with a standard deviation of {figure(math.sqrt(scatter.dispersion), 3)}"
        shape += " at a weight of 1" * bool((data.weights != 1).any())
    elif scatter and scatter.overdispersed:
        shape = f", with the variance widened {figure(scatter.dispersion, 3)} times"
    yield "Noise", fit.noise + shape
    scores = {"SSE": fit.sse, "deviance": fit.deviance, "AIC": fit.aic}
    said = ", ".join(f"{name} {figure(x)}" for name, x in scores.items() if x is not None)
    yield "Fit", said + "; did not converge" * (not fit.converged)
    if search.tried > 1:
        failed = f", and {search.failed} could not be solved" * bool(search.failed)
        yield "Starts", f"{search.reached_best} of {search.tried} reached the best fit{failed}"
    if any(one.interval for one in fit.parameters.values()):
        profiled = any(one.curve for one in fit.parameters.values())
        method = "from each parameter's profile" if profiled else "from the standard errors"
        draws = "" if fit.draws is None else f"; the bootstrap's from {len(fit.draws)} refits"
        yield "Intervals", method + draws
    pairs = [
        f"{a} with {b} ({r:.3f})"
        for a, row in fit.correlations.items()
        for b, r in row.items()
        if a < b and abs(r) > _STRONG
    ]
    yield "Correlated", shortlist(pairs, 4) if pairs else ""
