"""Figures that set several runs side by side."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from fitting.reporting.charts.papers import draw_columns
from fitting.reporting.charts.simulation import draw_line_key

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def plot_lines(
    title: str, tables: "Mapping[str, pd.DataFrame]", y_label: str, log: bool = False
) -> "Figure":
    """A panel for each table, with a line for each column. The tables have the same columns."""
    from fitting.reporting.renderers.figure import new_figure

    figure, (*panels, key) = new_figure(title, len(tables) + 1, min(len(tables) + 1, 4))
    for axes, (name, table) in zip(panels, tables.items(), strict=True):
        draw_columns(axes, table, name, y_label, log)
    draw_line_key(key, map(str, table.columns))
    return figure
