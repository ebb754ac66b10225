"""Charts of a calibration."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from fitting.campus.calibration.findings import Calibration
from fitting.campus.calibration.regression import Regression
from fitting.reporting import sentences as say
from fitting.reporting import study_sentences as tell
from fitting.reporting.style import (
    BLUE,
    GREY,
    INK,
    SKY,
    VERMILION,
    finish,
    key,
    panels,
    signed_percentages,
)

_MOST_LINES = 100


def draw_rate(axes: Axes, calibration: Calibration, column: int) -> None:
    """One rate against wetness: its line, the starting line, and any campuses' own rates."""
    outcome, along = calibration.outcome, np.linspace(0, 1, 21)
    if (band := calibration.rate_band(column, along)) is not None:
        axes.fill_between(along, *band, color=SKY, alpha=0.25, linewidth=0)
    axes.plot([0, 1], calibration.start.ends[:, column], "--", color=GREY)
    axes.plot([0, 1], calibration.scale.ends[:, column], color=BLUE)
    if outcome.own_rates is not None:
        # They were fitted at the wetness of the round before.
        wetness = outcome.rounds[-2].wetness
        axes.plot(wetness, outcome.own_rates[:, column], "o", color=INK, markersize=2.5)
    else:
        axes.plot(
            outcome.wetness,
            0 * outcome.wetness + 0.02,
            "|",
            color=INK,
            transform=axes.get_xaxis_transform(),
        )
    axes.set_xlim(0, 1)
    axes.set_ylim(bottom=min(0, axes.dataLim.ymin))
    finish(axes, calibration.scale.rates[column], "Wetness", "Rate, per year", capital=False)


def draw_rate_key(axes: Axes, calibration: Calibration) -> None:
    own = calibration.outcome.own_rates is not None
    dot = Line2D(
        [], [], color=INK, marker="o" if own else "|", markersize=4 if own else 6, linestyle="none"
    )
    entries = {
        "Calibrated": Line2D([], [], color=BLUE),
        "Start": Line2D([], [], color=GREY, linestyle="--"),
        "A campus's own rate" if own else "A campus's wetness": dot,
    }
    band = {f"{say.level(calibration.plan.level)} band": Patch(color=SKY, alpha=0.25, linewidth=0)}
    banded = calibration.rate_band(0, np.zeros(1)) is not None
    key(axes, [*entries.items(), *(band.items() if banded else ())])


def draw_sse_by_round(axes: Axes, calibration: Calibration) -> None:
    axes.plot([one.sse for one in calibration.outcome.rounds], "o-", color=BLUE, markersize=3)
    _by_round(axes, "Misfit", "SSE")


def draw_wetness_by_round(axes: Axes, calibration: Calibration) -> None:
    wetness = np.array([one.wetness for one in calibration.outcome.rounds])
    axes.plot(wetness[:, :: -(-wetness.shape[1] // _MOST_LINES)], color=BLUE, linewidth=0.7)
    _by_round(axes, "Each campus", "Wetness")


def draw_ends_by_round(axes: Axes, calibration: Calibration, end: int) -> None:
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
    _by_round(axes, ("Dry ends", "Wet ends")[end], "Change, of the rate's size")


def draw_explanation(axes: Axes, explanation: Regression, column: int) -> None:
    values = explanation.values[:, column]
    along = np.linspace(values.min(), values.max(), 41)
    line, reach = explanation.line(column, along)
    axes.fill_between(along, line - reach, line + reach, color=SKY, alpha=0.25, linewidth=0)
    axes.plot(along, line, color=BLUE)
    axes.plot(values, explanation.wetness, "o", color=INK, markersize=3)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    finish(axes, f"R² = {explanation.r_squared:.2f}", list(explanation.slopes)[column], "Wetness")


def plot_calibration(calibration: Calibration, explanation: Regression | None) -> Figure:
    rates, covariates = len(calibration.scale.rates), len(explanation.slopes) if explanation else 0
    title = f"Scale calibrated on {tell.campuses(calibration)}"
    figure, drawn = panels(rates + 1 + covariates, title, across=4)
    for column in range(rates):
        draw_rate(drawn[column], calibration, column)
    draw_rate_key(drawn[rates], calibration)
    for column, axes in enumerate(drawn[rates + 1 :]):
        assert explanation is not None
        draw_explanation(axes, explanation, column)
    return figure


def _by_round(axes: Axes, title: str, up: str) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    finish(axes, title, "Round", up)
