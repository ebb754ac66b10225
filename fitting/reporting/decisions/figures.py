"""Charts of projections, plans and evaluations."""

import itertools
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fitting.arrays import Mask
from fitting.campus.decisions.changes import WETNESS
from fitting.campus.decisions.evaluation import Evaluation, History
from fitting.campus.decisions.outcomes import Scenario
from fitting.campus.decisions.planning import Plan
from fitting.campus.decisions.projection import CampusProjection
from fitting.reporting import figures, style
from fitting.reporting.decisions import evaluation_words, plan_words, scenario_words
from fitting.reporting.style import BLUE, GREY, INK, SKY, VERMILION, finish, key, panels
from fitting.tables.survey import GROUPS

_COLOURS = (BLUE, VERMILION, style.GREEN, style.ORANGE, style.PURPLE, SKY, INK)
_MARKERS = "os^Dv"
MOST_LINES = len(_COLOURS)
_MOST_MARKERS = 12
_KEY_WIDTH = 34


def draw_policies(axes: Axes, projection: CampusProjection, group: str) -> None:
    """One group's change under each policy, from the last year without any."""
    calendar = scenario_words.Calendar.of(projection)
    axes.axhline(0, color=GREY, linewidth=1)
    for scenario, line in _lines(projection):
        ratio = scenario.series["ratio"]
        changes, *band = (
            np.r_[0, values[:, GROUPS.index(group)] - 1][calendar.first - 1 :]
            for values in (ratio.values, *(ratio.band or ()))
        )
        years = np.arange(changes.size) + calendar.first - 1 - calendar.origin
        axes.plot(years, changes, markevery=1 + changes.size // _MOST_MARKERS, **line)
        if band:
            axes.fill_between(years, band[0], band[1], color=line["color"], alpha=0.2, linewidth=0)
    bottom, top = axes.get_ylim()
    axes.set_ylim(min(bottom, -0.01), max(top, 0.01))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    style.signed_percentages(axes, digits=6)
    finish(axes, group, calendar.label, "Change in students")


def draw_policy_key(axes: Axes, projection: CampusProjection) -> None:
    lines = _lines(projection)
    labels = [textwrap.fill(_shortened(one.policy.title), _KEY_WIDTH) for one, _ in lines]
    key(axes, zip(labels, (Line2D([], [], **line) for _, line in lines), strict=True))


def _shortened(title: str) -> str:
    """Long names often differ only at their end."""
    return title if len(title) < 1.7 * _KEY_WIDTH else f"{title[:28]} ... {title[-24:]}"


def _lines(projection: CampusProjection) -> list[tuple[Scenario, dict[str, Any]]]:
    """The best-ranked scenarios. Those that leave wetness alone are dashed."""
    styles = zip(projection.ranked, _COLOURS, itertools.cycle(_MARKERS), strict=False)
    return [
        (
            scenario,
            {
                "color": colour,
                "marker": marker,
                "markersize": 3.5,
                "linestyle": "-" if scenario.policy.changes_to(WETNESS) else "--",
            },
        )
        for scenario, colour, marker in styles
    ]


def plot_projection(projection: CampusProjection) -> Figure:
    subject = figures.title(projection.fit) if projection.fit else projection.campus
    if len(projection.scenarios) > MOST_LINES:
        subject += f"\nThe best {MOST_LINES} of {len(projection.scenarios)} policies"
    if not projection.known:
        subject += "\nThe wetness is unknown, so only the bands mean anything"
    figure, drawn = panels(len(GROUPS) + 1, _titled(f"Projections for {subject}", projection.fits))
    for axes, group in zip(drawn, GROUPS, strict=False):
        draw_policies(axes, projection, group)
    draw_policy_key(drawn[-1], projection)
    return figure


def draw_plan(axes: Axes, plan: Plan) -> None:
    wetness, shares = plan.share_curve()
    axes.axvspan(*plan.fit.interval, color=SKY, alpha=0.25, linewidth=0)
    axes.axhline(plan.goal.share, color=GREY, linestyle="--", linewidth=1)
    axes.plot(wetness, shares, color=BLUE)
    points = {"Now": (plan.fit.wetness, plan.share_now, INK)}
    if not plan.already_met and plan.target_wetness is not None:
        points["Target"] = (plan.target_wetness, plan.goal.share, VERMILION)
    for label, (x, y, colour) in points.items():
        if y is not None:
            axes.plot(x, y, "o", color=colour, clip_on=False, zorder=3)
            above = (label == "Now") != plan.goal.at_least
            across, up = "right" if x > 0.8 else "left", "bottom" if above else "top"
            offset = (0, 7 if above else -7)
            axes.annotate(label, (x, y), offset, textcoords="offset points", ha=across, va=up)
    axes.set(xlim=(0, 1), ylim=(0, 1.2 * max(shares.max(), plan.goal.share, 0.01)))
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    finish(axes, plan.goal.name, "Wetness", "Share of students")


def plot_plan(plan: Plan) -> Figure:
    subject = f"{plan.campus}: {plan_words.goal(plan.goal)}, {plan_words.status(plan)}"
    figure, (drawn,) = panels(1, _titled(subject, plan.fit.fits), across=1)
    figure.set_size_inches(2 * figure.get_figwidth(), 1.5 * figure.get_figheight())
    draw_plan(drawn, plan)
    return figure


def draw_history(
    axes: Axes, evaluation: Evaluation, history: History, column: int, hidden: Mask
) -> None:
    axes.axvline(evaluation.change_year - 0.5, color=VERMILION, linestyle="--", linewidth=1)
    figures.draw_group(
        axes, history.survey, column, hidden, evaluation.level, history.expected_shares
    )


def draw_history_key(axes: Axes, evaluation: Evaluation) -> None:
    change = Line2D([], [], color=VERMILION, linestyle="--", linewidth=1)
    key(axes, [*figures.group_key(evaluation.level, modelled=True), ("The change", change)])


def draw_change(axes: Axes, evaluation: Evaluation) -> None:
    low, high = evaluation.change_interval
    limit, margin = len(evaluation.histories), 0.5 * (high - low)
    ends = max(min(low - margin, -margin / 5), -limit), min(max(high + margin, margin / 5), limit)
    near = np.linspace(max(low - margin, -limit), min(high + margin, limit), 41)
    changes = np.union1d(near, [evaluation.change, low, high])
    axes.axvline(0, color=INK, linewidth=1)
    best = evaluation.change if evaluation.determined else None
    curve = (changes, evaluation.deviance_curve(changes))
    figures.draw_profile(axes, curve, best, (low, high), evaluation.allowance)
    axes.set_xlim(*ends)
    across = "Net change in wetness" if evaluation.comparison else "Change in wetness"
    finish(axes, "Likelihood curve", across, "Deviance above the best")


def plot_evaluation(evaluation: Evaluation) -> Figure:
    own = evaluation.own
    columns = len(own.survey.columns)
    title = f"{evaluation_words.headline(evaluation)}\nBefore-and-after alone does not show cause"
    figure, drawn = panels(columns + 2, _titled(title, evaluation.fits))
    for column in range(columns):
        draw_history(drawn[column], evaluation, own, column, np.zeros(own.expected.shape, bool))
    draw_history_key(drawn[-2], evaluation)
    draw_change(drawn[-1], evaluation)
    return figure


def _titled(title: str, fits: bool | None) -> str:
    return f"The model does not fit, so do not rely on this.\n{title}" if fits is False else title
