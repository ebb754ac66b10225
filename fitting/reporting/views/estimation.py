"""What a model's fit says: the estimates, the fitted curves, the residuals and the profiles."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from fitting.errors import quoted, shortlist
from fitting.inference.estimation.record import Estimation
from fitting.reporting.charts.estimation import draw_fit, draw_parameter_profile, draw_residuals
from fitting.reporting.charts.panels import MOST_PANELS
from fitting.reporting.document import Chart, Charts, Document, Facts, Section, Table
from fitting.reporting.views.catalogue import appendix
from fitting.reporting.views.text import interval_name, level, significant

_STRONG_CORRELATION, _MOST_CORRELATED = 0.95, 12
_REASONS = {
    "no_effect": "not identifiable: no effect on the fit",
    "confounded": "not identifiable: confounded",
    "open_profile": "not identifiable: unbounded interval",
    "too_few": "not identifiable: too few data",
    "not_converged": "not converged",
}
_RESIDUALS = (
    "Each residual is the observed value minus the fitted value, in standard deviations. They "
    "should show no pattern, and about 19 in 20 should lie between the dashed lines."
)
_PROFILES = (
    "Each curve shows how much worse the fit becomes when one parameter is fixed and the others "
    "are refitted. The confidence interval ends where the curve crosses the dashed line, the "
    "likelihood-ratio threshold. If it never crosses on one side, the interval is unbounded there."
)


def document(fit: Estimation, source: str) -> Document:
    """`source` is the name of the data file."""
    blocks = [
        Section("Estimates", [_estimates(fit), Facts(list(_facts(fit)))]),
        *_fit_and_residuals(fit),
        Section("Profile likelihoods", [Charts(list(_profiles(fit))[:MOST_PANELS], _PROFILES)]),
    ]
    if 1 < len(fit.correlations) <= _MOST_CORRELATED:
        rows = [(a, *(f"{r:z.2f}" for r in row.values())) for a, row in fit.correlations.items()]
        table = Table("", ("", *fit.correlations), rows)
        blocks.append(Section("Correlations of the estimates", [table], only="report"))
    blocks.append(appendix(fit.model, fit.free))
    return Document(fit.model.title, f"fitted to {source}", blocks)


def _estimates(fit: Estimation) -> Table:
    """A column with nothing in it, such as the bootstrap's, is left out by the renderers."""
    rows = [
        [
            one.name,
            significant(one.value, 6 if one.determined else 3),
            significant(one.stderr, 3),
            "unbounded" if one.profile == "open" else _span(one.interval, one.value),
            _span(one.bootstrap_interval, one.value),
            _REASONS[one.reason] if one.reason else ("on its bound" if one.at_bound else ""),
        ]
        for one in fit.parameters.values()
    ]
    intervals = [interval_name(fit.level), "Bootstrap interval"]
    headings = ["Parameter", "Estimate", "Std. error", *intervals, "Note"]
    return Table("", headings, rows, ends_in_words=True, wide=True)


def _fit_and_residuals(fit: Estimation) -> list[Section]:
    data, fits, residuals = fit.at_rows.data, [], []
    panels = [
        (series, column)
        for series, column in product(range(len(data.labels)), range(len(data.headings)))
        if np.isfinite(fit.at_rows.fitted[data.series == series, column]).any()
    ]
    for series, column in panels[:MOST_PANELS]:
        title = ": ".join(filter(None, (data.labels[series], data.headings[column])))
        which: dict[str, Any] = {"fit": fit, "series": series, "column": column, "title": title}
        alt = f"{title} over time, with the fit and its bands."
        fits.append(Chart(partial(draw_fit, **which), alt))
        values = fit.residuals[data.series == series, column]
        if (values := values[np.isfinite(values)]).size:
            alt = f"Residuals of {title} over time, from {values.min():.1f} to {values.max():.1f}."
            residuals.append(Chart(partial(draw_residuals, **which), alt))
    caption = (
        f"The dark band is the {level(fit.level)} confidence band for the fitted curve. The pale "
        f"band is the prediction band, where {level(fit.level)} of new observations should fall. "
        "Both hold only if the model is right."
    )
    caption += (
        f" Only the first {MOST_PANELS} panels are drawn." if len(panels) > MOST_PANELS else ""
    )
    return [
        Section("The fit", [Charts(fits, caption)]),
        Section("Residuals", [Charts(residuals, _RESIDUALS)]),
    ]


def _profiles(fit: Estimation) -> Iterator[Chart]:
    for name, one in fit.parameters.items():
        if one.curve and one.profile:
            value = f" = {significant(one.value, 4)}" if one.determined else ": not identifiable"
            alt = f"The profile likelihood of {name}, whose interval is {one.profile}."
            draw = partial(draw_parameter_profile, one=one, title=name + value)
            yield Chart(draw, alt.replace("open_", "open "))


def _span(interval: tuple[float | None, float | None] | None, value: float) -> str:
    """With digits enough to tell the ends of a narrow interval apart."""
    if interval is None:
        return ""
    low, high = interval
    if low is None or high is None:
        return f"up to {significant(high, 4)}" if low is None else f"{significant(low, 4)} or more"
    narrowness = abs(value) / (high - low) if high > low else 1
    digits = min(max(4, 2 + math.ceil(math.log10(narrowness or 1))), 10)
    return f"{significant(low, digits)} to {significant(high, digits)}"


def _facts(fit: Estimation) -> Iterator[tuple[str, str]]:
    data, variation, search = fit.at_rows.data, fit.dispersion, fit.search
    columns = [
        one.name if one.name == heading else f"{one.name} (column {quoted(heading)})"
        for one, heading in zip(data.observables, data.headings, strict=True)
    ]
    several = f", in {len(data.labels)} series" if len(data.labels) > 1 else ""
    yield "Observed", f"{fit.observations:,} values of {shortlist(columns)}{several}"
    noise = fit.noise.replace("poisson", "Poisson")
    if variation and fit.deviance is None:
        noise += f", with a standard deviation of {significant(math.sqrt(variation.dispersion), 3)}"
        noise += " at a weight of 1" if (data.weights != 1).any() else ""
    elif variation and variation.overdispersed:
        noise += f", overdispersed: {significant(variation.dispersion, 3)} times the usual variance"
    elif fit.size:
        noise += f", with size {significant(fit.size, 3)} (variance = mean + mean^2 / size)"
    yield "Noise", noise
    scores = {"SSE": fit.sse, "deviance": fit.deviance, "AIC": fit.aic}
    said = ", ".join(f"{name} {significant(x)}" for name, x in scores.items() if x is not None)
    yield "Fit", said + ("; did not converge" if not fit.converged else "")
    if search.tried > 1:
        reached = f"{search.reached_best} of {search.tried} starts reached the best fit"
        yield "Multistart", reached + (f", and {search.failed} failed" if search.failed else "")
    if any(one.interval for one in fit.parameters.values()):
        profiled = any(one.curve for one in fit.parameters.values())
        method = "by profile likelihood" if profiled else "from the standard errors (Wald)"
        draws = "" if fit.draws is None else f"; bootstrap intervals from {len(fit.draws)} refits"
        yield "Intervals", method + draws
    pairs = [
        f"{a} with {b} ({r:.3f})"
        for a, row in fit.correlations.items()
        for b, r in row.items()
        if a < b and abs(r) > _STRONG_CORRELATION
    ]
    yield "Highly correlated", shortlist(pairs, 4) if pairs else ""
