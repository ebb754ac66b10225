"""Drawings with their words, which a page and `.plot()` lay out each in its own way."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fitting.errors import InputError
from fitting.reporting import style
from fitting.reporting.images import chart
from fitting.reporting.models.view import View
from fitting.reporting.templating import new_environment

_COLOURS = (style.BLUE, style.VERMILION, style.GREEN, style.ORANGE, style.PURPLE, style.SKY)
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


class Panel(NamedTuple):
    draw: Callable[[Axes], None]
    alt: str
    wide: bool = False
    is_key: bool = False


# By the heading of the section that they belong to.
Panels: TypeAlias = Mapping[str, Sequence[Panel]]


def line_style(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def finish(axes: Axes, title: str, across: str, up: str = "", wide: bool = False) -> None:
    """Names keep their case, and ticks are few enough for long numbers."""
    short = title if len(title) < 30 else f"{title[:27]}..."
    style.finish(axes, short, across, up, capital=False)
    if axes.get_xscale() == "linear" and not wide:
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(axis="x", scilimits=(-2, 5))


def plot(view: View, panels: Panels) -> Figure:
    every = [panel for some in panels.values() for panel in some]
    every.sort(key=lambda panel: panel.is_key)  # last, so that each section's panels line up
    if not every:
        raise InputError("plot: this result has nothing to draw. Leave out the plot.")
    each = style.WIDE_INCHES if every[0].wide else style.PANEL_INCHES
    across = 1 if every[0].wide else 2 if len(every) in (1, 2, 4) else 3
    figure, drawn = style.panels(len(every), f"{view.title}:\n{view.subtitle}", across, each)
    for panel, axes in zip(every, drawn, strict=True):
        panel.draw(axes)
    return figure


def page(
    view: View,
    panels: Panels,
    warnings: Sequence[str],
    notes: Sequence[str],
    sources: Sequence[tuple[str, str]],
) -> str:
    charts = {
        heading: [chart(one.draw, one.alt, one.wide) for one in some]
        for heading, some in panels.items()
    }
    template = new_environment().get_template("model.html")
    return template.render(
        view=view, charts=charts, warnings=warnings, notes=notes, sources=sources
    )
