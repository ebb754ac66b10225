"""Charts. Each draws on the axes it is given, so the report and `.plot()` share them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fitting.arrays import Floats, Mask
from fitting.campus.published import peers
from fitting.campus.wetness import CampusFit
from fitting.reporting import sentences as say
from fitting.reporting.style import BLUE, GREY, INK, SKY, VERMILION, finish, key, panels
from fitting.tables.survey import Survey

_USUAL_LEVEL = 0.95


def draw_group(
    axes: Axes,
    survey: Survey,
    column: int,
    hidden: Mask,
    level: float = _USUAL_LEVEL,
    modelled: Floats | None = None,
) -> None:
    """One column's shares with Wilson error bars, against the model's if there are any."""
    years, shown = np.array(survey.years), ~hidden[:, column]
    low, high = survey.wilson_intervals(level)
    share = survey.shares[shown, column]
    bars = (share - low[shown, column], high[shown, column] - share)
    if modelled is not None:
        axes.plot(years, modelled[:, column], "_-", color=BLUE, markersize=22, mew=1.5)
    axes.errorbar(years[shown], share, bars, fmt="o", color=INK, markersize=4, capsize=3)
    axes.set_xlim(years[0] - 0.6, years[-1] + 0.6)
    highest = high[~hidden].max(initial=0.1 if modelled is None else modelled.max())
    axes.set_ylim(0, min(1.02, 1.1 * highest))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    across = "Survey year" if shown.all() else "Survey year (small counts hidden)"
    finish(axes, survey.columns[column], across, "Share of students")


def against(fit: CampusFit | None) -> tuple[float, Floats | None]:
    """The level and the model's shares, for `draw_group`."""
    return (fit.level, fit.expected_shares) if fit else (_USUAL_LEVEL, None)


def group_key(level: float, modelled: bool) -> list[tuple[str, Artist]]:
    dot = Line2D([], [], color=INK, marker="o", markersize=4, linestyle="none")
    surveyed = (f"Survey, with its {say.level(level)}\nWilson interval", dot)
    return [surveyed, ("Model", Line2D([], [], color=BLUE))] if modelled else [surveyed]


def draw_group_key(axes: Axes, fit: CampusFit | None) -> None:
    key(axes, group_key(against(fit)[0], modelled=fit is not None))


def draw_profile(
    axes: Axes,
    curve: tuple[Floats, Floats],
    best: float | None,
    interval: tuple[float, float],
    allowance: float,
) -> None:
    """The rise in deviance along one quantity, with its cut-off and its interval."""
    axes.axvspan(*interval, color=SKY, alpha=0.25, linewidth=0)
    axes.axhline(allowance, color=GREY, linestyle="--", linewidth=1)
    axes.plot(*curve, color=BLUE)
    if best is not None:
        axes.plot(best, 0, "o", color=VERMILION, clip_on=False, zorder=3)
    axes.set(xlim=(curve[0][0], curve[0][-1]), ylim=(0, 3 * allowance))
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))


def draw_likelihood(axes: Axes, fit: CampusFit) -> None:
    low, high = fit.interval
    margin = 0.8 * (high - low)
    curve = fit.deviance_curve(max(low - margin, 0), min(high + margin, 1))
    best = fit.wetness if fit.determined else None
    draw_profile(axes, curve, best, fit.interval, fit.likelihood.allowance)
    finish(axes, "Likelihood curve", "Wetness", "Deviance above the best")


def draw_standing(axes: Axes, fit: CampusFit) -> None:
    study = fit.scale.study
    others = sorted(peers(fit.scale))
    own = fit.wetness if study else fit.least_squares.wetness
    axes.plot(others, range(1, len(others) + 1), "o", color=GREY, markersize=3)
    axes.axvline(own, color=VERMILION, linewidth=2)
    side = 1 if own < 0.6 else -1
    axes.annotate(
        f"This campus\n{own:.2f}",
        (own, 0.8 if own < 0.15 else 0.04),
        xycoords=("data", "axes fraction"),
        xytext=(5 * side, 0),
        textcoords="offset points",
        horizontalalignment="left" if side > 0 else "right",
        color=INK,
    )
    axes.set(
        xlim=(-0.02, 1.02),
        ylim=(0, len(others) + 1),
        yticks=np.linspace(0, len(others), 5).round().clip(1),
    )
    heading, across = (
        ("The study's campuses", "Wetness")
        if study
        else ("The published campuses", "Wetness, by least squares")
    )
    finish(axes, heading, across, "Rank, from driest")


def plot_survey(survey: Survey) -> Figure:
    figure, drawn = panels(len(survey.columns) + 1, f"{survey.campus}: {say.sample(survey)}")
    _draw_groups(drawn, survey, None)
    return figure


def plot_fit(fit: CampusFit) -> Figure:
    columns = len(fit.survey.columns)
    figure, drawn = panels(columns + 2 + say.ranked(fit), title(fit))
    _draw_groups(drawn, fit.survey, fit)
    draw_likelihood(drawn[columns + 1], fit)
    if say.ranked(fit):
        draw_standing(drawn[columns + 2], fit)
    return figure


def _draw_groups(drawn: Sequence[Axes], survey: Survey, fit: CampusFit | None) -> None:
    hidden = np.zeros(survey.counts.shape, dtype=bool)
    for column in range(len(survey.columns)):
        draw_group(drawn[column], survey, column, hidden, *against(fit))
    draw_group_key(drawn[len(survey.columns)], fit)


def title(fit: CampusFit) -> str:
    return f"{fit.campus}: wetness {say.wetness(fit)}, and the model {say.verdict(fit)}"
