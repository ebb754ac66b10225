"""How plausible each size of change in wetness is."""

from typing import TYPE_CHECKING

import numpy as np

from fitting.campus.decisions.evaluation.own_rates import OwnChange
from fitting.campus.decisions.evaluation.shared_scale import Evaluation
from fitting.reporting.charts.profile import draw_profile
from fitting.reporting.charts.style import BLUE, INK, SKY, few_ticks, label
from fitting.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def posterior(axes: "Axes", own: OwnChange, x_label: str) -> None:
    low, high = np.quantile(own.change_draws, [0.002, 0.998])
    heights, edges = np.histogram(own.change_draws, 30, (low, high))
    axes.axvline(0, color=INK, linewidth=1)
    axes.axvspan(*own.change_interval, color=SKY, alpha=0.25, linewidth=0)
    axes.stairs(heights / own.change_draws.size, edges, fill=True, color=BLUE, alpha=0.8)
    few_ticks(axes, "x", 4)
    few_ticks(axes, "y", 4)
    axes.yaxis.set_major_formatter("{x:.0%}")
    label(axes, "Plausible changes", x_label, "Chance")


def likelihood(
    axes: "Axes", evaluation: Evaluation, curve: tuple[Floats, Floats], x_label: str
) -> None:
    estimate = evaluation.change if evaluation.determined else None
    axes.axvline(0, color=INK, linewidth=1)
    draw_profile(axes, curve, estimate, evaluation.change_interval, evaluation.threshold)
    margin = np.ptp(evaluation.change_interval) / 10  # so that no change is always in sight
    axes.set_xlim(min(curve[0][0], -margin), max(curve[0][-1], margin))
    label(axes, "Shared-scale likelihood", x_label, "Deviance above the best")
