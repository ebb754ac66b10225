"""Charts. Each draws on the axes it is given, so the report and `.plot()` share them."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fitting.arrays import Mask
from fitting.campus.policies import POLICY_START, Cut
from fitting.campus.projection import CampusProjection, Scenario
from fitting.campus.published import published_wetness
from fitting.campus.wetness import CampusFit
from fitting.reporting import sentences as say
from fitting.reporting.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    finish,
    key,
    panels,
    signed_percentages,
)
from fitting.tables.survey import GROUPS, Survey

_USUAL_LEVEL = 0.95
_POLICY_COLOURS = (SKY, BLUE, GREEN, ORANGE, VERMILION, PURPLE, INK)
_POLICY_MARKERS = "os^Dv"


def draw_group(
    axes: Axes, survey: Survey, column: int, hidden: Mask, fit: CampusFit | None
) -> None:
    """One column's shares with Wilson error bars, against the model's if there is a fit."""
    years, shown = np.array(survey.years), ~hidden[:, column]
    low, high = survey.wilson_intervals(fit.level if fit else _USUAL_LEVEL)
    share = survey.shares[shown, column]
    bars = (share - low[shown, column], high[shown, column] - share)
    if fit:
        axes.plot(years, fit.expected_shares[:, column], "_-", color=BLUE, markersize=22, mew=1.5)
    axes.errorbar(years[shown], share, bars, fmt="o", color=INK, markersize=4, capsize=3)
    axes.set_xlim(years[0] - 0.6, years[-1] + 0.6)
    highest = high[~hidden].max(initial=fit.expected_shares.max() if fit else 0.1)
    axes.set_ylim(0, min(1.02, 1.1 * highest))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    across = "Survey year" if shown.all() else "Survey year (small counts hidden)"
    finish(axes, survey.columns[column], across, "Share of students")


def draw_group_key(axes: Axes, fit: CampusFit | None) -> None:
    dot = Line2D([], [], color=INK, marker="o", markersize=4, linestyle="none")
    level = say.level(fit.level if fit else _USUAL_LEVEL)
    lines = {f"Survey, with its {level}\nWilson interval": dot}
    lines |= {"Model": Line2D([], [], color=BLUE)} if fit else {}
    key(axes, lines)


def draw_likelihood(axes: Axes, fit: CampusFit) -> None:
    low, high = fit.interval
    margin = 0.8 * (high - low)
    wetness, rise = fit.deviance_curve(max(low - margin, 0), min(high + margin, 1))
    allowance = fit.likelihood.allowance
    axes.axvspan(low, high, color=SKY, alpha=0.25, linewidth=0)
    axes.axhline(allowance, color=GREY, linestyle="--", linewidth=1)
    axes.plot(wetness, rise, color=BLUE)
    if fit.determined:
        axes.plot(fit.wetness, 0, "o", color=VERMILION, clip_on=False, zorder=3)
    axes.set(xlim=(wetness[0], wetness[-1]), ylim=(0, 3 * allowance))
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    finish(axes, "Likelihood curve", "Wetness", "Deviance above the best")


def draw_standing(axes: Axes, fit: CampusFit) -> None:
    study = fit.scale.study
    others = sorted(study.wetness.values() if study else published_wetness())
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
    title, across = (
        ("The study's campuses", "Wetness")
        if study
        else ("The published campuses", "Wetness, by least squares")
    )
    finish(axes, title, across, "Rank, from driest")


def draw_policies(axes: Axes, scenarios: Sequence[Scenario], group: str) -> None:
    """One group's change under each policy, from the last year without it."""
    cells = np.s_[POLICY_START - 1 :, GROUPS.index(group)]
    axes.axhline(0, color=GREY, linewidth=1)
    for scenario, line in zip(scenarios, _policy_lines(scenarios), strict=True):
        changes = scenario.yearly_ratios[cells] - 1
        years = np.arange(changes.size)
        axes.plot(years, changes, **line)
        if scenario.yearly_ratio_band is not None:
            low, high = (ends[cells] - 1 for ends in scenario.yearly_ratio_band)
            axes.fill_between(years, low, high, color=line["color"], alpha=0.2, linewidth=0)
    bottom, top = axes.get_ylim()
    axes.set_ylim(min(bottom, -0.01), max(top, 0.01))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    signed_percentages(axes, digits=6)
    finish(axes, group, "Year of the policy", "Change in students")


def draw_policy_key(axes: Axes, scenarios: Sequence[Scenario]) -> None:
    lines = [Line2D([], [], **line) for line in _policy_lines(scenarios)]
    key(axes, {say.policy(one.policy): line for one, line in zip(scenarios, lines, strict=True)})


def plot_survey(survey: Survey) -> Figure:
    figure, drawn = panels(len(survey.columns) + 1, f"{survey.campus}: {say.sample(survey)}")
    _draw_groups(drawn, survey, None)
    return figure


def plot_fit(fit: CampusFit) -> Figure:
    columns = len(fit.survey.columns)
    figure, drawn = panels(columns + 2 + say.ranked(fit), _title(fit))
    _draw_groups(drawn, fit.survey, fit)
    draw_likelihood(drawn[columns + 1], fit)
    if say.ranked(fit):
        draw_standing(drawn[columns + 2], fit)
    return figure


def plot_projection(projection: CampusProjection) -> Figure:
    scenarios = projection.scenarios
    subject = _title(projection.fit) if projection.fit else projection.campus
    figure, drawn = panels(len(GROUPS) + 1, f"Projections for {subject}")
    for axes, group in zip(drawn, GROUPS, strict=False):
        draw_policies(axes, scenarios, group)
    draw_policy_key(drawn[-1], scenarios)
    return figure


def _draw_groups(drawn: Sequence[Axes], survey: Survey, fit: CampusFit | None) -> None:
    for column in range(len(survey.columns)):
        draw_group(drawn[column], survey, column, np.zeros(survey.counts.shape, dtype=bool), fit)
    draw_group_key(drawn[len(survey.columns)], fit)


def _title(fit: CampusFit) -> str:
    return f"{fit.campus}: wetness {say.wetness(fit)}, and the model {say.verdict(fit)}"


def _policy_lines(scenarios: Sequence[Scenario]) -> list[dict[str, Any]]:
    styles = zip(scenarios, itertools.cycle(_POLICY_COLOURS), itertools.cycle(_POLICY_MARKERS))
    return [
        {
            "color": colour,
            "marker": marker,
            "markersize": 3.5,
            "linestyle": "-" if isinstance(scenario.policy, Cut) else "--",
        }
        for scenario, colour, marker in styles
    ]
