"""A goal's share of students as wetness falls."""

from typing import TYPE_CHECKING

from fitting.campus.decisions.planning.own_rates import CUTS, OwnPlan
from fitting.campus.decisions.planning.shared_scale import GoalPlan
from fitting.reporting.charts.style import BLUE, GREY, INK, SKY, VERMILION, few_ticks, label
from fitting.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def share_by_cut(axes: "Axes", plan: GoalPlan, own: OwnPlan) -> None:
    shares, (low, high) = own.share_by_cut
    axes.fill_between(CUTS, low, high, color=SKY, alpha=0.3, linewidth=0)
    axes.plot(CUTS, shares, color=BLUE)
    if own.cut_percent:
        axes.plot(own.cut_percent, plan.goal.share, "o", color=VERMILION, zorder=3)
    axes.set_xlim(0, 104)
    axes.xaxis.set_major_formatter("{x:.0f}%")
    _goal_and_frame(axes, plan, high.max(), "Cut in wetness")


def share_by_wetness(axes: "Axes", plan: GoalPlan, curve: tuple[Floats, Floats]) -> None:
    axes.axvspan(*plan.fit.interval, color=SKY, alpha=0.25, linewidth=0)
    axes.plot(*curve, color=BLUE)
    points = {"Now": (plan.fit.wetness, plan.share_now, INK)}
    if not plan.already_met and plan.target_wetness is not None:
        points["Target"] = (plan.target_wetness, plan.goal.share, VERMILION)
    for name, (x, y, colour) in points.items():
        if y is not None:
            axes.plot(x, y, "o", color=colour, clip_on=False, zorder=3)
            above = (name == "Now") != plan.goal.at_least
            across, up = "right" if x > 0.8 else "left", "bottom" if above else "top"
            offset = (0, 7 if above else -7)
            axes.annotate(name, (x, y), offset, textcoords="offset points", ha=across, va=up)
    axes.set_xlim(0, 1)
    _goal_and_frame(axes, plan, curve[1].max(), "Wetness")


def _goal_and_frame(axes: "Axes", plan: GoalPlan, highest: float, x_label: str) -> None:
    axes.axhline(plan.goal.share, color=GREY, linestyle="--", linewidth=1)
    axes.set_ylim(0, 1.2 * max(highest, plan.goal.share, 0.01))
    axes.yaxis.set_major_formatter("{x:.0%}")
    few_ticks(axes, "y", 5)
    label(axes, plan.goal.name.capitalize(), x_label, "Share of students")
