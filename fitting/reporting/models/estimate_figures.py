"""A model's fit: the data with its bands, the residuals, and the profiles."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fitting.inference.estimation.outcome import Bands, Estimation, ParameterEstimate
from fitting.reporting.models.estimate_view import FIT, PROFILES, RESIDUALS
from fitting.reporting.models.panels import Panel, Panels, finish
from fitting.reporting.models.view import MOST_PANELS, figure
from fitting.reporting.style import BLUE, GREY, INK, SKY, VERMILION
from fitting.support.arrays import Floats

# With more points than this, they are drawn as pixels, to keep the page small.
_MANY = 400


def panels(fit: Estimation) -> Panels:
    data = fit.at_rows.data
    cells = [
        (series, column)
        for series in range(len(data.labels))
        for column in range(len(data.headings))
        if np.isfinite(fit.at_rows.fitted[data.series == series, column]).any()
    ][:MOST_PANELS]
    fits, residuals = [], []
    for series, column in cells:
        title = ": ".join(filter(None, (data.labels[series], data.headings[column])))
        where: dict[str, Any] = {"fit": fit, "series": series, "column": column, "title": title}
        gaps = fit.residuals[data.series == series, column]
        fits.append(
            Panel(partial(_draw_fit, **where), f"{title} over time, with the fit and its bands.")
        )
        if (gaps := gaps[np.isfinite(gaps)]).size:
            alt = f"Residuals of {title} over time, from {gaps.min():.1f} to {gaps.max():.1f}."
            residuals.append(Panel(partial(_draw_residuals, **where), alt))
    profiles = [
        Panel(partial(_draw_profile, one=one), f"The profile of {one.name}, which is {openness}.")
        for one in fit.parameters.values()
        if one.curve and (openness := (one.profile or "").replace("_", " "))
    ]
    return {FIT: fits, RESIDUALS: residuals, PROFILES: profiles[:MOST_PANELS]}


def _draw_fit(axes: Axes, fit: Estimation, series: int, column: int, title: str) -> None:
    data = fit.at_rows.data
    rows = data.series == series
    smooth = fit.smooth if fit.smooth and not data.observables[column].gathers else fit.at_rows
    evenly_weighted = not np.ptp(data.weights[:, column])

    def shade(bands: Bands, ends: Floats, alpha: float) -> None:
        own = bands.data.series == series
        axes.fill_between(
            bands.data.times[own], *ends[:, own, column], color=SKY, alpha=alpha, linewidth=0,
            rasterized=bool(own.sum() > _MANY),
        )  # fmt: skip

    own = smooth.data.series == series
    axes.plot(smooth.data.times[own], smooth.fitted[own, column], color=BLUE)
    _dots(axes, data.times[rows], data.values[rows, column])
    low, high = axes.get_ylim()
    wider = smooth if evenly_weighted else fit.at_rows
    shade(wider, wider.prediction_band, 0.22)
    shade(smooth, smooth.band, 0.55)
    # A band that flies off must not flatten the data.
    axes.set_ylim(*np.clip(axes.get_ylim(), 2 * low - high, 2 * high - low))
    finish(axes, title, "Time", f"Observed and fitted {data.observables[column].name}"[:32])


def _dots(axes: Axes, times: Floats, values: Floats) -> None:
    many = np.size(times) > _MANY
    axes.plot(times, values, "o", color=INK, markersize=1 if many else 3, rasterized=many)


def _draw_residuals(axes: Axes, fit: Estimation, series: int, column: int, title: str) -> None:
    rows = fit.at_rows.data.series == series
    for height in (-2, 0, 2):
        axes.axhline(height, color=GREY, linewidth=1, linestyle="--" if height else "-")
    gaps = fit.residuals[rows, column]
    _dots(axes, fit.at_rows.data.times[rows], gaps)
    reach = 1.1 * max(np.nanmax(np.abs(gaps)), 2.7)
    axes.set_ylim(-reach, reach)
    finish(axes, title, "Time", "Residual")


def _draw_profile(axes: Axes, one: ParameterEstimate) -> None:
    from scipy.interpolate import PchipInterpolator

    assert one.curve is not None
    values, rises = one.curve
    low, high = (one.value, one.value)
    if one.interval:
        ends = np.array(one.interval, float)
        low, high = np.where(np.isnan(ends), values[[0, -1]], ends)
        axes.axvspan(low, high, color=SKY, alpha=0.25, linewidth=0)
    near = (rises < 1.5) | ((low <= values) & (values <= high))
    values, rises = values[near], rises[near]
    logged = values.min() > 0 and values.max() > 50 * values.min()
    places = np.log(values) if logged else values
    if (np.diff(places) > 0).all() and values.size > 1:
        # The signed root of a profile is nearly straight, so few points give its whole curve.
        root = PchipInterpolator(places, np.sign(values - one.value) * np.sqrt(rises))
        grid = np.interp(np.linspace(0, values.size - 1, 120), np.arange(values.size), places)
        axes.plot(np.exp(grid) if logged else grid, root(grid) ** 2, color=BLUE, clip_on=False)
    axes.axhline(1, color=GREY, linestyle="--", linewidth=1)
    axes.plot(one.value, 0, "o", color=VERMILION, clip_on=False, zorder=3)
    axes.set(xscale="log" if logged else "linear", ylim=(-0.04, 1.5), yticks=[0, 0.5, 1])
    axes.minorticks_off()
    title = (
        f"{one.name} = {figure(one.value, 4)}" if one.determined else f"{one.name}: not determined"
    )
    finish(axes, title, one.name, "Rise over the cut-off")
