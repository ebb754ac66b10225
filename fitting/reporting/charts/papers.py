"""The verdicts on the papers' claims, and the line charts of their figures."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from fitting.reporting.charts.panels import label_panel, line_style
from fitting.reporting.charts.style import BLUE, GREY, VERMILION, label

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def draw_verdicts(axes: "Axes", counts: Mapping[str, list[int]], verdicts: Sequence[str]) -> None:
    """A stacked bar for each paper."""
    for index, colour in enumerate((BLUE, VERMILION, GREY)):
        widths, starts = zip(*((n[index], sum(n[:index])) for n in counts.values()), strict=True)
        axes.barh(list(counts), widths, 0.5, starts, color=colour, label=verdicts[index])
    axes.invert_yaxis()
    axes.legend(frameon=False)
    label(axes, "Verdicts", "Claims")


def draw_columns(axes: "Axes", table: "pd.DataFrame", title: str, y_label: str, log: bool) -> None:
    """A line for each column, against the index."""
    for index, column in enumerate(table):
        axes.plot(table.index, table[column], **line_style(index))
    axes.set_xscale("log" if log else "linear")
    label_panel(axes, title, str(table.index.name).capitalize(), y_label)
