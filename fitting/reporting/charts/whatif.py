"""Each policy's effect, year by year."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.campus.decisions.policies.changes import WETNESS
from fitting.campus.decisions.whatif.effects import Effect
from fitting.reporting.charts import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = (*style.COLOURS, style.INK)
MOST_LINES = len(_COLOURS)
_MOST_MARKERS, _KEY_WIDTH = 12, 34


def changes(
    axes: "Axes", effects: Sequence[Effect], group: str, first: int, origin: int, x_label: str
) -> None:
    """One group's change under each policy, from the year before `first`. Year `origin` is 0."""
    axes.axhline(0, color=style.GREY, linewidth=1)
    for effect, line in _lines(effects):
        ratios = effect.series["ratio"].lines(group)
        change, *band = (np.r_[0, values - 1][first - 1 :] for values in ratios)
        years = np.arange(change.size) + first - 1 - origin
        axes.plot(years, change, markevery=1 + change.size // _MOST_MARKERS, **line)
        if band:
            axes.fill_between(years, band[0], band[1], color=line["color"], alpha=0.2, linewidth=0)
    bottom, top = axes.get_ylim()
    axes.set_ylim(min(bottom, -0.01), max(top, 0.01))
    style.few_ticks(axes, "x", 6, whole=True)
    style.few_ticks(axes, "y", 6)
    style.signed_percentages(axes, digits=6)
    style.label(axes, group.capitalize(), x_label, "Change in students")


def changes_key(axes: "Axes", effects: Sequence[Effect]) -> None:
    def wrapped(title: str) -> str:
        # Long names often differ only at their end.
        short = title if len(title) < 1.7 * _KEY_WIDTH else f"{title[:28]} ... {title[-24:]}"
        return textwrap.fill(short, _KEY_WIDTH)

    style.key(axes, [(wrapped(effect.policy.title), line) for effect, line in _lines(effects)])


def _lines(effects: Sequence[Effect]) -> Iterator[tuple[Effect, dict[str, Any]]]:
    """Policies that leave wetness alone are dashed."""
    for effect, colour, marker in zip(effects, _COLOURS, itertools.cycle("os^Dv"), strict=False):
        dash = "-" if effect.policy.changes_to(WETNESS) else "--"
        yield effect, {"color": colour, "marker": marker, "markersize": 3.5, "linestyle": dash}
