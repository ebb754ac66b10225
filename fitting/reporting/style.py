"""The look that all charts share."""

from collections.abc import Iterable

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

PANEL_INCHES = (3.4, 2.6)

# Okabe and Ito's colour-blind-safe palette. Lines also differ in marker and dash, for grey print.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9",
)  # fmt: skip
INK, GREY = "#1B2430", "#8A939E"


def panels(count: int, title: str, across: int = 3) -> tuple[Figure, list[Axes]]:
    from matplotlib import pyplot

    down = -(-count // across)
    size = (across * PANEL_INCHES[0], down * PANEL_INCHES[1] + 0.3)
    figure = pyplot.figure(figsize=size, layout="constrained")
    figure.suptitle(title, parse_math=False)
    return figure, [figure.add_subplot(down, across, index + 1) for index in range(count)]


def key(axes: Axes, entries: Iterable[tuple[str, Artist]]) -> None:
    labels, handles = zip(*entries, strict=True)
    # Labels may be users' text: set afterwards, none is dropped for its "_" or read as a formula.
    legend = axes.legend(handles, [" "] * len(labels), loc="center", frameon=False, handlelength=3)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    axes.set_axis_off()


def finish(axes: Axes, title: str, across: str, up: str, capital: bool = True) -> None:
    shown = title[0].upper() + title[1:] if capital else title
    axes.set_title(shown, loc="left", fontsize=11, fontweight="bold")
    axes.set_xlabel(across, parse_math=False)
    axes.set_ylabel(up)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#E4E8EC", linewidth=0.8)
    axes.set_axisbelow(True)


def signed_percentages(axes: Axes, digits: int) -> None:
    axes.yaxis.set_major_formatter(
        lambda value, _: f"{100 * value:+z.{digits}g}%".replace("+0%", "0%")
    )
