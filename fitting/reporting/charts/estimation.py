"""A model's fit: the data with its bands, the residuals, and the profiles."""

from typing import TYPE_CHECKING

import numpy as np

from fitting.inference.estimation.bands import Bands
from fitting.inference.estimation.record import Estimation
from fitting.inference.uncertainty.intervals import ParameterEstimate
from fitting.reporting.charts.panels import label_panel
from fitting.reporting.charts.style import BLUE, GREY, INK, SKY, VERMILION
from fitting.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# With more points than this, they are drawn as pixels, to keep the page small.
_MANY = 400


def draw_fit(axes: "Axes", fit: Estimation, series: int, column: int, title: str) -> None:
    """One observed column of one series, with the confidence and prediction bands."""
    data = fit.at_rows.data
    rows = data.series == series
    smooth = fit.smooth if fit.smooth and not data.observables[column].accumulates else fit.at_rows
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
    # A very wide band must not flatten the data.
    axes.set_ylim(*np.clip(axes.get_ylim(), 2 * low - high, 2 * high - low))
    label_panel(axes, title, "Time", f"Observed and fitted {data.observables[column].name}"[:32])


def _dots(axes: "Axes", times: Floats, values: Floats) -> None:
    many = np.size(times) > _MANY
    axes.plot(times, values, "o", color=INK, markersize=1 if many else 3, rasterized=many)


def draw_residuals(axes: "Axes", fit: Estimation, series: int, column: int, title: str) -> None:
    rows = fit.at_rows.data.series == series
    for height in (-2, 0, 2):
        axes.axhline(height, color=GREY, linewidth=1, linestyle="--" if height else "-")
    residuals = fit.residuals[rows, column]
    _dots(axes, fit.at_rows.data.times[rows], residuals)
    reach = 1.1 * max(np.nanmax(np.abs(residuals)), 2.7)
    axes.set_ylim(-reach, reach)
    label_panel(axes, title, "Time", "Residual")


def draw_parameter_profile(axes: "Axes", one: ParameterEstimate, title: str) -> None:
    """The profile likelihood, scaled so that the likelihood-ratio threshold is at 1."""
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
        # A profile's signed square root is nearly linear, so it interpolates well from few points.
        root = PchipInterpolator(places, np.sign(values - one.value) * np.sqrt(rises))
        grid = np.interp(np.linspace(0, values.size - 1, 120), np.arange(values.size), places)
        axes.plot(np.exp(grid) if logged else grid, root(grid) ** 2, color=BLUE, clip_on=False)
    axes.axhline(1, color=GREY, linestyle="--", linewidth=1)
    axes.plot(one.value, 0, "o", color=VERMILION, clip_on=False, zorder=3)
    axes.set(xscale="log" if logged else "linear", ylim=(-0.04, 1.5), yticks=[0, 0.5, 1])
    axes.minorticks_off()
    label_panel(axes, title, one.name, "Deviance rise / threshold")
