"""A campus's wetness: its likelihood, its rank among other campuses, and its own rates."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fitting.campus.wetness.own_rates import OwnRate
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.reporting.charts.profile import draw_profile
from fitting.reporting.charts.style import BLUE, GREY, INK, SKY, VERMILION, label
from fitting.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TICK_FACTORS = (1.02, 1.05, 1.1, 1.2, 1.5, 2, 3, 5, 10, 30, 100, 1000)


def likelihood(axes: "Axes", fit: CampusFit, curve: tuple[Floats, Floats]) -> None:
    estimate = fit.wetness if fit.determined else None
    draw_profile(axes, curve, estimate, fit.interval, fit.likelihood.threshold)
    label(axes, "Shared-scale likelihood", "Wetness", "Deviance above the best")


def rank(
    axes: "Axes",
    title: str,
    others: Sequence[float],
    wetness: float | None,
    interval: tuple[float, float],
) -> None:
    axes.axvspan(*interval, color=SKY, alpha=0.3, linewidth=0)
    axes.plot(sorted(others), range(1, len(others) + 1), "o", color=GREY, markersize=3)
    if wetness is not None:
        axes.axvline(wetness, color=BLUE, linewidth=2)
        side = 1 if wetness < 0.6 else -1
        axes.annotate(
            f"This campus\n{wetness:.2f}",
            (wetness, 0.8 if wetness < 0.15 else 0.04),
            xycoords=("data", "axes fraction"),
            xytext=(5 * side, 0),
            textcoords="offset points",
            horizontalalignment="left" if side > 0 else "right",
            color=INK,
        )
    ranks = np.linspace(0, len(others), 5).round().clip(1)
    axes.set(xlim=(-0.02, 1.02), ylim=(0, len(others) + 1), yticks=ranks)
    label(axes, title, "Wetness", "Rank, from driest")


def own_rates(axes: "Axes", labelled: Sequence[tuple[str, OwnRate]]) -> None:
    """Each rate as a multiple of the scale's, from the fastest down."""
    names, rates = zip(*sorted(labelled, key=lambda item: item[1].factor), strict=True)
    places = np.arange(len(rates))
    low, high = np.array([rate.factor_interval for rate in rates]).T
    colours = [BLUE if a <= 1 <= b else VERMILION for a, b in zip(low, high, strict=True)]
    axes.axvline(1, color=GREY, linewidth=1)
    axes.hlines(places, low, high, colors=colours, alpha=0.45, linewidth=3)
    axes.scatter([rate.factor for rate in rates], places, 18, colours, zorder=3)
    axes.set_yticks(places, [name[:40] for name in names], parse_math=False)
    reach = 1.1 * max(1 / low.min(), high.max())
    outer = max((one for one in _TICK_FACTORS if one < reach), default=1.01)
    steps = sorted({outer, min(_TICK_FACTORS, key=lambda one: abs(one**2 - outer))})
    axes.set(xscale="log", xlim=(1 / reach, reach))
    axes.set_xticks(
        [*(1 / step for step in steps[::-1]), 1, *steps],
        [*(f"÷{step:g}" for step in steps[::-1]), "same", *(f"×{step:g}" for step in steps)],
    )
    axes.minorticks_off()
    label(axes, "Own rates against the scale's", "Slower or faster than on the scale")
