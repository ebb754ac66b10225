"""What the charts of any model share. Their names and scales are the user's, so may be anything."""

from typing import TYPE_CHECKING, Any

from fitting.reporting.charts.style import COLOURS, few_ticks, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More would make a report slow, and a figure too long to read.
MOST_PANELS = 12
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def label_panel(axes: "Axes", title: str, x_label: str, y_label: str) -> None:
    """Label a small panel, with a title that fits and few enough ticks for long numbers."""
    label(axes, title if len(title) < 30 else f"{title[:27]}...", x_label, y_label)
    if axes.get_xscale() == "linear":
        few_ticks(axes, "x", 4)
        axes.ticklabel_format(axis="x", scilimits=(-2, 5))
