"""Figures that set several runs side by side."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def plot_lines(
    title: str, charts: "Mapping[str, pd.DataFrame]", up: str, logarithmic: bool = False
) -> "Figure":
    """A panel for each table, with a line for each column against the index, and one key."""
    from fitting.reporting import style
    from fitting.reporting.models.panels import finish, line_style

    figure, (*drawn, key) = style.panels(len(charts) + 1, title, min(len(charts) + 1, 4))
    entries = {}
    for axes, (name, table) in zip(drawn, charts.items(), strict=True):
        for index, column in enumerate(table):
            (entries[str(column)],) = axes.plot(table.index, table[column], **line_style(index))
        axes.set_xscale("log" if logarithmic else "linear")
        finish(axes, name, str(table.index.name).capitalize(), up)
    style.key(key, entries.items())
    return figure
