"""Charts of projections, plans and evaluations."""

import itertools
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fitting.campus.decisions.evaluation.own_rates import OwnChange
from fitting.campus.decisions.evaluation.shared_scale import BeforeAndAfter, Evaluation
from fitting.campus.decisions.planning.own_rates import CUTS, OwnPlan
from fitting.campus.decisions.planning.shared_scale import GoalPlan
from fitting.campus.decisions.policies.changes import WETNESS
from fitting.campus.decisions.whatif.effects import Effect
from fitting.campus.decisions.whatif.projection import CampusBaseline, PolicyComparison
from fitting.reporting import figures, style
from fitting.reporting.style import BLUE, GREY, INK, SKY, VERMILION, finish, key, panels
from fitting.reporting.views import evaluate, whatif
from fitting.reporting.views import plan as plan_view
from fitting.support.arrays import Mask

_COLOURS = (BLUE, VERMILION, style.GREEN, style.ORANGE, style.PURPLE, SKY, INK)
_MARKERS = "os^Dv"
MOST_LINES = len(_COLOURS)
_MOST_MARKERS = 12
_KEY_WIDTH = 34


def draw_policies(axes: Axes, outlook: PolicyComparison, group: str) -> None:
    """One group's change under each policy, from the last year without any."""
    calendar = whatif.Calendar.of(outlook)
    axes.axhline(0, color=GREY, linewidth=1)
    for effect, line in _lines(outlook):
        ratios = effect.series["ratio"].lines(group)
        changes, *band = (np.r_[0, values - 1][calendar.first - 1 :] for values in ratios)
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


def draw_policy_key(axes: Axes, outlook: PolicyComparison) -> None:
    lines = _lines(outlook)
    labels = [textwrap.fill(_shortened(one.policy.title), _KEY_WIDTH) for one, _ in lines]
    key(axes, zip(labels, (Line2D([], [], **line) for _, line in lines), strict=True))


def _shortened(title: str) -> str:
    """Long names often differ only at their end."""
    return title if len(title) < 1.7 * _KEY_WIDTH else f"{title[:28]} ... {title[-24:]}"


def _lines(outlook: PolicyComparison) -> list[tuple[Effect, dict[str, Any]]]:
    """The best-ranked scenarios. Those that leave wetness alone are dashed."""
    styles = zip(outlook.ranked, _COLOURS, itertools.cycle(_MARKERS), strict=False)
    return [
        (
            effect,
            {
                "color": colour,
                "marker": marker,
                "markersize": 3.5,
                "linestyle": "-" if effect.policy.changes_to(WETNESS) else "--",
            },
        )
        for effect, colour, marker in styles
    ]


def plot_projection(campus: CampusBaseline, outlook: PolicyComparison) -> Figure:
    title = f"Projections for {whatif.headline(campus, outlook)}"
    if len(outlook.effects) > MOST_LINES:
        title += f"\nThe best {MOST_LINES} of {len(outlook.effects)} policies"
    if not outlook.known:
        title += "\nThe wetness is unknown, so only the bands mean anything"
    groups = whatif.shown_groups(outlook)
    figure, drawn = panels(len(groups) + 1, _titled(title, outlook.own_rates))
    for axes, group in zip(drawn, groups, strict=False):
        draw_policies(axes, outlook, group)
    draw_policy_key(drawn[-1], outlook)
    return figure


def draw_plan(axes: Axes, plan: GoalPlan, own: OwnPlan | None) -> None:
    axes.axhline(plan.goal.share, color=GREY, linestyle="--", linewidth=1)
    highest = _draw_share_by_cut(axes, plan, own) if own else _draw_share_by_wetness(axes, plan)
    axes.set_ylim(0, 1.2 * max(highest, plan.goal.share, 0.01))
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    finish(axes, plan.goal.name, "Cut in wetness" if own else "Wetness", "Share of students")


