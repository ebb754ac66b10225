"""A calibrated scale, how its search went, and wetness against covariates."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.campus.calibration.record import Calibration
from fitting.campus.calibration.regression import Regression
from fitting.reporting.charts.style import (
    BLUE,
    GREY,
    INK,
    SKY,
    VERMILION,
    few_ticks,
    key,
    label,
    signed_percentages,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = 100


def draw_rate(axes: "Axes", calibration: Calibration, column: int) -> None:
    """One rate against wetness: its line, the starting line, and any campuses' own rates."""
    fitted, along = calibration.fit, np.linspace(0, 1, 21)
    if (band := calibration.rate_band(column, along)) is not None:
        axes.fill_between(along, *band, color=SKY, alpha=0.25, linewidth=0)
    axes.plot([0, 1], calibration.start.ends[:, column], "--", color=GREY)
    axes.plot([0, 1], calibration.scale.ends[:, column], color=BLUE)
    if fitted.own_rates is not None:
        # They were fitted at the wetness of the round before.
        wetness = fitted.rounds[-2].wetness
        axes.plot(wetness, fitted.own_rates[:, column], "o", color=INK, markersize=2.5)
    else:
        heights = np.full_like(fitted.wetness, 0.02)
        axes.plot(fitted.wetness, heights, "|", color=INK, transform=axes.get_xaxis_transform())
    axes.set_xlim(0, 1)
    axes.set_ylim(bottom=min(0, axes.dataLim.ymin))
    label(axes, calibration.scale.rates[column], "Wetness", "Rate, per year")


def draw_rate_key(axes: "Axes", calibration: Calibration, level: str) -> None:
    own = calibration.fit.own_rates is not None
    dot = {"color": INK, "marker": "o" if own else "|", "markersize": 5, "linestyle": "none"}
    entries: dict[str, dict[str, Any]] = {
        "Calibrated": {"color": BLUE},
        "Start": {"color": GREY, "linestyle": "--"},
        "A campus's own rate" if own else "A campus's wetness": dot,
    }
    if calibration.rate_band(0, np.zeros(1)) is not None:
        entries[f"{level} band"] = {"color": SKY, "alpha": 0.25, "linewidth": 8}
    key(axes, entries.items())


def draw_sse_by_round(axes: "Axes", calibration: Calibration) -> None:
    axes.plot([one.sse for one in calibration.fit.rounds], "o-", color=BLUE, markersize=3)
    _by_round(axes, "Error in the shares", "Sum of squares")


def draw_wetness_by_round(axes: "Axes", calibration: Calibration) -> None:
    wetness = np.array([one.wetness for one in calibration.fit.rounds])
    axes.plot(wetness[:, :: -(-wetness.shape[1] // _MOST_LINES)], color=BLUE, linewidth=0.7)
    _by_round(axes, "Each campus", "Wetness")


def draw_ends_by_round(axes: "Axes", calibration: Calibration, end: int) -> None:
    """Each rate's change from its start. The three that move furthest are named."""
    changes = calibration.changes_by_round()[:, end]
    axes.plot(changes, color=GREY, linewidth=0.7)
    furthest = np.argsort(-np.abs(changes[-1]))[:3]
    for column, colour, dash in zip(
        furthest, (VERMILION, BLUE, INK), ("-", "--", ":"), strict=False
    ):
        axes.plot(changes[:, column], dash, color=colour, label=calibration.scale.rates[column])
    axes.legend(
        frameon=False, fontsize=8, ncols=3, loc="upper center", columnspacing=0.8, handlelength=1.6
    )
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.25 * (high - low))
    signed_percentages(axes, digits=4)
    _by_round(axes, ("Rates when dry", "Rates when wet")[end], "Change from the start")


def draw_regression(axes: "Axes", regression: Regression, column: int) -> None:
    values = regression.values[:, column]
    along = np.linspace(values.min(), values.max(), 41)
    line, reach = regression.line(column, along)
    axes.fill_between(along, line - reach, line + reach, color=SKY, alpha=0.25, linewidth=0)
    axes.plot(along, line, color=BLUE)
    axes.plot(values, regression.wetness, "o", color=INK, markersize=3)
    few_ticks(axes, "x", 4)
    label(axes, f"R² = {regression.r_squared:.2f}", list(regression.slopes)[column], "Wetness")


def _by_round(axes: "Axes", title: str, y_label: str) -> None:
    few_ticks(axes, "x", 6, whole=True)
    label(axes, title, "Round", y_label)
