"""The profile likelihood of one quantity."""

from typing import TYPE_CHECKING

from fitting.reporting.charts.style import BLUE, GREY, SKY, VERMILION, few_ticks
from fitting.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_profile(
    axes: "Axes",
    curve: tuple[Floats, Floats],
    estimate: float | None,
    interval: tuple[float, float],
    threshold: float,
) -> None:
    """The deviance above its minimum, with the likelihood-ratio threshold and the interval."""
    axes.axvspan(*interval, color=SKY, alpha=0.25, linewidth=0)
    axes.axhline(threshold, color=GREY, linestyle="--", linewidth=1)
    axes.plot(*curve, color=BLUE)
    if estimate is not None:
        axes.plot(estimate, 0, "o", color=VERMILION, clip_on=False, zorder=3)
    axes.set(xlim=(curve[0][0], curve[0][-1]), ylim=(0, 3 * threshold))
    few_ticks(axes, "x", 4)