def _draw_share_by_cut(axes: Axes, plan: GoalPlan, own: OwnPlan) -> float:
    shares, (low, high) = own.share_by_cut
    axes.fill_between(CUTS, low, high, color=SKY, alpha=0.3, linewidth=0)
    axes.plot(CUTS, shares, color=BLUE)
    if own.cut_percent:
        axes.plot(own.cut_percent, plan.goal.share, "o", color=VERMILION, zorder=3)
    axes.set_xlim(0, 104)
    axes.xaxis.set_major_formatter(PercentFormatter(100, 0))
    return float(high.max())


def _draw_share_by_wetness(axes: Axes, plan: GoalPlan) -> float:
    wetness, shares = plan.share_curve()
    axes.axvspan(*plan.fit.interval, color=SKY, alpha=0.25, linewidth=0)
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
    axes.set_xlim(0, 1)
    return float(shares.max())


def plot_plan(plan: GoalPlan, own: OwnPlan | None) -> Figure:
    title = f"{plan.campus}: {plan_view.goal(plan.goal)}, {plan_view.status(plan, own)}"
    figure, (drawn,) = panels(1, _titled(title, own is not None), across=1)
    figure.set_size_inches(2 * figure.get_figwidth(), 1.5 * figure.get_figheight())
    draw_plan(drawn, plan, own)
    return figure


def draw_history(
    axes: Axes, evaluation: Evaluation, history: BeforeAndAfter, column: int, hidden: Mask
) -> None:
    axes.axvline(evaluation.change_year - 0.5, color=VERMILION, linestyle="--", linewidth=1)
    figures.draw_group(axes, history.survey, column, hidden, evaluation.level)


def draw_history_key(axes: Axes, evaluation: Evaluation) -> None:
    change = Line2D([], [], color=VERMILION, linestyle="--", linewidth=1)
    key(axes, [*figures.group_key(evaluation.level, modelled=False), ("The change", change)])


def draw_change(axes: Axes, evaluation: Evaluation, own: OwnChange | None) -> None:
    axes.axvline(0, color=INK, linewidth=1)
    across = "Net change in wetness" if evaluation.comparison else "Change in wetness"
    if own is None:
        _draw_change_profile(axes, evaluation)
        finish(axes, "Shared-scale likelihood", across, "Deviance above the best")
        return
    low, high = np.quantile(own.change_draws, [0.002, 0.998])
    heights, edges = np.histogram(own.change_draws, 30, (low, high))
    axes.axvspan(*own.change_interval, color=SKY, alpha=0.25, linewidth=0)
    axes.stairs(heights / own.change_draws.size, edges, fill=True, color=BLUE, alpha=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    finish(axes, "Plausible changes", across, "Chance")


def _draw_change_profile(axes: Axes, evaluation: Evaluation) -> None:
    low, high = evaluation.change_interval
    limit, margin = len(evaluation.histories), 0.5 * (high - low)
    ends = max(min(low - margin, -margin / 5), -limit), min(max(high + margin, margin / 5), limit)
    near = np.linspace(max(low - margin, -limit), min(high + margin, limit), 41)
    changes = np.union1d(near, [evaluation.change, low, high])
    best = evaluation.change if evaluation.determined else None
    curve = (changes, evaluation.deviance_curve(changes))
    figures.draw_profile(axes, curve, best, (low, high), evaluation.allowance)
    axes.set_xlim(*ends)


def plot_evaluation(evaluation: Evaluation, own: OwnChange | None) -> Figure:
    history = evaluation.history
    columns, shown = len(history.survey.columns), np.zeros(history.expected.shape, bool)
    title = f"{evaluate.headline(evaluation, own)}\nBefore-and-after alone does not show cause"
    figure, drawn = panels(columns + 2, _titled(title, own is not None))
    for column in range(columns):
        draw_history(drawn[column], evaluation, history, column, shown)
    draw_history_key(drawn[-2], evaluation)
    draw_change(drawn[-1], evaluation, own)
    return figure


def _titled(title: str, own_rates: bool) -> str:
    return title if own_rates else f"{title}\nOn the shared scale, without the campus's own rates"
