"""A survey's shares by year."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.reporting.charts.style import BLUE, INK, VERMILION, few_ticks, key, label
from fitting.support.arrays import Floats, Mask
from fitting.tables.survey import Survey

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SURVEY: dict[str, Any] = {"color": INK, "marker": "o", "markersize": 4, "linestyle": "none"}
_CHANGE: dict[str, Any] = {"color": VERMILION, "linestyle": "--", "linewidth": 1}


def group_shares(
    axes: "Axes",
    survey: Survey,
    column: int,
    hidden: Mask,
    level: float,
    modelled: Floats | None,
    change_year: int | None,
) -> None:
    """One column's shares with Wilson error bars, against the model's if there are any."""
    years, shown = np.array(survey.years), ~hidden[:, column]
    low, high = survey.wilson_intervals(level)
    share = survey.shares[shown, column]
    bars = (share - low[shown, column], high[shown, column] - share)
    if change_year is not None:
        axes.axvline(change_year - 0.5, **_CHANGE)
    if modelled is not None:
        axes.plot(years, modelled[:, column], "_-", color=BLUE, markersize=22, mew=1.5)
    axes.errorbar(years[shown], share, bars, capsize=3, **_SURVEY)
    highest = high[~hidden].max(initial=0.1 if modelled is None else modelled.max())
    axes.set(xlim=(years[0] - 0.6, years[-1] + 0.6), ylim=(0, min(1.02, 1.1 * highest)))
    few_ticks(axes, "x", 5, whole=True)
    few_ticks(axes, "y", 5)
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.yaxis.set_major_formatter("{x:.0%}")
    x_label = "Survey year" if shown.all() else "Survey year (small counts hidden)"
    label(axes, survey.columns[column].capitalize(), x_label, "Share of students")


def shares_key(axes: "Axes", level: str, modelled: bool, change: bool) -> None:
    entries = {f"Survey, with its {level}\nWilson interval": _SURVEY}
    if modelled:
        entries["Model"] = {"color": BLUE}
    if change:
        entries["The change"] = _CHANGE
    key(axes, entries.items())
